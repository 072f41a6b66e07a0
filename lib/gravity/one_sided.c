/* One target in each lane, and sources one after another. Compiled once per instruction set. */
#include "gravity/kernels.h"
#include "gravity/pull.h"
#include "simd/transpose.h"

HPC_INLINE int64_t one_sided(pull_kind kind, const gravity_law *law, const bodies *sources,
                             const bodies *targets, double *out) {
    const int width = row_width(kind.dim);
    const bool radii = (kind.contacts || kind.energy) && targets->radius;
    const gravity_law own_law = *law;
    int64_t half_collisions = 0;
    for (int64_t i = 0; i < targets->count; i += VEC_WIDTH) {
        pull_target t;
        vec_load_rows(targets->x + i * width, width, t.x);
        t.radius = radii ? vec_load(targets->radius + i) : vec_set(0);
        pull_all(kind, &own_law, sources, &t);
        vec_store_rows(out + i * width, width, t.sum);
        if (!radii)
            continue;
        double overlaps[VEC_WIDTH];
        vec_store(overlaps, t.overlaps);
        for (int64_t at = i; at < min64(i + VEC_WIDTH, targets->count); at++)
            half_collisions +=
                count_half_collisions(overlaps[at - i], targets->mass[at], targets->radius[at]);
    }
    return half_collisions;
}

#define DEFINE_KERNEL(dim, job, portable, contacts, energy)                                        \
    static int64_t job##_##dim(const gravity_law *law, const bodies *sources,                      \
                               const bodies *targets, double *out) {                               \
        return one_sided((pull_kind){dim, portable, contacts, energy, 0}, law, sources, targets,   \
                         out);                                                                     \
    }
#define NAME_KERNEL(dim, job, portable, contacts, energy) [(dim)-2][job] = job##_##dim,
#define EACH_JOB(DO, dim)                                                                          \
    DO(dim, PULL_FAST, false, false, false)                                                        \
    DO(dim, PULL_FAST_CONTACTS, false, true, false)                                                \
    DO(dim, PULL_PORTABLE, true, false, false)                                                     \
    DO(dim, PULL_PORTABLE_CONTACTS, true, true, false)                                             \
    DO(dim, PULL_FAST_ENERGY, false, false, true)                                                  \
    DO(dim, PULL_PORTABLE_ENERGY, true, false, true)

EACH_JOB(DEFINE_KERNEL, 2)
EACH_JOB(DEFINE_KERNEL, 3)

const one_sided_kernels PER_ISA(hpc_one_sided) = {
    {EACH_JOB(NAME_KERNEL, 2) EACH_JOB(NAME_KERNEL, 3)}};
