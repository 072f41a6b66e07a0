/* Compiled once per instruction set. */
#include "gravity/primary.h"
#include "kepler/lanes.h"
#include "planets/limits.h"
#include "simd/eights.h"
#include "simd/transpose.h"

#include "gravity/inverse_cube.h"

HPC_INLINE void load_lanes(const planetary_system *p, int64_t first, int64_t count,
                           moving_lanes *b) {
    UNROLL
    for (int64_t k = 0; k < count; k++) {
        UNROLL
        for (int c = 0; c < 3; c++) {
            b[k].x[c] = vec_load(p->state + c * p->lanes + first + k * VEC_WIDTH);
            b[k].v[c] = vec_load(p->state + (3 + c) * p->lanes + first + k * VEC_WIDTH);
        }
    }
}

HPC_INLINE void store_lanes(planetary_system *p, int64_t first, int64_t count,
                            const moving_lanes *b) {
    UNROLL
    for (int64_t k = 0; k < count; k++) {
        UNROLL
        for (int c = 0; c < 3; c++) {
            vec_store(p->state + c * p->lanes + first + k * VEC_WIDTH, b[k].x[c]);
            vec_store(p->state + (3 + c) * p->lanes + first + k * VEC_WIDTH, b[k].v[c]);
        }
    }
}

HPC_INLINE vec cube_of(vec r2) {
    return r2 * vec_sqrt(r2);
}

/* At h from the star. */
HPC_INLINE void pull_of_star(const planetary_system *p, const vec *h, vec *a) {
    const vec r2 = square_of(h), strength = vec_set(-p->star_gm) / cube_of(r2);
    UNROLL
    for (int c = 0; c < 3; c++)
        a[c] = strength * h[c];
    if (has_effect(&p->primary))
        add_primary_pull(&p->primary, p->star_gm, h, r2, a);
}

/* Each planet meets the one that is `apart` lanes further round. Four such turns give every pair,
 * and all but the last serve both of its ends. */
HPC_INLINE void add_pulls_round_eight(const vec *gm, vec (*h)[EIGHT_PARTS], int apart,
                                      vec (*a)[EIGHT_PARTS]) {
    vec back[3][EIGHT_PARTS];
    UNROLL
    for (int k = 0; k < EIGHT_PARTS; k++) {
        vec d[3];
        UNROLL
        for (int c = 0; c < 3; c++)
            d[c] = shifted_part(h[c], k, apart, true) - h[c][k];
        const bool is_known = apart == 4 && EIGHT_PARTS > 1 && 2 * k >= EIGHT_PARTS;
        const vec per_cube =
            is_known ? back[0][k - EIGHT_PARTS / 2] : vec_set(1) / cube_of(square_of(d));
        UNROLL
        for (int c = 0; c < 3; c++) {
            a[c][k] = vec_fma(per_cube, shifted_part(gm, k, apart, true) * d[c], a[c][k]);
            back[c][k] = apart == 4 ? per_cube : per_cube * (gm[k] * d[c]);
        }
    }
    UNROLL
    for (int k = 0; k < 3 * EIGHT_PARTS; k++)
        if (apart < 4)
            a[k % 3][k / 3] = a[k % 3][k / 3] - shifted_part(back[k % 3], k / 3, -apart, true);
}

/* A planet's Jacobi acceleration is its own, less that of the centre of all inside it, less what
 * its Kepler orbit has had. Momentum is kept, so that centre's follows from the planets outside. */
HPC_INLINE void kick_eight(const planetary_system *p, moving_lanes *b, double time) {
    vec h[3][EIGHT_PARTS], a[3][EIGHT_PARTS], gm[EIGHT_PARTS], sums[EIGHT_PARTS],
        kepler[EIGHT_PARTS];
    UNROLL
    for (int64_t k = 0; k < EIGHT_PARTS; k++) {
        gm[k] = vec_load(p->gm + k * VEC_WIDTH);
        kepler[k] = vec_load(p->mu + k * VEC_WIDTH) / cube_of(square_of(b[k].x));
    }
    UNROLL
    for (int c = 0; c < 3; c++) {
        UNROLL
        for (int64_t k = 0; k < EIGHT_PARTS; k++)
            sums[k] = vec_load(p->share + k * VEC_WIDTH) * b[k].x[c];
        running_sums(sums, -1);
        UNROLL
        for (int k = 0; k < EIGHT_PARTS; k++)
            h[c][k] = b[k].x[c] + shifted_part(sums, k, -1, false);
    }
    UNROLL
    for (int k = 0; k < EIGHT_PARTS; k++) {
        vec pull[3];
        pull_of_star(p, (const vec[]){h[0][k], h[1][k], h[2][k]}, pull);
        a[0][k] = pull[0], a[1][k] = pull[1], a[2][k] = pull[2];
    }
    UNROLL
    for (int apart = 1; apart <= 4; apart++)
        add_pulls_round_eight(gm, h, apart, a);
    UNROLL
    for (int c = 0; c < 3; c++) {
        UNROLL
        for (int k = 0; k < EIGHT_PARTS; k++)
            sums[k] = gm[k] * a[c][k];
        running_sums(sums, 1);
        UNROLL
        for (int64_t k = 0; k < EIGHT_PARTS; k++)
            b[k].v[c] = vec_fma(vec_set(time),
                                vec_fma(sums[k], vec_load(p->per_inner + k * VEC_WIDTH),
                                        vec_fma(kepler[k], b[k].x[c], a[c][k])),
                                b[k].v[c]);
    }
}

HPC_INLINE void drift_eight(const planetary_system *p, int64_t first, moving_lanes *b,
                            double time) {
    vec mu[EIGHT_PARTS];
    __builtin_memcpy(mu, p->mu + first, sizeof mu);
    drift_lanes(EIGHT_PARTS, 2, b, mu, time);
}

/* The same kick for any number of planets, in memory. */
static void kick_many(planetary_system *p, double time) {
    const int64_t stride = p->first_test;
    double *h = p->scratch, *a = h + 3 * stride, sum[3] = {0};
    for (int64_t i = 0; i < stride; i++)
        for (int c = 0; c < 3; c++) {
            h[c * stride + i] = p->state[c * p->lanes + i] + sum[c];
            sum[c] += p->share[i] * p->state[c * p->lanes + i];
        }
    for (int64_t i = 0; i < p->planets; i += VEC_WIDTH) {
        const vec own[] = {vec_load(h + i), vec_load(h + stride + i), vec_load(h + 2 * stride + i)};
        vec pull[3], d[3];
        moving_lanes b;
        pull_of_star(p, own, pull);
        for (int64_t j = 0; j < p->planets; j++) {
            for (int c = 0; c < 3; c++)
                d[c] = vec_set(h[c * stride + j]) - own[c];
            const vec strength = vec_set(p->gm[j]) / cube_of(square_of(d));
            for (int c = 0; c < 3; c++)
                pull[c] = vec_fma(strength, d[c], pull[c]);
        }
        load_lanes(p, i, 1, &b);
        const vec kepler = vec_load(p->mu + i) / cube_of(square_of(b.x));
        for (int c = 0; c < 3; c++)
            vec_store(a + c * stride + i, pull[c]),
                vec_store(p->excess + c * stride + i, vec_fma(kepler, b.x[c], pull[c]));
    }
    sum[0] = sum[1] = sum[2] = 0;
    for (int64_t i = p->planets - 1; i >= 0; i--)
        for (int c = 0; c < 3; c++) {
            sum[c] += p->gm[i] * a[c * stride + i];
            p->state[(3 + c) * p->lanes + i] +=
                time * (sum[c] * p->per_inner[i] + p->excess[c * stride + i]);
        }
}

HPC_NOINLINE static void drift_many(planetary_system *p, double time) {
    for (int64_t first = 0; first < p->first_test; first += PLANET_GROUP) {
        moving_lanes b[EIGHT_PARTS];
        load_lanes(p, first, EIGHT_PARTS, b);
        drift_eight(p, first, b, time);
        store_lanes(p, first, EIGHT_PARTS, b);
    }
}

static void move_planets(planetary_system *p, const split_batch *batch) {
    const bool is_eight = p->first_test == PLANET_GROUP;
    moving_lanes b[EIGHT_PARTS];
    load_lanes(p, 0, EIGHT_PARTS, b);
    for (int64_t step = 0; step < batch->steps; step++)
        for (const split_stage *s = batch->stages; s < batch->stages + batch->count; s++) {
            for (int c = 0; c < 3; c++)
                p->state[c * p->lanes + p->centre] +=
                    s->drift * p->dt * p->state[(3 + c) * p->lanes + p->centre];
            if (s->drift != 0)
                is_eight ? drift_eight(p, 0, b, s->drift * p->dt) : drift_many(p, s->drift * p->dt);
            if (s->kick != 0 && (p->planets > 1 || has_effect(&p->primary)))
                is_eight ? kick_eight(p, b, s->kick * p->dt) : kick_many(p, s->kick * p->dt);
        }
    if (is_eight)
        store_lanes(p, 0, EIGHT_PARTS, b);
}

enum {
    TEST_VECTORS = 4
};

HPC_INLINE void toward(const kick_source *source, const moving_lanes *b, vec *d) {
    UNROLL
    for (int c = 0; c < 3; c++)
        d[c] = vec_set(source->at.x[c]) - b->x[c];
}

/* The star's pull nearly cancels the one that the drift has had, so both go to the divider, and
 * share a division. The planets' go to the multipliers meanwhile. `clearance` gets how far each
 * lane is outside every source's reach. */
HPC_INLINE void kick_tests(const planetary_system *p, const kick_source *sources, moving_lanes *b,
                           double time, vec *clearance) {
    vec a[TEST_VECTORS][3] = {0}, d[TEST_VECTORS][3], r2[TEST_VECTORS], cubes[TEST_VECTORS][2];
    UNROLL
    for (int k = 0; k < TEST_VECTORS; k++) {
        toward(sources, &b[k], d[k]);
        clearance[k] = square_of(d[k]) - vec_set(sources->reach2);
        cubes[k][0] = cube_of(square_of(d[k])), cubes[k][1] = cube_of(square_of(b[k].x));
    }
    for (const kick_source *s = sources + 1; s <= sources + p->planets; s++) {
        UNROLL
        for (int k = 0; k < TEST_VECTORS; k++) {
            toward(s, &b[k], d[k]);
            r2[k] = square_of(d[k]),
            clearance[k] = vec_min(r2[k] - vec_set(s->reach2), clearance[k]);
        }
        portable_inverse_cubes(r2, TEST_VECTORS);
        UNROLL
        for (int k = 0; k < 3 * TEST_VECTORS; k++)
            a[k / 3][k % 3] = vec_fma(r2[k / 3] * vec_set(s->at.mass * PORTABLE_CUBE_FACTOR),
                                      d[k / 3][k % 3], a[k / 3][k % 3]);
    }
    UNROLL
    for (int k = 0; k < TEST_VECTORS; k++) {
        const vec both =
            vec_set(1) / vec_fma(cubes[k][0], cubes[k][1], vec_set(LEAST_SQUARE * LEAST_SQUARE));
        toward(sources, &b[k], d[k]);
        if (has_effect(&p->primary))
            add_primary_pull(&p->primary, -p->star_gm, d[k], square_of(d[k]), a[k]);
        UNROLL
        for (int c = 0; c < 3; c++) {
            const vec rest = vec_fma(vec_set(p->star_gm) * cubes[k][1], d[k][c],
                                     vec_set(p->total_gm) * cubes[k][0] * b[k].x[c]);
            b[k].v[c] = vec_fma(vec_set(time), vec_fma(rest, both, a[k][c]), b[k].v[c]);
        }
    }
}

HPC_NOINLINE static void judge_lanes(planetary_system *p, const kick_source *sources, int64_t first,
                                     unsigned near, const moving_lanes *b, int64_t step) {
    store_lanes(p, first, 1, b);
    for (; near != 0; near &= near - 1) {
        const int64_t lane = first + __builtin_ctz(near);
        const point_mass test = in_lane(p, lane);
        hpc_judge_test(p, sources, lane, &test, step);
    }
}

static void move_tests(planetary_system *p, const split_batch *batch, int64_t first, int64_t end) {
    const vec mu[TEST_VECTORS] = {vec_set(p->total_gm), vec_set(p->total_gm), vec_set(p->total_gm),
                                  vec_set(p->total_gm)};

    for (; first < min64(end, p->first_test + p->tests);
         first += (int64_t)TEST_VECTORS * VEC_WIDTH) {
        const kick_source *sources = p->sources;
        moving_lanes b[TEST_VECTORS];
        load_lanes(p, first, TEST_VECTORS, b);
        for (int64_t step = 0; step < batch->steps; step++)
            for (int at = 0; at < batch->count; at++, sources += p->planets + 1) {
                const split_stage s = batch->stages[at];
                if (s.drift != 0)
                    drift_lanes(TEST_VECTORS, 1, b, mu, s.drift * p->dt);
                vec clearance[] = {vec_set(INFINITY), vec_set(INFINITY), vec_set(INFINITY),
                                   vec_set(INFINITY)};
                if (s.kick != 0)
                    kick_tests(p, sources, b, s.kick * p->dt, clearance);
                for (int64_t k = 0; k < TEST_VECTORS && at == batch->judged; k++) {
                    const unsigned near = mask_bits(vec_less(
                        clearance[k], fused_dot(b[k].v, b[k].v) *
                                          vec_set(2 * JUDGED_SPAN * JUDGED_SPAN * p->dt * p->dt)));
                    if (near != 0)
                        judge_lanes(p, sources, first + k * VEC_WIDTH, near, &b[k], step);
                }
            }
        store_lanes(p, first, TEST_VECTORS, b);
    }
}

const split_kernels PER_ISA(hpc_split_kernels) = {move_planets, move_tests};
