/* Preparing and controlling a system.
 *
 * A simulation has one thermostat, so each of those setters replaces the last. Velocities along the
 * axes of HPC_HELD get no noise or scaling, and count in neither the temperature nor
 * the pressure. */
#ifndef HPCSIM_ENSEMBLES_H
#define HPCSIM_ENSEMBLES_H

#include "simulation.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Langevin's thermostat, and the bath of HPC_BROWNIAN. temperature is an [energy], and friction is
 * per [time]; a friction of 0 removes it. The noise depends only on the seed, the step and the
 * particle's number. It needs masses above 0, and dt above 0. */
HPC_API hpc_status particle_sim_set_thermostat(particle_sim *sim, double temperature,
                                               double friction, uint64_t seed);

/* Stochastic rescaling (Bussi, Donadio and Parrinello 2007), under which the kinetic energy relaxes
 * in that [time]; 0 removes it. It scales velocities about their centre of mass, so it keeps the
 * total momentum and disturbs the dynamics little. */
HPC_API hpc_status particle_sim_set_rescaling_thermostat(particle_sim *sim, double temperature,
                                                         double time, uint64_t seed);

/* Dissipative particle dynamics, which keeps the momentum locally. The drag on a pair is friction
 * w^2 times its relative velocity along the pair, with w = 1 - r / cutoff. It acts beside any
 * force, and on bonded pairs too. It counts in HPC_FORCE, but not in the virial. A friction of 0
 * removes it. */
HPC_API hpc_status particle_sim_set_pair_thermostat(particle_sim *sim, double temperature,
                                                    double friction, double cutoff, uint64_t seed);

/* From Maxwell's distribution, then without total momentum, and then scaled so that HPC_TEMPERATURE
 * is temperature. They depend only on the seed and the particles' numbers. */
HPC_API hpc_status particle_sim_draw_velocities(particle_sim *sim, double temperature,
                                                uint64_t seed);

/* Takes the velocity of the centre of mass off every particle. */
HPC_API hpc_status particle_sim_remove_drift(particle_sim *sim);

typedef struct hpc_barostat_options {
    uint32_t size;   /* the caller's sizeof; later releases only append fields */
    uint32_t axes;   /* bit k: edge k may change */
    int32_t coupled; /* 1: they keep their proportions, and pressure[0] is the goal */
    int32_t reserved;
    double pressure[3];     /* on the faces across each edge */
    double compressibility; /* a guess, per pressure; it sets only how fast the cell responds */
    double time;            /* in which the volume relaxes, if the guess is right */
} hpc_barostat_options;

#define HPC_BAROSTAT_OPTIONS_INIT                                                                  \
    { (uint32_t)sizeof(hpc_barostat_options), 7, 1, 0, {0, 0, 0}, 0.1, 1 }

/* Stochastic cell rescaling (Bernetti and Bussi 2020), at the thermostat's temperature and seed;
 * NULL removes it. Steps are refused without a thermostat, or with an open axis. They give
 * HPC_ERROR_NUMERIC, at a whole step and in the last good cell, if it would collapse or burst. */
HPC_API hpc_status particle_sim_set_barostat(particle_sim *sim,
                                             const hpc_barostat_options *options);

/* New vectors for the cell, as in particle_sim_set_cell. Positions, wrapped and unwrapped, follow
 * affinely about its origin, and velocities stay. A small strain keeps the neighbour list of
 * particle_sim_set_pair_force. A cell that the force cannot serve is refused. */
HPC_API hpc_status particle_sim_deform(particle_sim *sim, const double *vectors);

/* Moves downhill until no component of a free force exceeds the tolerance. Drag and thermostats
 * play no part, and the clock and the velocities stay. evaluations, which may be NULL, gets the
 * count of evaluations of the forces. HPC_ERROR_UNCONVERGED, HPC_STOPPED and a callback's failure
 * keep the progress. */
HPC_API hpc_status particle_sim_minimise(particle_sim *sim, double force_tolerance,
                                         int64_t max_evaluations, int64_t *evaluations);

typedef struct hpc_ensemble_info {
    uint32_t size;          /* set by the caller to its sizeof; later releases only append fields */
    uint32_t barostat_axes; /* 0 if there is none */
    double temperature;
    double friction, relaxation_time; /* of Langevin's and of the rescaling thermostat, or 0 */
    double pair_friction, pair_cutoff;
} hpc_ensemble_info;

/* What is set now, as after loading a checkpoint. It never communicates. */
HPC_API hpc_status particle_sim_describe_ensemble(particle_sim *sim, hpc_ensemble_info *info);

#ifdef __cplusplus
}
#endif

#endif
