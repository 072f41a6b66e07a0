/* The fixed-point sums on the device. A thread takes all the partners of one particle, in any
 * order. */
#ifndef HPC_CUDA_FIXED_KERNELS_H
#define HPC_CUDA_FIXED_KERNELS_H

#include "cuda/pair_kernels.h"
#include "fixed/law_needs.h"
#include "fixed/site.h"

namespace in_double {
#include "simd/scalar.h"

#include "fixed/terms.h"
} // namespace in_double

namespace in_mixed {
#define VEC_FLOAT
#include "simd/scalar.h"

#include "fixed/terms.h"
#undef VEC_FLOAT
} // namespace in_mixed

template <int dim, bool totals> struct fixed_sums {
    fixed_law law;
    site_frame frame;
    skewed_cell cell;
    pair_output output;
    cell_search search;
    double common_mass;
    particle_view view;
    double *accelerations;
    exact_sum *copies;

    struct site {
        double x[3], radius;
        int64_t species;
    };

    ON_DEVICE site site_of(int64_t row) const {
        double x[WIDEST_ROW];
        site s = {{0, 0, 0}, 0, 0};
        load_row(x, view.of[COLUMN_POSITION], row, row_width(dim));
        if (frame.images.count > 0)
            fold_position(dim, &cell, x);
        for (int c = 0; c < dim; c++)
            s.x[c] = site_coordinate(&frame, c, x[c]);
        if (law.uses_radii)
            s.radius = site_radius(&law, view.of[COLUMN_RADIUS][row]);
        if (law.species > 1 && view.of[COLUMN_SPECIES] != nullptr)
            s.species = (int64_t)bits_of(view.of[COLUMN_SPECIES][row]);
        return s;
    }

    /* False if the pair is plainly out of range. */
    ON_DEVICE bool find_terms(const site &self, const site &other, double *terms) const {
        double d[3] = {0, 0, 0};
        for (int c = 0; c < dim; c++) {
            d[c] = other.x[c] - self.x[c];
            d[c] -= fabs(d[c]) > 0.5 * frame.period[c] ? copysign(frame.period[c], d[c]) : 0;
        }
        fold(dim, &frame.images, d);
        if (row_length2(3, d) > 1.001)
            return false;
        const int64_t pair = self.species * law.species + other.species;
        const pair_output wanted = totals ? output : OUTPUT_ACCELERATIONS;
        const float steps[] = {(float)(d[0] * 0x1p24), (float)(d[1] * 0x1p24),
                               (float)(d[2] * 0x1p24)};
        if (law.mixed)
            in_mixed::pair_terms(&law, wanted, steps,
                                 (float)((self.radius + other.radius) * 0x1p24), pair, terms);
        else
            in_double::pair_terms(&law, wanted, d, self.radius + other.radius, pair, terms);
        return true;
    }

    ON_DEVICE void accelerate(int64_t row, const site &self) const {
        __int128 sum[3] = {0, 0, 0};
        bool blown = false;
        search.around(row, [&](int64_t other) {
            double terms[3];
            if (!find_terms(self, site_of(other), terms))
                return;
            blown |= !terms_fit(terms, WIDEST_TERM_BITS);
            for (int c = 0; c < dim && !blown; c++)
                sum[c] -= wide_of_double(terms[c]);
        });
        const double scale =
            law.force_quantum /
            (view.of[COLUMN_MASS] != nullptr ? view.of[COLUMN_MASS][row] : common_mass);
        for (int c = 0; c < row_width(dim); c++)
            accelerations[row * row_width(dim) + c] = c == dim ? 0
                                                      : blown  ? NAN
                                                               : double_of_wide(sum[c]) * scale;
    }

    /* Each pair is met from both ends, and so counts half. */
    ON_DEVICE void add_totals(int64_t row, const site &self) const {
        const double half = 0.5 * law.energy_quantum;
        __int128 sum[2] = {0, 0};
        search.around(row, [&](int64_t other) {
            double terms[3];
            if (!find_terms(self, site_of(other), terms))
                return;
            for (int slot = 0; slot < 2; slot++) {
                if (fabs(terms[slot]) < 0x1p62)
                    sum[slot] += (int64_t)terms[slot];
                else
                    add_exactly(copies, row, slot, terms[slot] * half);
            }
        });
        for (int slot = 0; slot < 2; slot++) {
            double pieces[WIDE_PIECES];
            split_wide(sum[slot], half, pieces);
            for (const double piece : pieces)
                add_exactly(copies, row, slot, piece);
        }
    }

    ON_DEVICE void operator()(int64_t row) const {
        if (totals)
            add_totals(row, site_of(row));
        else
            accelerate(row, site_of(row));
    }
};

#endif
