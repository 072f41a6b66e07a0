/* What nvcc provides by itself, declared so that clang-tidy can read the plugin as plain C++. */
#ifndef TESTS_GPU_BUILTINS_H
#define TESTS_GPU_BUILTINS_H
#pragma GCC system_header

#include <cuda_runtime.h>

#define __launch_bounds__(...)
#define __CUDA_ARCH_LIST__ 750

extern const dim3 threadIdx, blockIdx;
void __syncthreads();
int __float2int_rn(float value);
unsigned atomicAdd(unsigned *to, unsigned value);
unsigned long long atomicAdd(unsigned long long *to, unsigned long long value);
unsigned long long atomicMin(unsigned long long *to, unsigned long long value);
unsigned long long atomicMax(unsigned long long *to, unsigned long long value);

namespace cub::DeviceScan {
template <class... Arguments> cudaError_t ExclusiveSum(Arguments...);
}

#endif
