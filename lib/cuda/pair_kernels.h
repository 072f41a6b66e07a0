/* Short-range forces on the device, one thread a particle. */
#ifndef HPC_CUDA_PAIR_KERNELS_H
#define HPC_CUDA_PAIR_KERNELS_H

#include "cuda/view.h"
#include "pairs/force.h"
#include "pairs/locate.h"
#include "space/fold.h"

struct count_cells {
    grid cells;
    box space;
    const double *x;
    uint32_t *key, *place_in_cell, *tally;

    ON_DEVICE void operator()(int64_t row) const {
        double own[WIDEST_ROW];
        const bool flat = cells.dim == 2;
        flat ? load_row(own, x, row, 2) : load_row(own, x, row, WIDEST_ROW);
        if (space.skewed)
            flat ? find_depths(2, &space.cell, own, own) : find_depths(3, &space.cell, own, own);
        const auto cell = (uint32_t)(flat ? cell_of(2, &cells, own, is_far(2, &cells, own))
                                          : cell_of(3, &cells, own, is_far(3, &cells, own)));
        key[row] = cell;
        place_in_cell[row] = platform::atomic_increment(&tally[cell]);
    }
};

/* Few particles change cell in a step, so neighbouring threads write neighbouring rows. */
struct scatter_to_cells {
    int dim;
    column_set vectors;
    particle_view from, to;
    const uint32_t *key, *place_in_cell, *start;
    uint32_t *sorted_key, *tally;

    ON_DEVICE void operator()(int64_t row) const {
        const int64_t sorted = start[key[row]] + place_in_cell[row];
        for (int c = 0; c < COLUMNS; c++) {
            const int64_t width = (vectors >> c & 1) != 0 ? row_width(dim) : 1;
            if (from.of[c] != nullptr)
                copy_row(to.of[c] + sorted * width, from.of[c] + row * width, width);
        }
        to.id[sorted] = from.id[row];
        sorted_key[sorted] = key[row];
        if (place_in_cell[row] == 0)
            tally[key[row]] = 0;
    }
};

struct cell_search {
    int32_t cells[3];
    unsigned wrapped;
    double period[3];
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

/* The order within a cell is arbitrary. So a thread gathers the lowest-numbered partners that it
 * has not yet served, adds their terms in order, and goes round again if there were more. */
template <int dim, bool energy> struct ordered_sums {
    static constexpr int batch = 96;

    pair_law law;
    pair_output output;
    cell_search search;
    double common_mass;
    particle_view view;
    double *out;

    /* A partner is its number above its row. */
    struct partners {
        uint64_t sorted[batch];
        int count;
        bool more;

        ON_DEVICE void insert(uint64_t partner) {
            more |= count == batch;
            if (count == batch && partner > sorted[batch - 1])
                return;
            int at = count < batch ? count++ : batch - 1;
            for (; at > 0 && sorted[at - 1] > partner; at--)
                sorted[at] = sorted[at - 1];
            sorted[at] = partner;
        }
    };

    ON_DEVICE double separation_from(const double *own, int64_t row, double *d) const {
        double other[WIDEST_ROW];
        load_row(other, view.of[COLUMN_POSITION], row, row_width(dim));
        return separation(dim, own, other, search.wrapped, search.period, d);
    }

    ON_DEVICE void gather(int64_t row, const double *own, uint64_t lowest, partners &found) const {
        found.count = 0;
        found.more = false;
        search.around(row, [&](int64_t other) {
            double d[3];
            const uint64_t partner = (uint64_t)view.id[other] << 32 | (uint64_t)other;
            if (partner >= lowest && separation_from(own, other, d) <= law.range2)
                found.insert(partner);
        });
    }

    ON_DEVICE void operator()(int64_t row) const {
        const double mass =
            view.of[COLUMN_MASS] != nullptr ? view.of[COLUMN_MASS][row] : common_mass;
        double own[WIDEST_ROW], sum[WIDEST_ROW] = {0, 0, 0, 0};
        load_row(own, view.of[COLUMN_POSITION], row, row_width(dim));
        partners found;
        for (uint64_t lowest = 0;; lowest = found.sorted[batch - 1] + 1) {
            gather(row, own, lowest, found);
            for (int k = 0; k < found.count; k++) {
                double d[3];
                const double r2 = separation_from(own, (uint32_t)found.sorted[k], d);
                const double factor = pair_factor(law.kind, &law, r2);
                if (energy) {
                    double two[2];
                    pair_totals(dim, output, pair_energy(&law, r2, factor), factor, r2, d, two);
                    sum[0] += two[0];
                    sum[1] += two[1];
                } else {
                    const double pull = per_mass(law.kind, factor, mass, 1 / mass);
                    for (int c = 0; c < dim; c++)
                        sum[c] += pull * d[c];
                }
            }
            if (!found.more)
                break;
        }
        vec_store_rows(out + row * row_width(dim), row_width(dim), sum);
    }
};

#endif
