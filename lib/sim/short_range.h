/* Short-range sums for a simulation: keeps the neighbour list and the ghosts up to date. */
#ifndef HPC_SIM_SHORT_RANGE_H
#define HPC_SIM_SHORT_RANGE_H

#include "sim/sim.h"

/* Rebuilds the list if it no longer serves, which rearranges the store. */
hpc_status hpc_short_range_prepare(particle_sim *sim, int threads);

/* The sink is called from sim->near.engine.parts threads. */
hpc_status hpc_short_range_pass(particle_sim *sim, bool energy, row_sink *sink, void *context);

/* Not collective. `stride` is the longest move of the step on any rank. */
void hpc_short_range_moved(particle_sim *sim, double stride);

/* Not collective. */
pair_system hpc_system_of(const particle_sim *sim, const store *s);

/* Sends the particles of `s` to their ranks, sorts them into bins, and fetches their ghosts. *parts
 * is set to the threads worth using, given the neighbours that a particle is expected to have. */
hpc_status hpc_arrange(const particle_sim *sim, store *s, domain *d, bins *b, double reach,
                       double neighbours, int threads, int *parts);

#endif
