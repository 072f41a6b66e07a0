/* Which devices there are, and borrowing one without disturbing the host's. */
#ifndef HPC_CUDA_DEVICES_H
#define HPC_CUDA_DEVICES_H

#include "cuda/platform.h"

#include <algorithm>

namespace platform {

inline int device_count() {
    int count = 0;
    check(cudaGetDeviceCount(&count));
    return count;
}

/* This is also 0 for a thread that has never chosen one. */
inline int current_device() {
    int device = 0;
    check(cudaGetDevice(&device));
    return device;
}

inline int attribute(cudaDeviceAttr name) {
    int value = 0;
    check(cudaDeviceGetAttribute(&value, name, current_device()));
    return value;
}

template <class Function> Function *driver_function(const char *name) {
    void *address = nullptr;
#if CUDART_VERSION >= 12050
    check(cudaGetDriverEntryPointByVersion(name, &address, 12000, cudaEnableDefault, nullptr));
#else
    check(cudaGetDriverEntryPoint(name, &address, cudaEnableDefault));
#endif
    if (address == nullptr)
        throw std::runtime_error(std::string("the CUDA driver lacks ") + name);
    return reinterpret_cast<Function *>(address);
}

/* Makes a device current for as long as it lives. Going back by cudaSetDevice would create a
 * context on device 0 for a host that had none, and that fails if another process has that device
 * to itself. So the driver's own context is put back, even if it was none. */
class borrowed_device {
  public:
    explicit borrowed_device(int device) {
        if (device == current_device())
            return;
        static const auto get = driver_function<int(void **)>("cuCtxGetCurrent");
        static const auto set = driver_function<int(void *)>("cuCtxSetCurrent");
        if (get(&context) != 0)
            throw std::runtime_error("the CUDA driver does not give the current context");
        check(cudaSetDevice(device));
        restore = set;
    }
    borrowed_device(const borrowed_device &) = delete;
    borrowed_device &operator=(const borrowed_device &) = delete;
    ~borrowed_device() {
        if (restore != nullptr)
            (void)restore(context);
    }

  private:
    void *context = nullptr;
    int (*restore)(void *) = nullptr;
};

inline int compute_capability() {
    return 10 * attribute(cudaDevAttrComputeCapabilityMajor) +
           attribute(cudaDevAttrComputeCapabilityMinor);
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
    const int oldest = std::min({__CUDA_ARCH_LIST__, INT32_MAX}) / 10;
    if (compute_capability() < oldest)
        throw std::runtime_error(std::string("no usable CUDA device: ") + device.name +
                                 " is older than sm_" + std::to_string(oldest) +
                                 ", the first of the plugin's gpu_architectures");
    return device.name;
}

inline void find_rates(double *doubles, double *floats) {
    const double lanes =
        attribute(cudaDevAttrMultiProcessorCount) * (compute_capability() <= 80 ? 64 : 128);
    *floats = 2 * lanes * 1e3 * attribute(cudaDevAttrClockRate);
    *doubles = *floats / attribute(cudaDevAttrSingleToDoublePrecisionPerfRatio);
}

} // namespace platform

#endif
