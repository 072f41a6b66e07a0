/* Normal random numbers that are a function of a seed, a step and a particle's number. Every back
 * end runs this text, and it uses only correctly rounded operations. */
#ifndef HPC_MOTION_NOISE_H
#define HPC_MOTION_NOISE_H

#include "simd/vec.h"

/* Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011), which turns a counter into four random words.
 * Each word is the low half of a lane, and the high half is rubbish. */
HPC_INLINE void philox(uint64_t key, vec_bits *word) {
    uint32_t low = (uint32_t)key, high = (uint32_t)(key >> 32);
    UNROLL
    for (int round = 0; round < 10; round++, low += 0x9E3779B9, high += 0xBB67AE85) {
        const vec_bits first = bits_multiply(word[0], 0xD2511F53),
                       second = bits_multiply(word[2], 0xCD9E8D57);
        word[0] = (second >> 32) ^ (word[1] ^ low);
        word[1] = second;
        word[2] = (first >> 32) ^ (word[3] ^ high);
        word[3] = first;
    }
}

/* `draw` is 0 or 1, for a step that needs two sets. */
HPC_INLINE void random_words(uint64_t seed, uint64_t step, uint64_t draw, vec_bits id,
                             vec_bits *word) {
    const vec_bits none = bits_of_vec(vec_set(0));
    word[0] = id;
    word[1] = id >> 32;
    word[2] = none + step;
    word[3] = none + (step >> 32 | draw << 31);
    philox(seed, word);
}

/* Exactly, for a number below 2^52. */
HPC_INLINE vec vec_of_whole(vec_bits number) {
    return vec_of_bits(number | bits_of(0x1p52)) - vec_set(0x1p52);
}

/* Box and Muller's radius, sqrt(-2 log u), for u = (word + 1/2) / 2^32. With u = m 2^e and m near
 * 1, log m is a short series in z = (m - 1) / (m + 1). */
HPC_INLINE vec random_radius(vec_bits word) {
    const uint64_t root_half = 0x3FE6A09E667F3BCD;
    const vec_bits bits = bits_of_vec(vec_of_whole(word & 0xFFFFFFFF) + vec_set(0.5)),
                   power = (bits - root_half) >> 52;
    const vec m = vec_of_bits(bits - (power << 52)), z = (m - vec_set(1)) / (m + vec_set(1)),
              z2 = z * z, z4 = z2 * z2;
    const vec series = (vec_set(4) + z2 * vec_set(4.0 / 3)) +
                       z4 * ((vec_set(4.0 / 5) + z2 * vec_set(4.0 / 7)) + z4 * vec_set(4.0 / 9));
    return vec_sqrt(vec_of_whole((32 - power) & 0xFFF) * vec_set(1.3862943611198906) - z * series);
}

/* A point on the unit circle. 31 bits give an angle within a right angle either way, by way of the
 * sine and cosine of its half, and one more bit mirrors the point. */
HPC_INLINE void random_direction(vec_bits word, vec *two) {
    const vec h = (vec_of_whole(word & 0x7FFFFFFF) - vec_set(0x1p30 - 0.5)) *
                  vec_set(0.7853981633974483 / 0x1p30),
              h2 = h * h, h4 = h2 * h2;
    const vec sine =
        h * ((vec_set(1) - h2 * vec_set(1.0 / 6)) +
             h4 * ((vec_set(1.0 / 120) - h2 * vec_set(1.0 / 5040)) + h4 * vec_set(1.0 / 362880)));
    const vec cosine = (vec_set(1) - h2 * vec_set(0.5)) +
                       h4 * ((vec_set(1.0 / 24) - h2 * vec_set(1.0 / 720)) +
                             h4 * (vec_set(1.0 / 40320) - h2 * vec_set(1.0 / 3628800)));
    two[0] = (sine + sine) * cosine;
    two[1] = vec_of_bits(bits_of_vec((cosine - sine) * (cosine + sine)) ^ (word >> 31 << 63));
}

/* Two normal numbers from two words, to about 1e-8. */
HPC_INLINE void normal_pair(const vec_bits *word, vec *two) {
    const vec radius = random_radius(word[0]);
    random_direction(word[1], two);
    two[0] = two[0] * radius;
    two[1] = two[1] * radius;
}

/* `normal` has room for four. */
HPC_INLINE void draw_normals(int dim, uint64_t seed, uint64_t step, uint64_t draw, vec_bits id,
                             vec *normal) {
    vec_bits word[4];
    random_words(seed, step, draw, id, word);
    normal_pair(word, normal);
    if (dim == 3)
        normal_pair(word + 2, normal + 2);
}

#endif
