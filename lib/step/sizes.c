#include "step/sizes.h"

#include <inttypes.h>
#include <math.h>

/* Sizes are counted in bands, four to an octave, down from the largest. */
enum {
    BANDS = 64,
    BAND_SHIFT = 50
};

static hpc_status check_species(const char *function, const store *s, int64_t known) {
    const int64_t *species = store_integers(s, COLUMN_SPECIES);
    for (int64_t row = 0; species && known > 1 && row < s->count; row++)
        if (species[row] >= known)
            return BAD_ARGUMENT("%s: particle %" PRId64 " is of species %" PRId64
                                ", but the pair force has only species 0 to %" PRId64,
                                function, store_ids(s)[row], species[row], known - 1);
    return HPC_OK;
}

static int64_t size_bits(const sim_state *s, int64_t row) {
    return (int64_t)bits_of(
        fabs(size_of_particle(&s->force.fixed, store_column(&s->store, COLUMN_RADIUS),
                              store_integers(&s->store, COLUMN_SPECIES), row)));
}

/* At most one particle in 32 is LARGE, and only if that shortens the search of the others much. */
static hpc_status find_largest_small(sim_run *run, int64_t largest, double *found) {
    const sim_state *s = &run->state;
    int64_t tally[BANDS] = {0}, band = 0;
    for (int64_t row = 0; row < s->store.count; row++)
        tally[min64((largest >> BAND_SHIFT) - (size_bits(s, row) >> BAND_SHIFT), BANDS - 1)]++;
    TRY(hpc_comm_sum(run->comm, tally, BANDS));
    for (int64_t above = 0; band < BANDS - 1 && (above += tally[band]) <= s->total / 32;)
        band++;
    int64_t small = 0;
    for (int64_t row = 0; row < s->store.count && band > 0; row++)
        if ((largest >> BAND_SHIFT) - (size_bits(s, row) >> BAND_SHIFT) >= band)
            small = max64(small, size_bits(s, row));
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, &small, 1));
    const double size = fmax(double_of((uint64_t)small), double_of((uint64_t)largest) / 1024);
    *found = band > 0 && 1.4 * size < double_of((uint64_t)largest) ? size : INFINITY;
    return HPC_OK;
}

hpc_status hpc_survey_sizes(sim_run *run, const char *function, hpc_status status) {
    sim_state *s = &run->state;
    pair_force *f = &s->force;
    if (f->family != FAMILY_FIXED_POINT)
        return status;
    if (status == HPC_OK && f->fixed.uses_radii && s->total > 0 && !s->store.present[COLUMN_RADIUS])
        status = BAD_ARGUMENT(
            "%s: the pair force has no sigma, so it needs HPC_RADIUS, and every radius is 0",
            function);
    status = status == HPC_OK ? check_species(function, &s->store, f->fixed.species) : status;
    const bool sizes_differ = f->fixed.uses_radii || f->fixed.species > 1;
    int64_t largest = 0;
    for (int64_t row = 0; row < s->store.count && status == HPC_OK && sizes_differ; row++)
        largest = max64(largest, size_bits(s, row));
    TRY(hpc_comm_agree_max(run->comm, status, &largest, 1));
    size_survey sizes = {double_of((uint64_t)largest), INFINITY};
    if (sizes.largest > LARGEST_COORDINATE ||
        (largest > 0 && sizes.largest < 1 / LARGEST_COORDINATE))
        return BAD_ARGUMENT("%s: the largest radius is %g; diameters must be from 1e-100 to 1e100",
                            function, sizes.largest / 2);
    if (sizes_differ)
        TRY(find_largest_small(run, largest, &sizes.largest_small));
    TRY(hpc_fixed_derive(function, f->values, &sizes, &f->derived, &f->fixed));
    f->cutoff = f->fixed.range;
    return HPC_OK;
}
