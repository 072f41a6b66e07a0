#include "command/planets.h"
#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"

#include <stdlib.h>
#include <string.h>

static bool set_rule(particle_sim *sim, hpc_event_kind kind, const char *text) {
    static const char *const actions[] = {"none", "record", "stop", "merge", "remove"},
                             *const kinds[] = {"", "contact", "encounter", "escape"};
    const size_t length = strcspn(text, ",");
    double distance = 0;
    for (hpc_action action = HPC_ACTION_NONE; action <= HPC_ACTION_REMOVE; action++)
        if (strlen(actions[action]) == length && strncmp(text, actions[action], length) == 0 &&
            (text[length]
                 ? kind != HPC_EVENT_CONTACT && read_numbers(text + length + 1, 1, 1, &distance)
                 : kind == HPC_EVENT_CONTACT || action == HPC_ACTION_NONE))
            return succeeded(particle_sim_on_event(sim, kind, distance, action));
    return complain("--on-%s is \"%s\"; it must be none, record, stop, merge or remove%s",
                    kinds[kind], text,
                    kind == HPC_EVENT_CONTACT ? "" : ", and then a comma and a distance");
}

/* Those integrators cannot reverse gravity, and a contact must not pass unnoticed. */
static bool stop_at_contacts(const options *o, particle_sim *sim) {
    double *radius = NULL;
    bool any = false;
    if (o->resume || o->on_event[0] || o->model == EMBRYOS ||
        !watches_passages(info_of(sim).integrator))
        return true;
    const bool good = gather_field(sim, HPC_RADIUS, &radius);
    for (int64_t i = 0, count = info_of(sim).total; good && is_first_rank() && i < count; i++)
        any |= radius[i] > 0;
    free(radius);
    if (!good || on_all_ranks(!any))
        return good;
    complain("note: the bodies have radii, so the run stops if two touch; --on-contact gives other "
             "actions");
    return set_rule(sim, HPC_EVENT_CONTACT, "stop");
}

typedef struct disc_drag {
    double rate;
    int dim;
} disc_drag;

static int drag_bodies(void *user, double time, int64_t count, const double *x, const double *v,
                       double *a) {
    const disc_drag *drag = user;
    (void)time, (void)x;
    for (int64_t k = 0; k < count * drag->dim; k++)
        a[k] = -drag->rate * v[k];
    return 0;
}

bool set_planets(const options *o, particle_sim *sim) {
    static disc_drag drag;
    double j2[2] = {0};
    if (o->j2 && !read_numbers(o->j2, 2, 2, j2))
        return complain("--j2 is \"%s\"; it must be J2,RADIUS", o->j2);
    if (o->migration == 0)
        return complain("--migration must not be 0");
    for (hpc_event_kind kind = HPC_EVENT_CONTACT; kind <= HPC_EVENT_ESCAPE; kind++)
        if (o->on_event[kind - 1] && !set_rule(sim, kind, o->on_event[kind - 1]))
            return false;
    drag = (disc_drag){0.5 / o->migration, info_of(sim).dim};
    return stop_at_contacts(o, sim) &&
           succeeded(particle_sim_set_acceleration_callback(
               sim, isnan(o->migration) ? NULL : drag_bodies, &drag)) &&
           (o->resume ||
            succeeded(particle_sim_set_primary(
                sim, &(hpc_primary_options){sizeof(hpc_primary_options), 0,
                                            given_or(o->light_speed, 0), j2[0], j2[1]})));
}
