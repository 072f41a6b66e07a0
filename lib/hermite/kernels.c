/* Compiled once per instruction set. */
#include "hermite/scheme.h"
#include "simd/row.h"
#include "simd/transpose.h"
#include "space/space.h"

#include <math.h>

HPC_INLINE void predict_rows(const hermite_body *b, double t, row4 *dx, row4 *v, row4 *a) {
    const row4 jerk = ROW_AT(b->jerk), snap = ROW_AT(b->snap), crackle = ROW_AT(b->crackle);
    const double half = t * 0.5, third = t * (1.0 / 3), quarter = t * 0.25, fifth = t * 0.2;
    *dx = ROW_AT(b->x_carry) +
          t * (ROW_AT(b->v) +
               half * (ROW_AT(b->a) + third * (jerk + quarter * (snap + fifth * crackle))));
    *v = ROW_AT(b->v) + t * (ROW_AT(b->a) + half * (jerk + third * (snap + quarter * crackle)));
    *a = ROW_AT(b->a) + t * (jerk + half * (snap + third * crackle));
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

/* What the rest of a pair's terms need of its distance, which comes from the divider. */
typedef struct distance {
    vec d[3], per_r2, strength;
} distance;

HPC_INLINE vec dot(const vec *one, const vec *other) {
    return vec_fma(one[2], other[2], vec_fma(one[1], other[1], one[0] * other[0]));
}

HPC_INLINE void find_distance(const side *self, const side *other, vec gm, vec softening2,
                              distance *to, pull_sums *sums) {
    vec d[3];
    UNROLL
    for (int c = 0; c < 3; c++)
        to->d[c] = d[c] = (other->x[c] - self->x[c]) + (other->dx[c] - self->dx[c]);
    const vec bare = dot(d, d), r2 = bare + softening2,
              per_r2 = vec_keep(vec_less(vec_set(0), r2), vec_set(1) / r2), size = gm * per_r2;
    to->per_r2 = per_r2;
    to->strength = size * (per_r2 * vec_sqrt(vec_min(r2, vec_set(1e300))));
    const vec magnitude = vec_abs(size) * (bare * per_r2);
    sums->a[3] = sums->a[3] + magnitude;
    sums->snap[3] = vec_max(magnitude, sums->snap[3]);
}

/* With alpha = d.v / r^2 and beta = (v.v + d.a) / r^2 + alpha^2, the three terms are the strength
 * times d, u = v - 3 alpha d, and a - 6 alpha u - 3 beta d. */
HPC_INLINE void add_terms(const side *self, const side *other, const distance *r, pull_sums *sums) {
    vec v[3], a[3];
    UNROLL
    for (int c = 0; c < 3; c++) {
        v[c] = other->v[c] - self->v[c];
        a[c] = other->a[c] - self->a[c];
    }
    const vec scale = vec_set(-3) * r->per_r2, alpha = dot(r->d, v) * scale, twice = alpha + alpha;
    const vec beta = vec_fma(dot(v, v) + dot(r->d, a), scale, alpha * alpha * vec_set(-1.0 / 3));
    sums->jerk[3] = vec_max(vec_abs(beta), sums->jerk[3]);
    UNROLL
    for (int c = 0; c < 3; c++) {
        const vec u = vec_fma(alpha, r->d[c], v[c]);
        sums->a[c] = vec_fma(r->strength, r->d[c], sums->a[c]);
        sums->jerk[c] = vec_fma(r->strength, u, sums->jerk[c]);
        sums->snap[c] =
            vec_fma(r->strength, vec_fma(twice, u, vec_fma(beta, r->d[c], a[c])), sums->snap[c]);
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
        distance r[FEW_SOURCES];
        pull_sums sums;
        clear_sums(&sums);
        for (uint32_t j = 0; j < count; j++) {
            const source_block *b = sources + j / SOURCE_LANES;
            const side other = load_sources(b, j % SOURCE_LANES, true);
            find_distance(&self, &other, vec_set(b->gm[j % SOURCE_LANES]),
                          vec_set(b->softening2[j % SOURCE_LANES]), &r[j], &sums);
        }
        for (uint32_t j = 0; j < count; j++) {
            const side other = load_sources(sources + j / SOURCE_LANES, j % SOURCE_LANES, true);
            add_terms(&self, &other, &r[j], &sums);
        }
        store_sums(&sums, pulls + first);
    }
}

static void pull_from_chunk(const source_block *sources, int64_t blocks, const prediction *target,
                            hermite_pull *pull) {
    hermite_pull lanes[SOURCE_LANES];
    side self;
    UNROLL
    for (int c = 0; c < 3; c++) {
        self.x[c] = vec_set(target->x[c]), self.dx[c] = vec_set(target->dx[c]);
        self.v[c] = vec_set(target->v[c]), self.a[c] = vec_set(target->a[c]);
    }
    for (int64_t lane = 0; lane < SOURCE_LANES; lane += VEC_WIDTH) {
        distance r[SOURCE_CHUNK / SOURCE_LANES];
        pull_sums sums;
        clear_sums(&sums);
        for (int64_t k = 0; k < blocks; k++) {
            const side other = load_sources(sources + k, lane, false);
            find_distance(&self, &other, vec_load(sources[k].gm + lane),
                          vec_load(sources[k].softening2 + lane), &r[k], &sums);
        }
        for (int64_t k = 0; k < blocks; k++) {
            const side other = load_sources(sources + k, lane, false);
            add_terms(&self, &other, &r[k], &sums);
        }
        store_sums(&sums, lanes + lane);
    }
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

const hermite_kernels PER_ISA(hpc_hermite_kernels) = {predict_sources, predict, pull_from_few,
                                                      pull_from_chunk, correct};
