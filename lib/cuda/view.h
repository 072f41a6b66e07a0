/* What kernels see of a run: plain pointers to device memory. */
#ifndef HPC_CUDA_VIEW_H
#define HPC_CUDA_VIEW_H

#include "cuda/plugin.h"

#include <cuda/atomic>
#include <thrust/detail/config.h>

#define ON_DEVICE __host__ __device__

template <class T> using device_atomic = cuda::atomic_ref<T, cuda::thread_scope_device>;

/* Rows are in the order of the cells for short-range forces, and else in that of the numbers. */
struct particle_view {
    double *column[DEVICE_COLUMNS];
    uint32_t *id;

    ON_DEVICE motion_rows rows() const {
        return {column[DEVICE_POSITION], column[DEVICE_VELOCITY], column[DEVICE_MASS],
                column[DEVICE_EXTERNAL], column[DEVICE_DRAG]};
    }
};

ON_DEVICE inline int64_t width_of(int dim, int column) {
    return column == DEVICE_POSITION || column == DEVICE_VELOCITY || column == DEVICE_EXTERNAL
               ? row_width(dim)
               : 1;
}

/* Rows are aligned, which lets a thread fetch two doubles in one load. */
ON_DEVICE inline void load_row(double *to, const double *rows, int64_t row, int64_t width) {
    struct alignas(16) two {
        double value[2];
    };
    for (int64_t c = 0; c < width; c += 2) {
        const two pair = *reinterpret_cast<const two *>(rows + row * width + c);
        to[c] = pair.value[0];
        to[c + 1] = pair.value[1];
    }
}

#endif
