/* Cutting groups of values, which are spread over the ranks, into pieces of equal count. All cuts
 * are narrowed down together, by histograms whose size follows the number of cuts alone. */
#ifndef HPC_DOMAIN_QUANTILES_H
#define HPC_DOMAIN_QUANTILES_H

#include "domain/comm.h"

/* Integers in the order of the doubles. */
HPC_INLINE int64_t place_of_double(double value) {
    return value < 0 ? -(int64_t)bits_of(-value) : (int64_t)bits_of(value + 0);
}

HPC_INLINE double double_at_place(int64_t place) {
    return place < 0 ? -double_of((uint64_t)-place) : double_of((uint64_t)place);
}

typedef struct cutting {
    int64_t count; /* on this rank */
    const double *value;
    uint32_t *group; /* each becomes group * pieces + the piece that its value falls in */
    int64_t groups, pieces;
    double least, most; /* of all values on all ranks */
    double *cuts;       /* gets pieces - 1 for each group, ascending; a piece begins at its cut */
} cutting;

/* Collective. */
hpc_status hpc_find_cuts(comm *c, const cutting *job);

#endif
