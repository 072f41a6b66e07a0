/* Stochastic cell rescaling (Bernetti and Bussi 2020). */
#ifndef HPC_ENSEMBLES_BAROSTAT_H
#define HPC_ENSEMBLES_BAROSTAT_H

#include "step/run.h"

HPC_INLINE bool is_isotropic(const sim_state *s) {
    return s->settings.barostat.coupled && s->settings.barostat.axes + 1 == 1 << s->store.dim;
}

/* Collective. What the barostat does in that many steps, which end with the present one. */
hpc_status hpc_rescale_cell(sim_run *run, int64_t steps);

#endif
