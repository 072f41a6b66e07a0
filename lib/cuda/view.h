/* What kernels see of a run: plain pointers to device memory. */
#ifndef HPC_CUDA_VIEW_H
#define HPC_CUDA_VIEW_H

#include "cuda/plugin.h"
#include "state/motion_rows.h"

#include HPC_PLATFORM_HEADER

/* Rows are in the order of the cells for short-range forces, and else in that of the numbers. */
struct particle_view {
    double *of[COLUMNS];
    uint32_t *id;

    ON_DEVICE motion_rows rows() const {
        return motion_rows_of(of);
    }
};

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

/* Integer additions commute, so atomics give the CPU's bits. Copies of a sum spread the load. Each
 * copy is two sums. */
constexpr int sum_copies = 256;

ON_DEVICE inline void add_exactly(exact_sum *copies, int64_t row, int slot, double value) {
    const exact_term term = exact_split(value);
    for (int i = 0; i < 3; i++)
        platform::atomic_add((uint64_t *)&copies[row % sum_copies * 2 + slot].limb[term.first + i],
                             (uint64_t)term.piece[i]);
}

#endif
