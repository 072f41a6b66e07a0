/* What kernels see of a run: plain pointers to device memory. */
#ifndef HPC_CUDA_VIEW_H
#define HPC_CUDA_VIEW_H

#include "cuda/plugin.h"
#include "state/motion_rows.h"

#include "cuda/platform.h"

/* For short-range forces, rows are in the order of the cells, with the ghosts among them. */
struct particle_view {
    double *of[COLUMNS];
    uint32_t *home, *number; /* the former is the row in the host's store */
    int64_t own;

    ON_DEVICE bool is_ghost(int64_t row) const {
        return home[row] >= own;
    }

    ON_DEVICE motion_rows rows() const {
        return motion_rows_of(of);
    }
};

/* Rows are aligned, which lets a thread move two doubles at once. */
struct alignas(16) two_doubles {
    double value[2];
};

ON_DEVICE inline void load_row(double *to, const double *rows, int64_t row, int64_t width) {
    for (int64_t c = 0; c < width; c += 2) {
        const two_doubles pair = *reinterpret_cast<const two_doubles *>(rows + row * width + c);
        to[c] = pair.value[0];
        to[c + 1] = pair.value[1];
    }
}

ON_DEVICE inline void store_row(double *rows, int64_t row, int64_t width, const double *from) {
    for (int64_t c = 0; c < width; c += 2)
        *reinterpret_cast<two_doubles *>(rows + row * width + c) = {{from[c], from[c + 1]}};
}

/* Stays on the device through a batch of sweeps, so that the host need not wait between them. */
struct batch_record {
    uint64_t blown_round = UINT64_MAX, blown = UINT64_MAX; /* the lowest number in that round */
    uint64_t stale_round = UINT64_MAX; /* after which the list no longer served */
    uint64_t half_collisions = 0;
    uint64_t since_build2 = 0,
             displacement2 = 0; /* the bits of doubles, in the units of the scaled positions */
    uint64_t overflows = 0, most_partners = 0; /* of particles whose list had too few slots */
};

/* A sweep's kernels do nothing if an earlier sweep of the batch has stopped it. */
struct gate {
    batch_record *record;
    uint64_t round;

    ON_DEVICE bool is_shut() const {
        return platform::atomic_load(&record->blown_round) < round ||
               platform::atomic_load(&record->stale_round) < round;
    }
};

/* Few threads raise a maximum, so most only read it. */
ON_DEVICE inline void raise_to(uint64_t *most, uint64_t value) {
    if (value > platform::atomic_load(most))
        platform::atomic_max(most, value);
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
