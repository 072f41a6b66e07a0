/* Device memory. Unlike Thrust's vector it never throws while it is freed, which would end the
 * process once the device has failed. */
#ifndef HPC_CUDA_ARRAY_H
#define HPC_CUDA_ARRAY_H

#include "cuda/platform.h"

#include <cstddef>
#include <cstdint>

template <class T> class device_array {
  public:
    device_array() = default;
    device_array(const device_array &) = delete;
    device_array &operator=(const device_array &) = delete;

    ~device_array() {
        platform::release(memory);
    }

    /* NULL while it is empty. */
    T *data() const {
        return count > 0 ? memory : nullptr;
    }

    int64_t size() const {
        return count;
    }

    /* The contents are lost. */
    void resize(int64_t wanted) {
        if (wanted > capacity) {
            /* What has grown once may do so again, as a rank's share drifts. */
            const int64_t headroom = capacity > 0 ? wanted / 16 : 0;
            platform::release(memory);
            memory = nullptr;
            capacity = count = 0;
            memory = static_cast<T *>(platform::allocate(bytes(wanted + headroom)));
            capacity = wanted + headroom;
        }
        count = wanted;
    }

    void assign_zeros(int64_t wanted) {
        resize(wanted);
        if (count > 0)
            platform::clear(memory, bytes(count));
    }

    /* NULL makes it empty. */
    void assign(const T *host, int64_t wanted) {
        resize(host != nullptr ? wanted : 0);
        if (count > 0)
            platform::copy_in(memory, host, bytes(count));
    }

    /* From items of any type that is as large. */
    void copy_in(const void *host, int64_t wanted) {
        if (wanted > 0)
            platform::copy_in(memory, host, bytes(wanted));
    }

    void copy_out(T *host, int64_t wanted) const {
        if (wanted > 0)
            platform::copy_out(host, memory, bytes(wanted));
    }

  private:
    static size_t bytes(int64_t items) {
        return (size_t)items * sizeof(T);
    }

    T *memory = nullptr;
    int64_t count = 0, capacity = 0;
};

#endif
