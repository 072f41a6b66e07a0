/* Kernels that look at one particle at a time. */
#ifndef HPC_CUDA_PARTICLE_KERNELS_H
#define HPC_CUDA_PARTICLE_KERNELS_H

#include "cuda/view.h"
#include "motion/integrate.h"
#include "motion/particle_totals.h"

/* The end of every sweep's kernel. */
template <int dim> struct mover {
    motion_rule rule;
    particle_view view;
    gate batch;

    /* `pair` may be NULL. Sets x to where the particle then is. */
    ON_DEVICE void operator()(int64_t row, const double *pair, double *x) const {
        const motion_rows rows = view.rows();
        double *wraps = rows.wraps != nullptr ? rows.wraps + row * row_width(dim) : nullptr;
        particles p;
        load_particles(dim, true, &rule, &rows, row, pair, &p);
        copy_row(x, p.x, row_width(dim));
        double noise[4 * MOST_DRAWS] = {};
        const int draws = draws_of(&rule);
        for (int64_t draw = 0; draw < MOST_DRAWS; draw++)
            if (draw < draws)
                draw_normals(dim, rule.thermostat.seed, rule.thermostat.step, (uint64_t)draw,
                             view.number[row], noise + 4 * draw);
        p.noise = noise;
        apply_stages(dim, true, &rule, &p);
        const double unconfined[] = {p.x[0], p.x[1], dim == 3 ? p.x[2] : 0};
        if (!confine(dim, &rule.bounds, p.x, p.v)) {
            platform::atomic_min(&batch.record->blown_round, batch.round);
            platform::atomic_min(&batch.record->blown, view.number[row]);
            return;
        }
        if (wraps != nullptr)
            note_wraps(dim, &rule.bounds, unconfined, p.x, wraps);
        if (rule.bounds.skewed && rule.moves)
            wrap_into_cell(dim, &rule.bounds.cell, p.x, wraps);
        store_row(rows.x, row, row_width(dim), p.x);
        store_row(rows.v, row, row_width(dim), p.v);
        copy_row(x, p.x, row_width(dim));
    }
};

template <int dim> struct free_sweep {
    mover<dim> move;

    ON_DEVICE void operator()(int64_t row) const {
        double x[WIDEST_ROW];
        if (!move.batch.is_shut())
            move(row, nullptr, x);
    }
};

/* Writes rows in the host's order. */
template <int dim> struct total_acceleration {
    motion_rule rule;
    particle_view view;
    const double *forces; /* or NULL */
    int64_t force_width;
    double *out;

    ON_DEVICE void operator()(int64_t row) const {
        if (view.is_ghost(row))
            return;
        const motion_rows rows = view.rows();
        particles p;
        double a[WIDEST_ROW] = {0, 0, 0, 0};
        load_particles(dim, true, &rule, &rows, row,
                       forces != nullptr ? forces + row * force_width : nullptr, &p);
        accelerate(dim, true, &rule, &p, a);
        store_row(out, view.home[row], row_width(dim), a);
    }
};

/* Ghosts begin after the padding of the host's rows. */
struct number_rows {
    particle_view view;
    const double *numbers;

    ON_DEVICE void operator()(int64_t row) const {
        const int64_t home = row < view.own ? row : row - view.own + padded_rows(view.own);
        view.home[row] = (uint32_t)home;
        view.number[row] = (uint32_t)bits_of(numbers[home]);
    }
};

/* Between the device's order and the host's, for the host's first `rows`. */
struct reorder_column {
    const uint32_t *home;
    int64_t rows, width;
    bool to_host;
    const double *from;
    double *to;

    ON_DEVICE void operator()(int64_t row) const {
        const int64_t at_home = home[row] * width, stored = row * width;
        if (home[row] < rows)
            copy_row(to + (to_host ? at_home : stored), from + (to_host ? stored : at_home), width);
        /* Sorts move every column, even those that ghosts have no use for. */
        for (int64_t c = 0; c < width && home[row] >= rows && !to_host; c++)
            to[stored + c] = 0;
    }
};

struct add_kinetic {
    motion_rule rule;
    particle_view view;
    exact_sum *copies;

    ON_DEVICE void operator()(int64_t row) const {
        const motion_rows rows = view.rows();
        if (!view.is_ghost(row))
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
        for (int slot = 0; slot < 2 && !view.is_ghost(row); slot++)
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
