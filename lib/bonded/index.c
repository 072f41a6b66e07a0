/* From the lists of the topology to each particle's memberships and excluded partners. */
#include "bonded/bonded.h"
#include "core/order.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

item_text hpc_describe_item(const bonded_view *view, int kind, int64_t item) {
    const int members = item_members(kind);
    item_text out;
    int used = kind == SCALED_PAIRS
                   ? snprintf(out.text, sizeof out.text, "the scaled pair of particles")
                   : snprintf(out.text, sizeof out.text, "%s %" PRId64 ", of particles",
                              item_name((item_kind)kind), item);
    for (int m = 0; m < members; m++)
        used +=
            snprintf(out.text + used, sizeof out.text - (size_t)used, "%s %" PRIu32 "%s",
                     m + 1 == members ? " and" : "", view->of[kind].rows[item * (members + 1) + m],
                     m + 2 == members ? "" : ",");
    return out;
}

static hpc_status check_row(item_kind kind, int64_t item, const int64_t *row, int64_t total,
                            const char *function) {
    for (int64_t m = 0; m < members_of(kind); m++) {
        if (row[m] < 0 || row[m] >= total)
            return BAD_ARGUMENT("%s: %s %" PRId64 " joins particle %" PRId64 " to particle %" PRId64
                                ", which does not exist; there are %" PRId64,
                                function, item_name(kind), item, row[m == 0], row[m], total);
        for (int64_t earlier = 0; earlier < m; earlier++)
            if (row[earlier] == row[m])
                return BAD_ARGUMENT("%s: %s %" PRId64 " has particle %" PRId64 " twice", function,
                                    item_name(kind), item, row[m]);
    }
    if (row[members_of(kind)] < 0 || row[members_of(kind)] > INT32_MAX)
        return BAD_ARGUMENT("%s: %s %" PRId64 ", from particle %" PRId64 " to particle %" PRId64
                            ", has the type %" PRId64 "; it must be from 0 to 2^31 - 1",
                            function, item_name(kind), item, row[0], row[members_of(kind) - 1],
                            row[members_of(kind)]);
    return HPC_OK;
}

static hpc_status copy_lists(bonded_term *t, int64_t total, const char *function) {
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++) {
        const int64_t count = t->topology.is.count[kind], length = members_of(kind) + 1;
        if (!hpc_buffer_reserve(&t->rows[kind], count * length, sizeof(uint32_t)))
            return OUT_OF_MEMORY("the topology");
        for (int64_t item = 0; item < count; item++)
            TRY(check_row(kind, item, t->topology.rows[kind] + item * length, total, function));
        for (int64_t k = 0; k < count * length; k++)
            ((uint32_t *)t->rows[kind].data)[k] = (uint32_t)t->topology.rows[kind][k];
        t->view.of[kind] = (item_list){count, t->topology.is.law[kind], 0, t->rows[kind].data,
                                       t->topology.coefficients[kind]};
    }
    return HPC_OK;
}

/* A counting sort, backwards, so that each particle's come out in ascending order. */
static bool list_memberships(bonded_term *t, int64_t total) {
    int64_t forces = 0, count = 0;
    for (int kind = 0; kind < ITEM_KINDS; kind++) {
        t->view.of[kind].first_force = forces;
        forces += t->view.of[kind].count * item_forces(kind);
        count += t->view.of[kind].count * item_members(kind);
    }
    if (count > INT32_MAX || !hpc_buffer_reserve(&t->start, total + 1, sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&t->memberships, count, sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&t->forces, forces, WIDEST_ROW * sizeof(double)))
        return false;
    uint32_t *start = memset(t->start.data, 0, ((size_t)total + 1) * sizeof *start),
             *codes = t->memberships.data;
    for (int placing = 0; placing < 2; placing++) {
        for (int kind = ITEM_KINDS - 1; kind >= 0; kind--) {
            const item_list *list = &t->view.of[kind];
            const int members = item_members(kind);
            for (int64_t item = list->count - 1; item >= 0; item--)
                for (int m = 0; m < members; m++) {
                    uint32_t *own = &start[list->rows[item * (members + 1) + m]];
                    if (placing)
                        codes[--*own] =
                            (uint32_t)(members == 2 ? 2 * (list->first_force + item) + (m == 0)
                                                    : 2 * (list->first_force + item * members + m));
                    else
                        ++*own;
                }
        }
        for (int64_t number = 1; number <= total && !placing; number++)
            start[number] += start[number - 1];
    }
    t->view.start = start, t->view.memberships = codes;
    return true;
}

typedef struct neighbourhood {
    buffer found; /* rows of a number and its distance in bonds */
    int64_t count;
    uint32_t *seen_from; /* one more than the number that last reached each particle */
} neighbourhood;

/* Breadth first, so that each is reached by its shortest path. */
static bool explore(const bonded_view *view, int64_t from, int64_t deepest, neighbourhood *n) {
    if (!hpc_buffer_reserve(&n->found, 1, 2 * sizeof(int64_t)))
        return false;
    memcpy(n->found.data, (int64_t[]){from, 0}, 2 * sizeof(int64_t));
    n->seen_from[from] = (uint32_t)from + 1;
    n->count = 1;
    for (int64_t k = 0; k < n->count && ((int64_t *)n->found.data)[2 * k + 1] < deepest; k++) {
        const int64_t number = ((int64_t *)n->found.data)[2 * k],
                      depth = ((int64_t *)n->found.data)[2 * k + 1];
        for (uint32_t at = view->start[number]; at < view->start[number + 1]; at++) {
            const membership m = decode_membership(view, view->memberships[at]);
            const uint32_t other =
                m.kind == BONDS ? view->of[BONDS].rows[3 * m.item + 1 - m.member] : (uint32_t)from;
            if (n->seen_from[other] == from + 1)
                continue;
            if (!hpc_buffer_grow(&n->found, n->count + 1, n->count, 2 * sizeof(int64_t)))
                return false;
            n->seen_from[other] = (uint32_t)from + 1;
            memcpy((int64_t *)n->found.data + 2 * n->count++, (int64_t[]){other, depth + 1},
                   2 * sizeof(int64_t));
        }
    }
    hpc_sort_rows(n->found.data, n->count, 2);
    return true;
}

/* Every pair with a factor other than 1 leaves the neighbour list, and comes back as an item unless
 * that is 0. */
static bool list_exclusions(bonded_term *t, int64_t total, int64_t deepest, neighbourhood *n) {
    exclusion_table *table = &t->base.exclusions;
    int64_t count = 0, *scaled = &t->view.of[SCALED_PAIRS].count;
    uint32_t *start = t->excluded_start.data;
    for (int64_t number = 0; number < total; start[++number] = (uint32_t)count) {
        if (!explore(&t->view, number, deepest, n) || count + n->count > INT32_MAX ||
            !hpc_buffer_grow(&t->excluded, count + n->count, count, sizeof(uint32_t)) ||
            !hpc_buffer_grow(&t->rows[SCALED_PAIRS], *scaled + n->count, *scaled,
                             3 * sizeof(uint32_t)))
            return false;
        for (const int64_t *row = n->found.data, *end = row + 2 * n->count; row < end; row += 2) {
            const double factor = row[1] > 0 ? t->topology.is.factors[row[1] - 1] : 1;
            if (factor == 1)
                continue;
            ((uint32_t *)t->excluded.data)[count++] = (uint32_t)row[0];
            table->span = (uint32_t)max64(table->span, row[0] - number);
            if (factor > 0 && row[0] > number)
                memcpy((uint32_t *)t->rows[SCALED_PAIRS].data + 3 * (*scaled)++,
                       (uint32_t[]){(uint32_t)number, (uint32_t)row[0], (uint32_t)row[1] - 1},
                       3 * sizeof(uint32_t));
        }
    }
    start[0] = 0;
    table->start = start, table->partner = t->excluded.data;
    t->view.of[SCALED_PAIRS].rows = t->rows[SCALED_PAIRS].data;
    t->view.of[SCALED_PAIRS].coefficients = t->factors[0];
    return true;
}

hpc_status hpc_index_topology(bonded_term *t, int64_t total, const char *function) {
    if (total > INT32_MAX)
        return BAD_ARGUMENT("%s: a topology serves at most 2^31 - 1 particles", function);
    TRY(copy_lists(t, total, function));
    int64_t deepest = 0;
    for (int k = 0; k < 3; k++) {
        t->factors[k][0] = t->topology.is.factors[k];
        deepest = t->factors[k][0] != 1 ? k + 1 : deepest;
    }
    neighbourhood n = {.seen_from = hpc_allocate_zeroed(total, sizeof *n.seen_from)};
    const bool allocated = n.seen_from && list_memberships(t, total) &&
                           hpc_buffer_reserve(&t->excluded_start, total + 1, sizeof(uint32_t)) &&
                           list_exclusions(t, total, deepest, &n) &&
                           (t->view.of[SCALED_PAIRS].count == 0 || list_memberships(t, total));
    hpc_buffer_free(&n.found);
    free(n.seen_from);
    return allocated ? HPC_OK : OUT_OF_MEMORY("the topology");
}
