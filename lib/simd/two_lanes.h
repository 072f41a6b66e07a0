/* Parts of a vector of two doubles. */
#ifndef HPC_SIMD_TWO_LANES_H
#define HPC_SIMD_TWO_LANES_H

typedef int64_t vpart;

HPC_INLINE vpart vec_part(int64_t lanes) {
    return lanes;
}

HPC_INLINE vec vec_load_part(const real *from, vpart part) {
    if (part == 2)
        return vec_load(from);
    return part == 1 ? (vec){*from, 0} : vec_set(0);
}

HPC_INLINE vec vec_load_repeating(const real *from, vpart part) {
    return part == 2 ? vec_load(from) : vec_set(*from);
}

HPC_INLINE vec vec_repeat_last(vec v, vpart part) {
    (void)part;
    return vec_set(v[1]);
}

HPC_INLINE void vec_store_part(real *to, vpart part, vec v) {
    if (part == 2)
        vec_store(to, v);
    else if (part == 1)
        *to = v[0];
}

#endif
