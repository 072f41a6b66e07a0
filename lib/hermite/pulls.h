/* The pulls on the bodies that are due, on threads and ranks. */
#ifndef HPC_HERMITE_PULLS_H
#define HPC_HERMITE_PULLS_H

#include "hermite/orbits.h"

void hpc_predict_sources(const orbits *o, const orbit_team *team);

/* Fills o->pulls for at most a batch of slots. With `stepped`, massless ones are a step further on.
 */
hpc_status hpc_find_pulls(const orbits *o, const orbit_team *team, const uint32_t *slots,
                          int64_t count, bool stepped);

#endif
