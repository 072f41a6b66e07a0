/* Exchanges between ranks that each hold an equal share of the particles, in the order of their
 * numbers. A row has `width` doubles. */
#ifndef HPC_DOMAIN_ALL_GATHER_H
#define HPC_DOMAIN_ALL_GATHER_H

#include "domain/comm.h"

/* Gives every rank the rows of all. */
hpc_status hpc_gather_shares(comm *c, int64_t total, int64_t width, const double *own, double *all);

/* Each rank has a part of every row's sum, and gets the sums of its own rows.
 * `received` has room for its own rows from every rank. */
hpc_status hpc_add_shares(comm *c, int64_t total, int64_t width, const double *partial,
                          double *received, double *own);

/* Replaces this rank's rows of integers by those of all ranks, in their order. *rows is NULL if
 * there was no memory for them, and is to be freed in any case. */
hpc_status hpc_gather_rows(comm *c, int64_t width, int64_t **rows, int64_t *count);

#endif
