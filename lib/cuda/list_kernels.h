/* Neighbour lists on the device, and the sweep that walks them, one thread a particle.
 *
 * A Force has `dim`, the `width` of a site, and `sorts` if it adds in the order of the partners'
 * numbers. A site is a position as that force reads it. Sites are kept twice, so that a thread can
 * move its particle while others still read where it was. */
#ifndef HPC_CUDA_LIST_KERNELS_H
#define HPC_CUDA_LIST_KERNELS_H

#include "cuda/particle_kernels.h"
#include "pairs/locate.h"
#include "space/fold.h"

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
            find_depths(dim, &space.cell, own, own);
        const auto cell = (uint32_t)cell_of(dim, &cells, own, is_far(dim, &cells, own));
        key[row] = cell;
        place_in_cell[row] = platform::atomic_increment(&tally[cell]);
    }
};

/* Few particles change cell between two lists, so neighbouring threads write neighbouring rows. */
template <class Force> struct scatter_to_cells {
    gate batch;
    Force force;
    column_set vectors;
    particle_view from, to;
    const uint32_t *key, *place_in_cell, *start;
    uint32_t *sorted_key, *tally, *row_of_home; /* the last may be NULL */
    double *sites, *anchors;

    ON_DEVICE void operator()(int64_t row) const {
        if (batch.is_shut())
            return;
        const int64_t sorted = start[key[row]] + place_in_cell[row];
        double x[WIDEST_ROW], site[WIDEST_ROW];
        for (int c = 0; c < COLUMNS; c++) {
            if (from.of[c] != nullptr && (vectors >> c & 1) != 0) {
                load_row(x, from.of[c], row, row_width(Force::dim));
                store_row(to.of[c], sorted, row_width(Force::dim), x);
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
        load_row(x, from.of[COLUMN_POSITION], row, row_width(Force::dim));
        force.make_site(from, row, x, site);
        store_row(sites, sorted, Force::width, site);
        store_row(anchors, sorted, Force::width, site);
    }
};

struct cell_search {
    int32_t cells[3];
    const uint32_t *key, *start;

    /* Every other row in the cells at and next to that of `row`. */
    template <class Visit> ON_DEVICE void around(int64_t row, Visit visit) const {
        const auto cell = (int32_t)key[row];
        int32_t x[3], y[3], z[3];
        const int xs = cells_around(cell % cells[0], cells[0], x);
        const int ys = cells_around(cell / cells[0] % cells[1], cells[1], y);
        const int zs = cells_around(cell / cells[0] / cells[1], cells[2], z);
        for (int k = 0; k < xs * ys * zs; k++) {
            const int32_t near =
                (z[k / (xs * ys)] * cells[1] + y[k / xs % ys]) * cells[0] + x[k % xs];
            for (int64_t other = start[near]; other < start[near + 1]; other++)
                if (other != row)
                    visit(other);
        }
    }
};

/* Slot k of all particles lies together, so the threads of a warp read consecutive words. A
 * particle with more partners than slots searches the cells instead, which serve as long as the
 * list does. */
struct neighbour_list {
    cell_search search;
    int64_t rows;
    uint32_t slots;
    uint32_t *partner, *count;
    const uint32_t *number;
    const double *sites;

    /* Takes the lowest numbers that it has not yet served, and goes round again if there were more.
     */
    template <class Visit> ON_DEVICE void search_in_order(int64_t row, Visit visit) const {
        constexpr int most = 64;
        uint64_t sorted[most]; /* a number above its row */
        bool more = true;
        for (uint64_t lowest = 0; more; lowest = more ? sorted[most - 1] + 1 : 0) {
            int found = 0;
            more = false;
            search.around(row, [&](int64_t other) {
                const uint64_t next = (uint64_t)number[other] << 32 | (uint64_t)other;
                more |= next >= lowest && found == most;
                if (next < lowest || (found == most && next > sorted[most - 1]))
                    return;
                int at = found < most ? found++ : most - 1;
                for (; at > 0 && sorted[at - 1] > next; at--)
                    sorted[at] = sorted[at - 1];
                sorted[at] = next;
            });
            for (int k = 0; k < found; k++)
                visit((uint32_t)sorted[k]);
        }
    }

    template <class Force, class Visit> ON_DEVICE void each(int64_t row, Visit visit) const {
        const auto with_site = [&](int64_t other) {
            double site[WIDEST_ROW];
            load_row(site, sites, other, Force::width);
            visit(other, site);
        };
        const int64_t partners = count[row];
        if (partners <= slots)
            for (int64_t k = 0; k < partners; k++)
                with_site(partner[k * rows + row]);
        else if constexpr (Force::sorts)
            search_in_order(row, with_site);
        else
            search.around(row, with_site);
    }
};

template <class Force> struct build_list {
    gate batch;
    Force force;
    particle_view view;
    neighbour_list list;
    double reach2;

    ON_DEVICE void operator()(int64_t row) const {
        if (batch.is_shut() || view.is_ghost(row))
            return;
        double own[WIDEST_ROW], site[WIDEST_ROW], d[3];
        uint32_t found = 0, *slot = list.partner + row;
        load_row(own, list.sites, row, Force::width);
        list.search.around(row, [&](int64_t other) {
            load_row(site, list.sites, other, Force::width);
            if (force.distance2(own, site, d) > reach2 || found++ >= list.slots)
                return;
            int64_t at = found - 1;
            for (; Force::sorts && at > 0 &&
                   list.number[slot[(at - 1) * list.rows]] > list.number[other];
                 at--)
                slot[at * list.rows] = slot[(at - 1) * list.rows];
            slot[at * list.rows] = (uint32_t)other;
        });
        list.count[row] = found;
        if (found > list.slots) {
            platform::atomic_add(&batch.record->overflows, 1);
            raise_to(&batch.record->most_partners, found);
        }
    }
};

enum sweep_task : unsigned {
    FINDS_FORCES = 1,
    APPLIES_STAGES = 2,
    CHECKS_TRAVEL = 4 /* since the list is to be used again */
};

template <class Force> struct pair_sweep {
    Force force;
    neighbour_list list;
    mover<Force::dim> move;
    unsigned tasks;
    double *forces, *next_sites;
    const double *anchors;
    double most_travel2;

    ON_DEVICE void operator()(int64_t row) const {
        constexpr int width = Force::dim == 2 ? 2 : WIDEST_ROW;
        if (move.batch.is_shut() || move.view.is_ghost(row))
            return;
        const bool moves = (tasks & APPLIES_STAGES) != 0 && move.rule.moves;
        double own[WIDEST_ROW], a[WIDEST_ROW] = {0, 0, 0, 0}, x[WIDEST_ROW], site[WIDEST_ROW], d[3];
        const double *mass = move.view.of[COLUMN_MASS];
        load_row(own, list.sites, row, Force::width);
        if ((tasks & FINDS_FORCES) == 0)
            load_row(a, forces, row, width);
        else
            force.accelerate(move.view, list, row, own,
                             mass != nullptr ? mass[row] : move.rule.common_mass, a);
        if ((tasks & FINDS_FORCES) != 0 && !moves)
            store_row(forces, row, width, a);
        if ((tasks & APPLIES_STAGES) != 0)
            move(row, a, x);
        if (!moves)
            return;
        force.make_site(move.view, row, x, site);
        store_row(next_sites, row, Force::width, site);
        batch_record *record = move.batch.record;
        raise_to(&record->stride2, bits_of(force.distance2(own, site, d)));
        load_row(own, anchors, row, Force::width);
        const double travel2 = force.distance2(own, site, d);
        raise_to(&record->travel2, bits_of(travel2));
        if ((tasks & CHECKS_TRAVEL) != 0 && !(travel2 < most_travel2))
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
        load_row(own, list.sites, row, Force::width);
        if (!view.is_ghost(row))
            force.add_totals(view, list, row, own, output, two, copies);
        store_row(rows, row, row_width(Force::dim), two);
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

template <class Force> struct place_ghosts {
    Force force;
    particle_view view;
    const uint32_t *row_of_ghost;
    const double *positions;
    double *sites;

    ON_DEVICE void operator()(int64_t ghost) const {
        double x[WIDEST_ROW], site[WIDEST_ROW];
        load_row(x, positions, ghost, row_width(Force::dim));
        force.make_site(view, row_of_ghost[ghost], x, site);
        store_row(sites, row_of_ghost[ghost], Force::width, site);
    }
};

#endif
