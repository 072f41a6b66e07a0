/* Whether the settings and the particles fit together. Setters come in any order, so this waits
 * until forces are needed. */
#ifndef HPC_STATE_FIT_H
#define HPC_STATE_FIT_H

#include "state/state.h"

/* For this rank's particles. Raises *needs_wrapping if one lies outside a periodic box. */
hpc_status hpc_check_fit(const char *function, const sim_state *s, int64_t *needs_wrapping);

/* The part of that which a new cell could change. It gives the same on all ranks. */
hpc_status hpc_check_force_in_box(const char *function, const sim_state *s, const box *b);

/* Whether the force serves this box, though several images of a particle may be in range. */
bool hpc_needs_supercell(int dim, const pair_force *f, const box *b);

/* Whether the integrator can serve the rest. It gives the same on all ranks. */
hpc_status hpc_check_stepping(const char *function, const sim_state *s);

/* Keeps the given positions in COLUMN_GIVEN, which must have room, so that measuring before a step
 * changes nothing. */
void hpc_wrap_positions(sim_state *s);

#endif
