/* The kernels that sort particles into cells and list their neighbours, and the sweep that walks
 * the list, one thread a particle.
 *
 * A scaled position is a position as a force reads it. A Geometry makes scaled positions and
 * measures between them, in its type `real`. It has `dim`, the `width` of a scaled position, and
 * `sorts` if terms are added in the order of the partners' numbers. A Force is a `geometry` and a
 * law. Scaled positions are kept twice, so that a thread can move its particle while others still
 * read where it was. */
#ifndef HPC_CUDA_LIST_KERNELS_H
#define HPC_CUDA_LIST_KERNELS_H

#include "cuda/neighbour_list.h"
#include "cuda/particle_kernels.h"
#include "space/fold.h"

/* In place of the law that a Force is compiled for: it then looks at its settings. */
constexpr int any_law = -1;

template <int dim> struct count_cells {
    gate batch;
    grid cells;
    box space;
    const double *x;
    uint32_t *key, *place_in_cell, *tally;

    ON_DEVICE void operator()(int64_t row) const {
        if (batch.is_shut())
            return;
        double own[WIDEST_ROW];
        load_row(own, x, row, row_width(dim));
        if (space.skewed)
            find_fractional(dim, &space.cell, own, own);
        const auto cell = (uint32_t)cell_of(dim, &cells, own, is_far(dim, &cells, own));
        key[row] = cell;
        place_in_cell[row] = platform::atomic_increment(&tally[cell]);
    }
};

/* Few particles change cell between two lists, so neighbouring threads write neighbouring rows. */
template <class Geometry> struct scatter_to_cells {
    gate batch;
    Geometry geometry;
    column_set vectors;
    particle_view from, to;
    const uint32_t *key, *place_in_cell, *start;
    uint32_t *sorted_key, *tally, *row_of_home; /* the last may be NULL */
    double *scaled_positions, *anchors;

    ON_DEVICE void operator()(int64_t row) const {
        if (batch.is_shut())
            return;
        const int64_t sorted = start[key[row]] + place_in_cell[row];
        double x[WIDEST_ROW], scaled[WIDEST_ROW];
        for (int c = 0; c < COLUMNS; c++) {
            if (from.of[c] != nullptr && (vectors >> c & 1) != 0) {
                load_row(x, from.of[c], row, row_width(Geometry::dim));
                store_row(to.of[c], sorted, row_width(Geometry::dim), x);
            } else if (from.of[c] != nullptr) {
                to.of[c][sorted] = from.of[c][row];
            }
        }
        to.home[sorted] = from.home[row];
        to.number[sorted] = from.number[row];
        if (row_of_home != nullptr)
            row_of_home[from.home[row]] = (uint32_t)sorted;
        sorted_key[sorted] = key[row];
        if (place_in_cell[row] == 0)
            tally[key[row]] = 0;
        load_row(x, from.of[COLUMN_POSITION], row, row_width(Geometry::dim));
        geometry.scale_position(from, row, x, scaled);
        store_row(scaled_positions, sorted, Geometry::width, scaled);
        store_row(anchors, sorted, Geometry::width, scaled);
    }
};

template <class Geometry> struct build_list {
    gate batch;
    Geometry geometry;
    particle_view view;
    neighbour_list list;
    typename Geometry::real list_radius2;

    ON_DEVICE void operator()(int64_t row) const {
        if (batch.is_shut() || view.is_ghost(row))
            return;
        double own[WIDEST_ROW], scaled[WIDEST_ROW];
        typename Geometry::real d[3];
        uint32_t used = 0;
        int64_t last = row;
        load_row(own, list.scaled_positions, row, Geometry::width);
        list.search.around(row, [&](int64_t other) {
            load_row(scaled, list.scaled_positions, other, Geometry::width);
            if (geometry.distance2(own, scaled, d) > list_radius2 || list.excludes(row, other))
                return;
            used = list.append<Geometry::sorts>(row, used, last, other);
            last = other;
        });
        list.count[row] = used;
        if (used > list.slots) {
            platform::atomic_add(&batch.record->overflows, 1);
            raise_to(&batch.record->most_partners, used);
        } else if constexpr (Geometry::sorts) {
            list.sort_by_number(row, (int)used);
        }
    }
};

enum sweep_task : unsigned {
    FINDS_FORCES = 1,
    APPLIES_STAGES = 2,
    CHECKS_SKIN = 4 /* since the list is to be used again */
};

template <class Force> struct pair_sweep {
    Force force;
    neighbour_list list;
    mover<Force::Geometry::dim> move;
    unsigned tasks;
    double *next_positions; /* or the forces, while nothing moves */
    const double *anchors;
    double half_skin2;

    ON_DEVICE void operator()(int64_t row) const {
        constexpr int width = Force::Geometry::width;
        if (move.batch.is_shut() || move.view.is_ghost(row))
            return;
        const bool moves = (tasks & APPLIES_STAGES) != 0 && move.rule.moves;
        double own[WIDEST_ROW], a[WIDEST_ROW] = {0, 0, 0, 0}, x[WIDEST_ROW], scaled[WIDEST_ROW];
        typename Force::Geometry::real d[3];
        const double *mass = move.view.of[COLUMN_MASS];
        load_row(own, list.scaled_positions, row, Force::Geometry::width);
        if ((tasks & FINDS_FORCES) == 0)
            load_row(a, next_positions, row, width);
        else
            force.accelerate(move.view, list, row, own,
                             mass != nullptr ? mass[row] : move.rule.common_mass, a);
        if ((tasks & FINDS_FORCES) != 0 && !moves)
            store_row(next_positions, row, width, a);
        if ((tasks & APPLIES_STAGES) != 0)
            move(row, a, x);
        if (!moves)
            return;
        force.geometry.scale_position(move.view, row, x, scaled);
        store_row(next_positions, row, width, scaled);
        batch_record *record = move.batch.record;
        raise_to(&record->displacement2, bits_of(force.geometry.distance2(own, scaled, d)));
        load_row(own, anchors, row, Force::Geometry::width);
        const double since_build2 = force.geometry.distance2(own, scaled, d);
        raise_to(&record->since_build2, bits_of(since_build2));
        if ((tasks & CHECKS_SKIN) != 0 && !(since_build2 < half_skin2))
            platform::atomic_min(&record->stale_round, move.batch.round);
    }
};

template <class Force> struct pair_totals_kernel {
    Force force;
    neighbour_list list;
    particle_view view;
    pair_output output;
    double *rows;
    exact_sum *copies;

    ON_DEVICE void operator()(int64_t row) const {
        double own[WIDEST_ROW], two[WIDEST_ROW] = {0, 0, 0, 0};
        load_row(own, list.scaled_positions, row, Force::Geometry::width);
        if (!view.is_ghost(row))
            force.add_totals(view, list, row, own, output, two, copies);
        store_row(rows, row, row_width(Force::Geometry::dim), two);
    }
};

struct gather_outgoing {
    int64_t width;
    const uint32_t *homes, *row_of_home;
    const double *x;
    double *out;

    ON_DEVICE void operator()(int64_t k) const {
        copy_row(out + k * width, x + row_of_home[homes[k]] * width, width);
    }
};

template <class Geometry> struct place_ghosts {
    Geometry geometry;
    particle_view view;
    const uint32_t *row_of_ghost;
    const double *positions;
    double *scaled_positions;

    ON_DEVICE void operator()(int64_t ghost) const {
        double x[WIDEST_ROW], scaled[WIDEST_ROW];
        load_row(x, positions, ghost, row_width(Geometry::dim));
        geometry.scale_position(view, row_of_ghost[ghost], x, scaled);
        store_row(scaled_positions, row_of_ghost[ghost], Geometry::width, scaled);
    }
};

#endif
