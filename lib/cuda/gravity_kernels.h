/* Gravity on the device, one thread a target. The threads of a warp read the same source at the
 * same time, which the cache serves in one broadcast. */
#ifndef HPC_CUDA_GRAVITY_KERNELS_H
#define HPC_CUDA_GRAVITY_KERNELS_H

#include "cuda/view.h"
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

struct gather_sources {
    int dim;
    gravity_frame frame;
    const double *x;
    const uint32_t *rows;
    bodies massive;
    double *source_x;
    float_body *floats; /* or NULL */

    ON_DEVICE void operator()(int64_t s) const {
        const int64_t width = row_width(dim);
        copy_row(source_x + s * width, x + rows[s] * width, width);
        if (floats != nullptr)
            floats[s] = to_floats(dim, frame, x + rows[s] * width, massive.mass[s],
                                  massive.radius != nullptr ? massive.radius[s] : 0);
    }
};

template <int dim, bool contacts, bool energy> struct gravity_sums {
    gravity_law law;
    gravity_frame frame;
    bodies massive;
    const float_body *floats; /* or NULL */
    particle_view view;
    double common_mass;
    double *out;
    uint32_t *half_collisions;

    /* False if the bodies have left the range that the frame was chosen for. */
    ON_DEVICE bool pull_in_floats(pull_target &t) const {
        const float_body own = to_floats(dim, frame, t.x, 0, t.radius);
        const auto softening = (float)(law.softening * frame.per_length);
        const auto closest = (float)(law.min_distance * frame.per_length);
        const float softening2 = fmaxf(softening * softening, 0x1p-80F);
        float farthest2 = 0;
        t.overlaps = t.sum[0] = t.sum[1] = t.sum[2] = t.sum[3] = 0;
        for (int64_t s = 0; s < massive.count;) {
            float run[3] = {0, 0, 0}, overlaps = 0;
            for (const int64_t end = min64(s + SOURCE_RUN, massive.count); s < end; s++) {
                const float_body other = floats[s];
                float d[3];
                for (int c = 0; c < dim; c++)
                    d[c] = (other.high[c] - own.high[c]) + (other.low[c] - own.low[c]);
                float cube = in_floats::add_square(softening2, d, dim, false);
                farthest2 = fmaxf(farthest2, cube);
                in_floats::fast_inverse_cubes(&cube, 1);
                if (contacts)
                    cube = in_floats::apply_contact_rules(cube, d, dim, own.radius + other.radius,
                                                          closest * closest, &overlaps);
                for (int c = 0; c < dim; c++)
                    run[c] = in_floats::vec_madd(cube * other.mass, d[c], run[c]);
            }
            for (int c = 0; c < dim; c++)
                t.sum[c] += run[c];
            t.overlaps += overlaps;
        }
        for (int c = 0; c < dim; c++)
            t.sum[c] =
                t.sum[c] * (law.g * (frame.per_length / frame.per_mass) * frame.per_length) + 0;
        return farthest2 < 0x1p56F && row_is_finite(t.sum);
    }

    ON_DEVICE static bool row_is_finite(const double *row) {
        return fabs(row[0]) + fabs(row[1]) + fabs(row[2]) < HUGE_VAL;
    }

    ON_DEVICE void operator()(int64_t row) const {
        const double *radius = view.of[COLUMN_RADIUS], *mass = view.of[COLUMN_MASS];
        pull_target t;
        load_row(t.x, view.of[COLUMN_POSITION], row, row_width(dim));
        t.radius = radius != nullptr ? radius[row] : 0;
        /* With FMA in hardware, the portable way is also the fast one. */
        const pull_kind kind = {dim, true, contacts, energy, 0};
        if (energy || floats == nullptr || !pull_in_floats(t))
            pull_all(kind, &law, &massive, &t);
        vec_store_rows(out + row * row_width(dim), row_width(dim), t.sum);
        if (!energy && radius != nullptr)
            half_collisions[row] = (uint32_t)count_half_collisions(
                t.overlaps, mass != nullptr ? mass[row] : common_mass, t.radius);
    }
};

#endif
