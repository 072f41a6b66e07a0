#include "fixed_point/values.h"

#include "core/error.h"
#include "space/spline.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const matrix_names[] = {"epsilon", "sigma", "cutoff", "first", "forces"};

static unsigned flags_of(const hpc_pair_options *o) {
    int index = 0;
    return hpc_fixed_spec(o->law, o->shift, &index)->flags;
}

static bool is_used(unsigned flags, bool uses_radii, pair_matrix matrix) {
    if (matrix == MATRIX_CUTOFF)
        return !(flags & BY_CONTACT);
    return (matrix > MATRIX_CUTOFF) == ((flags & TABULATED) != 0) &&
           !(matrix == MATRIX_SIGMA && uses_radii);
}

static const double *array_of(const hpc_pair_options *o, pair_matrix matrix) {
    return (const double *[]){o->epsilon, o->sigma, o->cutoff, o->first, o->forces}[matrix];
}

static hpc_status check_shape(const char *function, const hpc_pair_options *o, int64_t *count) {
    int index = 0;
    if (o->shift < HPC_SHIFT_NONE || o->shift > HPC_SHIFT_FORCE)
        return BAD_ARGUMENT("%s: shift %d is not an hpc_shift", function, (int)o->shift);
    if (!hpc_fixed_spec(o->law, o->shift, &index))
        return BAD_ARGUMENT("%s: law %d is not an hpc_law", function, (int)o->law);
    if (o->precision < HPC_PRECISION_DOUBLE || o->precision > HPC_PRECISION_MIXED)
        return BAD_ARGUMENT("%s: precision %d is not an hpc_precision", function,
                            (int)o->precision);
    if (o->species < 1 || o->species > MOST_SPECIES)
        return BAD_ARGUMENT("%s: species is %" PRId64 "; it must be from 1 to %d", function,
                            o->species, MOST_SPECIES);
    const int64_t pairs = o->species * o->species,
                  most = min64(LONGEST_TABLE, (INT64_C(1) << 30) / pairs),
                  points = flags_of(o) & TABULATED ? o->points : 0;
    if (flags_of(o) & TABULATED && (points < 2 || points > most))
        return BAD_ARGUMENT("%s: points is %" PRId64 "; it must be from 2 to %" PRId64, function,
                            points, most);
    *count = LEADING_VALUES + pairs * (MATRIX_FORCES + points);
    return HPC_OK;
}

hpc_status hpc_fixed_count_values(const char *function, const hpc_pair_options *options,
                                  int64_t *count) {
    TRY(check_shape(function, options, count));
    const unsigned flags = flags_of(options);
    for (pair_matrix m = 0; m <= MATRIX_FORCES; m++)
        if (is_used(flags, flags & BY_CONTACT && !options->sigma, m) && !array_of(options, m))
            return BAD_ARGUMENT("%s: %s is NULL, and this law needs it", function, matrix_names[m]);
    return HPC_OK;
}

void hpc_fixed_write_values(const hpc_pair_options *options, double *values) {
    const unsigned flags = flags_of(options);
    const bool uses_radii = flags & BY_CONTACT && !options->sigma;
    const int64_t pairs = options->species * options->species,
                  points = flags & TABULATED ? options->points : 0;
    values[VALUE_LAW] = options->law;
    values[VALUE_SHIFT] = options->shift;
    values[VALUE_PRECISION] =
        options->precision == HPC_PRECISION_MIXED ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
    values[VALUE_SPECIES] = (double)options->species;
    values[VALUE_POINTS] = (double)points;
    values[VALUE_USES_RADII] = uses_radii;
    for (pair_matrix m = 0; m <= MATRIX_FORCES; m++)
        if (is_used(flags, uses_radii, m))
            memcpy(values + LEADING_VALUES + m * pairs, array_of(options, m),
                   (size_t)(pairs * (m == MATRIX_FORCES ? points : 1)) * sizeof *values);
}

/* What an entry must be, or NULL if it is that. */
static const char *objection_to(const double *values, unsigned flags, pair_matrix m, int64_t pair,
                                double value) {
    const double cutoff = matrix_in(values, MATRIX_CUTOFF)[pair];
    if (m == MATRIX_FORCES)
        return isfinite(value) ? NULL : "finite";
    if (m == MATRIX_FIRST)
        return value >= 0 && (value < cutoff || (cutoff == 0 && isfinite(value)))
                   ? NULL
                   : "from 0 to below the cutoff";
    const bool in_range = value >= 1 / LARGEST_COORDINATE && value <= LARGEST_COORDINATE;
    if (m == MATRIX_SIGMA && !(flags & BY_CONTACT) && cutoff > 0 &&
        matrix_in(values, MATRIX_EPSILON)[pair] > 0)
        return in_range ? NULL : "from 1e-100 to 1e100";
    return in_range || value == 0 ? NULL : "0, or from 1e-100 to 1e100";
}

static hpc_status check_matrix(const char *function, const double *values, unsigned flags,
                               pair_matrix m) {
    const int64_t n = (int64_t)values[VALUE_SPECIES],
                  depth = m == MATRIX_FORCES ? (int64_t)values[VALUE_POINTS] : 1;
    const double *entries = matrix_in(values, m);
    for (int64_t k = 0; k < n * n * depth; k++) {
        const int64_t a = k / depth / n, b = k / depth % n;
        const double mirrored = entries[(b * n + a) * depth + k % depth];
        const char *objection = objection_to(values, flags, m, k / depth, entries[k]);
        char point[32] = "";
        if (!objection && (a <= b || entries[k] == mirrored))
            continue;
        if (m == MATRIX_FORCES)
            (void)snprintf(point, sizeof point, "[%" PRId64 "]", k % depth);
        hpc_error_record("%s: %s[%" PRId64 "][%" PRId64 "]%s is %.17g", function, matrix_names[m],
                         a, b, point, entries[k]);
        if (objection)
            return BAD_ARGUMENT("%s; it must be %s", hpc_last_error(), objection);
        return BAD_ARGUMENT("%s, but %s[%" PRId64 "][%" PRId64 "]%s is %.17g; it must be symmetric",
                            hpc_last_error(), matrix_names[m], b, a, point, mirrored);
    }
    return HPC_OK;
}

hpc_status hpc_fixed_check_values(const char *function, const double *values, int64_t count) {
    int32_t leading[LEADING_VALUES];
    for (int k = 0; k < LEADING_VALUES; k++)
        leading[k] = values[k] >= 0 && values[k] <= INT32_MAX && values[k] == floor(values[k])
                         ? (int32_t)values[k]
                         : -1;
    const hpc_pair_options shape = {.law = leading[VALUE_LAW],
                                    .shift = leading[VALUE_SHIFT],
                                    .precision = leading[VALUE_PRECISION],
                                    .species = leading[VALUE_SPECIES],
                                    .points = leading[VALUE_POINTS]};
    int64_t expected = 0;
    TRY(check_shape(function, &shape, &expected));
    const unsigned flags = flags_of(&shape);
    if (count != expected || (shape.points != 0 && !(flags & TABULATED)) ||
        (leading[VALUE_USES_RADII] != 0 &&
         (leading[VALUE_USES_RADII] != 1 || !(flags & BY_CONTACT))))
        return BAD_ARGUMENT("%s: the values do not fit their law", function);
    for (pair_matrix m = 0; m <= MATRIX_FORCES; m++)
        TRY(check_matrix(function, values, flags, m));
    return HPC_OK;
}
