/* The setters of embedded-atom forces. */
#include "core/sized.h"
#include "io/eam_file.h"
#include "io/elements.h"
#include "sim/settings.h"

#include <inttypes.h>

static hpc_status check_precision(const char *function, int32_t precision) {
    return precision >= HPC_PRECISION_DOUBLE && precision <= HPC_PRECISION_MIXED
               ? HPC_OK
               : BAD_ARGUMENT("%s: precision %d is not an hpc_precision", function, (int)precision);
}

static hpc_status make_from_options(const char *function, const hpc_eam_options *given,
                                    pair_force *f) {
    hpc_eam_options o = HPC_EAM_OPTIONS_INIT;
    int64_t count = 0;
    TRY(hpc_copy_sized(function, "options", given, &o, sizeof o, sizeof o));
    TRY(check_precision(function, o.precision));
    TRY(hpc_eam_count_values(function, &o, &count));
    if (!o.embedding || !o.density || !o.r_times_pair)
        return BAD_ARGUMENT("%s: %s is NULL", function,
                            !o.embedding ? "embedding"
                            : !o.density ? "density"
                                         : "r_times_pair");
    TRY(hpc_force_begin(f, FORCE_METAL, count, NULL, 0));
    hpc_eam_write_values(&o, f->values);
    return hpc_force_finish(function, f);
}

hpc_status particle_sim_set_eam(particle_sim *sim, const hpc_eam_options *options) {
    ENTER(sim);
    pair_force f = {0};
    return hpc_sim_commit_force(sim, __func__, make_from_options(__func__, options, &f), &f);
}

/* With one more flag, for any higher species. */
static hpc_status find_species(const sim_run *run, const char *function, int64_t *occurs) {
    const store *s = &run->state.store;
    const int64_t *species = store_integers(s, COLUMN_SPECIES);
    occurs[0] = !species;
    for (int64_t row = 0; species && row < s->count; row++)
        occurs[min64(species[row], MOST_EAM_SPECIES)] = 1;
    TRY(hpc_comm_sum(run->comm, occurs, MOST_EAM_SPECIES + 1));
    return occurs[MOST_EAM_SPECIES] == 0
               ? HPC_OK
               : BAD_ARGUMENT("%s: a metal serves only the species from 0 to %d", function,
                              MOST_EAM_SPECIES - 1);
}

static hpc_status make_from_file(const sim_run *run, const char *function, const char *path,
                                 pair_force *f) {
    int64_t occurs[MOST_EAM_SPECIES + 1] = {0};
    const bool reads = comm_rank(run->comm) == 0;
    TRY(find_species(run, function, occurs));
    TRY(comm_agree(run->comm,
                   reads ? hpc_read_eam(path, &run->state.names, MOST_EAM_SPECIES, occurs, f)
                         : HPC_OK));
    int64_t count = f->count;
    TRY(hpc_comm_broadcast(run->comm, &count, 1));
    TRY(comm_agree(run->comm, reads ? HPC_OK : hpc_force_begin(f, FORCE_METAL, count, NULL, 0)));
    TRY(hpc_comm_broadcast(run->comm, f->values, count));
    const hpc_status status = hpc_force_finish(path, f);
    return status == HPC_ERROR_ARGUMENT ? HPC_ERROR_FORMAT : status;
}

hpc_status particle_sim_read_eam(particle_sim *sim, const char *path, hpc_precision precision) {
    ENTER(sim);
    pair_force f = {0};
    TRY(comm_agree_on(sim->run.comm, __func__,
                      path ? check_precision(__func__, (int32_t)precision)
                           : BAD_ARGUMENT("%s: path is NULL", __func__),
                      0));
    return hpc_sim_commit_force(sim, __func__, make_from_file(&sim->run, __func__, path, &f), &f);
}

double hpc_atomic_mass(const char *symbol) {
    const int number = symbol ? hpc_element_named(text_of(symbol)) : 0;
    return number > 0 ? hpc_element_mass(number) : 0;
}
