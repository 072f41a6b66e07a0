/* The ordered sums on the device, as a Force of list_kernels.h. */
#ifndef HPC_CUDA_ORDERED_FORCE_H
#define HPC_CUDA_ORDERED_FORCE_H

#include "cuda/list_kernels.h"
#include "ordered/force.h"

template <int dimensions> struct ordered_geometry {
    using real = double;
    static constexpr int dim = dimensions, width = dim == 2 ? 2 : WIDEST_ROW;
    static constexpr bool sorts = true;
    unsigned wrapped;
    double period[3];

    explicit ordered_geometry(const device_model &m)
        : wrapped(periodic_axes(&m.space)), period{box_period(&m.space, 0), box_period(&m.space, 1),
                                                   box_period(&m.space, 2)} {
    }

    ON_DEVICE void scale_position(const particle_view & /*view*/, int64_t /*row*/, const double *x,
                                  double *scaled) const {
        copy_row(scaled, x, width);
    }

    ON_DEVICE double distance2(const double *own, const double *other, double *d) const {
        return separation(dim, own, other, wrapped, period, d);
    }
};

template <int dim, int which> struct ordered_force {
    using Geometry = ordered_geometry<dim>;
    Geometry geometry;
    pair_law law;

    explicit ordered_force(const device_model &m) : geometry(m), law(m.law) {
    }

    ON_DEVICE law_kind kind() const {
        return which == any_law ? law.kind : (law_kind)which;
    }

    ON_DEVICE void accelerate(const particle_view & /*view*/, const neighbour_list &list,
                              int64_t row, const double *own, double mass, double *a) const {
        const double inverse = 1 / mass;
        list.each<Geometry>(row, [&](int64_t /*other*/, const double *scaled) {
            double d[3];
            const double r2 = geometry.distance2(own, scaled, d);
            if (!(r2 <= law.range2))
                return;
            const double pull = per_mass(kind(), pair_factor(kind(), &law, r2), mass, inverse);
            for (int c = 0; c < dim; c++)
                a[c] += pull * d[c];
        });
    }

    ON_DEVICE void add_totals(const particle_view & /*view*/, const neighbour_list &list,
                              int64_t row, const double *own, pair_output output, double *sums,
                              exact_sum * /*copies*/) const {
        list.each<Geometry>(row, [&](int64_t /*other*/, const double *scaled) {
            double d[3], two[2];
            const double r2 = geometry.distance2(own, scaled, d);
            if (!(r2 <= law.range2))
                return;
            const double factor = pair_factor(kind(), &law, r2);
            pair_totals(dim, output, pair_energy(&law, r2, factor), factor, r2, d, two);
            sums[0] += two[0];
            sums[1] += two[1];
        });
    }
};

#endif
