/* Stands in for the CUDA runtime under the plugin that nvcc has built. Memory is the host's, and
 * kernels are counted but not run. After mock_cuda_break every call fails, as on a real device. */
#include "../support/device_counts.h"

#include <cuda_runtime_api.h>

#include <cstdlib>
#include <cstring>

namespace {

cudaError_t sticky = cudaSuccess;
int calls_until_broken = -1;
long allocations = 0;
device_counts counts;

cudaError_t next_status() {
    if (calls_until_broken >= 0 && calls_until_broken-- == 0)
        sticky = cudaErrorIllegalAddress;
    return sticky;
}

} // namespace

#define EXPORTED __attribute__((visibility("default")))

extern "C" {

/* Breaks the device after that many further calls. A negative number mends it. */
EXPORTED void mock_cuda_break(int calls) {
    calls_until_broken = calls;
    sticky = cudaSuccess;
}

EXPORTED long mock_cuda_allocations() {
    return allocations;
}

EXPORTED device_counts *counts_of_device() {
    return &counts;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
    *memory = next_status() == cudaSuccess ? std::calloc(bytes, 1) : nullptr;
    allocations += *memory != nullptr ? 1 : 0;
    return sticky;
}

cudaError_t cudaFree(void *memory) {
    allocations -= memory != nullptr ? 1 : 0;
    std::free(memory);
    return next_status();
}

cudaError_t cudaMemcpyAsync_ptsz(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                                 cudaStream_t /*stream*/) {
    (kind == cudaMemcpyHostToDevice ? counts.bytes_in : counts.bytes_out) += (int64_t)bytes;
    if (next_status() == cudaSuccess)
        std::memcpy(to, from, bytes);
    return sticky;
}

cudaError_t cudaMemsetAsync_ptsz(void *to, int value, size_t bytes, cudaStream_t /*stream*/) {
    if (next_status() == cudaSuccess)
        std::memset(to, value, bytes);
    return sticky;
}

cudaError_t cudaDriverGetVersion(int *version) {
    *version = CUDART_VERSION;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    *count = 1;
    return cudaSuccess;
}

cudaError_t cudaGetDevice(int *device) {
    *device = 0;
    return next_status();
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *device, int /*number*/) {
    *device = {};
    device->major = 8;
    std::strncpy(device->name, "a mock device", sizeof device->name);
    return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr /*attribute*/, int /*device*/) {
    *value = 1024;
    return next_status();
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *attributes, const void * /*kernel*/) {
    *attributes = {};
    attributes->ptxVersion = attributes->binaryVersion = MOCK_ARCHITECTURE;
    return next_status();
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(
    int *blocks, const void * /*kernel*/, int /*threads*/, size_t /*shared*/, unsigned /*flags*/) {
    *blocks = 1;
    return next_status();
}

const char *cudaGetErrorString(cudaError_t /*code*/) {
    return "an illegal memory access was encountered";
}

const char *cudaGetErrorName(cudaError_t /*code*/) {
    return "cudaErrorIllegalAddress";
}

cudaError_t cudaGetLastError() {
    return sticky;
}

cudaError_t cudaPeekAtLastError() {
    return sticky;
}

cudaError_t cudaSetDevice(int /*device*/) {
    return next_status();
}

cudaError_t cudaStreamSynchronize_ptsz(cudaStream_t /*stream*/) {
    counts.waits++;
    return next_status();
}

/* What nvcc's own glue calls, under names that differ a little from one toolkit to the next. None
 * of them looks at its arguments. */
#define GLUE(name, symbol, result)                                                                 \
    long name() __asm__(symbol);                                                                   \
    long name() {                                                                                  \
        return result;                                                                             \
    }

GLUE(register_binary, "__cudaRegisterFatBinary", (long)&allocations)
GLUE(register_binary_end, "__cudaRegisterFatBinaryEnd", 0)
GLUE(unregister_binary, "__cudaUnregisterFatBinary", 0)
GLUE(register_function, "__cudaRegisterFunction", 0)
GLUE(register_variable, "__cudaRegisterVar", 0)
GLUE(start_module, "__cudaInitModule", 0)
GLUE(push_configuration, "__cudaPushCallConfiguration", 0)
GLUE(pop_configuration, "__cudaPopCallConfiguration", 0)
GLUE(get_kernel, "__cudaGetKernel", 0)
GLUE(launch, "__cudaLaunchKernel_ptsz", (counts.launches++, next_status()))
GLUE(launch_by_address, "cudaLaunchKernel_ptsz", (counts.launches++, next_status()))
GLUE(launch_with_attributes, "cudaLaunchKernelExC_ptsz", (counts.launches++, next_status()))
}
