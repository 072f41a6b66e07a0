/* The topology when particles get new numbers. Both are operations of a term_kind. */
#ifndef HPC_BONDED_NUMBERS_H
#define HPC_BONDED_NUMBERS_H

#include "domain/comm.h"
#include "step/term.h"

term_words hpc_renumber_topology(const force_term *t, const int64_t *new_number);
hpc_status hpc_join_topologies(const force_term *t, comm *ranks, const char *function,
                               term_words *joined);

#endif
