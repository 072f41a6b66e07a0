/* Compiled once per instruction set. */
#include "hermite/scheme.h"
#include "simd/row.h"
#include "simd/transpose.h"
#include "space/space.h"

#include <math.h>

/* Taylor's series by Horner's rule, from the crackle down to the first of `terms`. */
HPC_INLINE void sum_series(const hermite_body *b, const double *const *terms, int count, double t,
                           row4 *sum) {
    static const double per_order[] = {1, 0.5, 1.0 / 3, 0.25, 0.2};
    *sum = ROW_AT(b->crackle);
    UNROLL
    for (int k = count - 1; k >= 0; k--)
        row_scale_and_add(sum, t * per_order[k], terms[k]);
}

HPC_INLINE void predict_rows(const hermite_body *b, double t, row4 *dx, row4 *v, row4 *a) {
    const double *const terms[] = {b->x_carry, b->v, b->a, b->jerk, b->snap};
    row4 sums[3];
    UNROLL
    for (int k = 0; k < 3; k++)
        sum_series(b, terms + k, 5 - k, t, &sums[k]);
    *dx = sums[0], *v = sums[1], *a = sums[2];
}

static void predict(const hermite_body *body, double elapsed, prediction *to) {
    *(row4 *)to->x = ROW_AT(body->x);
    predict_rows(body, elapsed, (row4 *)to->dx, (row4 *)to->v, (row4 *)to->a);
}

static void predict_sources(const hermite_body *bodies, const double *elapsed, int64_t count,
                            source_block *to) {
    int64_t first = 0;
    for (; first + VEC_WIDTH / 2 < count; first += VEC_WIDTH) {
        source_block *block = to + first / SOURCE_LANES;
        double(*parts[])[SOURCE_LANES] = {block->x, block->dx, block->v, block->a};
        row4 rows[4][VEC_WIDTH];
        UNROLL
        for (int k = 0; k < VEC_WIDTH; k++) {
            rows[0][k] = ROW_AT(bodies[first + k].x);
            predict_rows(&bodies[first + k], elapsed[first + k], &rows[1][k], &rows[2][k],
                         &rows[3][k]);
        }
        UNROLL
        for (int part = 0; part < 4; part++) {
            vec by_axis[4];
            vec_load_rows((const double *)rows[part], 4, by_axis);
            UNROLL
            for (int c = 0; c < 3; c++)
                vec_store(parts[part][c] + first % SOURCE_LANES, by_axis[c]);
        }
    }
    for (; first < count; first++) {
        source_block *block = to + first / SOURCE_LANES;
        row4 dx, v, a;
        predict_rows(&bodies[first], elapsed[first], &dx, &v, &a);
        UNROLL
        for (int c = 0; c < 3; c++) {
            const int64_t lane = first % SOURCE_LANES;
            block->x[c][lane] = bodies[first].x[c], block->dx[c][lane] = dx[c],
            block->v[c][lane] = v[c], block->a[c][lane] = a[c];
        }
    }
}

/* One side of a vector of pairs. */
typedef struct side {
    vec x[4], dx[4], v[4], a[4];
} side;

/* In the layout of hermite_pull. */
typedef struct pull_sums {
    vec a[4], jerk[4], snap[4];
} pull_sums;

/* A vector of pairs goes through its stages in memory. That keeps the chains of latencies short,
 * and no loop waits for a result that it has asked of the divider. */
typedef struct pairs {
    vec d[3], v[3], a[3];
    vec bare, r2;                /* the square of the distance, without and with softening */
    vec per_r2, root, d_v, rest; /* rest is v.v + d.a */
    vec strength, alpha, beta;
} pairs;

HPC_INLINE vec dot(const vec *one, const vec *other) {
    return vec_fma(one[2], other[2], vec_fma(one[1], other[1], one[0] * other[0]));
}

HPC_INLINE void find_distance(const side *self, const side *other, vec softening2, pairs *p) {
    vec d[3];
    UNROLL
    for (int c = 0; c < 3; c++)
        p->d[c] = d[c] = (other->x[c] - self->x[c]) + (other->dx[c] - self->dx[c]);
    const vec bare = dot(d, d), r2 = bare + softening2;
    p->bare = bare;
    p->r2 = r2;
    p->per_r2 = vec_set(1) / r2;
}

HPC_INLINE void find_motion(const side *self, const side *other, pairs *p) {
    vec v[3], a[3];

    p->root = vec_sqrt(vec_min(p->r2, vec_set(1e300)));
    UNROLL
    for (int c = 0; c < 3; c++) {
        p->v[c] = v[c] = other->v[c] - self->v[c];
        p->a[c] = a[c] = other->a[c] - self->a[c];
    }
    p->d_v = dot(p->d, v);
    p->rest = dot(v, v) + dot(p->d, a);
}

/* With alpha = d.v / r^2 and beta = (v.v + d.a) / r^2 + alpha^2, the three terms are the strength
 * times d, u = v - 3 alpha d, and a - 6 alpha u - 3 beta d. Both are kept times -3. */
HPC_INLINE void find_factors(vec gm, pairs *p, pull_sums *sums) {
    const vec per_r2 = vec_keep(vec_less(vec_set(0), p->r2), p->per_r2), size = gm * per_r2,
              magnitude = vec_abs(size) * (p->bare * per_r2), scale = vec_set(-3) * per_r2,
              alpha = p->d_v * scale,
              beta = vec_fma(p->rest, scale, alpha * alpha * vec_set(-1.0 / 3));
    p->strength = size * (per_r2 * p->root);
    p->alpha = alpha;
    p->beta = beta;
    sums->a[3] = sums->a[3] + magnitude;
    sums->jerk[3] = vec_max(vec_abs(beta), sums->jerk[3]);
    sums->snap[3] = vec_max(magnitude, sums->snap[3]);
}

HPC_INLINE void add_terms(const pairs *p, pull_sums *sums) {
    const vec twice = p->alpha + p->alpha;
    UNROLL
    for (int c = 0; c < 3; c++) {
        const vec u = vec_fma(p->alpha, p->d[c], p->v[c]);
        sums->a[c] = vec_fma(p->strength, p->d[c], sums->a[c]);
        sums->jerk[c] = vec_fma(p->strength, u, sums->jerk[c]);
        sums->snap[c] = vec_fma(p->strength, vec_fma(twice, u, vec_fma(p->beta, p->d[c], p->a[c])),
                                sums->snap[c]);
    }
}

HPC_INLINE side load_sources(const source_block *b, int64_t lane, bool spread) {
    side s;
    UNROLL
    for (int c = 0; c < 3; c++) {
        s.x[c] = spread ? vec_set(b->x[c][lane]) : vec_load(b->x[c] + lane);
        s.dx[c] = spread ? vec_set(b->dx[c][lane]) : vec_load(b->dx[c] + lane);
        s.v[c] = spread ? vec_set(b->v[c][lane]) : vec_load(b->v[c] + lane);
        s.a[c] = spread ? vec_set(b->a[c][lane]) : vec_load(b->a[c] + lane);
    }
    return s;
}

HPC_INLINE void clear_sums(pull_sums *sums) {
    UNROLL
    for (int c = 0; c < 4; c++)
        sums->a[c] = sums->jerk[c] = sums->snap[c] = vec_set(0);
}

/* Lane k of the sums goes to pulls[k]. */
HPC_INLINE void store_sums(const pull_sums *sums, hermite_pull *pulls) {
    const vec *parts[] = {sums->a, sums->jerk, sums->snap};
    UNROLL
    for (int part = 0; part < 3; part++) {
        row4 rows[VEC_WIDTH];
        vec_store_rows((double *)rows, 4, parts[part]);
        UNROLL
        for (int lane = 0; lane < VEC_WIDTH; lane++)
            ((row4 *)&pulls[lane])[part] = rows[lane];
    }
}

static void pull_from_few(const source_block *sources, int64_t count, const prediction *targets,
                          int64_t target_count, hermite_pull *pulls) {
    for (int64_t first = 0; first < target_count; first += VEC_WIDTH) {
        side self;
        vec *parts[] = {self.x, self.dx, self.v, self.a};
        UNROLL
        for (int64_t part = 0; part < 4; part++) {
            const double *rows[VEC_WIDTH];
            UNROLL
            for (int lane = 0; lane < VEC_WIDTH; lane++)
                rows[lane] =
                    (const double *)&targets[min64(first + lane, target_count - 1)] + 4 * part;
            vec_from_rows(rows, 4, parts[part]);
        }
        pairs p[FEW_SOURCES];
        pull_sums sums;
        clear_sums(&sums);
        for (uint32_t j = 0; j < count; j++) {
            const source_block *b = sources + j / SOURCE_LANES;
            const side other = load_sources(b, j % SOURCE_LANES, true);
            find_distance(&self, &other, vec_set(b->softening2[j % SOURCE_LANES]), &p[j]);
            find_motion(&self, &other, &p[j]);
        }
        for (uint32_t j = 0; j < count; j++) {
            find_factors(vec_set(sources[j / SOURCE_LANES].gm[j % SOURCE_LANES]), &p[j], &sums);
            add_terms(&p[j], &sums);
        }
        store_sums(&sums, pulls + first);
    }
}

enum {
    BLOCK_VECTORS = SOURCE_LANES / VEC_WIDTH,
    STAGED_BLOCKS = 8 /* more would push the sources out of the first cache */
};

HPC_INLINE void add_blocks(const side *self, const source_block *from, int64_t count,
                           pull_sums sums[BLOCK_VECTORS]) {
    pairs p[STAGED_BLOCKS][BLOCK_VECTORS];
    for (int64_t k = 0; k < count; k++) {
        UNROLL
        for (int64_t part = 0; part < BLOCK_VECTORS; part++) {
            const side other = load_sources(from + k, part * VEC_WIDTH, false);
            find_distance(self, &other, vec_load(from[k].softening2 + part * VEC_WIDTH),
                          &p[k][part]);
        }
    }
    for (int64_t k = 0; k < count; k++) {
        UNROLL
        for (int64_t part = 0; part < BLOCK_VECTORS; part++) {
            const side other = load_sources(from + k, part * VEC_WIDTH, false);
            find_motion(self, &other, &p[k][part]);
        }
    }
    UNROLL
    for (int64_t part = 0; part < BLOCK_VECTORS; part++)
        for (int64_t k = 0; k < count; k++) {
            find_factors(vec_load(from[k].gm + part * VEC_WIDTH), &p[k][part], &sums[part]);
            add_terms(&p[k][part], &sums[part]);
        }
}

static void pull_from_chunk(const source_block *sources, int64_t blocks, const prediction *target,
                            hermite_pull *pull) {
    side self;
    UNROLL
    for (int c = 0; c < 3; c++) {
        self.x[c] = vec_set(target->x[c]), self.dx[c] = vec_set(target->dx[c]);
        self.v[c] = vec_set(target->v[c]), self.a[c] = vec_set(target->a[c]);
    }
    pull_sums sums[BLOCK_VECTORS];
    UNROLL
    for (int part = 0; part < BLOCK_VECTORS; part++)
        clear_sums(&sums[part]);
    for (int64_t first = 0; first < blocks; first += STAGED_BLOCKS)
        add_blocks(&self, sources + first, min64(STAGED_BLOCKS, blocks - first), sums);
    hermite_pull lanes[SOURCE_LANES];
    UNROLL
    for (int64_t part = 0; part < BLOCK_VECTORS; part++)
        store_sums(&sums[part], lanes + part * VEC_WIDTH);
    *pull = lanes[0];
    UNROLL
    for (int lane = 1; lane < SOURCE_LANES; lane++)
        add_pull(pull, &lanes[lane]);
}

HPC_INLINE void add_with_carry(double *value, double *carry, const row4 *change) {
    const row4 old = ROW_AT(value), whole = ROW_AT(carry) + *change, sum = old + whole;
    *(row4 *)value = sum;
    *(row4 *)carry = whole - (sum - old);
}

HPC_INLINE double size_of(const row4 *r) {
    return fabs((*r)[0]) + fabs((*r)[1]) + fabs((*r)[2]);
}

/* Derivatives are taken times powers of half the step. The polynomial through both ends gives the
 * higher ones. */
static double correct(hermite_body *b, const hermite_pull *pull, double step) {
    const double half = 0.5 * step, half2 = half * half;
    const row4 a = {pull->a[0], pull->a[1], pull->a[2]},
               jerk = {pull->jerk[0], pull->jerk[1], pull->jerk[2]},
               snap = {pull->snap[0], pull->snap[1], pull->snap[2]};
    const row4 a_sum = a + ROW_AT(b->a), jerk_sum = half * (jerk + ROW_AT(b->jerk)),
               snap_sum = half2 * (snap + ROW_AT(b->snap));
    const row4 a_rise = a - ROW_AT(b->a), jerk_rise = half * (jerk - ROW_AT(b->jerk)),
               snap_rise = half2 * (snap - ROW_AT(b->snap));
    const row4 dv = half * (a_sum + (snap_sum * (1.0 / 15) - 0.4 * jerk_rise));
    const row4 dx =
        step * (ROW_AT(b->v) +
                (ROW_AT(b->v_carry) + (0.5 * dv + half * (jerk_sum * (1.0 / 30) - 0.2 * a_rise))));
    const row4 third = 0.75 * (5 * (jerk_sum - a_rise) - snap_rise),
               fourth = 1.5 * (snap_sum - jerk_rise),
               fifth = 7.5 * (3 * (a_rise - jerk_sum) + snap_rise);
    add_with_carry(b->x, b->x_carry, &dx);
    add_with_carry(b->v, b->v_carry, &dv);
    *(row4 *)b->a = a;
    *(row4 *)b->jerk = jerk;
    *(row4 *)b->snap = snap;
    *(row4 *)b->crackle = (third + (fourth + 0.5 * fifth)) * (1 / (half * half2));
    const double error = 32 * size_of(&fifth);
    if (!(size_of((const row4 *)b->x) + size_of((const row4 *)b->v) <= LARGEST_COORDINATE))
        return NAN;
    const double share = pull->largest < pull->magnitudes ? pull->largest / pull->magnitudes : 1,
                 weight = share * share > 0.001 ? share * share : 0.001;
    return error == 0 ? 0
                      : weight * error / (pull->magnitudes + size_of(&a_rise) + size_of(&jerk_sum));
}

/* No step lets a distance change by over a quarter, so twice the reach and the travel will do. */
static int64_t list_near(const source_block *sources, int64_t count, const prediction *target,
                         double reach, double time, uint32_t *near) {
    int64_t found = 0;
    for (int64_t first = 0; first < count; first += VEC_WIDTH) {
        const side other =
            load_sources(sources + first / SOURCE_LANES, first % SOURCE_LANES, false);
        vec d[3], v[3];
        UNROLL
        for (int c = 0; c < 3; c++)
            d[c] = (other.x[c] - vec_set(target->x[c])) + (other.dx[c] - vec_set(target->dx[c])),
            v[c] = other.v[c] - vec_set(target->v[c]);
        for (unsigned bits =
                 mask_bits(vec_at_most(dot(d, d), vec_fma(dot(v, v), vec_set(4 * time * time),
                                                          vec_set(4 * reach * reach))));
             bits != 0; bits &= bits - 1)
            near[found] = (uint32_t)(first + __builtin_ctz(bits)), found += near[found] < count;
    }
    return found;
}

const hermite_kernels PER_ISA(hpc_hermite_kernels) = {predict_sources, predict, pull_from_few,
                                                      pull_from_chunk, correct, list_near};
