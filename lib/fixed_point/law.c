/* From the caller's numbers to units, coefficients and tables. */
#include "core/error.h"
#include "fixed_point/law_needs.h"

#include "fixed_point/terms.h"

#include <string.h>

#define LIST_SPEC(name) &name##_spec,
const law_spec *hpc_fixed_spec(int64_t number, int64_t shift, int *index) {
    static const law_spec *const all[] = {EACH_LAW(LIST_SPEC)};
    for (*index = 0; *index < LAW_COUNT && shift >= 0 && shift <= HPC_SHIFT_FORCE; ++*index)
        if (all[*index]->number == number && all[*index]->shifts >> shift & 1)
            return all[*index];
    return NULL;
}

typedef struct derivation {
    const double *values;
    const law_spec *spec;
    fixed_law law;

} derivation;

/* Its cutoff is its range, and 0 if it has no force. `diameter` stands in for radii. */
static law_setting setting_of(const derivation *job, int64_t pair, double diameter) {
    const double *v = job->values;
    const unsigned flags = job->spec->flags;
    law_setting s = {matrix_in(v, MATRIX_EPSILON)[pair],
                     job->law.uses_radii ? diameter : matrix_in(v, MATRIX_SIGMA)[pair],
                     matrix_in(v, MATRIX_CUTOFF)[pair],
                     matrix_in(v, MATRIX_FIRST)[pair],
                     (hpc_shift)v[VALUE_SHIFT],
                     job->law.points,
                     matrix_in(v, MATRIX_FORCES) + pair * job->law.points};
    if (flags & TABULATED)
        s.sigma = s.cutoff;
    else if (s.epsilon == 0)
        s.cutoff = 0;
    else if (flags & BY_CONTACT)
        s.cutoff = s.sigma;
    return s;
}

static void find_ranges(derivation *job, double *size_of_species, double *ranges) {
    fixed_law *law = &job->law;
    const size_classes *sizes = &law->sizes;
    const int64_t n = law->species;
    memset(ranges, 0, sizeof *ranges * MOST_SIZE_CLASSES * MOST_SIZE_CLASSES);
    for (int64_t a = 0; a < n; a++)
        size_of_species[a] = setting_of(job, a * n + a, 0).cutoff;
    for (int64_t pair = 0; pair < n * n; pair++) {
        const double range = setting_of(job, pair, sizes->largest).cutoff;
        double *longest =
            &ranges[class_of_size(sizes, size_of_species[pair / n]) * MOST_SIZE_CLASSES +
                    class_of_size(sizes, size_of_species[pair % n])];
        *longest = fmax(*longest, range);
        law->range = fmax(law->range, range);
    }
    for (int a = 0; a < sizes->classes && law->uses_radii && law->range > 0; a++)
        for (int b = 0; b < sizes->classes; b++)
            ranges[a * MOST_SIZE_CLASSES + b] = 0.5 * (sizes->top[a] + sizes->top[b]);
}

static double power_of_two_from(double value) {
    int exponent = 0;
    return frexp(value, &exponent) == 0.5 ? value : ldexp(1, exponent);
}

/* The unit of force lets the strongest pair take the fast path, unless that would be too coarse for
 * the weakest. */
static hpc_status choose_units(const char *function, derivation *job) {
    fixed_law *law = &job->law;
    double most = 0, least_force = INFINITY, most_energy = 0, least_energy = INFINITY,
           shortest = INFINITY;
    for (int64_t pair = 0; pair < law->species * law->species; pair++) {
        const law_setting s = setting_of(job, pair, law->sizes.usual);
        const double usual = s.cutoff > 0 ? job->spec->usual(&s) : 0;
        if (s.cutoff == 0 || (usual == 0 && job->spec->flags & TABULATED))
            continue;
        most = fmax(most, usual);
        least_force = fmin(least_force, usual * s.sigma);
        most_energy = fmax(most_energy, usual * s.sigma * s.sigma);
        least_energy = fmin(least_energy, usual * s.sigma * s.sigma);
        shortest = fmin(shortest, fmin(s.sigma, s.cutoff));
    }
    law->length = law->range > 0 ? power_of_two_from(law->range) : 1;
    if (isinf(shortest))
        most = least_force = most_energy = least_energy = shortest = law->length;
    if (!(most < 1e250 && most_energy < 1e250 && least_force > 1e-250 && least_energy > 1e-250 &&
          least_force / law->length > 1e-250))
        return BAD_ARGUMENT(
            "%s: the forces or energies pass the range of a double; use other units", function);
    const double coarseness = most * law->length / least_force;
    if (coarseness > 0x1p32)
        return BAD_ARGUMENT("%s: the strongest pair's force times the longest range, over sigma, "
                            "is %.3g times the weakest pair's force; a sum can span 4e9",
                            function, coarseness);
    law->mixed &=
        coarseness <= 64 && law->length <= 16 * shortest && !(job->spec->flags & TABULATED);
    job->law.force_unit = power_of_two_from(fmin(most, 4096 * least_force / law->length) / 2);
    const double energy_unit = power_of_two_from(fmin(most_energy, 4096 * least_energy) / 2);
    law->force_quantum =
        ldexp(job->law.force_unit * law->length, law->mixed ? -MIXED_TERM_BITS : -DOUBLE_TERM_BITS);
    law->energy_quantum = ldexp(energy_unit, -DOUBLE_TERM_BITS);
    law->to_energy = job->law.force_unit * law->length / energy_unit * law->length;
    return HPC_OK;
}

/* That takes 64 quanta of force, and 256 steps of position. */
static resolved_contact find_resolved_contact(const derivation *job) {
    const fixed_law *law = &job->law;
    const double power = job->spec->power;
    resolved_contact least = {0, INFINITY, INFINITY, power};
    for (int64_t pair = 0; pair < law->species * law->species; pair++) {
        const law_setting s = setting_of(job, pair, law->sizes.usual);
        if (s.cutoff == 0)
            continue;
        const double overlap =
                         fmax(pow(64 * law->force_quantum * s.sigma / s.epsilon, 1 / (power - 1)),
                              ldexp(256, -MIXED_TERM_BITS) * law->length / s.sigma),
                     force = s.epsilon * pow(overlap, power - 1) / s.sigma;
        least = (resolved_contact){fmax(least.overlap, overlap), fmin(least.force, force),
                                   fmin(least.energy, force * s.sigma * overlap / power), power};
    }
    return least;
}

/* `scratch` has room for the points. */
static void fit_table(const derivation *job, const law_setting *s, double *scratch, double *rows) {
    const double at_cutoff = s->shift == HPC_SHIFT_FORCE ? s->forces[s->points - 1] : 0;
    for (int64_t k = 0; k < s->points; k++)
        scratch[k] = (s->forces[k] - at_cutoff) / (job->law.force_unit * job->law.length);
    hpc_fit_spline(scratch, s->points, (s->cutoff - s->first) / (double)(s->points - 1), rows);
}

static void prepare_pairs(const derivation *job, double *coefficients, double *table,
                          double *scratch) {
    const fixed_law *law = &job->law;
    const int64_t n = law->species;
    for (int64_t a = 0, row = 0; a < n; a++)
        for (int64_t b = a; b < n; b++, row += law->points) {
            double *c = coefficients + (a * n + b) * COEFFICIENTS;
            law_setting s = setting_of(job, a * n + b, 0);
            s.epsilon = s.epsilon / job->law.force_unit / law->length / law->length;
            s.sigma /= law->length, s.cutoff /= law->length, s.first /= law->length;
            if (s.cutoff > 0 || law->uses_radii)
                job->spec->prepare(&s, c);
            if (s.cutoff > 0 && job->spec->flags & TABULATED) {
                c[3] = (double)row;
                fit_table(job, &s, scratch, table + row * TABLE_ROW);
            }
            memmove(coefficients + (b * n + a) * COEFFICIENTS, c, COEFFICIENTS * sizeof *c);
        }
}

hpc_status hpc_fixed_derive(const char *function, const double *values, const size_classes *sizes,
                            buffer *storage, fixed_law *law) {
    const int64_t n = (int64_t)values[VALUE_SPECIES], points = (int64_t)values[VALUE_POINTS],
                  class_pairs = (int64_t)MOST_SIZE_CLASSES * MOST_SIZE_CLASSES;
    derivation job = {.values = values};
    job.law = (fixed_law){.mixed = values[VALUE_PRECISION] == HPC_PRECISION_MIXED,
                          .uses_radii = values[VALUE_USES_RADII] != 0,
                          .species = n,
                          .points = points,
                          .sizes = sizes ? *sizes : (size_classes){.classes = 1},
                          .table_rows = n * (n + 1) / 2 * points};
    job.spec =
        hpc_fixed_spec((int64_t)values[VALUE_LAW], (int64_t)values[VALUE_SHIFT], &job.law.index);
    const int64_t doubles =
        n * n * COEFFICIENTS * 3 / 2 + job.law.table_rows * TABLE_ROW + n + points + class_pairs;
    if (!hpc_buffer_reserve(storage, doubles, sizeof(double)))
        return OUT_OF_MEMORY("the coefficients of the pair force");
    double *coefficients = storage->data, *table = coefficients + n * n * COEFFICIENTS,
           *size_of_species = table + job.law.table_rows * TABLE_ROW,
           *ranges = size_of_species + n + points;
    float *floats = (float *)(ranges + class_pairs);
    find_ranges(&job, size_of_species, ranges);
    TRY(choose_units(function, &job));
    if (job.law.mixed && job.spec->flags & BY_CONTACT)
        job.law.resolved = find_resolved_contact(&job);
    /* Only radii can change the units once they have been chosen. */
    if (!sizes || job.law.uses_radii) {
        memset(coefficients, 0, (size_t)(size_of_species - coefficients) * sizeof(double));
        prepare_pairs(&job, coefficients, table, size_of_species + n);
        for (int64_t k = 0; k < n * n * COEFFICIENTS; k++)
            floats[k] = (float)coefficients[k];
    }
    job.law.coefficients = coefficients;
    job.law.float_coefficients = floats;
    job.law.table = table;
    job.law.sizes.ranges = ranges;
    job.law.sizes.of_species = size_of_species;
    job.law.sizes.by_radius = job.law.uses_radii;
    job.law.sizes.by_species = n > 1;
    *law = job.law;
    return HPC_OK;
}
