/* Planets and encounters. Row 0 of a simulation is its primary, such as the star. */
#ifndef HPCSIM_PLANETS_H
#define HPCSIM_PLANETS_H

#include "measure.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Three dimensions. A row of elements has six, with angles in radians: the semi-major axis, which
 * is negative for a hyperbola, the eccentricity, the inclination, the node, the argument of
 * periapsis and the mean anomaly. gm has a value a row, and the state is relative to the centre of
 * attraction.
 *
 * A flat orbit gets a node of 0, and a circular one an argument of 0. The mean anomaly of an
 * ellipse is from 0 to 2 pi, but from -pi to pi above an eccentricity of 0.99, which keeps its
 * digits. */
HPC_API hpc_status hpc_elements_to_state(int64_t n, const double *gm, const double *elements,
                                         double *positions, double *velocities);
HPC_API hpc_status hpc_state_to_elements(int64_t n, const double *gm, const double *positions,
                                         const double *velocities, double *elements);

/* The elements of each body about row 0, whose own are zeros. count is 6 for each row that
 * particle_sim_get would address. */
HPC_API hpc_status particle_sim_get_elements(particle_sim *sim, double *elements, int64_t count);

/* Steps until HPC_TIME is exactly `time`, to which dt must lead. The last step may be short. It
 * serves any simulation, and fails as particle_sim_step does. */
HPC_API hpc_status particle_sim_run_to(particle_sim *sim, double time);

/* Relativity and oblateness of row 0, whose axis is z. 0 turns either off. */
typedef struct hpc_primary_options {
    uint32_t size; /* the caller's sizeof; later releases only append fields */
    uint32_t reserved;
    double light_speed; /* [length] / [time] */
    double j2, radius;
} hpc_primary_options;

#define HPC_PRIMARY_OPTIONS_INIT                                                                   \
    { (uint32_t)sizeof(hpc_primary_options), 0, 0, 0, 0 }

/* It needs gravity, and counts in the potential energy. NULL removes it. */
HPC_API hpc_status particle_sim_set_primary(particle_sim *sim, const hpc_primary_options *options);

/* As the force callback, but it gives accelerations, so it moves massless bodies too. Every
 * integrator takes it, and keeps up to second order even where it depends on the velocity. It is
 * called several times in a step, and must depend on its arguments alone. NULL removes it. */
HPC_API hpc_status particle_sim_set_acceleration_callback(particle_sim *sim,
                                                          hpc_force_callback callback, void *user);

typedef enum hpc_event_kind {
    HPC_EVENT_NONE = 0,
    HPC_EVENT_CONTACT = 1, /* radii touch; with an action for it, radii no longer reverse gravity */
    HPC_EVENT_ENCOUNTER = 2, /* two bodies come within the distance, and one of them has a mass */
    HPC_EVENT_ESCAPE = 3     /* a body passes the distance from the origin */
} hpc_event_kind;

typedef enum hpc_action {
    HPC_ACTION_NONE = 0,
    HPC_ACTION_RECORD = 1,
    HPC_ACTION_STOP = 2,  /* the call that steps gives HPC_STOPPED */
    HPC_ACTION_MERGE = 3, /* into the lower row, keeping mass, momentum and volume */
    HPC_ACTION_REMOVE = 4 /* the escaper, or the lighter body */
} hpc_action;

typedef struct hpc_event {
    uint32_t size; /* set by the caller to its sizeof; later releases only append fields */
    int32_t kind;
    int64_t particle[2],
        tag[2]; /* numbers just before the event; particle[1] is -1 for an escape */
    double time, distance, speed;
    double energy; /* what the action took out of the total */
} hpc_event;

#define HPC_EVENT_INIT                                                                             \
    { (uint32_t)sizeof(hpc_event), 0, {0, 0}, {0, 0}, 0, 0, 0, 0 }

/* Every action but NONE also records the event. A contact does not use the distance. Events need
 * gravity, and the CPU. The adaptive integrators act at the event's time, and the others at the end
 * of that step. */
HPC_API hpc_status particle_sim_on_event(particle_sim *sim, hpc_event_kind kind, double distance,
                                         hpc_action action);

/* Takes the oldest event, or gives one of HPC_EVENT_NONE. HPC_WISDOM_HOLMAN and HPC_SABA also
 * record an encounter, unasked, when they can no longer follow a massless body. */
HPC_API hpc_status particle_sim_take_event(particle_sim *sim, hpc_event *event);

#ifdef __cplusplus
}
#endif

#endif
