/* Bonds, angles, dihedrals and exclusions. */
#include "bonded/lists.h"
#include "sim/sim.h"

#include <inttypes.h>
#include <string.h>

static hpc_status check_list(const char *function, hpc_term term, const char *name, int64_t count) {
    if (term < HPC_TERM_BONDS || term > HPC_TERM_DIHEDRALS)
        return BAD_ARGUMENT("%s: term is %d; it must be that of bonds, angles or dihedrals",
                            function, (int)term);
    return count >= 0
               ? HPC_OK
               : BAD_ARGUMENT("%s: %s is %" PRId64 "; it must be 0 or more", function, name, count);
}

hpc_status particle_sim_set_topology(particle_sim *sim, hpc_term term, int64_t count,
                                     const int64_t *members, const int64_t *types) {
    ENTER(sim);
    const hpc_status status = count > 0 && !members ? BAD_ARGUMENT("%s: members is NULL", __func__)
                                                    : check_list(__func__, term, "count", count);
    return hpc_set_topology(&sim->run, __func__, status, (item_kind)(term - HPC_TERM_BONDS), count,
                            members, types);
}

hpc_status particle_sim_get_topology(particle_sim *sim, hpc_term term, int64_t capacity,
                                     int64_t *members, int64_t *types, int64_t *count) {
    ENTER(sim);
    TRY(comm_agree_on(sim->run.comm, __func__,
                      count ? check_list(__func__, term, "capacity", capacity)
                            : BAD_ARGUMENT("%s: count is NULL", __func__),
                      (uint64_t)term));
    const item_kind kind = (item_kind)(term - HPC_TERM_BONDS);
    const int64_t each = members_of(kind);
    topology t;
    hpc_topology_of(sim->run.state.terms[TERM_bonded], &t);
    *count = t.is.count[kind];
    for (int64_t k = 0; k < min64(capacity, *count); k++) {
        const int64_t *row = t.rows[kind] + k * (each + 1);
        if (members)
            memcpy(members + k * each, row, (size_t)each * sizeof *row);
        if (types)
            types[k] = row[each];
    }
    return HPC_OK;
}

hpc_status particle_sim_set_bonded_force(particle_sim *sim, const hpc_bonded_options *options) {
    ENTER(sim);
    return hpc_set_bonded_law(&sim->run, __func__, options);
}

hpc_status particle_sim_set_exclusions(particle_sim *sim, const double *factors) {
    ENTER(sim);
    return hpc_set_exclusions(&sim->run, __func__, factors);
}
