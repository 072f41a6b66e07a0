#include "fixed_point/eam_tables.h"
#include "core/error.h"
#include "core/order.h"
#include "core/values.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

hpc_status hpc_eam_count_values(const char *function, const hpc_eam_options *o, int64_t *count) {
    if (o->species < 1 || o->species > MOST_EAM_SPECIES)
        return BAD_ARGUMENT("%s: species is %" PRId64 "; it must be from 1 to %d", function,
                            o->species, MOST_EAM_SPECIES);
    const int64_t most = min64(MOST_EAM_POINTS, (INT64_C(1) << 27) / (o->species * o->species));
    for (int k = 0; k < 2; k++) {
        const int64_t points = k ? o->density_points : o->r_points;
        if (points < 2 || points > most)
            return BAD_ARGUMENT("%s: %s_points is %" PRId64 "; it must be from 2 to %" PRId64,
                                function, k ? "density" : "r", points, most);
    }
    *count =
        EAM_LEADING_VALUES + o->species * (1 + o->density_points + 2 * o->species * o->r_points);
    return HPC_OK;
}

void hpc_eam_write_values(const hpc_eam_options *o, double *values) {
    const double leading[] = {(double)o->species,
                              (double)o->r_points,
                              (double)o->density_points,
                              o->r_step,
                              o->density_step,
                              o->cutoff,
                              (double)(o->density_points - 1) * o->density_step};
    const size_t by_distance = (size_t)(o->species * o->species * o->r_points) * sizeof *values;
    values = mempcpy(values, leading, sizeof leading);
    for (int64_t k = 0; k < o->species; k++)
        *values++ = 1;
    values =
        mempcpy(values, o->embedding, (size_t)(o->species * o->density_points) * sizeof *values);
    memcpy(mempcpy(values, o->density, by_distance), o->r_times_pair, by_distance);
}

static int64_t whole_of(double value) {
    return value >= 0 && value < 0x1p31 && value == floor(value) ? (int64_t)value : -1;
}

static hpc_status read_options(const char *function, const double *values, int64_t count,
                               hpc_eam_options *o) {
    static const char *const names[] = {"r_step", "density_step", "cutoff",
                                        "the end of the densities"};
    int64_t expected = 0;
    *o = (hpc_eam_options){.species = whole_of(values[EAM_SPECIES]),
                           .r_points = whole_of(values[EAM_R_POINTS]),
                           .density_points = whole_of(values[EAM_DENSITY_POINTS])};
    TRY(hpc_eam_count_values(function, o, &expected));
    if (count != expected)
        return BAD_ARGUMENT("%s: the tables have the wrong length", function);
    for (int k = 0; k < HPC_COUNT_OF(names); k++)
        if (!(values[EAM_R_STEP + k] >= 1e-50 && values[EAM_R_STEP + k] <= 1e50))
            return BAD_ARGUMENT("%s: %s is %g; it must be from 1e-50 to 1e50", function, names[k],
                                values[EAM_R_STEP + k]);

    const int64_t n = o->species, by_distance = n * n * o->r_points;
    o->embedding = values + EAM_LEADING_VALUES + n;
    o->density = o->embedding + n * o->density_points;
    o->r_times_pair = o->density + by_distance;
    TRY(hpc_check_values(function, "embedding", o->embedding, n * o->density_points, true));
    TRY(hpc_check_values(function, "density", o->density, by_distance, true));
    TRY(hpc_check_values(function, "r_times_pair", o->r_times_pair, by_distance, true));
    for (int64_t k = 0; k < by_distance; k++) {
        const int64_t a = k / o->r_points / n, b = k / o->r_points % n, point = k % o->r_points;
        if (o->r_times_pair[k] != o->r_times_pair[(b * n + a) * o->r_points + point])
            return BAD_ARGUMENT("%s: r_times_pair[%" PRId64 "][%" PRId64 "][%" PRId64
                                "] differs from its mirror image; it must be symmetric",
                                function, a, b, point);
    }
    return HPC_OK;
}

/* From five points, or as many as there are on both sides. */
static double slope_at(const double *f, int64_t points, int64_t k) {
    if (k == 0 || k == points - 1)
        return k == 0 ? f[1] - f[0] : f[k] - f[k - 1];
    if (k == 1 || k == points - 2)
        return 0.5 * (f[k + 1] - f[k - 1]);
    return ((f[k - 2] - f[k + 2]) + 8 * (f[k + 1] - f[k - 1])) / 12;
}

/* Hermite's cubics, as LAMMPS has them, for which its potentials were fitted. */
static void fit_pieces(const double *f, int64_t points, double scale, int64_t stride, double *c) {
    for (int64_t k = 0; k + 1 < points; k++, c += stride) {
        const double first = slope_at(f, points, k), last = slope_at(f, points, k + 1),
                     rise = f[k + 1] - f[k];
        c[0] = scale * f[k], c[1] = scale * first;
        c[2] = scale * (3 * rise - 2 * first - last), c[3] = scale * (first + last - 2 * rise);
    }
}

static double power_of_two_above(double value) {
    return value > 0 ? ldexp(2, ilogb(value)) : 1;
}

/* Most of a table may be huge, so this takes a low quantile of the embedding energies, and the pair
 * energies well away from contact. */
static double usual_energy(const hpc_eam_options *o, double r_step, double cutoff,
                           double *scratch) {
    const int64_t count = o->species * o->density_points;
    double pair = 0;
    for (int64_t k = 0; k < count; k++)
        scratch[k] = fabs(o->embedding[k]);
    for (int64_t k = 0; k < o->species * o->species * o->r_points; k++) {
        const double r = (double)(k % o->r_points) * r_step;
        pair = r >= 0.4 * cutoff ? fmax(pair, fabs(o->r_times_pair[k]) / r) : pair;
    }
    return 2 * hpc_select(scratch, count, 1, 0, count / 16) + pair;
}

hpc_status hpc_eam_derive(const char *function, const double *values, int64_t count,
                          buffer *storage, eam_tables *t) {
    hpc_eam_options o;
    TRY(read_options(function, values, count, &o));
    const int64_t n = o.species, width = 2 * (int64_t)PIECE_COEFFICIENTS,
                  of_pair = (o.r_points - 1) * width;
    if (!hpc_buffer_reserve(storage, n * (n * of_pair + o.density_points * PIECE_COEFFICIENTS),
                            sizeof(double)))
        return OUT_OF_MEMORY("the tables of a metal");
    double *by_distance = storage->data, *embedding = by_distance + n * n * of_pair;
    const double cutoff = values[EAM_CUTOFF],
                 energy = usual_energy(&o, values[EAM_R_STEP], cutoff, embedding);
    if (!(energy < 1e100))
        return BAD_ARGUMENT("%s: the energies are about %g; use other units", function, energy);
    *t = (eam_tables){n,
                      o.r_points - 1,
                      o.density_points - 1,
                      1 / values[EAM_R_STEP],
                      1 / values[EAM_DENSITY_STEP],
                      cutoff,
                      values[EAM_DENSITY_END],
                      power_of_two_above(values[EAM_DENSITY_END]),
                      power_of_two_above(64 * energy / cutoff),
                      by_distance,
                      embedding};
    for (int64_t a = 0; a < n; a++) {
        fit_pieces(o.embedding + a * o.density_points, o.density_points, 1, PIECE_COEFFICIENTS,
                   embedding + a * t->density_pieces * PIECE_COEFFICIENTS);
        for (int64_t b = 0; b < n; b++) {
            double *rows = by_distance + (a * n + b) * of_pair;
            fit_pieces(o.density + (b * n + a) * o.r_points, o.r_points, 1 / t->density_unit, width,
                       rows);
            fit_pieces(o.r_times_pair + (a * n + b) * o.r_points, o.r_points, 1, width,
                       rows + PIECE_COEFFICIENTS);
        }
    }
    return HPC_OK;
}
