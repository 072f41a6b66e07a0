/* Kernels that look at one particle at a time. */
#ifndef HPC_CUDA_PARTICLE_KERNELS_H
#define HPC_CUDA_PARTICLE_KERNELS_H

#include "cuda/view.h"
#include "motion/integrate.h"

/* Stays on the device through a batch of steps, so that the host need not wait between them. */
struct batch_record {
    uint64_t blown; /* the lowest of (round << 32 | particle) that blew up */
    uint64_t half_collisions;
};

template <int dim> struct move_particle {
    motion_rule rule;
    particle_view view;
    const double *forces;   /* or NULL */
    const uint32_t *halves; /* or NULL */
    uint64_t round;
    batch_record *record;

    ON_DEVICE void operator()(int64_t row) const {
        device_atomic<uint64_t> blown(record->blown);
        if (blown.load(cuda::memory_order_relaxed) >> 32 < round)
            return;
        if (rule.moves && halves != nullptr && halves[row] > 0)
            device_atomic<uint64_t>(record->half_collisions)
                .fetch_add(halves[row], cuda::memory_order_relaxed);
        const int64_t at = row * row_width(dim);
        const motion_rows rows = view.rows();
        particles p;
        load_particles(dim, true, &rule, &rows, row, forces != nullptr ? forces + at : nullptr, &p);
        integrate(dim, true, &rule, &p);
        if (confine(dim, &rule.bounds, p.x, p.v)) {
            vec_store_rows(rows.x + at, row_width(dim), p.x);
            vec_store_rows(rows.v + at, row_width(dim), p.v);
        } else {
            blown.fetch_min(round << 32 | view.id[row], cuda::memory_order_relaxed);
        }
    }
};

/* Writes rows in the order of the numbers. */
template <int dim> struct total_acceleration {
    motion_rule rule;
    particle_view view;
    const double *forces; /* or NULL */
    double *out;

    ON_DEVICE void operator()(int64_t row) const {
        const motion_rows rows = view.rows();
        particles p;
        double a[WIDEST_ROW] = {0, 0, 0, 0};
        load_particles(dim, true, &rule, &rows, row,
                       forces != nullptr ? forces + row * row_width(dim) : nullptr, &p);
        accelerate(dim, true, &rule, &p, a);
        vec_store_rows(out + (int64_t)view.id[row] * row_width(dim), row_width(dim), a);
    }
};

/* Between the device's order and that of the numbers. */
struct reorder_column {
    const uint32_t *id;
    int64_t width;
    bool to_numbers;
    const double *from;
    double *to;

    ON_DEVICE void operator()(int64_t row) const {
        const int64_t numbered = id[row] * width, stored = row * width;
        copy_row(to + (to_numbers ? numbered : stored), from + (to_numbers ? stored : numbered),
                 width);
    }
};

/* Integer additions commute, so atomics give the CPU's bits. Copies of the sum spread the load. */
constexpr int sum_copies = 256;

struct add_share {
    hpc_quantity quantity;
    motion_rule rule;
    particle_view view;
    const double *sums; /* or NULL */
    bool sums_per_mass;
    exact_sum *copies;

    ON_DEVICE void operator()(int64_t row) const {
        const motion_rows rows = view.rows();
        const double *own = sums != nullptr ? sums + row * row_width(rule.dim) : nullptr;
        const exact_term term =
            exact_split(particle_share(quantity, &rule, &rows, row, own, sums_per_mass));
        for (int i = 0; i < 3; i++)
            device_atomic<int64_t>(copies[row % sum_copies].limb[term.first + i])
                .fetch_add(term.piece[i], cuda::memory_order_relaxed);
    }
};

struct merge_copies {
    exact_sum *copies;

    ON_DEVICE void operator()(int64_t limb) const {
        for (int copy = 1; copy < sum_copies; copy++)
            copies[0].limb[limb] += copies[copy].limb[limb];
    }
};

#endif
