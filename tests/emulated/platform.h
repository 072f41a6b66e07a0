/* Stands in for lib/cuda/platform.h, so that the plugin runs on Thrust's OpenMP system. The
 * variable EMULATED_FAULT makes it misbehave. */
#ifndef HPC_CUDA_PLATFORM_H
#define HPC_CUDA_PLATFORM_H

#include "support/device_counts.h"

#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/omp/execution_policy.h>

#include <cfenv>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <string>
#include <typeinfo>
#include <vector>

#define ON_DEVICE

extern "C" {
/* Each rank that is a thread has its own. */
inline thread_local device_counts emulated_counts;

/* NOLINTNEXTLINE(misc-definitions-in-headers): the plugin is one file. */
__attribute__((visibility("default"))) device_counts *counts_of_device() {
    return &emulated_counts;
}
}

namespace platform {

constexpr int block_size = 128;

inline bool has_fault(const char *name) {
    const char *fault = std::getenv("EMULATED_FAULT");
    return fault != nullptr && std::strcmp(fault, name) == 0;
}

inline void *allocate(size_t bytes) {
    /* Not zeros, which a kernel could come to rely on. */
    return std::memset(::operator new(bytes), 0xA5, bytes);
}

inline void release(void *memory) noexcept {
    ::operator delete(memory);
}

inline void clear(void *memory, size_t bytes) {
    std::memset(memory, 0, bytes);
}

inline void copy_in(void *to, const void *host, size_t bytes) {
    std::memcpy(to, host, bytes);
    emulated_counts.bytes_in += (int64_t)bytes;
}

inline void copy_out(void *host, const void *from, size_t bytes) {
    std::memcpy(host, from, bytes);
    emulated_counts.bytes_out += (int64_t)bytes;
    emulated_counts.waits++;
}

inline uint32_t atomic_increment(uint32_t *counter) {
    return __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED);
}

inline void atomic_add(uint64_t *sum, uint64_t value) {
    __atomic_fetch_add(sum, value, __ATOMIC_RELAXED);
}

inline uint64_t atomic_load(const uint64_t *value) {
    return __atomic_load_n(value, __ATOMIC_RELAXED);
}

inline void atomic_min(uint64_t *least, uint64_t value) {
    for (uint64_t seen = atomic_load(least); value < seen;)
        if (__atomic_compare_exchange_n(least, &seen, value, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            return;
}

inline void atomic_max(uint64_t *most, uint64_t value) {
    for (uint64_t seen = atomic_load(most); value > seen;)
        if (__atomic_compare_exchange_n(most, &seen, value, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            return;
}

/* A scan takes two launches on a device. */
template <class Allocator> auto policy(Allocator &scratch) {
    emulated_counts.launches += 2;
    return thrust::omp::par(scratch);
}

/* Backwards, so that nothing can come to rely on the order of the threads. */
template <class Kernel> void for_each(int64_t count, const Kernel &kernel) {
    emulated_counts.launches += count > 0 ? 1 : 0;
    if (has_fault("launch") || (emulated_counts.failing_launch > 0 &&
                                emulated_counts.launches >= emulated_counts.failing_launch))
        throw std::runtime_error("an emulated launch failure");
    if (has_fault("memory"))
        throw std::bad_alloc();
    if (has_fault("rounding") && std::strstr(typeid(Kernel).name(), "_sweep") != nullptr)
        std::fesetround(FE_UPWARD);
    const auto run = [&](int64_t item) { kernel(count - item); };
    thrust::for_each_n(thrust::omp::par, thrust::counting_iterator<int64_t>(1), count, run);
    std::fesetround(FE_TONEAREST);
}

template <class Kernel> void for_each_tile(int64_t blocks, const Kernel &kernel) {
    for_each(blocks, [&](int64_t block) {
        int64_t count = 0;
        const auto *items = kernel.items(block, &count);
        std::vector<typename Kernel::thread_state> threads((size_t)block_size);
        for (int thread = 0; thread < block_size; thread++)
            threads[(size_t)thread] = kernel.begin(block, thread);
        for (int64_t first = 0; first < count; first += Kernel::tile_length) {
            const std::vector tile(items + first,
                                   items + std::min<int64_t>(count, first + Kernel::tile_length));
            for (auto &state : threads)
                kernel.use(state, tile.data(), (int)tile.size());
        }
        for (auto &state : threads)
            if (count > 0)
                kernel.end(state, block);
    });
}

inline int device_count() {
    return 2;
}

inline void find_rates(double *doubles, double *floats) {
    *floats = 2e13;
    *doubles = *floats / (has_fault("slow doubles") ? 64 : 2);
}

inline int current_device() {
    return 0;
}

inline void use_device(int device) {
    emulated_counts.devices_used |= 1 << device;
}

inline void wait() {
    emulated_counts.waits++;
}

inline std::string device_name() {
    if (has_fault("no device"))
        throw std::runtime_error("no CUDA device is present");
    return "an emulated device";
}

} // namespace platform

#endif
