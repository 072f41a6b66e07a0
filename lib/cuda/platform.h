/* Memory, launches and atomics: all that the kernels and their callers ask of CUDA. */
#ifndef HPC_CUDA_PLATFORM_H
#define HPC_CUDA_PLATFORM_H

#include <cuda_runtime.h>
#ifdef __CUDACC__
#include <cub/device/device_scan.cuh>
#endif

#include <cstdint>
#include <new>
#include <stdexcept>
#include <string>

#define ON_DEVICE __device__

namespace platform {

inline void check(cudaError_t code) {
    if (code == cudaSuccess)
        return;
    (void)cudaGetLastError(); /* or the host, or a later call, would take it for its own */
    throw std::runtime_error(std::string(cudaGetErrorName(code)) + ": " + cudaGetErrorString(code));
}

inline void *allocate(size_t bytes) {
    void *memory = nullptr;
    const cudaError_t code = cudaMalloc(&memory, bytes);
    if (code == cudaErrorMemoryAllocation) {
        (void)cudaGetLastError();
        throw std::bad_alloc();
    }
    check(code);
    return memory;
}

inline void release(void *memory) noexcept {
    if (memory != nullptr)
        (void)cudaFree(memory);
}

inline void clear(void *memory, size_t bytes) {
    check(cudaMemsetAsync(memory, 0, bytes, cudaStreamPerThread));
}

/* The source must stay as it is until the stream has been waited for. */
inline void copy_in(void *to, const void *host, size_t bytes) {
    check(cudaMemcpyAsync(to, host, bytes, cudaMemcpyHostToDevice, cudaStreamPerThread));
}

inline void copy_out(void *host, const void *from, size_t bytes) {
    check(cudaMemcpyAsync(host, from, bytes, cudaMemcpyDeviceToHost, cudaStreamPerThread));
    check(cudaStreamSynchronize(cudaStreamPerThread));
}

ON_DEVICE inline uint32_t atomic_increment(uint32_t *counter) {
    return atomicAdd(counter, 1U);
}

ON_DEVICE inline void atomic_add(uint64_t *sum, uint64_t value) {
    atomicAdd((unsigned long long *)sum, value);
}

ON_DEVICE inline void atomic_min(uint64_t *least, uint64_t value) {
    atomicMin((unsigned long long *)least, value);
}

ON_DEVICE inline void atomic_max(uint64_t *most, uint64_t value) {
    atomicMax((unsigned long long *)most, value);
}

ON_DEVICE inline uint64_t atomic_load(const uint64_t *value) {
    return *(const volatile uint64_t *)value;
}

/* Without scratch it only finds how many bytes of that it needs. */
inline void exclusive_scan(void *scratch, size_t &bytes, const uint32_t *from, uint32_t *to,
                           int64_t count) {
    check(cub::DeviceScan::ExclusiveSum(scratch, bytes, from, to, (int)count, cudaStreamPerThread));
}

/* With a higher occupancy the force kernels would spill registers. */
constexpr int block_size = 128;

template <class Kernel>
__global__ __launch_bounds__(block_size, 1) void run_each(int64_t count, Kernel kernel) {
    const int64_t item = (int64_t)blockIdx.x * block_size + threadIdx.x;
    if (item < count)
        kernel(item);
}

/* Launches do not wait for the device; copies to the host do. */
template <class... Arguments>
void launch(void (*kernel)(Arguments...), int64_t blocks, Arguments... arguments) {
    void *addresses[] = {&arguments...};
    if (blocks > 0)
        check(cudaLaunchKernel(kernel, (unsigned)blocks, block_size, addresses, 0,
                               cudaStreamPerThread));
}

template <class Kernel> void for_each(int64_t count, const Kernel &kernel) {
    launch(run_each<Kernel>, (count + block_size - 1) / block_size, count, kernel);
}

template <class Kernel> __global__ __launch_bounds__(block_size, 1) void run_tiles(Kernel kernel) {
    __shared__ typename Kernel::shared_item tile[Kernel::tile_length];
    int64_t count = 0;
    const auto *items = kernel.items(blockIdx.x, &count);
    auto state = kernel.begin(blockIdx.x, (int)threadIdx.x);
    for (int64_t first = 0; first < count; first += Kernel::tile_length) {
        const int length =
            (int)(count - first < Kernel::tile_length ? count - first : Kernel::tile_length);
        __syncthreads();
        for (int k = (int)threadIdx.x; k < length; k += block_size)
            tile[k] = items[first + k];
        __syncthreads();
        kernel.use(state, tile, length);
    }
    if (count > 0)
        kernel.end(state, blockIdx.x);
}

/* The threads of a block go through the same items, which they bring into shared
 * memory together. */
template <class Kernel> void for_each_tile(int64_t blocks, const Kernel &kernel) {
    launch(run_tiles<Kernel>, blocks, kernel);
}

inline void wait() {
    check(cudaStreamSynchronize(cudaStreamPerThread));
}

} // namespace platform

#endif
