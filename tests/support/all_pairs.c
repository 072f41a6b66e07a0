#include "support/all_pairs.h"

#include "ordered/force.h"
#include "support/fixed_point.h"

static double mass_of(const scenario *s, int64_t i) {
    return s->field[HPC_MASS] ? s->field[HPC_MASS][i] : 1;
}

/* Moves by up to three of each edge, until no image is nearer. The edges must be tilted by less
 * than a side. */
static double separation_in_cell(const scenario *s, double *d) {
    double(*edge)[3] = (double(*)[3])s->edges, r2 = INFINITY, best[3] = {0};
    for (double before = 0; r2 != before;) {
        before = r2;
        for (int image = 0; image < 7 * 7 * (s->dim == 3 ? 7 : 1); image++) {
            double moved[3] = {0};
            for (int c = 0; c < s->dim; c++)
                moved[c] = d[c];
            for (int k = 0, rest = image; k < s->dim; k++, rest /= 7)
                for (int c = 0; c < s->dim && s->boundary[k] == HPC_PERIODIC; c++)
                    moved[c] += (rest % 7 - 3) * edge[k][c];
            if (dot3(moved, moved) < r2)
                r2 = dot3(moved, moved), memcpy(best, moved, sizeof best);
        }
        memcpy(d, best, (size_t)s->dim * sizeof *d);
    }
    return r2;
}

double plain_separation(const scenario *s, int64_t i, int64_t j, double *d) {
    double r2 = 0;
    for (int c = 0; c < s->dim; c++) {
        const double side = s->hi[c] - s->lo[c];
        d[c] = s->field[HPC_POSITION][j * s->dim + c] - s->field[HPC_POSITION][i * s->dim + c];
        if (s->boundary[c] == HPC_PERIODIC && !s->has_cell)
            d[c] += d[c] > side / 2 ? -side : d[c] < -side / 2 ? side : 0;
        r2 += d[c] * d[c];
    }
    return s->has_cell ? separation_in_cell(s, d) : r2;
}

/* The acceleration of i is this times d. */
static double plain_pull(const scenario *s, const pair_law *table, int64_t i, int64_t j,
                         double r2) {
    if (s->force == SOFT) {
        r2 = fmax(r2, SOFT_MIN_DISTANCE(s) * SOFT_MIN_DISTANCE(s));
        return (1 - s->cutoff / sqrt(r2)) / r2 / mass_of(s, i);
    }
    const double sigma2 = LJ_SIGMA(s) * LJ_SIGMA(s), s2 = sigma2 / r2, s6 = s2 * s2 * s2;
    double repulsion = 0, energy = 0;
    mixture_force((void *)&s->cutoff, 1, &(int64_t){min64(i, j)}, &(int64_t){max64(i, j)}, &r2,
                  &repulsion, &energy);
    const double factor =
        s->force == CALLBACK ? -repulsion
        : s->force == TABLE  ? pair_factor(LAW_TABLE, table, r2)
                             : s2 * s6 * (24 * LJ_EPSILON / sigma2 - 48 * LJ_EPSILON / sigma2 * s6);
    return factor * (1 / mass_of(s, i));
}

static void add_fields(const scenario *s, int64_t i, double *a) {
    const double *x = s->field[HPC_POSITION] + i * s->dim, *v = s->field[HPC_VELOCITY] + i * s->dim;
    const double *external = s->field[HPC_EXTERNAL_FORCE], *drag = s->field[HPC_DRAG];
    double r2 = 0;
    for (int c = 0; c < s->dim; c++)
        r2 += x[c] * x[c];
    for (int c = 0; c < s->dim; c++) {
        a[c] -= r2 > 0 ? s->gm / (r2 * sqrt(r2)) * x[c] : 0;
        a[c] += ((external ? external[i * s->dim + c] : 0) -
                 (drag ? drag[i] : 0) * (v[c] - s->flow[c])) /
                mass_of(s, i);
    }
}

void plain_accelerations(const scenario *s, double *a) {
    double forces[TABLE_POINTS], rows[TABLE_POINTS * TABLE_ROW], d[3] = {0};
    table_forces(forces);
    const pair_law table = hpc_table_law(TABLE_FIRST(s), s->cutoff, forces, TABLE_POINTS, rows);
    const double cutoff2 = s->cutoff * s->cutoff;
    if (s->force == MIXTURE)
        defined_sums(s, a, NULL);
    else
        memset(a, 0, (size_t)(s->n * s->dim) * sizeof *a);
    for (int64_t i = 0; i < s->n; i++, a += s->dim) {
        for (int64_t j = 0; j < s->n && s->force != NO_FORCE && s->force != MIXTURE; j++) {
            const double r2 = plain_separation(s, i, j, d);
            if (j == i || r2 > cutoff2 || (r2 == cutoff2 && s->force != SOFT))
                continue;
            const double pull = plain_pull(s, &table, i, j, r2);
            for (int c = 0; c < s->dim; c++)
                a[c] += pull * d[c];
        }
        add_fields(s, i, a);
    }
}

static void apply_boundaries(scenario *s) {
    for (int64_t k = 0; k < s->n * s->dim; k++) {
        const int64_t c = k % s->dim;
        double *x = &s->field[HPC_POSITION][k], *v = &s->field[HPC_VELOCITY][k];
        const double lo = s->lo[c], hi = s->hi[c], side = hi - lo;
        if (s->boundary[c] == HPC_PERIODIC && (*x < lo || *x >= hi)) {
            *x -= side * floor((*x - lo) / side);
            *x = *x < lo || *x >= hi ? lo : *x;
        }
        if (s->boundary[c] == HPC_REFLECT && (*x < lo - side || *x > hi + side))
            *x -= 2 * side * floor((*x - lo) / (2 * side));
        if (s->boundary[c] == HPC_REFLECT && (*x < lo || *x > hi)) {
            *x = fmin(fmax(*x < lo ? 2 * lo - *x : 2 * hi - *x, lo), hi);
            *v = -*v;
        }
    }
}

static void add_times(const scenario *s, hpc_field field, const double *rate, double time) {
    for (int64_t k = 0; k < s->n * s->dim; k++)
        s->field[field][k] += rate[k] * time;
}

void plain_steps(scenario *s, int64_t steps) {
    const bool verlet = s->integrator == HPC_VELOCITY_VERLET,
               explicit = s->integrator == HPC_EXPLICIT_EULER;
    double *a = new_doubles(s->n * s->dim);
    for (int64_t step = 0; step < steps; step++) {
        apply_boundaries(s);
        if (step == 0 || !verlet || s->field[HPC_DRAG])
            plain_accelerations(s, a);
        if (!explicit)
            add_times(s, HPC_VELOCITY, a, verlet ? s->dt / 2 : s->dt);
        add_times(s, HPC_POSITION, s->field[HPC_VELOCITY], s->dt);
        if (explicit)
            add_times(s, HPC_VELOCITY, a, s->dt);
        apply_boundaries(s);
        if (verlet) {
            plain_accelerations(s, a);
            add_times(s, HPC_VELOCITY, a, s->dt / 2);
        }
    }
    free(a);
}

void assert_follows_plain_loop(particle_sim *sim, scenario *s, int64_t steps) {
    assert_ok(particle_sim_step(sim, steps));
    plain_steps(s, steps);
    assert_state(sim, s);
}

exact_pull exact_gravity(const scenario *s, int64_t i, const double *point) {
    const double *x = s->field[HPC_POSITION], *radius = i >= 0 ? s->field[HPC_RADIUS] : NULL;
    const long double softening = s->gravity.softening, closest = s->gravity.min_distance;
    point = i >= 0 ? x + i * s->dim : point;
    exact_pull sum = {0};
    for (int64_t j = 0; j < s->n; j++) {
        long double d[3] = {0}, r2 = 0;
        for (int c = 0; c < s->dim; c++) {
            d[c] = (long double)x[j * s->dim + c] - point[c];
            r2 += d[c] * d[c];
        }
        const bool overlap =
            radius && j != i && r2 < (radius[i] + radius[j]) * (radius[i] + radius[j]);
        sum.overlaps += overlap && mass_of(s, i) + mass_of(s, j) > 0;
        if (r2 <= closest * closest)
            continue;
        const long double soft2 = r2 + softening * softening;
        const long double depth =
            (overlap ? -1.0L : 1.0L) * s->gravity.g * mass_of(s, j) / sqrtl(soft2);
        for (int c = 0; c < s->dim; c++)
            sum.a[c] += depth / soft2 * d[c];
        sum.magnitudes += fabsl(depth) / soft2 * sqrtl(r2);
        sum.potential -= depth;
        sum.potential_magnitudes += fabsl(depth);
        sum.virial -= depth / soft2 * r2;
    }
    return sum;
}

double gravity_error(const exact_pull *exact, int dim, const double *a) {
    long double squares = 0;
    for (int c = 0; c < dim; c++)
        squares += (a[c] - exact->a[c]) * (a[c] - exact->a[c]);
    return squares == 0 ? 0 : (double)(sqrtl(squares) / exact->magnitudes);
}
