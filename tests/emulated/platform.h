/* Stands in for lib/cuda/platform.h, so that the plugin runs on Thrust's OpenMP system. The
 * variable EMULATED_FAULT makes it misbehave. */
#ifndef HPC_CUDA_PLATFORM_H
#define HPC_CUDA_PLATFORM_H

#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/omp/execution_policy.h>

#include <cfenv>
#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <string>
#include <typeinfo>

namespace platform {

inline bool has_fault(const char *name) {
    const char *fault = std::getenv("EMULATED_FAULT");
    return fault != nullptr && std::strcmp(fault, name) == 0;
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
