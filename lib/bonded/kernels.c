/* Compiled once per instruction set. */
#include "bonded/kernels.h"
#include "fixed_point/law_needs.h"

#include <float.h>

#include "fixed_point/terms.h"

#include "bonded/items.h"

enum {
    AHEAD = 16 /* rows lie in another order than numbers do, so they are fetched this far ahead */
};

/* The virial of an item is the sum, over its links, of the link times the force on all later
 * members. */
HPC_NOINLINE static void write_shares(int kind, const items *it, const uint32_t *item,
                                      double *shares) {
    const int members = item_members(kind);
    double lanes[VEC_WIDTH];
    for (int k = 0; k < ITEM_SHARES; k++) {
        vec later = vec_set(0), sum = k == 0 ? it->energy : vec_set(0);
        for (int m = members - 1; k > 0 && m > 0; m--) {
            later = later + it->force[members == 2 ? 0 : m][(k - 1) % 3];
            sum = sum + it->link[m - 1][(k - 1) / 3] * later;
        }
        vec_store(lanes, sum / vec_set(members));
        for (int lane = 0; lane < VEC_WIDTH; lane++)
            shares[(size_t)item[lane] * ITEM_SHARES + (size_t)k] = lanes[lane];
    }
}

HPC_INLINE int64_t evaluate_kind(int dim, int kind, bool with_shares, const bonded_pass *pass,
                                 selection chosen, int64_t first, int64_t end) {
    const item_list list = pass->view->of[kind];
    const box space = *pass->members.space;
    const int64_t width = row_width(dim);
    member_rows at = pass->members;
    double *forces = pass->forces + list.first_force * width;
    at.space = &space;
    for (; first < end; first += VEC_WIDTH) {
        uint32_t item[VEC_WIDTH];
        items it;
        UNROLL
        for (int lane = 0; lane < VEC_WIDTH; lane++) {
            const uint32_t *later =
                list.rows + (int64_t)selected(chosen, min64(first + lane + AHEAD, end - 1)) *
                                (item_members(kind) + 1);
            __builtin_prefetch(at.x + at.row_of_number[later[item_members(kind) - 1]] * width);
            item[lane] = selected(chosen, min64(first + lane, end - 1));
        }
        vmask good = evaluate_items(dim, kind, with_shares, &list, &at, item, &it);
        UNROLL
        for (int m = 0; m < item_forces(kind); m++) {
            const vec *f = it.force[m];
            double rows[VEC_WIDTH * WIDEST_ROW];
            good = mask_and(
                good, vec_at_most(vec_abs(f[0]) + vec_abs(f[1]) + vec_abs(f[2]), vec_set(DBL_MAX)));
            vec_store_rows(rows, (int)width, (vec[]){f[0], f[1], f[2], vec_set(0)});
            UNROLL
            for (int64_t lane = 0; lane < VEC_WIDTH; lane++)
                copy_row(forces + ((int64_t)item[lane] * item_forces(kind) + m) * width,
                         rows + lane * width, width);
        }
        if (HPC_RARELY(mask_bits(good) != (1U << VEC_WIDTH) - 1))
            return item[__builtin_ctz(~mask_bits(good))];
        if (with_shares)
            write_shares(kind, &it, item, pass->shares);
    }
    return INT64_MAX;
}

HPC_INLINE int64_t evaluate_in(int dim, const bonded_pass *pass, int kind, selection chosen,
                               int64_t first, int64_t end) {
    const bool with_shares = pass->shares != NULL;
    switch (kind) {
    case BONDS:
        return with_shares ? evaluate_kind(dim, BONDS, true, pass, chosen, first, end)
                           : evaluate_kind(dim, BONDS, false, pass, chosen, first, end);
    case ANGLES:
        return evaluate_kind(dim, ANGLES, with_shares, pass, chosen, first, end);
    case DIHEDRALS:
        return evaluate_kind(dim, DIHEDRALS, with_shares, pass, chosen, first, end);
    default:
        return evaluate_kind(dim, SCALED_PAIRS, with_shares, pass, chosen, first, end);
    }
}

static int64_t evaluate(const bonded_pass *pass, int kind, selection chosen, int64_t first,
                        int64_t end) {
    return pass->dim == 2 ? evaluate_in(2, pass, kind, chosen, first, end)
                          : evaluate_in(3, pass, kind, chosen, first, end);
}

#define DEFINE_GATHER(width)                                                                       \
    static void gather_##width(const bonded_pass *pass, selection numbers, int64_t first,          \
                               int64_t end, double *rows) {                                        \
        typedef double whole_row __attribute__((vector_size(8 * (width)), aligned(8), may_alias)); \
        const whole_row *forces = (const whole_row *)pass->forces;                                 \
        const uint32_t *start = pass->view->start, *codes = pass->view->memberships,               \
                       *row_of = pass->members.row_of_number;                                      \
        for (int64_t k = first; k < end; k++) {                                                    \
            const uint32_t number = selected(numbers, k);                                          \
            whole_row sum = {0};                                                                   \
            __builtin_prefetch(                                                                    \
                (whole_row *)rows + row_of[selected(numbers, min64(k + AHEAD, end - 1))], 1);      \
            for (uint32_t at = start[number]; at < start[number + 1]; at++)                        \
                sum += forces[codes[at] / 2] * (codes[at] % 2 ? -1.0 : 1.0);                       \
            ((whole_row *)rows)[row_of[number]] += sum;                                            \
        }                                                                                          \
    }
DEFINE_GATHER(2)
DEFINE_GATHER(4)

static void gather(const bonded_pass *pass, selection numbers, int64_t first, int64_t end,
                   double *rows) {
    (pass->dim == 2 ? gather_2 : gather_4)(pass, numbers, first, end, rows);
}

const bonded_kernels PER_ISA(hpc_bonded_kernels) = {evaluate, gather};
