/* Between a column of the store and a caller's array, which has no padding. */
#ifndef HPC_STATE_TRANSFER_H
#define HPC_STATE_TRANSFER_H

#include "state/store.h"

/* Names the first value that a column does not allow. `first` is the number of the
 * first particle. */
hpc_status hpc_check_column(const char *function, int dim, column c, const double *values,
                            int64_t particles, int64_t first);

/* Whether a column could stay absent with these values, given the first of them as its fallback. */
bool hpc_is_uniform(int dim, column c, const double *values, int64_t particles);

typedef struct assignment {
    bool changed;
    double furthest2; /* for positions: the square of the longest move, by the nearest image */
} assignment;

/* Each row takes the values of particle index[row]. The column must be present. One that is
 * CARRIED is not compared with what it held. */
assignment hpc_store_assign(store *s, column c, const double *values, const int64_t *index,
                            const box *b, int parts);

/* The reverse, from any rows that have the shape of column `like`. */
void hpc_store_hand_out(const store *s, column like, const double *rows, double *values, int parts);

#endif
