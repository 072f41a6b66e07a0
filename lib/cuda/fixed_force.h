/* The fixed-point sums on the device, as a Force of list_kernels.h. A thread takes all the partners
 * of one particle, in any order. */
#ifndef HPC_CUDA_FIXED_FORCE_H
#define HPC_CUDA_FIXED_FORCE_H

#include "cuda/list_kernels.h"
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

template <int dimensions> struct fixed_force {
    static constexpr int dim = dimensions, width = 4; /* the last is the radius */
    static constexpr bool sorts = false;
    fixed_law law;
    site_frame frame;
    skewed_cell cell;

    explicit fixed_force(const device_model &m) : law(m.fixed), frame(m.sites), cell(m.space.cell) {
    }

    ON_DEVICE void make_site(const particle_view &view, int64_t row, const double *x,
                             double *site) const {
        copy_row(site, x, dim);
        if (frame.images.count > 0)
            fold_position(dim, &cell, site);
        for (int c = 0; c < 3; c++)
            site[c] = c < dim ? site_coordinate(&frame, c, site[c]) : 0;
        site[3] = law.uses_radii ? site_radius(&law, view.of[COLUMN_RADIUS][row]) : 0;
    }

    ON_DEVICE double distance2(const double *own, const double *other, double *d) const {
        d[2] = 0;
        for (int c = 0; c < dim; c++) {
            d[c] = other[c] - own[c];
            d[c] -= fabs(d[c]) > 0.5 * frame.period[c] ? copysign(frame.period[c], d[c]) : 0;
        }
        fold(dim, &frame.images, d);
        return row_length2(dim, d);
    }

    /* Calls `add` with the terms of each pair that is not plainly out of range. */
    template <class Add>
    ON_DEVICE void each_term(const particle_view &view, const neighbour_list &list, int64_t row,
                             const double *own, pair_output output, Add add) const {
        const double *species = law.species > 1 ? view.of[COLUMN_SPECIES] : nullptr;
        const int64_t first_pair =
            species != nullptr ? (int64_t)bits_of(species[row]) * law.species : 0;
        list.each<fixed_force>(row, [&](int64_t other, const double *site) {
            double d[3], terms[3];
            if (distance2(own, site, d) > 1.001)
                return;
            const int64_t pair =
                species != nullptr ? first_pair + (int64_t)bits_of(species[other]) : 0;
            const double radii = own[3] + site[3];
            if (law.mixed) {
                const float steps[] = {(float)(d[0] * 0x1p24), (float)(d[1] * 0x1p24),
                                       (float)(d[2] * 0x1p24)};
                in_mixed::pair_terms(&law, output, steps, (float)(radii * 0x1p24), pair, terms);
            } else {
                in_double::pair_terms(&law, output, d, radii, pair, terms);
            }
            add(terms);
        });
    }

    ON_DEVICE void accelerate(const particle_view &view, const neighbour_list &list, int64_t row,
                              const double *own, double mass, double *a) const {
        __int128 sum[3] = {0, 0, 0};
        bool blown = false;
        each_term(view, list, row, own, OUTPUT_ACCELERATIONS, [&](const double *terms) {
            const bool narrow = terms_fit(terms, 62);
            blown |= !narrow && !terms_fit(terms, WIDEST_TERM_BITS);
            for (int c = 0; c < dim && !blown; c++)
                sum[c] -= narrow ? (int64_t)terms[c] : wide_of_double(terms[c]);
        });
        for (int c = 0; c < dim; c++)
            a[c] = blown ? NAN : double_of_wide(sum[c]) * (law.force_quantum / mass);
    }

    /* Each pair is met from both ends, and so counts half. */
    ON_DEVICE void add_totals(const particle_view &view, const neighbour_list &list, int64_t row,
                              const double *own, pair_output output, double * /*sums*/,
                              exact_sum *copies) const {
        const double half = 0.5 * law.energy_quantum;
        __int128 sum[2] = {0, 0};
        each_term(view, list, row, own, output, [&](const double *terms) {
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
};

#endif
