/* Order statistics. */
#ifndef HPC_CORE_ORDER_H
#define HPC_CORE_ORDER_H

#include "core/base.h"

/* Rearranges rows of `width` doubles so that row `rank` is where sorting by component `key` would
 * put it, with none larger before it and none smaller after. Returns its key. */
double hpc_select(double *rows, int64_t count, int width, int key, int64_t rank);

/* Sorts rows of `width` integers by their first, and then their second if `width` is over 1. */
void hpc_sort_rows(int64_t *rows, int64_t count, int width);

#endif
