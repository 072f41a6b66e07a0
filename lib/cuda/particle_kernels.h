/* Kernels that look at one particle at a time. */
#ifndef HPC_CUDA_PARTICLE_KERNELS_H
#define HPC_CUDA_PARTICLE_KERNELS_H

#include "cuda/view.h"
#include "motion/integrate.h"
#include "motion/shares.h"

/* Stays on the device through a batch of steps, so that the host need not wait between them. */
struct batch_record {
    uint64_t blown; /* the lowest of (round << 32 | particle) that blew up */
    uint64_t half_collisions;
};

template <int dim> struct move_particle {
    motion_rule rule;
    particle_view view;
    const double *forces;            /* or NULL */
    const uint32_t *half_collisions; /* or NULL */
    uint64_t round;
    batch_record *record;

    ON_DEVICE void operator()(int64_t row) const {
        if (platform::atomic_load(&record->blown) >> 32 < round)
            return;
        if (rule.moves && half_collisions != nullptr && half_collisions[row] > 0)
            platform::atomic_add(&record->half_collisions, half_collisions[row]);
        const int64_t at = row * row_width(dim);
        const motion_rows rows = view.rows();
        particles p;
        load_particles(dim, true, &rule, &rows, row, forces != nullptr ? forces + at : nullptr, &p);
        double noise[4 * MOST_DRAWS] = {};
        const int draws = draws_of(&rule);
        for (int64_t draw = 0; draw < MOST_DRAWS; draw++)
            if (draw < draws)
                draw_normals(dim, rule.heat.seed, rule.heat.step, (uint64_t)draw, view.id[row],
                             noise + 4 * draw);
        p.noise = noise;
        apply_stages(dim, true, &rule, &p);
        const double unconfined[] = {p.x[0], p.x[1], dim == 3 ? p.x[2] : 0};
        if (confine(dim, &rule.bounds, p.x, p.v)) {
            if (rows.wraps != nullptr)
                note_wraps(dim, &rule.bounds, unconfined, p.x, rows.wraps + at);
            if (rule.bounds.skewed && rule.moves)
                wrap_into_cell(dim, &rule.bounds.cell, p.x,
                               rows.wraps != nullptr ? rows.wraps + at : nullptr);
            vec_store_rows(rows.x + at, row_width(dim), p.x);
            vec_store_rows(rows.v + at, row_width(dim), p.v);
        } else {
            platform::atomic_min(&record->blown, round << 32 | view.id[row]);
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

struct number_rows {
    uint32_t *id;

    ON_DEVICE void operator()(int64_t row) const {
        id[row] = (uint32_t)row;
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

struct add_kinetic {
    motion_rule rule;
    particle_view view;
    exact_sum *copies;

    ON_DEVICE void operator()(int64_t row) const {
        const motion_rows rows = view.rows();
        add_exactly(copies, row, 0, kinetic_share(&rule, &rows, row));
    }
};

struct add_totals {
    pair_output output;
    motion_rule rule;
    particle_view view;
    const double *sums; /* or NULL */
    bool sums_per_mass;
    exact_sum *copies;

    ON_DEVICE void operator()(int64_t row) const {
        const motion_rows rows = view.rows();
        const double *own = sums != nullptr ? sums + row * row_width(rule.dim) : nullptr;
        for (int slot = 0; slot < 2; slot++)
            add_exactly(copies, row, slot,
                        total_share(output, slot, &rule, &rows, row, own, sums_per_mass));
    }
};

struct merge_copies {
    exact_sum *copies;

    ON_DEVICE void operator()(int64_t item) const {
        const int64_t slot = item / EXACT_LIMBS, limb = item % EXACT_LIMBS;
        for (int64_t copy = 1; copy < sum_copies; copy++)
            copies[slot].limb[limb] += copies[2 * copy + slot].limb[limb];
    }
};

#endif
