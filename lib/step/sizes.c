#include "step/sizes.h"

#include <inttypes.h>
#include <math.h>

/* Sizes are counted in bins, four to an octave, down from the largest. */
enum {
    SIZE_BINS = 64,
    BIN_SHIFT = 50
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
        fabs(size_of_particle(&s->force.fixed.sizes, store_column(&s->store, COLUMN_RADIUS),
                              store_integers(&s->store, COLUMN_SPECIES), row)));
}

static int64_t bin_of(int64_t largest, int64_t size) {
    return min64((largest >> BIN_SHIFT) - (size >> BIN_SHIFT), SIZE_BINS - 1);
}

/* The largest size from a bin down, on any rank. The search has too few digits for sizes under a
 * thousandth of the largest. */
static hpc_status find_top(sim_run *run, int64_t largest, int64_t bin, double *top) {
    int64_t bits = 0;
    for (int64_t row = 0; row < run->state.store.count; row++)
        if (bin_of(largest, size_bits(&run->state, row)) >= bin)
            bits = max64(bits, size_bits(&run->state, row));
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, &bits, 1));
    *top = fmax(double_of((uint64_t)bits), double_of((uint64_t)largest) / 1024);
    return HPC_OK;
}

/* It leaves out at most one particle in 32, and only if the rest are much smaller. The units of the
 * sum, and so its bits, depend on this rule. */
static hpc_status find_usual_size(sim_run *run, const int64_t *tally, size_classes *sizes) {
    int64_t bin = 0;
    for (int64_t above = 0; bin < SIZE_BINS - 1 && (above += tally[bin]) <= run->state.total / 32;)
        bin++;
    double top = sizes->largest;
    TRY(bin > 0 ? find_top(run, (int64_t)bits_of(sizes->largest), bin, &top) : HPC_OK);
    sizes->usual = 1.4 * top < sizes->largest ? top : sizes->largest;
    return HPC_OK;
}

/* From the smallest up, a class spans a little over an octave. The very smallest join the first
 * class while they are so few that even all their pairs would cost little. */
static hpc_status find_classes(sim_run *run, const int64_t *tally, size_classes *sizes) {
    enum {
        CLASS_BINS = 5,
        LOWEST_BIN = 40
    };
    const double few = fmin(4 * sqrt((double)run->state.total), (double)run->state.total / 4);
    int64_t bin = SIZE_BINS - 1;
    for (int64_t below = tally[bin]; bin > 0 && (bin > LOWEST_BIN || (double)below <= few);)
        below += tally[--bin];
    for (sizes->classes = 0; bin >= CLASS_BINS; sizes->classes++) {
        bin -= CLASS_BINS;
        TRY(find_top(run, (int64_t)bits_of(sizes->largest), bin + 1, &sizes->top[sizes->classes]));
        while (tally[bin] == 0)
            bin--;
    }
    if (sizes->classes == 0 && sizes->usual < sizes->largest)
        sizes->top[sizes->classes++] = sizes->usual;
    sizes->top[sizes->classes++] = sizes->largest;
    return HPC_OK;
}

static hpc_status classify(sim_run *run, size_classes *sizes) {
    int64_t tally[SIZE_BINS] = {0};
    for (int64_t row = 0; row < run->state.store.count; row++)
        tally[bin_of((int64_t)bits_of(sizes->largest), size_bits(&run->state, row))]++;
    TRY(hpc_comm_sum(run->comm, tally, SIZE_BINS));
    TRY(find_usual_size(run, tally, sizes));
    return find_classes(run, tally, sizes);
}

hpc_status hpc_survey_sizes(sim_run *run, const char *function, hpc_status status) {
    sim_state *s = &run->state;
    pair_force *f = &s->force;
    if (f->family != FAMILY_FIXED_POINT)
        return status;
    if (status == HPC_OK && f->fixed.uses_radii && s->total > 0 && !s->store.present[COLUMN_RADIUS])
        status = BAD_ARGUMENT("%s: the %s, so it needs HPC_RADIUS, and every radius is 0", function,
                              f->kind == FORCE_CONTACT ? "contact force is one between spheres"
                                                       : "pair force has no sigma");
    status = status == HPC_OK ? check_species(function, &s->store, f->fixed.species) : status;
    const bool sizes_differ = f->fixed.uses_radii || f->fixed.species > 1;
    int64_t largest = 0;
    for (int64_t row = 0; row < s->store.count && status == HPC_OK && sizes_differ; row++)
        largest = max64(largest, size_bits(s, row));
    TRY(hpc_comm_agree_max(run->comm, status, &largest, 1));
    size_classes sizes = {.largest = double_of((uint64_t)largest), .classes = 1};
    if (sizes.largest > LARGEST_COORDINATE ||
        (largest > 0 && sizes.largest < 1 / LARGEST_COORDINATE))
        return BAD_ARGUMENT("%s: the largest radius is %g; diameters must be from 1e-100 to 1e100",
                            function, sizes.largest / 2);
    if (largest > 0)
        TRY(classify(run, &sizes));
    return hpc_force_fit_sizes(function, f, &sizes);
}
