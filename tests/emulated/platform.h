/* Stands in for lib/cuda/platform.h, so that the plugin runs on Thrust's OpenMP system. The
 * variable EMULATED_FAULT makes it misbehave. */
#ifndef HPC_CUDA_PLATFORM_H
#define HPC_CUDA_PLATFORM_H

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

#define ON_DEVICE

namespace platform {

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
}

inline void copy_out(void *host, const void *from, size_t bytes) {
    std::memcpy(host, from, bytes);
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

template <class Allocator> auto policy(Allocator &scratch) {
    return thrust::omp::par(scratch);
}

/* Backwards, so that nothing can come to rely on the order of the threads. */
template <class Kernel> void for_each(int64_t count, const Kernel &kernel) {
    if (has_fault("launch"))
        throw std::runtime_error("an emulated launch failure");
    if (has_fault("memory"))
        throw std::bad_alloc();
    if (has_fault("rounding") && std::strstr(typeid(Kernel).name(), "move_particle") != nullptr)
        std::fesetround(FE_UPWARD);
    thrust::for_each_n(thrust::omp::par, thrust::counting_iterator<int64_t>(1), count,
                       [&](int64_t item) { kernel(count - item); });
    std::fesetround(FE_TONEAREST);
}

inline int current_device() {
    return 0;
}

inline void use_device(int /*device*/) {
}

inline void wait() {
}

inline std::string device_name() {
    if (has_fault("no device"))
        throw std::runtime_error("no CUDA device is present");
    return "an emulated device";
}

} // namespace platform

#endif
