/* A pair's share of the tensor, for vectors of pairs. Every back end runs this text. */
#ifndef HPC_SPACE_TENSOR_H
#define HPC_SPACE_TENSOR_H

#include "simd/vec.h"
#include "space/sums.h"

/* The product of the two components of d that a number of the output stands for. */
HPC_INLINE vec tensor_product(int dim, pair_output output, int slot, const vec *d) {
    const int one = tensor_axis(output, slot, 0), other = tensor_axis(output, slot, 1);
    const vec z = dim == 3 ? d[2] : vec_set(0);
    return (one == 0 ? d[0] : one == 1 ? d[1] : z) * (other == 0 ? d[0] : other == 1 ? d[1] : z);
}

#endif
