/* The scaled positions of the fixed-point sums on the device, as a Geometry of list_kernels.h. */
#ifndef HPC_CUDA_FIXED_GEOMETRY_H
#define HPC_CUDA_FIXED_GEOMETRY_H

#include "cuda/list_kernels.h"
#include "fixed_point/scaled.h"

/* x, y, z and the radius, in the kernels' unit of length. */
template <int dimensions> struct double_geometry {
    using real = double;
    static constexpr int dim = dimensions, width = 4;
    static constexpr bool sorts = false;
    scaled_frame frame;
    skewed_cell cell;
    double length, unwrapped2; /* a pair within this is nearer than any of its images */
    bool uses_radii, has_species;

    explicit double_geometry(const device_model &m)
        : frame(m.scaling), cell(m.space.cell), length(m.fixed.length),
          unwrapped2(0.249 * m.scaling.shortest_period * m.scaling.shortest_period),
          uses_radii(m.fixed.uses_radii), has_species(m.fixed.species > 1) {
    }

    ON_DEVICE void scale_position(const particle_view &view, int64_t row, const double *x,
                                  double *scaled) const {
        copy_row(scaled, x, dim);
        if (frame.images.count > 0)
            fold_position(dim, &cell, scaled);
        for (int c = 0; c < 3; c++)
            scaled[c] = c < dim ? scaled_coordinate(&frame, c, scaled[c]) : 0;
        scaled[3] = uses_radii ? view.of[COLUMN_RADIUS][row] / length : 0;
    }

    ON_DEVICE double distance2(const double *own, const double *other, double *d) const {
        for (int c = 0; c < 3; c++)
            d[c] = c < dim ? other[c] - own[c] : 0;
        const double r2 = fma(d[2], d[2], fma(d[1], d[1], d[0] * d[0]));
        if (r2 <= unwrapped2)
            return r2;
        for (int c = 0; c < dim; c++)
            d[c] -= fabs(d[c]) > 0.5 * frame.period[c] ? copysign(frame.period[c], d[c]) : 0;
        fold(dim, &frame.images, d);
        return row_length2(dim, d);
    }

    ON_DEVICE double radii(const double *own, const double *other) const {
        return own[3] + other[3];
    }

    ON_DEVICE int64_t species(const particle_view &view, int64_t row,
                              const double * /*scaled*/) const {
        const double *all = view.of[COLUMN_SPECIES];
        return has_species && all != nullptr ? (int64_t)bits_of(all[row]) : 0;
    }
};

/* MIXED needs no arithmetic in double for a pair, which most cards do 64 times more slowly. Its
 * scaled positions are whole numbers of steps of 2^-24 lengths, so they are kept and subtracted as
 * integers. The fourth word has the radius in steps, the species, and a flag for a scaled position
 * so far out that it has kept its doubles. Differences are in steps too, and those of over 64
 * lengths count as that. */
template <int dimensions> struct mixed_geometry {
    using real = float;
    static constexpr int dim = dimensions, width = 4;
    static constexpr bool sorts = false;
    static constexpr uint64_t far_flag = UINT64_C(1) << 63;
    static constexpr int64_t longest = 1 << 30;
    double_geometry<dim> exact;
    int64_t unwrapped; /* on every axis, for a pair that is nearer than any of its images */
    int64_t period[3] = {}, edge[3][3] = {};
    float per_edge[3][3] = {}; /* for differences that have lost `shift` bits */
    int shift = 0;
    bool folds_in_floats;

    explicit mixed_geometry(const device_model &m) : exact(m) {
        const tiling &images = m.scaling.images;
        double size = 0;
        for (int k = 0; k < images.count; k++)
            size += sqrt(dot3(images.edge[k], images.edge[k]));
        unwrapped = (int64_t)fmin(
            m.scaling.shortest_period * (images.count > 0 ? 0.28 : 0.49) * 0x1p24, longest);
        folds_in_floats = size < 1000 * m.scaling.shortest_period;
        shift = size > 32 ? ilogb(size) - 4 : 0;
        for (int c = 0; c < dim; c++) {
            period[c] = (int64_t)(m.scaling.period[c] * 0x1p24);
            for (int k = 0; k < images.count; k++) {
                edge[k][c] = (int64_t)(images.edge[k][c] * 0x1p24);
                per_edge[k][c] = (float)ldexp(images.per_edge[k][c], shift - 24);
            }
        }
    }

    /* Near 1.5 2^28, doubles are one step apart. */
    ON_DEVICE static int64_t to_steps(double lengths) {
        return (int64_t)(bits_of(lengths + 0x1.8p28) - bits_of(0x1.8p28));
    }

    ON_DEVICE static float to_float(int64_t steps) {
        return (float)(int32_t)clamp64(steps, -longest, longest);
    }

    ON_DEVICE void scale_position(const particle_view &view, int64_t row, const double *x,
                                  double *scaled) const {
        exact.scale_position(view, row, x, scaled);
        const bool is_far = fabs(scaled[0]) + fabs(scaled[1]) + fabs(scaled[2]) >= 0x1p26;
        for (int c = 0; c < dim && !is_far; c++)
            scaled[c] = double_of((uint64_t)to_steps(scaled[c]));
        scaled[3] =
            double_of((exact.uses_radii ? (uint64_t)(uint32_t)(scaled[3] * 0x1p24) : 0) |
                      (uint64_t)exact.species(view, row, scaled) << 32 | (is_far ? far_flag : 0));
    }

    /* False if floats cannot tell which image is the nearest. */
    ON_DEVICE bool subtract_steps(const double *own, const double *other, float *d) const {
        int64_t steps[3] = {0, 0, 0};
        bool is_near = true;
        for (int c = 0; c < 3; c++) {
            steps[c] = c < dim ? (int64_t)(bits_of(other[c]) - bits_of(own[c])) : 0;
            is_near &= (uint64_t)(steps[c] + unwrapped) <= 2 * (uint64_t)unwrapped;
            d[c] = (float)(int32_t)steps[c];
        }
        if (is_near)
            return true;
        for (int c = 0; c < dim; c++)
            steps[c] -= 2 * steps[c] > period[c]    ? period[c]
                        : 2 * steps[c] < -period[c] ? -period[c]
                                                    : 0;
        for (int k = dim - 1; k >= 0; k--) {
            if (k >= exact.frame.images.count)
                continue;
            float edges = 0;
            for (int c = 0; c < dim; c++)
                edges = fmaf(per_edge[k][c], to_float(steps[c] >> shift), edges);
            if (!folds_in_floats || fabsf(edges - rintf(edges)) > 0.49F)
                return false;
            for (int c = 0; c < dim; c++)
                steps[c] -= (int32_t)rintf(edges) * edge[k][c];
        }
        for (int c = 0; c < 3; c++)
            d[c] = to_float(steps[c]);
        return true;
    }

    ON_DEVICE static void to_lengths(const double *scaled, double *lengths) {
        for (int c = 0; c < dim; c++)
            lengths[c] = (bits_of(scaled[3]) & far_flag) != 0
                             ? scaled[c]
                             : (double)(int64_t)bits_of(scaled[c]) * 0x1p-24;
    }

    ON_DEVICE float distance2(const double *own, const double *other, float *d) const {
        if (((bits_of(own[3]) | bits_of(other[3])) & far_flag) != 0 ||
            !subtract_steps(own, other, d)) {
            double from[3], to[3], apart[3];
            to_lengths(own, from), to_lengths(other, to);
            exact.distance2(from, to, apart);
            for (int c = 0; c < 3; c++)
                d[c] = (float)(fmax(-64.0, fmin(apart[c], 64.0)) * 0x1p24);
        }
        return fmaf(d[2], d[2], fmaf(d[1], d[1], d[0] * d[0])) * 0x1p-48F;
    }

    ON_DEVICE float radii(const double *own, const double *other) const {
        return (float)(int32_t)(bits_of(own[3]) + bits_of(other[3]));
    }

    ON_DEVICE int64_t species(const particle_view & /*view*/, int64_t /*row*/,
                              const double *scaled) const {
        return (int64_t)((bits_of(scaled[3]) & ~far_flag) >> 32);
    }
};

#endif
