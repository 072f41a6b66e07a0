/* Random matrix products, and the plain loops that they are checked against. */
#ifndef TESTS_SUPPORT_PRODUCT_H
#define TESTS_SUPPORT_PRODUCT_H

#include "gemm/call.h"
#include "support/check.h"

/* Bits 0 and 1 of `form` transpose A and B, and bit 2 makes the layout row-major. Leading
 * dimensions are `padding` more than they need be. The arrays are not yet allocated. */
gemm_call product_shape(int form, int64_t m, int64_t n, int64_t k, int64_t padding);

/* The doubles from the first element of each matrix to its last. */
int64_t a_extent(const gemm_call *call);
int64_t b_extent(const gemm_call *call);
int64_t c_extent(const gemm_call *call);

gemm_call random_product(generator *random, int form, int64_t m, int64_t n, int64_t k);
void free_product(gemm_call *call);
hpc_status run_product(const gemm_call *call);

/* Checks call->c, and the gaps in it, given its earlier contents. */
void check_product(const gemm_call *call, const double *before);

/* Chooses the next kernel that this CPU can run; start with *index = 0. After the last it restores
 * the automatic choice and returns false. */
bool next_kernel(int *index);

#endif
