/* Between the caller's arrays, in the order of particle numbers on the rank that brought them, and
 * the rows of the store, wherever they are now. After a failure nothing is written. */
#ifndef HPC_DOMAIN_HOME_H
#define HPC_DOMAIN_HOME_H

#include "domain/comm.h"
#include "state/transfer.h"

/* `rows` and `values` both have the shape of column `like`. */
hpc_status hpc_send_home(comm *c, const store *s, column like, const double *rows, double *values,
                         int threads);

/* Up to four values for each particle, in arrays that hold others between them. */
typedef struct strided {
    const double *rows;
    int64_t row_stride, count;
    double *values;
    int64_t value_stride;
} strided;

hpc_status hpc_send_strided_home(comm *c, const store *s, strided what);

/* *done is of this rank's rows alone. */
hpc_status hpc_take_from_home(comm *c, store *s, column to, const double *values, const box *b,
                              int threads, assignment *done);

/* The rank that brought a particle. */
int hpc_home_of(const comm *c, int64_t id);

#endif
