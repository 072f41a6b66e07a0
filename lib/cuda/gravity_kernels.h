/* Gravity on the device. A thread sums one slice of the sources for one target, and a second kernel
 * adds the slices in order. A slice is one run of sources or all of them, so the bits are the
 * CPU's. */
#ifndef HPC_CUDA_GRAVITY_KERNELS_H
#define HPC_CUDA_GRAVITY_KERNELS_H

#include "cuda/particle_kernels.h"
#include "gravity/pull.h"
#include "simd/transpose.h"

namespace in_floats {
#define VEC_FLOAT
#include "simd/scalar.h"

#include "gravity/inverse_cube.h"
#undef VEC_FLOAT
} // namespace in_floats

/* A position in two floats keeps differences accurate after the bodies have drifted from the
 * centre. */
struct alignas(16) float_body {
    float high[3], mass, low[3], radius;
};

ON_DEVICE inline float_body to_floats(int dim, const gravity_frame &frame, const double *x,
                                      double mass, double radius) {
    float_body body = {
        {0, 0, 0}, (float)(mass * frame.per_mass), {0, 0, 0}, (float)(radius * frame.per_length)};
    for (int c = 0; c < dim; c++) {
        const double scaled = (x[c] - frame.centre[c]) * frame.per_length;
        /* By a mask, since gcc 12 can optimise a round trip through float away. */
        const double high = double_of(bits_of(scaled) >> 29 << 29);
        body.high[c] = (float)high;
        body.low[c] = (float)(scaled - high);
    }
    return body;
}

struct source_view {
    gravity_frame frame;
    bodies massive;
    double *x;
    float_body *floats; /* or NULL */

    ON_DEVICE void put(int dim, int64_t s, const double *position) const {
        store_row(x, s, row_width(dim), position);
        if (floats != nullptr)
            floats[s] = to_floats(dim, frame, position, massive.mass[s],
                                  massive.radius != nullptr ? massive.radius[s] : 0);
    }
};

template <int dim> struct convert_sources {
    source_view sources;

    ON_DEVICE void operator()(int64_t s) const {
        double x[WIDEST_ROW];
        load_row(x, sources.x, s, row_width(dim));
        sources.put(dim, s, x);
    }
};

/* For each slice and target, three sums and the count of overlaps. */
struct slice_view {
    int64_t targets, slices, length;
    double *sums;

    ON_DEVICE bodies sources_of(int dim, const bodies &all, int64_t slice) const {
        const int64_t first = slice * length;
        return {min64(length, all.count - first), all.x + first * row_width(dim), all.mass + first,
                all.radius != nullptr ? all.radius + first : nullptr};
    }

    ON_DEVICE void put(int64_t slice, int64_t row, const pull_target &t) const {
        const double four[] = {t.sum[0], t.sum[1], t.sum[2], t.overlaps};
        store_row(sums, slice * targets + row, 4, four);
    }

    /* Returns the overlaps. */
    ON_DEVICE double add_up(int dim, int64_t row, double factor, double *a) const {
        double next[4];
        load_row(a, sums, row, 4);
        for (int64_t slice = 1; slice < slices; slice++) {
            load_row(next, sums, slice * targets + row, 4);
            for (int c = 0; c < 4; c++)
                a[c] += next[c];
        }
        const double overlaps = a[3];
        for (int c = 0; c < 4; c++)
            a[c] = c < dim ? a[c] * factor + 0 : 0;
        return overlaps;
    }
};

template <int dim> ON_DEVICE pull_target target_at(const particle_view &view, int64_t row) {
    pull_target t = {};
    load_row(t.x, view.of[COLUMN_POSITION], row, row_width(dim));
    t.radius = view.of[COLUMN_RADIUS] != nullptr ? view.of[COLUMN_RADIUS][row] : 0;
    return t;
}

/* With FMA in hardware, the portable way is also the fast one. The threads of a warp read the same
 * source at the same time, which the cache serves in one broadcast. */
template <int dim, bool contacts, bool energy> struct sum_slices {
    gate batch;
    gravity_law law;
    bodies massive;
    particle_view view;
    slice_view out;

    ON_DEVICE void operator()(int64_t item) const {
        if (batch.is_shut())
            return;
        const int64_t row = item % out.targets, slice = item / out.targets;
        const bodies sources = out.sources_of(dim, massive, slice);
        pull_target t = target_at<dim>(view, row);
        add_pulls({dim, true, contacts, energy, 0}, &law, &sources, &t);
        out.put(slice, row, t);
    }
};

/* MIXED, for platform::for_each_tile. A block takes a run of sources at a time into
 * shared memory. */
template <int dim, bool contacts> struct sum_slices_in_floats {
    using shared_item = float_body;
    static constexpr int tile_length = SOURCE_RUN;
    gate batch;
    gravity_law law;
    source_view sources;
    particle_view view;
    slice_view out;
    int64_t blocks_per_slice;

    struct thread_state {
        int64_t row;
        float_body own;
        float farthest2;
        pull_target target;
    };

    /* The items that a block needs. */
    ON_DEVICE const float_body *items(int64_t block, int64_t *count) const {
        const int64_t slice = block / blocks_per_slice;
        *count = batch.is_shut() ? 0 : out.sources_of(dim, sources.massive, slice).count;
        return sources.floats + slice * out.length;
    }

    ON_DEVICE thread_state begin(int64_t block, int thread) const {
        const int64_t row = block % blocks_per_slice * platform::block_size + thread;
        const pull_target t = target_at<dim>(view, min64(row, out.targets - 1));
        return {row, to_floats(dim, sources.frame, t.x, 0, t.radius), 0, t};
    }

    ON_DEVICE void use(thread_state &s, const float_body *tile, int count) const {
        const auto softening = (float)(law.softening * sources.frame.per_length);
        const auto closest = (float)(law.min_distance * sources.frame.per_length);
        const float softening2 = fmaxf(softening * softening, 0x1p-80F);
        float run[3] = {0, 0, 0}, overlaps = 0;
        for (int k = 0; k < count; k++) {
            const float_body other = tile[k];
            float d[3];
            for (int c = 0; c < dim; c++)
                d[c] = (other.high[c] - s.own.high[c]) + (other.low[c] - s.own.low[c]);
            float cube = in_floats::add_square(softening2, d, dim, false);
            s.farthest2 = fmaxf(s.farthest2, cube);
            in_floats::fast_inverse_cubes(&cube, 1);
            if (contacts)
                cube = in_floats::apply_contact_rules(cube, d, dim, s.own.radius + other.radius,
                                                      closest * closest, &overlaps);
            for (int c = 0; c < dim; c++)
                run[c] = in_floats::vec_madd(cube * other.mass, d[c], run[c]);
        }
        for (int c = 0; c < dim; c++)
            s.target.sum[c] += run[c];
        s.target.overlaps += overlaps;
    }

    /* Doubles take over if the bodies have left the range that the frame was chosen for. */
    ON_DEVICE void end(thread_state &s, int64_t block) const {
        const gravity_frame &frame = sources.frame;
        const int64_t slice = block / blocks_per_slice;
        pull_target &t = s.target;
        if (s.row >= out.targets)
            return;
        for (int c = 0; c < dim; c++)
            t.sum[c] *= law.g * (frame.per_length / frame.per_mass) * frame.per_length;
        if (!(s.farthest2 < 0x1p56F &&
              fabs(t.sum[0]) + fabs(t.sum[1]) + fabs(t.sum[2]) < HUGE_VAL)) {
            const bodies in_doubles = out.sources_of(dim, sources.massive, slice);
            pull_all({dim, true, contacts, false, 0}, &law, &in_doubles, &t);
        }
        out.put(slice, s.row, t);
    }
};

template <int dim> struct add_slices {
    slice_view slices;
    double factor, *rows;

    ON_DEVICE void operator()(int64_t row) const {
        double a[4];
        slices.add_up(dim, row, factor, a);
        store_row(rows, row, row_width(dim), a);
    }
};

template <int dim> struct gravity_sweep {
    slice_view slices;
    double factor;
    mover<dim> move;
    source_view sources;
    const uint32_t *source_of_row; /* NULL if the host brings the sources */

    ON_DEVICE void operator()(int64_t row) const {
        if (move.batch.is_shut())
            return;
        const double *radius = move.view.of[COLUMN_RADIUS], *mass = move.view.of[COLUMN_MASS];
        double a[4], x[WIDEST_ROW];
        const double overlaps = slices.add_up(dim, row, factor, a);
        const int64_t halves =
            radius != nullptr && move.rule.moves
                ? count_half_collisions(
                      overlaps, mass != nullptr ? mass[row] : move.rule.common_mass, radius[row])
                : 0;
        if (halves > 0)
            platform::atomic_add(&move.batch.record->half_collisions, (uint64_t)halves);
        move(row, a, x);
        if (move.rule.moves && source_of_row != nullptr && source_of_row[row] != NO_SOURCE)
            sources.put(dim, source_of_row[row], x);
    }
};

#endif
