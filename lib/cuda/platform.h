/* All the code that only nvcc sees. The tests build the plugin a second time with another copy of
 * this header, on Thrust's OpenMP system. */
#ifndef HPC_CUDA_PLATFORM_H
#define HPC_CUDA_PLATFORM_H

#include <cuda_runtime.h>
#include <thrust/system/cuda/error.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include <cstdint>
#include <new>
#include <stdexcept>
#include <string>

#define ON_DEVICE __device__

namespace platform {

inline void check(cudaError_t code) {
    if (code != cudaSuccess)
        throw thrust::system_error(code, thrust::cuda_category());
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

/* From pageable memory, which has been read by the time that the call returns. */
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

/* Launches do not wait for the device; copies to the host do. */
template <class Allocator> auto policy(Allocator &scratch) {
    return thrust::cuda::par_nosync(scratch);
}

/* Thrust's for_each aims at an occupancy that makes the force kernels spill registers. */
constexpr int block_size = 128;

template <class Kernel>
__global__ __launch_bounds__(block_size, 1) void run_each(int64_t count, Kernel kernel) {
    const int64_t item = (int64_t)blockIdx.x * block_size + threadIdx.x;
    if (item < count)
        kernel(item);
}

template <class Kernel> void for_each(int64_t count, const Kernel &kernel) {
    if (count > 0)
        run_each<<<(unsigned)((count - 1) / block_size + 1), block_size, 0, cudaStreamPerThread>>>(
            count, kernel);
    check(cudaGetLastError());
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

/* The threads of a block go through the same items, which they bring into shared memory together.
 */
template <class Kernel> void for_each_tile(int64_t blocks, const Kernel &kernel) {
    if (blocks > 0)
        run_tiles<<<(unsigned)blocks, block_size, 0, cudaStreamPerThread>>>(kernel);
    check(cudaGetLastError());
}

inline int device_count() {
    int count = 0;
    check(cudaGetDeviceCount(&count));
    return count;
}

inline int current_device() {
    int device = 0;
    check(cudaGetDevice(&device));
    return device;
}

inline void use_device(int device) {
    check(cudaSetDevice(device));
}

inline void wait() {
    check(cudaStreamSynchronize(cudaStreamPerThread));
}

inline std::string device_name() {
    int driver = 0, devices = 0;
    if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
        throw std::runtime_error("no CUDA driver is installed");
    const cudaError_t code = cudaGetDeviceCount(&devices);
    if (code == cudaErrorNoDevice || (code == cudaSuccess && devices == 0))
        throw std::runtime_error("no CUDA device is present");
    if (code != cudaSuccess)
        throw std::runtime_error(std::string("the CUDA driver is unusable: ") +
                                 cudaGetErrorString(code));
    cudaDeviceProp device;
    check(cudaGetDeviceProperties(&device, current_device()));
    if (device.major * 10 + device.minor < 75)
        throw std::runtime_error(std::string("no usable CUDA device: ") + device.name +
                                 " is older than sm_75");
    return device.name;
}

inline void find_rates(double *doubles, double *floats) {
    const auto attribute = [](cudaDeviceAttr name) {
        int value = 0;
        check(cudaDeviceGetAttribute(&value, name, current_device()));
        return (double)value;
    };
    const double generation = 10 * attribute(cudaDevAttrComputeCapabilityMajor) +
                              attribute(cudaDevAttrComputeCapabilityMinor);
    const double lanes = attribute(cudaDevAttrMultiProcessorCount) * (generation <= 80 ? 64 : 128);
    *floats = 2 * lanes * 1e3 * attribute(cudaDevAttrClockRate);
    *doubles = *floats / attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio);
}

} // namespace platform

#endif
