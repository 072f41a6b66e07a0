#include "schemes/obstacles.h"

const char *hpc_obstacle_to_orbits(const sim_run *run) {
    const sim_state *s = &run->state;
    const bool *present = s->store.present, gravity = s->force.family == FAMILY_GRAVITY;
    if (is_short_range(&s->force))
        return "a short-range force";
    if (present[COLUMN_DRAG])
        return "drag";
    if (present[COLUMN_EXTERNAL])
        return "external forces";
    if (gravity && reversing_radii(s))
        return "radii, unless particle_sim_on_event gives contacts an action";
    if (gravity && s->force.gravity.min_distance > 0)
        return "a minimum distance";
    if (present[COLUMN_HELD])
        return "held particles";
    if (has_thermostat(&s->settings))
        return "a thermostat";
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        if (run->terms[slot] && !run->terms[slot]->kind->is_needed)
            return run->terms[slot]->kind->name;
    return s->box.skewed || s->box.boundary[0] != HPC_OPEN || s->box.boundary[1] != HPC_OPEN ||
                   s->box.boundary[2] != HPC_OPEN
               ? "an axis that is not open"
               : NULL;
}
