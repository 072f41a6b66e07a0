/* The fixed-point sums on the device, as a Force of list_kernels.h. A thread takes all the partners
 * of one particle, in any order. */
#ifndef HPC_CUDA_FIXED_FORCE_H
#define HPC_CUDA_FIXED_FORCE_H

#include "cuda/fixed_geometry.h"
#include "fixed_point/law_needs.h"

namespace in_double {
#include "simd/scalar.h"

#include "fixed_point/terms.h"
} // namespace in_double

namespace in_mixed {
#define VEC_FLOAT
#include "simd/scalar.h"

#include "fixed_point/terms.h"
#undef VEC_FLOAT
} // namespace in_mixed

template <class Scaled, int which> struct fixed_force {
    using Geometry = Scaled;
    using real = typename Geometry::real;
    static constexpr int dim = Geometry::dim;
    static constexpr bool mixed = sizeof(real) == sizeof(float);
    Geometry geometry;
    fixed_law law;

    explicit fixed_force(const device_model &m) : geometry(m), law(m.fixed) {
    }

    ON_DEVICE int index() const {
        return which == any_law ? law.index : which;
    }

    /* Visits each pair that is not plainly out of range. */
    template <class Visit>
    ON_DEVICE void each_pair(const particle_view &view, const neighbour_list &list, int64_t row,
                             const double *own, Visit visit) const {
        const int64_t first_pair = geometry.species(view, row, own) * law.species;
        list.each<Geometry>(row, [&](int64_t other, const double *scaled) {
            real d[3];
            if (geometry.distance2(own, scaled, d) <= (real)1.001)
                visit(d, geometry.radii(own, scaled),
                      first_pair + geometry.species(view, other, scaled));
        });
    }

    template <class Add>
    ON_DEVICE void each_term(const particle_view &view, const neighbour_list &list, int64_t row,
                             const double *own, pair_output output, Add add) const {
        each_pair(view, list, row, own, [&](const real *d, real radii, int64_t pair) {
            double terms[3];
            if constexpr (mixed) {
                in_mixed::pair_terms(index(), &law, output, d, radii, pair, terms);
                if (!terms_fit(terms, 1000))
                    in_double::terms_beyond_floats(index(), &law, output, d, radii, pair, terms);
            } else {
                in_double::pair_terms(index(), &law, output, d, radii, pair, terms);
            }
            add(terms);
        });
    }

    /* The usual case, in which every term and the sums fit 64 bits. False for any other. */
    ON_DEVICE bool sum_small_terms(const particle_view &view, const neighbour_list &list,
                                   int64_t row, const double *own, int64_t *sum) const {
        bool fits = list.count[row] < 1U << (62 - DOUBLE_TERM_BITS);
        each_pair(view, list, row, own, [&](const real *d, real radii, int64_t pair) {
            if constexpr (mixed) {
                const float f = in_mixed::force_over_r(index(), &law, d, radii,
                                                       in_mixed::coefficients_of_pair(&law, pair));
                fits &= fabsf(f) < 64;
                for (int c = 0; c < dim; c++)
                    sum[c] -= __float2int_rn(f * d[c]);
            } else {
                const double f = in_double::force_over_r(
                    index(), &law, d, radii, in_double::coefficients_of_pair(&law, pair));
                fits &= fabs(f) < 2;
                for (int c = 0; c < dim; c++)
                    sum[c] =
                        (int64_t)((uint64_t)sum[c] - (bits_of(fma(f, d[c], 12.0)) - bits_of(12)));
            }
        });
        return fits;
    }

    ON_DEVICE void accelerate(const particle_view &view, const neighbour_list &list, int64_t row,
                              const double *own, double mass, double *a) const {
        int64_t small[3] = {0, 0, 0};
        if (sum_small_terms(view, list, row, own, small)) {
            const double scale = law.force_quantum / mass;
            for (int c = 0; c < dim; c++)
                a[c] = (double)small[c] * scale;
            return;
        }
        __int128 sum[3];
        int coarsenings = -1, needed = 0;
        while (coarsenings < needed && needed <= MOST_COARSENINGS) {
            coarsenings = needed;
            sum[0] = sum[1] = sum[2] = 0;
            each_term(view, list, row, own, OUTPUT_ACCELERATIONS, [&](const double *terms) {
                const bool narrow = coarsenings == 0 && terms_fit(terms, 62);
                needed = narrow ? needed : (int)max64(needed, coarsenings_for(terms));
                for (int c = 0; c < dim && needed == coarsenings; c++)
                    sum[c] -= narrow ? (int64_t)terms[c] : coarse_term(terms[c], coarsenings);
            });
        }
        for (int c = 0; c < dim; c++)
            a[c] = needed > MOST_COARSENINGS
                       ? NAN
                       : double_of_wide(sum[c]) * coarse_quantum(coarsenings) *
                             (law.force_quantum / mass);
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
