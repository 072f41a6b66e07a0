/* Messages for bad arguments. */
#include "core/error.h"
#include "gemm/call.h"

#include <inttypes.h>

hpc_status hpc_gemm_too_small(const char *function, const char *name, int64_t value,
                              int64_t least) {
    return BAD_ARGUMENT("%s: %s is %" PRId64 "; it must be at least %" PRId64, function, name,
                        value, least);
}

hpc_status hpc_gemm_refuse(const char *function, gemm_call c) {
    switch (first_bad_argument(&c)) {
    case GEMM_LAYOUT:
        return BAD_ARGUMENT("%s: layout %d is not an hpc_layout", function, (int)c.layout);
    case GEMM_TRANS_A:
        return BAD_ARGUMENT("%s: trans_a %d is not an hpc_transpose", function, (int)c.trans_a);
    case GEMM_TRANS_B:
        return BAD_ARGUMENT("%s: trans_b %d is not an hpc_transpose", function, (int)c.trans_b);
    case GEMM_M:
        return hpc_gemm_too_small(function, "m", c.m, 0);
    case GEMM_N:
        return hpc_gemm_too_small(function, "n", c.n, 0);
    case GEMM_K:
        return hpc_gemm_too_small(function, "k", c.k, 0);
    case GEMM_LDA:
        return hpc_gemm_too_small(function, "lda", c.lda,
                                  least_leading(c.layout, c.trans_a, c.m, c.k));
    case GEMM_LDB:
        return hpc_gemm_too_small(function, "ldb", c.ldb,
                                  least_leading(c.layout, c.trans_b, c.k, c.n));
    case GEMM_LDC:
        return hpc_gemm_too_small(function, "ldc", c.ldc,
                                  least_leading(c.layout, HPC_NO_TRANS, c.m, c.n));
    case GEMM_A:
        return BAD_ARGUMENT("%s: a is NULL", function);
    case GEMM_B:
        return BAD_ARGUMENT("%s: b is NULL", function);
    default:
        return BAD_ARGUMENT("%s: c is NULL", function);
    }
}
