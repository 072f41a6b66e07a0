/* The energies and virials of the force terms. All come after hpc_run_begin. */
#ifndef HPC_STEP_TERM_TOTALS_H
#define HPC_STEP_TERM_TOTALS_H

#include "step/run.h"

/* Brings run->term_totals[part] up to date. */
hpc_status hpc_find_term_totals(sim_run *run, const char *function, hpc_term part,
                                bool with_virial);

/* Adds the shares of every term in a part to those of the particles that this rank brought. */
hpc_status hpc_add_term_shares(sim_run *run, const char *function, hpc_term part, term_shares sums);

/* For a term that finds its shares by row. A row has the energy, and then a tensor of 3 by 3. */
enum {
    SHARE_WIDTH = 10
};
hpc_status hpc_send_shares_home(sim_run *run, const double *rows, term_shares shares);

#endif
