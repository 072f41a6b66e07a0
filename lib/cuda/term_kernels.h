/* The kernels of the force terms. A thread finds the force on one particle, and adds it to the
 * column of the terms. One that fails gives NaN, and the host then finds out why. */
#ifndef HPC_CUDA_TERM_KERNELS_H
#define HPC_CUDA_TERM_KERNELS_H

#include "bonded/view.h"
#include "cuda/fixed_force.h"

namespace in_double {
#include "bonded/items.h"
#include "cuda/fixed_geometry.h"
#include "dissipative/formulas.h"
#include "metal/formulas.h"
} // namespace in_double

struct term_output {
    gate batch;
    particle_view view;
    bool is_first; /* and so replaces what the column holds */

    ON_DEVICE void add(int dim, int64_t row, const double *force) const {
        double sum[WIDEST_ROW] = {0, 0, 0, 0};
        if (!is_first)
            load_row(sum, view.of[COLUMN_TERM_FORCE], row, row_width(dim));
        for (int c = 0; c < dim; c++)
            sum[c] += force[c];
        store_row(view.of[COLUMN_TERM_FORCE], row, row_width(dim), sum);
    }
};

/* Each member computes the whole item, which spares a pass and any atomics. */
template <int dim> struct bonded_kernel {
    term_output out;
    bonded_view term;
    box space;
    fixed_law pair_law;
    bool has_pair_force;
    const uint32_t *row_of_number;

    template <int kind> ON_DEVICE void add_item(membership m, double *sum) const {
        const double *const *of = out.view.of;
        const member_rows at = {&space,
                                &pair_law,
                                row_of_number,
                                of[COLUMN_POSITION],
                                of[COLUMN_RADIUS],
                                of[COLUMN_SPECIES]};
        const auto item = (uint32_t)m.item;
        in_double::items it;
        const bool fits =
            in_double::evaluate_items(dim, kind, false, &term.of[kind], &at, &item, &it);
        for (int k = 0; k < item_forces(kind); k++)
            for (int c = 0; c < dim && (item_forces(kind) == 1 || k == m.member); c++)
                sum[c] += !fits                                     ? NAN
                          : item_forces(kind) == 1 && m.member == 0 ? -it.force[k][c]
                                                                    : it.force[k][c];
    }

    ON_DEVICE void operator()(int64_t row) const {
        if (out.batch.is_shut())
            return;
        const uint32_t number = out.view.number[row];
        double sum[3] = {0, 0, 0};
        for (uint32_t at = term.start[number]; at < term.start[number + 1]; at++) {
            const membership m = decode_membership(&term, term.memberships[at]);
            if (m.kind == BONDS)
                add_item<BONDS>(m, sum);
            else if (m.kind == ANGLES)
                add_item<ANGLES>(m, sum);
            else if (m.kind == DIHEDRALS)
                add_item<DIHEDRALS>(m, sum);
            else if (has_pair_force)
                add_item<SCALED_PAIRS>(m, sum);
        }
        out.add(dim, row, sum);
    }
};

/* The pairs of a row that are within a range, and the sums of pair_terms/walk.h. */
template <int dim> struct listed_pairs {
    double_geometry<dim> geometry;
    neighbour_list list;
    double range2; /* in scaled positions */

    template <class Visit> ON_DEVICE void each(int64_t row, Visit visit) const {
        double own[WIDEST_ROW];
        load_row(own, list.scaled_positions, row, WIDEST_ROW);
        list.each<double_geometry<dim>>(row, [&](int64_t other, const double *scaled) {
            double d[3];
            geometry.distance2(own, scaled, d);
            const double r2 = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
            if (r2 < range2)
                visit(other, d, r2);
        });
    }
};

/* A term that is not small is left to the host. */
struct small_sum {
    uint64_t quanta = 0;
    bool fits = true;

    ON_DEVICE void add(double term, bool small) {
        quanta += bits_of(term + 12) - bits_of(12);
        fits &= small;
    }

    ON_DEVICE double value() const {
        return fits ? (double)(int64_t)quanta * 0x1p-49 : NAN;
    }
};

/* It is launched twice: for the slopes of embedding, and then for the forces. */
template <int dim> struct metal_kernel {
    term_output out;
    listed_pairs<dim> pairs;
    eam_tables tables;
    double *slopes;
    bool finds_slopes;

    ON_DEVICE int64_t species_of(int64_t row) const {
        const double *all = out.view.of[COLUMN_SPECIES];
        return all != nullptr ? (int64_t)bits_of(all[row]) : 0;
    }

    ON_DEVICE void operator()(int64_t row) const {
        if (out.batch.is_shut())
            return;
        small_sum sums[3];
        pairs.each(row, [&](int64_t other, const double *d, double r2) {
            const int64_t species[] = {species_of(row), species_of(other)};
            in_double::metal_place place;
            in_double::find_place(&tables, pairs.geometry.length, r2, &place);
            const in_double::metal_pair p = in_double::metal_terms(
                true, &tables, pairs.geometry.length, &place, species, species + 1);
            if (finds_slopes)
                return sums[0].add(p.density[0], fabs(p.density[0]) < 1);
            const double both[] = {slopes[row], slopes[other]},
                         f = in_double::metal_force(tables.species > 1, both, p.pull, p.pair_force);
            for (int c = 0; c < dim; c++)
                sums[c].add(-d[c] * f, fabs(f) < 1);
        });
        double force[3], energy = 0;
        for (int c = 0; c < dim; c++)
            force[c] = sums[c].value() * tables.force_unit;
        if (finds_slopes)
            slopes[row] = in_double::embed(&tables, species_of(row),
                                           sums[0].value() * tables.density_unit, &energy);
        else
            out.add(dim, row, force);
    }
};

template <int dim> struct dissipative_kernel {
    term_output out;
    listed_pairs<dim> pairs;
    pair_thermostat thermostat;
    uint64_t seed, step;

    ON_DEVICE void operator()(int64_t row) const {
        if (out.batch.is_shut())
            return;
        small_sum sums[3];
        double own[WIDEST_ROW], force[3];
        load_row(own, out.view.of[COLUMN_VELOCITY], row, row_width(dim));
        pairs.each(row, [&](int64_t other, const double *d, double r2) {
            double v[WIDEST_ROW];
            load_row(v, out.view.of[COLUMN_VELOCITY], other, row_width(dim));
            for (int c = 0; c < dim; c++)
                v[c] -= own[c];
            const double f = in_double::pair_drag(
                dim, &thermostat, pairs.geometry.length, d, r2, v,
                in_double::pair_noise(seed, step, out.view.number[row], out.view.number[other]));
            for (int c = 0; c < dim; c++)
                sums[c].add(-d[c] * f, (fabs(f * d[0]) + fabs(f * d[1])) + fabs(f * d[2]) < 1);
        });
        for (int c = 0; c < dim; c++)
            force[c] = sums[c].value() * thermostat.unit;
        out.add(dim, row, force);
    }
};

#endif
