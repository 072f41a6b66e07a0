/* The bodies of a simulation under block time steps, with their tight pairs, figures and events.
 *
 * When an event is due or a pair must form or part, all bodies meet early, so whatever follows sees
 * one time. */
#ifndef HPC_HERMITE_SYSTEM_H
#define HPC_HERMITE_SYSTEM_H

#include "encounters/crossing.h"
#include "hermite/binaries.h"

/* All zero is empty. A pair has the slot of its first member, and its second has none. */
typedef struct hermite_system {
    orbits orbits;
    orbit_setting setting;
    primary_law primary;
    event_rules rules;
    bool regularises;
    binary_limits limits;

    int64_t count;
    point_mass *all;  /* by number; positions and velocities are those of the last reading */
    int64_t *partner; /* by number, or -1 */
    int64_t *slot_of; /* by number */
    double *masses;   /* scratch */
    /* By slot. */
    int64_t *number_in, *binary_in; /* -1 for none */
    double *own_step;
    bool *is_dominated;               /* by one source, when it was last pulled */
    uint32_t *near, *other_obstacles; /* scratch; the obstacles that are no sources */
    int64_t other_obstacle_count;
    double largest_radius;

    binary *binaries;
    figure *figures; /* those of the pairs, and then the primary's */
    int64_t binary_count;
    bool must_regroup;
    double next_event; /* from the last meeting, without a sign; or infinity */
    int64_t next_pair[2];
    int next_kind;
    buffer memory;
} hermite_system;

/* False if there is no memory. The caller then fills in `all`, `partner` and the settings. */
bool hpc_hermite_reserve(hermite_system *h, int64_t count);

/* Gives slots to the bodies and the pairs, with their positions and velocities. False if there is
 * no memory. */
bool hpc_hermite_lay_out(hermite_system *h, int ranks);

/* After that, unless the caller fills in the past. */
hpc_status hpc_hermite_start(hermite_system *h, const orbit_team *team);

/* Brings the positions and velocities in `all` up to date, at a meeting. */
void hpc_hermite_read(hermite_system *h, const orbit_team *team);

/* Goes on for `span`, or to an earlier meeting, which orbits.reached gives. Events there are added
 * to the list, with times from now. Failures are as for hpc_orbits_advance, but leave the pairs
 * where they had got to. */
hpc_status hpc_hermite_advance(hermite_system *h, const orbit_team *team, double span,
                               crossing_list *found, orbit_failure *failure);

/* After must_regroup: forms and parts the pairs, and lays them out. False if there is no memory. */
bool hpc_hermite_regroup(hermite_system *h, const orbit_team *team);

void hpc_hermite_note_steps(hermite_system *h);
void hpc_hermite_free(hermite_system *h);

#endif
