/* The caller's arrays in one process. The store's rows are in another order, so one pass writes
 * these in order, and fetches its reads ahead. */
#ifndef HPC_CALLER_EXCHANGE_H
#define HPC_CALLER_EXCHANGE_H

#include "state/store.h"

/* Fills x and v, and clears the forces. */
void hpc_gather_for_caller(const store *s, const uint32_t *row_of_number, double *x, double *v,
                           double *forces, int parts);

#endif
