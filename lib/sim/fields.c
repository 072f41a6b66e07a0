/* What is per particle, and the names of species. */
#include "accelerations/kicks.h"
#include "sim/backend.h"
#include "state/transfer.h"
#include "step/edit.h"
#include "step/particle_shares.h"

#include <inttypes.h>
#include <stdlib.h>

/* These are read only. Each is a tensor of some order. */
static const struct computed_field {
    hpc_field field;
    int order;
    const char *plural, *instead;
} computed_fields[] = {
    {HPC_ACCELERATION, 1, "accelerations", "HPC_EXTERNAL_FORCE"},
    {HPC_UNWRAPPED_POSITION, 1, "unwrapped positions", "HPC_POSITION"},
    {HPC_FORCE, 1, "forces", "HPC_EXTERNAL_FORCE"},
    {HPC_PARTICLE_ENERGY, 0, "particles' energies", "a potential callback"},
    {HPC_PARTICLE_VIRIAL, 2, "particles' virials", "a potential callback"},
};

static const struct computed_field *computed(hpc_field field) {
    for (int k = 0; k < HPC_COUNT_OF(computed_fields); k++)
        if (computed_fields[k].field == field)
            return &computed_fields[k];
    return NULL;
}

static int64_t values_of(int dim, hpc_field field) {
    const struct computed_field *f = computed(field);
    return !f              ? column_values(dim, column_of_field((int)field))
           : f->order == 2 ? dim * dim
           : f->order == 1 ? dim
                           : 1;
}

static hpc_status check_shape(const sim_state *s, const char *function, hpc_field field,
                              bool integers, const void *values, int64_t count) {
    const column c = computed(field) ? COLUMN_VELOCITY : column_of_field((int)field);
    if (c == COLUMNS)
        return BAD_ARGUMENT("%s: field %d is not an hpc_field", function, (int)field);
    const char *name = computed(field) ? computed(field)->plural : column_specs[c].plural;
    if (column_has(c, INTEGER) != integers)
        return BAD_ARGUMENT("%s: field %d, the %s, holds %s", function, (int)field, name,
                            integers ? "doubles; use particle_sim_set and particle_sim_get"
                                     : "integers; use particle_sim_set_integers and "
                                       "particle_sim_get_integers");
    const int64_t expected = s->brought * values_of(s->store.dim, field);
    if (count != expected)
        return BAD_ARGUMENT("%s: count is %" PRId64 ", but the %s of %" PRId64
                            " particles are %" PRId64 " values",
                            function, count, name, s->brought, expected);
    return values || count == 0 ? HPC_OK : BAD_ARGUMENT("%s: values is NULL", function);
}

static hpc_status check_input(const sim_state *s, const char *function, hpc_field field,
                              bool integers, const void *values, int64_t count) {
    TRY(check_shape(s, function, field, integers, values, count));
    if (computed(field))
        return BAD_ARGUMENT("%s: the %s are read only; set %s instead", function,
                            computed(field)->plural, computed(field)->instead);
    return hpc_check_column(function, s->store.dim, column_of_field((int)field), values, s->brought,
                            s->first);
}

static hpc_status set(particle_sim *sim, const char *function, hpc_field field, bool integers,
                      const void *values, int64_t count) {
    sim_run *run = &sim->run;
    TRY(comm_agree_on(run->comm, function,
                      check_input(&run->state, function, field, integers, values, count),
                      (uint64_t)field));
    return hpc_run_set_column(run, column_of_field((int)field), values,
                              hpc_sim_copying_threads(sim));
}

static hpc_status get(particle_sim *sim, const char *function, hpc_field field, bool integers,
                      void *values, int64_t count) {
    sim_run *run = &sim->run;
    TRY(comm_agree_on(run->comm, function,
                      check_shape(&run->state, function, field, integers, values, count),
                      (uint64_t)field));
    if (field == HPC_UNWRAPPED_POSITION)
        return hpc_run_get_unwrapped(run, values, hpc_sim_copying_threads(sim));
    if (!computed(field))
        return hpc_run_get_column(run, column_of_field((int)field), values,
                                  hpc_sim_copying_threads(sim));
    if (field == HPC_PARTICLE_ENERGY || field == HPC_PARTICLE_VIRIAL) {
        TRY(hpc_sim_begin_on_host(sim, function));
        return hpc_run_particle_shares(run, function, field == HPC_PARTICLE_VIRIAL, values);
    }
    TRY(hpc_sim_begin(sim, function, HPC_OK, 0));
    TRY((field == HPC_FORCE ? hpc_run_forces : hpc_run_accelerations)(run, function, values));
    return has_accelerations(&run->state.settings)
               ? hpc_add_accelerations(run, field == HPC_FORCE, values)
               : HPC_OK;
}

hpc_status particle_sim_set(particle_sim *sim, hpc_field field, const double *values,
                            int64_t count) {
    ENTER(sim);
    return set(sim, __func__, field, false, values, count);
}

hpc_status particle_sim_get(particle_sim *sim, hpc_field field, double *values, int64_t count) {
    ENTER(sim);
    return get(sim, __func__, field, false, values, count);
}

hpc_status particle_sim_set_integers(particle_sim *sim, hpc_field field, const int64_t *values,
                                     int64_t count) {
    ENTER(sim);
    return set(sim, __func__, field, true, values, count);
}

hpc_status particle_sim_get_integers(particle_sim *sim, hpc_field field, int64_t *values,
                                     int64_t count) {
    ENTER(sim);
    return get(sim, __func__, field, true, values, count);
}

hpc_status particle_sim_name_species(particle_sim *sim, int64_t species, const char *name) {
    ENTER(sim);
    species_names *names = &sim->run.state.names;
    char *copy = NULL;
    hpc_status status = hpc_names_prepare(__func__, names, species, name, &copy);
    status = comm_agree_on(sim->run.comm, __func__, status,
                           (uint64_t)species + (copy ? hash_text(copy) : 0));
    if (status == HPC_OK)
        hpc_names_put(names, species, copy);
    else
        free(copy);
    return status;
}

const char *particle_sim_species_name(particle_sim *sim, int64_t species) {
    return sim ? hpc_name_of(&sim->run.state.names, species) : NULL;
}
