#include "support/fixed_point.h"

#include "ordered/force.h"
#include "sim/sim.h"
#include "support/all_pairs.h"

static int64_t pair_of(const scenario *s, int64_t i, int64_t j) {
    return s->species && s->pairs.species > 1 ? s->species[i] * s->pairs.species + s->species[j]
                                              : 0;
}

/* MIXED rounds after every operation. Doing that from double gives the bits of a
 * float operation. */
static double in(const fixed_law *law, double value) {
    volatile float narrow = (float)value;
    return law->mixed ? narrow : value;
}
#define R(value) in(law, value)
#define FMA(a, b, c) (law->mixed ? fmaf((float)(a), (float)(b), (float)(c)) : fma(a, b, c))

static double defined_difference(const scenario *s, const fixed_law *law, int c, double from,
                                 double to) {
    const double side = s->boundary[c] == HPC_PERIODIC ? (s->hi[c] - s->lo[c]) / law->length : 0,
                 centre = side > 0 ? (s->lo[c] + s->hi[c]) / 2 : 0;
    const double step = fmax(side > 0 ? exp2(logb(side) - 51) : 0, law->mixed ? 0x1p-24 : 0);
    if (step == 0)
        return to / law->length - from / law->length;
    const double steps =
        rint((to - centre) / law->length / step) - rint((from - centre) / law->length / step);
    return step * (side > 0 ? remainder(steps, ceil(side / step)) : steps);
}

/* The force over r. */
static double defined_law(const scenario *s, const fixed_law *law, const double *c, double r2,
                          double radii) {
    const double r = fmax(R(sqrt(r2)), 0x1p-60), w = R(1 / r2), w2 = R(w * w),
                 sigma = R(R(c[0]) + R(radii)), per_both = R(1 / R(sigma * r));
    if (r2 >= (s->pairs.law == HPC_LAW_HARMONIC || s->pairs.law == HPC_LAW_HERTZ ? R(sigma * sigma)
                                                                                 : R(c[0])))
        return 0;
    if (s->pairs.law == HPC_LAW_HARMONIC)
        return R(R(R(c[1]) * R(sigma - r)) / R(R(sigma * sigma) * r));
    if (s->pairs.law == HPC_LAW_HERTZ) {
        const double overlap = R(R(sigma - r) * R(per_both * r));
        return R(R(R(c[1]) * per_both) * R(overlap * R(sqrt(overlap))));
    }
    if (s->pairs.law == HPC_LAW_TABLE) {
        const double place = fmin(fmax((r - c[1]) * c[2], 0), (double)law->points - 1),
                     t = place - floor(place),
                     *row = law->table + (int64_t)(c[3] + floor(place)) * TABLE_ROW;
        return fma(t, fma(t, fma(t, row[3], row[2]), row[1]), row[0]) / r;
    }
    const double f = R(R(w2 * w2) * FMA(R(w2 * w), c[1], c[2]));
    return s->pairs.shift == HPC_SHIFT_FORCE ? FMA(-c[3], R(r * w), f) : f;
}

static double defined_radius(const scenario *s, const fixed_law *law, int64_t i) {
    const double radius = law->uses_radii ? s->field[HPC_RADIUS][i] / law->length : 0;
    return law->mixed ? floor(radius * 0x1p24) / 0x1p24 : radius;
}

/* The force on j and the virial, in quanta and before rounding. */
static void defined_terms(const scenario *s, const fixed_law *given, int64_t i, int64_t j,
                          double *terms) {
    const double *x = s->field[HPC_POSITION],
                 radii = defined_radius(s, given, i) + defined_radius(s, given, j);
    fixed_law copy = *given;
    const fixed_law *law = &copy;
    double d[3] = {0};
    for (int c = 0; c < s->dim; c++)
        d[c] = R(defined_difference(s, law, c, x[i * s->dim + c], x[j * s->dim + c]));
    /* What overflows a float is found again in double. */
    for (bool needed[] = {true, true}; needed[0] || needed[1]; copy.mixed = false) {
        const double r2 = FMA(d[2], d[2], FMA(d[1], d[1], FMA(d[0], d[0], 0))),
                     f = defined_law(s, law, law->coefficients + pair_of(s, i, j) * COEFFICIENTS,
                                     r2, radii);
        for (int c = 0; c < 3 && needed[0]; c++)
            terms[c] = law->mixed ? R(f * (d[c] * 0x1p24))
                                  : (fabs(f) < 2 ? fma(f, d[c], 12) - 12 : f * d[c]) *
                                        (given->mixed ? 0x1p24 : 0x1p49);
        if (needed[1])
            terms[3] = R(R(f * law->to_energy) * r2) * 0x1p49;
        needed[0] = law->mixed && !isfinite(terms[0] + terms[1] + terms[2]);
        needed[1] = law->mixed && !isfinite(terms[3]);
    }
}

typedef struct defined_sum {
    __int128 of[3];
    int coarser_bits;
} defined_sum;

/* If this has to coarsen the quantum, the sum must begin again. */
static void subtract_terms(defined_sum *sum, const double *terms) {
    for (int c = 0; c < 3; c++) {
        while (isfinite(terms[c]) && ldexp(fabs(terms[c]), -sum->coarser_bits) >= 0x1p84)
            sum->coarser_bits += 32;
        sum->of[c] -= (__int128)rint(ldexp(rint(terms[c]), -sum->coarser_bits));
    }
}

void defined_sums(const scenario *s, double *a, double *virial) {
    particle_sim *sim = start_scenario(s);
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_SERIAL));
    assert_ok(particle_sim_step(sim, 0));
    const fixed_law *law = &sim->run.state.force.fixed;
    __int128 quanta = 0;
    long double beyond = 0;
    for (int64_t i = 0; i < s->n; i++) {
        defined_sum sum = {0};
        for (int pass = 0; pass < 1 + (sum.coarser_bits > 0); pass++) {
            sum = (defined_sum){.coarser_bits = sum.coarser_bits};
            for (int64_t j = 0; j < s->n; j++) {
                double d[3], terms[4];
                if (j == i || plain_separation(s, i, j, d) > 1.1 * law->range * law->range)
                    continue;
                defined_terms(s, law, i, j, terms);
                subtract_terms(&sum, terms);
                if (j < i && pass == 0 && fabs(terms[3]) < 0x1p100)
                    quanta += (__int128)rint(terms[3]);
                else if (j < i && pass == 0)
                    beyond += terms[3];
            }
        }
        for (int c = 0; c < s->dim; c++)
            a[i * s->dim + c] =
                ldexp((double)sum.of[c], sum.coarser_bits) *
                (law->force_quantum / (s->field[HPC_MASS] ? s->field[HPC_MASS][i] : 1));
    }
    if (virial)
        *virial = (double)(beyond + (long double)quanta) * law->energy_quantum;
    particle_sim_destroy(sim);
}

/* The potential, and the force where it repels. */
static void lennard_jones(long double epsilon, long double sigma, long double r, long double *two) {
    const long double s6 = powl(sigma / r, 6);
    two[0] = 4 * epsilon * s6 * (s6 - 1);
    two[1] = 24 * epsilon * s6 * (2 * s6 - 1) / r;
}

static void from_table(const hpc_pair_options *o, int64_t pair, double r, long double *two) {
    double rows[TABLE_POINTS * TABLE_ROW];
    const double *forces = o->forces + pair * TABLE_POINTS,
                 shift = o->shift == HPC_SHIFT_FORCE ? forces[TABLE_POINTS - 1] : 0;
    const pair_law law = hpc_table_law(o->first[pair], o->cutoff[pair], forces, TABLE_POINTS, rows);
    two[0] = table_energy(&law, r * r) - shift * (o->cutoff[pair] - r);
    two[1] = -table_factor(&law, r * r) * r - shift;
}

static bool textbook_pair(const scenario *s, int64_t i, int64_t j, long double r,
                          long double *two) {
    const hpc_pair_options *o = &s->pairs;
    const int64_t pair = pair_of(s, i, j);
    const long double epsilon = o->epsilon[pair],
                      sigma = o->sigma ? o->sigma[pair]
                                       : s->field[HPC_RADIUS][i] + s->field[HPC_RADIUS][j],
                      power = o->law == HPC_LAW_HERTZ ? 2.5 : 2;
    const bool contact = o->law == HPC_LAW_HARMONIC || o->law == HPC_LAW_HERTZ;
    long double at_cutoff[2];
    if (r >= (contact ? sigma : o->cutoff[pair]))
        return false;
    if (contact) {
        two[0] = epsilon * powl(1 - r / sigma, power) / power;
        two[1] = epsilon * powl(1 - r / sigma, power - 1) / sigma;
    } else if (o->law == HPC_LAW_TABLE) {
        from_table(o, pair, (double)r, two);
    } else {
        lennard_jones(epsilon, sigma, r, two);
        lennard_jones(epsilon, sigma, o->cutoff[pair], at_cutoff);
        two[0] -= o->shift == HPC_SHIFT_NONE ? 0 : at_cutoff[0];
        two[0] += o->shift == HPC_SHIFT_FORCE ? (r - o->cutoff[pair]) * at_cutoff[1] : 0;
        two[1] -= o->shift == HPC_SHIFT_FORCE ? at_cutoff[1] : 0;
    }
    return true;
}

textbook_totals textbook_sums(const scenario *s, double *forces) {
    textbook_totals totals = {0};
    long double *sums = calloc((size_t)(s->n * s->dim + 1), sizeof *sums);
    for (int64_t i = 0; i < s->n; i++)
        for (int64_t j = 0; j < i; j++) {
            double d[3];
            long double r = sqrtl(plain_separation(s, i, j, d)), two[2];
            if (!textbook_pair(s, i, j, r, two))
                continue;
            totals.energy += two[0];
            totals.virial += two[1] * r;
            for (int c = 0; c < s->dim && r > 0; c++) {
                sums[j * s->dim + c] += two[1] * d[c] / r;
                sums[i * s->dim + c] -= two[1] * d[c] / r;
                for (int e = 0; e < s->dim; e++)
                    totals.tensor[c][e] += two[1] * d[c] * d[e] / r;
            }
        }
    for (int64_t k = 0; k < s->n * s->dim && forces; k++)
        forces[k] = (double)sums[k];
    free(sums);
    return totals;
}
