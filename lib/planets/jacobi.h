/* Between the bodies of a simulation and the lanes of a planetary system. */
#ifndef HPC_PLANETS_JACOBI_H
#define HPC_PLANETS_JACOBI_H

#include "planets/system.h"

/* After the settings have been filled in. Planets are chained by ascending keys, one a body. False
 * if there is no memory. */
bool hpc_lay_out_planets(planetary_system *p, int64_t count, const point_mass *all,
                         const double *keys);

/* The map is linear, so it serves changes of velocity too. This adds to what the lanes hold. */
void hpc_add_as_jacobi(planetary_system *p, const point_mass *all);

/* Sets positions and velocities alone. */
void hpc_from_jacobi(const planetary_system *p, point_mass *all);

/* The star and then the planets, from their centre of mass. */
void hpc_locate_sources(const planetary_system *p, kick_source *sources);

/* Takes the stages for all lanes. Their kicks must be at most p->most_kicks, if there are test
 * particles. */
void hpc_split_move(planetary_system *p, const split_batch *batch, int threads);

#endif
