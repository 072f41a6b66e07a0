/* All pairs between two tiles, each pair once: a few bodies of one tile are broadcast against
 * vectors of the other. The including file chooses the precision. */
#ifndef HPC_GRAVITY_TILES_H
#define HPC_GRAVITY_TILES_H

#include "gravity/kernels.h"
#include "simd/vec.h"

#include "gravity/inverse_cube.h"

#include <string.h>

enum {
    BROADCAST = VEC_BROADCASTS_OPERANDS ? 4 : 2,
    /* Only there is the series so long that the divider can compete. */
    MAY_DIVIDE = VEC_HAS_FMA && !VEC_HAS_RSQRT14 && sizeof(real) == sizeof(double)
};

/* The broadcast bodies, side by side so that one register addresses them all. */
typedef struct strip {
    real x[BROADCAST][3], mass[BROADCAST], radius[BROADCAST];
    real near2; /* softened r^2 beyond which no contact rule applies */
    real softening2, min_distance2;
} strip;

typedef struct strip_sums {
    vec of[BROADCAST][3], overlaps;
} strip_sums;

HPC_INLINE void strip_separations(int dim, const strip *s, const real *b, int64_t length,
                                  vec (*d)[3], vec *r2) {
    UNROLL
    for (int c = 0; c < dim; c++) {
        vec x = vec_load(b + c * length);
        UNROLL
        for (int i = 0; i < BROADCAST; i++) {
            d[i][c] = x - vec_set(s->x[i][c]);
            r2[i] = vec_madd(d[i][c], d[i][c], c == 0 ? vec_set(s->softening2) : r2[i]);
        }
    }
}

/* The divider takes the last of the strip while the FMA units take the rest. */
HPC_INLINE void strip_cubes(int dim, const strip *s, const real *b, int64_t length, vec *cube) {
    vec d[BROADCAST][3], r2[BROADCAST];
    strip_separations(dim, s, b, length, d, r2);
    cube[BROADCAST - 1] =
        vec_set((real)(1 / FAST_CUBE_FACTOR)) / (r2[BROADCAST - 1] * vec_sqrt(r2[BROADCAST - 1]));
    fast_inverse_cubes(r2, BROADCAST - 1);
    UNROLL
    for (int i = 0; i < BROADCAST - 1; i++)
        cube[i] = r2[i];
}

/* Without `reaction`, the vector at b gets nothing. `ahead` has its cubes, or is NULL. */
HPC_INLINE void strip_terms(int dim, tile_job job, const strip *s, const real *b, int64_t length,
                            const vec *ahead, strip_sums *sums, real *reaction) {
    vec d[BROADCAST][3], cube[BROADCAST];
    unsigned near = 0;
    strip_separations(dim, s, b, length, d, cube);
    if (job == TILE_CONTACTS) {
        vec closest = cube[0];
        UNROLL
        for (int i = 1; i < BROADCAST; i++)
            closest = vec_min(closest, cube[i]);
        near = mask_bits(vec_at_most(closest, vec_set(s->near2)));
    }
    if (ahead) {
        UNROLL
        for (int i = 0; i < BROADCAST; i++)
            cube[i] = ahead[i];
    } else {
        fast_inverse_cubes(cube, BROADCAST);
    }
    if (HPC_RARELY(near)) {
        vec overlaps = vec_set(0);
        UNROLL
        for (int i = 0; i < BROADCAST; i++) {
            vec radii = vec_load(b + TILE_RADIUS * length) + vec_set(s->radius[i]);
            cube[i] = apply_contact_rules(cube[i], d[i], dim, radii, vec_set(s->min_distance2),
                                          &overlaps);
        }
        sums->overlaps += reaction ? overlaps + overlaps : overlaps;
    }
    vec back[3];
    UNROLL
    for (int c = 0; c < dim; c++)
        back[c] = reaction ? vec_load(reaction + c * length) : vec_set(0);
    UNROLL
    for (int i = 0; i < BROADCAST; i++) {
        vec pull = job == TILE_EQUAL_MASSES ? cube[i] : cube[i] * vec_load(b + TILE_MASS * length);
        vec push = job == TILE_EQUAL_MASSES ? cube[i] : cube[i] * vec_set(s->mass[i]);
        UNROLL
        for (int c = 0; c < dim; c++) {
            sums->of[i][c] = vec_madd(pull, d[i][c], sums->of[i][c]);
            back[c] = vec_madd(-push, d[i][c], back[c]);
        }
    }
    if (reaction) {
        UNROLL
        for (int c = 0; c < dim; c++)
            vec_store(reaction + c * length, back[c]);
    }
}

HPC_INLINE void load_strip(int dim, tile_job job, const tile_pair *pair, int64_t first, strip *s) {
    const real *a = (const real *)pair->a + first;
    double widest = 0;
    UNROLL
    for (int i = 0; i < BROADCAST; i++) {
        UNROLL
        for (int c = 0; c < dim; c++)
            s->x[i][c] = a[c * pair->length + i];
        s->mass[i] = a[TILE_MASS * pair->length + i];
        if (job == TILE_CONTACTS) {
            s->radius[i] = a[TILE_RADIUS * pair->length + i];
            widest = s->radius[i] > widest ? s->radius[i] : widest;
        }
    }
    double near = widest + pair->largest_radius;
    near = near > pair->min_distance ? near : pair->min_distance;
    s->near2 = (real)((near * near + pair->softening2) * 1.00001);
    /* Kept in memory, since operands can be broadcast from there and registers are short. */
    __asm__("" : "+m"(*s));
}

HPC_INLINE int64_t tile_sums(int dim, tile_job job, const tile_pair *pair) {
    const int64_t length = pair->length, b_count = pair->b_count;
    const real *b = pair->b;
    real *a_sums = pair->a_sums, *b_sums = pair->b_sums;
    if (!b_sums)
        __builtin_unreachable();
    memset(a_sums, 0, (size_t)(dim * length) * sizeof(real));
    memset(b_sums, 0, (size_t)(dim * length) * sizeof(real));
    strip s = {.softening2 = (real)pair->softening2,
               .min_distance2 = (real)(pair->min_distance * pair->min_distance)};
    strip_sums sums = {.overlaps = vec_set(0)};
    for (int64_t first = 0; first < pair->a_count; first += BROADCAST) {
        load_strip(dim, job, pair, first, &s);
        UNROLL
        for (int i = 0; i < BROADCAST; i++) {
            UNROLL
            for (int c = 0; c < dim; c++)
                sums.of[i][c] = vec_set(0);
        }
        int64_t j = 0;
        if (pair->a == pair->b)
            for (j = first / VEC_WIDTH * VEC_WIDTH; j < first + BROADCAST; j += VEC_WIDTH)
                strip_terms(dim, job, &s, b + j, length, NULL, &sums, NULL);
        if (MAY_DIVIDE && job != TILE_CONTACTS && pair->quick_divider) {
            vec cubes[MAY_DIVIDE ? LONGEST_TILE / VEC_WIDTH : 1][BROADCAST],
                (*next)[BROADCAST] = cubes;
            for (int64_t k = j; k < b_count; k += VEC_WIDTH)
                strip_cubes(dim, &s, b + k, length, *next++);
            for (next = cubes; j < b_count; j += VEC_WIDTH) {
                __asm__("" : "+m"(s));
                strip_terms(dim, job, &s, b + j, length, *next++, &sums, b_sums + j);
            }
        }
        for (; j < b_count; j += VEC_WIDTH) {
            __asm__("" : "+m"(s));
            strip_terms(dim, job, &s, b + j, length, NULL, &sums, b_sums + j);
        }
        UNROLL
        for (int c = 0; c < dim; c++) {
            vec column[BROADCAST];
            UNROLL
            for (int i = 0; i < BROADCAST; i++)
                column[i] = sums.of[i][c];
            vec_store_sums(a_sums + c * length + first, column, BROADCAST);
        }
    }
    return (int64_t)vec_sum(sums.overlaps);
}

static void add_sums(double *restrict totals, const void *restrict sums, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        totals[i] += ((const real *)sums)[i];
}

#define DEFINE_TILE(dim, job)                                                                      \
    static int64_t job##_##dim(const tile_pair *pair) {                                            \
        return tile_sums(dim, job, pair);                                                          \
    }
#define NAME_TILE(dim, job) [(dim)-2][job] = job##_##dim,
#define EACH_JOB(DO, dim) DO(dim, TILE_EQUAL_MASSES) DO(dim, TILE_ANY_MASSES) DO(dim, TILE_CONTACTS)

EACH_JOB(DEFINE_TILE, 2)
EACH_JOB(DEFINE_TILE, 3)

#define TILE_KERNELS                                                                               \
    { {EACH_JOB(NAME_TILE, 2) EACH_JOB(NAME_TILE, 3)}, add_sums, FAST_CUBE_FACTOR }

#endif
