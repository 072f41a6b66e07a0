/* The full neighbour list on the device, which one thread a particle builds and walks. */
#ifndef HPC_CUDA_NEIGHBOUR_LIST_H
#define HPC_CUDA_NEIGHBOUR_LIST_H

#include "cuda/view.h"
#include "neighbours/exclusions.h"
#include "neighbours/locate.h"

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
#pragma unroll 1
        for (int k = 0; k < xs * ys * zs; k++) {
            const int32_t near =
                (z[k / (xs * ys)] * cells[1] + y[k / xs % ys]) * cells[0] + x[k % xs];
#pragma unroll 1
            for (int64_t other = start[near]; other < start[near + 1]; other++)
                if (other != row)
                    visit(other);
        }
    }
};

/* Batcher's merge exchange (Knuth, Algorithm 5.2.2M). Which places it compares does not depend on
 * the values, so the threads of a warp stay together, and so do their addresses. */
template <class Order> ON_DEVICE void merge_exchange(int count, Order order) {
    int top = 1;
    while (2 * top < count)
        top *= 2;
    for (int p = top; p > 0; p /= 2)
        for (int q = 2 * top, r = 0, d = p; q > p; q /= 2, d = q - p, r = p)
            for (int run = r; run + d < count; run += 2 * p)
                for (int i = run; i < run + p && i + d < count; i++)
                    order(i, i + d);
}

/* Slot k of all particles lies together, so the threads of a warp read consecutive words. A
 * particle with more partners than slots searches the cells instead, which serve as long as the
 * list does.
 *
 * A sorted list has a row in each slot of 32 bits, in the order of the partners' numbers. Any other
 * is in the order of the cells, where one row is near the last. Its slots of 16 bits hold those
 * differences, or else a 0 and then the two halves of a row. */
struct neighbour_list {
    cell_search search;
    int64_t rows;
    uint32_t slots;
    uint16_t *memory;
    uint32_t *count; /* of the slots that a particle would need */
    const uint32_t *number;
    const double *scaled_positions;
    exclusion_table exclusions;

    ON_DEVICE bool excludes(int64_t row, int64_t other) const {
        return exclusions.span > 0 && is_excluded(&exclusions, number[row], number[other]);
    }

    ON_DEVICE uint32_t *sorted_slots(int64_t row) const {
        return reinterpret_cast<uint32_t *>(memory) + row;
    }

    /* Returns the slots that are now in use. */
    template <bool sorted>
    ON_DEVICE uint32_t append(int64_t row, uint32_t used, int64_t last, int64_t other) const {
        const bool is_near = other - last == (int16_t)(other - last);
        const uint32_t end = used + (sorted || is_near ? 1 : 3);
        uint16_t *slot = memory + used * rows + row;
        if (end > slots)
            return end;
        if constexpr (sorted)
            sorted_slots(row)[used * rows] = (uint32_t)other;
        else if (is_near)
            slot[0] = (uint16_t)(other - last);
        else
            slot[0] = 0, slot[rows] = (uint16_t)other, slot[2 * rows] = (uint16_t)(other >> 16);
        return end;
    }

    ON_DEVICE void sort_by_number(int64_t row, int partners) const {
        constexpr int most_in_cache = 128;
        uint32_t *slot = sorted_slots(row);
        if (partners > most_in_cache) {
            merge_exchange(partners, [&](int i, int j) {
                const uint32_t one = slot[i * rows], other = slot[j * rows];
                if (number[one] > number[other])
                    slot[i * rows] = other, slot[j * rows] = one;
            });
            return;
        }
        uint64_t key[most_in_cache]; /* a number above its row */
        for (int k = 0; k < partners; k++)
            key[k] = (uint64_t)number[slot[k * rows]] << 32 | slot[k * rows];
        merge_exchange(partners, [&](int i, int j) {
            const uint64_t one = key[i], other = key[j];
            key[i] = one < other ? one : other;
            key[j] = one < other ? other : one;
        });
        for (int k = 0; k < partners; k++)
            slot[k * rows] = (uint32_t)key[k];
    }

    /* Takes the lowest numbers that it has not yet served, and goes round again if there
     * were more. */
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
#pragma unroll 1
            for (int k = 0; k < found; k++)
                visit((uint32_t)sorted[k]);
        }
    }

    template <class Geometry, class Visit> ON_DEVICE void each(int64_t row, Visit visit) const {
        const auto with_position = [&](int64_t other) {
            double scaled[WIDEST_ROW];
            load_row(scaled, scaled_positions, other, Geometry::width);
            visit(other, scaled);
        };
        const int64_t used = count[row];
        if (used > slots) {
            if constexpr (Geometry::sorts)
                search_in_order(row, with_position);
            else
                search.around(row, [&](int64_t other) {
                    if (!excludes(row, other))
                        with_position(other);
                });
        } else if constexpr (Geometry::sorts) {
            for (int64_t k = 0; k < used; k++)
                with_position(sorted_slots(row)[k * rows]);
        } else {
            int64_t other = row;
            for (const uint16_t *slot = memory + row, *end = slot + used * rows; slot < end;
                 slot += rows) {
                other += (int16_t)*slot;
                if (*slot == 0)
                    other = slot[rows] | (int64_t)slot[2 * rows] << 16, slot += 2 * rows;
                with_position(other);
            }
        }
    }
};

#endif
