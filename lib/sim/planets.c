/* Orbital elements, the primary, the acceleration callback and events. */
#include "core/sized.h"
#include "kepler/elements.h"
#include "sim/settings.h"
#include "step/all_bodies.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static hpc_status check_arrays(const char *function, int64_t n, bool has_all) {
    if (n < 0)
        return BAD_ARGUMENT("%s: n is %" PRId64 "; it must be 0 or more", function, n);
    return has_all || n == 0 ? HPC_OK : BAD_ARGUMENT("%s: an array is NULL", function);
}

static hpc_status check_row(const char *function, int64_t row, const char *problem) {
    return problem ? BAD_ARGUMENT("%s: in row %" PRId64 ", %s", function, row, problem) : HPC_OK;
}

/* In these three, a first pass writes nothing, so that a bad row leaves the outputs alone. */
hpc_status hpc_elements_to_state(int64_t n, const double *gm, const double *elements,
                                 double *positions, double *velocities) {
    DEFAULT_FP_MODE();
    double x[3], v[3];
    TRY(check_arrays(__func__, n, gm && elements && positions && velocities));
    for (int writes = 0; writes < 2; writes++)
        for (int64_t i = 0; i < n; i++)
            TRY(check_row(__func__, i,
                          hpc_orbit_to_state(gm[i], elements + ORBITAL_ELEMENTS * i,
                                             writes ? positions + 3 * i : x,
                                             writes ? velocities + 3 * i : v)));
    return HPC_OK;
}

hpc_status hpc_state_to_elements(int64_t n, const double *gm, const double *positions,
                                 const double *velocities, double *elements) {
    DEFAULT_FP_MODE();
    double trial[ORBITAL_ELEMENTS];
    TRY(check_arrays(__func__, n, gm && elements && positions && velocities));
    for (int writes = 0; writes < 2; writes++)
        for (int64_t i = 0; i < n; i++)
            TRY(check_row(__func__, i,
                          hpc_state_to_orbit(gm[i], positions + 3 * i, velocities + 3 * i,
                                             writes ? elements + ORBITAL_ELEMENTS * i : trial)));
    return HPC_OK;
}

static hpc_status find_elements(sim_run *run, const char *function, point_mass *all,
                                double *elements) {
    const sim_state *s = &run->state;
    TRY(comm_agree_memory(run->comm, all != NULL, "a copy of the bodies"));
    TRY(hpc_gather_bodies(run, all));
    for (int writes = 0; writes < 2; writes++)
        for (int64_t i = 0; i < s->total; i++) {
            const point_mass d = seen_from(all, all[i]);
            double row[ORBITAL_ELEMENTS] = {0};
            TRY(i > 0 ? check_row(function, i,
                                  hpc_state_to_orbit(s->force.gravity.g * (all[0].mass + d.mass),
                                                     d.x, d.v, row))
                      : HPC_OK);
            if (writes && i >= s->first && i < s->first + s->brought)
                memcpy(elements + ORBITAL_ELEMENTS * (i - s->first), row, sizeof row);
        }
    return HPC_OK;
}

hpc_status particle_sim_get_elements(particle_sim *sim, double *elements, int64_t count) {
    ENTER(sim);
    const sim_state *s = &sim->run.state;
    TRY(comm_agree_on(
        sim->run.comm, __func__,
        s->force.family != FAMILY_GRAVITY
            ? BAD_ARGUMENT("%s: elements need gravity; call particle_sim_set_gravity", __func__)
        : count != ORBITAL_ELEMENTS * s->brought
            ? BAD_ARGUMENT("%s: count is %" PRId64 "; it must be 6 for each of %" PRId64 " bodies",
                           __func__, count, s->brought)
            : check_arrays(__func__, count, elements),
        0));
    point_mass *all = hpc_allocate(s->total, sizeof *all);
    const hpc_status status = find_elements(&sim->run, __func__, all, elements);
    free(all);
    return status;
}

hpc_status particle_sim_set_primary(particle_sim *sim, const hpc_primary_options *options) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    hpc_primary_options o = HPC_PRIMARY_OPTIONS_INIT;
    const hpc_status status =
        options ? hpc_copy_sized(__func__, "options", options, &o, sizeof o, sizeof o) : HPC_OK;
    next.primary = (primary_settings){o.light_speed, o.j2, o.radius};
    return hpc_sim_commit(sim, __func__, status, &next);
}

hpc_status particle_sim_set_acceleration_callback(particle_sim *sim, hpc_force_callback callback,
                                                  void *user) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    next.needs_accelerations = callback != NULL;
    TRY(hpc_sim_commit(sim, __func__, HPC_OK, &next));
    sim->run.accelerations = callback, sim->run.accelerations_user = user;
    return HPC_OK;
}

hpc_status particle_sim_on_event(particle_sim *sim, hpc_event_kind kind, double distance,
                                 hpc_action action) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    if (kind < HPC_EVENT_CONTACT || kind > HPC_EVENT_ESCAPE)
        return hpc_sim_commit(
            sim, __func__,
            BAD_ARGUMENT("%s: kind %d is no contact, encounter or escape", __func__, (int)kind),
            &next);
    next.events.of[kind - 1] = (event_rule){
        (int)action, action == HPC_ACTION_NONE || kind == HPC_EVENT_CONTACT ? 0 : distance};
    return hpc_sim_commit(sim, __func__, HPC_OK, &next);
}

hpc_status particle_sim_take_event(particle_sim *sim, hpc_event *event) {
    ENTER(sim);
    event_queue *q = &sim->run.state.events;
    TRY(comm_agree_on(sim->run.comm, __func__,
                      event && event->size >= sizeof *event
                          ? HPC_OK
                          : BAD_ARGUMENT("%s: event is NULL, or event->size is not set", __func__),
                      0));
    const uint32_t size = event->size;
    *event = oldest_event(q) ? *oldest_event(q) : (hpc_event){.particle = {-1, -1}};
    event->size = size;
    q->first += q->first < q->end;
    return HPC_OK;
}
