/* Keeping the neighbour list and the ghosts fit for the next pass over the pairs. */
#ifndef HPC_STEP_LISTS_H
#define HPC_STEP_LISTS_H

#include "step/run.h"

/* Rebuilds the list if it no longer serves, which rearranges the store, and else exchanges the
 * ghosts. The executor may meanwhile begin `sweep`, unless that is NULL. */
hpc_status hpc_refresh_lists(sim_run *run, const motion_rule *sweep);

/* Not collective. They take the longest move on any rank: of a step, or of the caller's. */
void hpc_note_displacement(sim_run *run, double displacement, double since_build);
void hpc_note_jump(sim_run *run, double distance);

/* Not collective. Once the particles and the box have followed it. */
void hpc_note_strain(sim_run *run, const box *old, const strain *by);

/* Not collective. Whether the list would still serve if the particles had moved that
 * much further. */
bool hpc_list_serves(const sim_run *run, double further);

#endif
