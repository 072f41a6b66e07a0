/* The list of kernels, and the choice among them. */
#include "core/error.h"
#include "gemm/kernel.h"

#include <stdatomic.h>
#include <string.h>

extern const gemm_kernel hpc_gemm_scalar_1x4, hpc_gemm_scalar_4x4, hpc_gemm_sse2_4x4,
    hpc_gemm_avx2_12x4, hpc_gemm_avx2_8x6, hpc_gemm_avx512_8x8, hpc_gemm_avx512_24x8,
    hpc_gemm_neon_8x6;

/* Slowest first. */
static const gemm_kernel *const ladder[] = {
    &hpc_gemm_scalar_1x4, &hpc_gemm_scalar_4x4,
#ifdef __x86_64__
    &hpc_gemm_sse2_4x4,   &hpc_gemm_avx2_12x4,   &hpc_gemm_avx2_8x6,
    &hpc_gemm_avx512_8x8, &hpc_gemm_avx512_24x8,
#elif defined(__aarch64__)
&hpc_gemm_neon_8x6,
#endif
};

static _Thread_local const gemm_kernel *chosen;

/* Reaching thread-local storage costs a tenth of a tiny product, so it waits until it is needed. */
static atomic_bool any_chosen;
static const gemm_kernel *_Atomic fastest;

HPC_NOINLINE static const gemm_kernel *look_up_kernel(void) {
    if (chosen)
        return chosen;
    int index = HPC_COUNT_OF(ladder) - 1;
    if (!fastest) {
        while (ladder[index]->isa > hpc_processor()->isa)
            index--;
        fastest = ladder[index];
    }
    return fastest;
}

const gemm_kernel *hpc_gemm_kernel(void) {
    const gemm_kernel *kernel = atomic_load_explicit(&fastest, memory_order_relaxed);
    if (HPC_RARELY(!kernel || atomic_load_explicit(&any_chosen, memory_order_relaxed)))
        return look_up_kernel();
    return kernel;
}

const char *hpc_dgemm_kernel_name(int index) {
    return index >= 0 && index < HPC_COUNT_OF(ladder) ? ladder[index]->name : NULL;
}

const char *hpc_dgemm_kernel(void) {
    return hpc_gemm_kernel()->name;
}

hpc_status hpc_dgemm_set_kernel(const char *name) {
    if (!name) {
        chosen = NULL;
        return HPC_OK;
    }
    for (int index = 0; index < HPC_COUNT_OF(ladder); index++) {
        if (strcmp(name, ladder[index]->name) != 0)
            continue;
        if (ladder[index]->isa > hpc_processor()->isa)
            return FAIL(HPC_ERROR_UNAVAILABLE,
                        "hpc_dgemm_set_kernel: %s needs %s, but the instruction set in use is %s",
                        name, hpc_processor_isa_name(ladder[index]->isa), hpc_isa());
        chosen = ladder[index];
        any_chosen = true;
        return HPC_OK;
    }
    return BAD_ARGUMENT("hpc_dgemm_set_kernel: name \"%s\" is not a kernel", name);
}
