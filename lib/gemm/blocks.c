#include "gemm/blocks.h"

#include "core/tickets.h"

static int64_t panel_doubles(const gemm_plan *plan, int64_t lines, int64_t height) {
    return round_up(round_up(lines, height) * plan->kc, LINE_DOUBLES);
}

static int64_t a_doubles(const gemm_plan *plan, int64_t rows) {
    return plan->kept_a ? 0 : panel_doubles(plan, rows, plan->kernel->mr);
}

static int64_t b_doubles(const gemm_plan *plan) {
    return plan->kept_b || !plan->packs_b ? 0 : panel_doubles(plan, plan->nc, plan->kernel->nr);
}

int64_t hpc_gemm_blocks_workspace(const gemm_plan *plan, const gemm_problem *p) {
    return a_doubles(plan, min64(plan->mc, p->m)) + b_doubles(plan);
}

static void pack_a(const gemm_plan *plan, const gemm_problem *p, double *panels) {
    const gemm_lines rows = rows_of_a(p, plan->sums);
    plan->kernel->pack_a(&rows, panels);
}

static void pack_b(const gemm_plan *plan, const gemm_problem *p, double *panels) {
    const gemm_lines columns = columns_of_b(p, plan->sums ? plan->sums + 1 : NULL);
    plan->kernel->pack_b(&columns, panels);
}

/* Rows by columns of the slice that begins at `at`. */
static void multiply_block(const gemm_plan *plan, const gemm_problem *whole, int64_t at, span rows,
                           span columns, gemm_panels panels) {
    if (rows.count == 0 || columns.count == 0)
        return;
    const gemm_problem slice = gemm_slice(whole, at, plan->kc),
                       p = gemm_window(&slice, rows.first, rows.count, columns.first,
                                       columns.count);
    if (plan->kept_a) {
        panels.a = plan->kept_a + at * round_up(whole->m, plan->kernel->mr) + rows.first * p.k;
        panels.a_empty = false, panels.a_kept = true;
    }
    if (plan->kept_b) {
        panels.b = plan->kept_b + at * round_up(whole->n, plan->kernel->nr) + columns.first * p.k;
        panels.b_empty = false;
    }
    if (plan->sums) {
        if (panels.a_empty)
            pack_a(plan, &p, panels.a);
        if (panels.b_empty)
            pack_b(plan, &p, panels.b);
        panels.targets = plan->sums + 2;
    }
    plan->kernel->blocked(&p, &panels);
}

void hpc_gemm_blocks_alone(const gemm_plan *plan, const gemm_problem *whole, span rows,
                           span columns, double *workspace) {
    double *packed_b =
        b_doubles(plan) ? workspace + a_doubles(plan, min64(plan->mc, whole->m)) : NULL;
    const int64_t blocks = divide_up(rows.count, plan->mc);
    for (int64_t j = 0; j < columns.count; j += plan->nc)
        for (int64_t at = 0; at < whole->k; at += plan->kc)
            for (int64_t b = 0; b < blocks; b++) {
                const span block = share_in_units(rows.count, plan->kernel->mr, b, blocks);
                multiply_block(plan, whole, at, (span){rows.first + block.first, block.count},
                               (span){columns.first + j, min64(plan->nc, columns.count - j)},
                               (gemm_panels){workspace, packed_b, .a_empty = true,
                                             .b_empty = b == 0,
                                             .a_goes_on = plan->fetches_a && b + 1 < blocks});
            }
}

/* If there are blocks of A enough to go round, each is used by one thread, which packs it. If not,
 * the columns are cut too, and all of A's slice is packed ahead and shared like B's. */
gemm_cuts hpc_gemm_cuts(const gemm_plan *plan, const gemm_problem *p, int threads) {
    enum {
        ITEMS_EACH = 4, /* in a slice, so that threads of unequal speed end together */
        LEAST_TILES = 4 /* along each side of an item, so that it reuses what it fetches */
    };
    const int64_t mr = plan->kernel->mr, nr = plan->kernel->nr,
                  wanted = ITEMS_EACH * (int64_t)threads, panels = divide_up(plan->nc, nr);
    gemm_cuts c = {.blocks =
                       max64(divide_up(p->m, plan->mc), min64(wanted, p->m / (LEAST_TILES * mr)))};
    c.parts = clamp64(panels / LEAST_TILES, 1, divide_up(wanted, c.blocks));
    /* Where each thread has a block already, lower blocks take less room than sharing all of A. */
    if (c.parts > 1 && p->m > threads * plan->mc)
        c.blocks = max64(c.blocks, min64(wanted, p->m / mr)), c.parts = 1;
    c.a_doubles = c.parts > 1 ? a_doubles(plan, p->m) : 0;
    c.own_doubles = c.parts > 1 ? 0 : a_doubles(plan, min64(plan->mc, p->m));
    c.b_doubles = b_doubles(plan);
    c.a_packers = c.a_doubles ? c.blocks : 0;
    c.b_packers = c.b_doubles ? min64(wanted, panels) : 0;
    c.workspace = threads * (LINE_DOUBLES + c.own_doubles) + 2 * (c.a_doubles + c.b_doubles);
    return c;
}

/* A round is one slice of one stripe: first its packing, and then its products. Rounds take turns
 * at two sets of shared panels, so that the next is packed while the last products of this
 * one run. */
typedef struct team_product {
    const gemm_plan *plan;
    const gemm_problem *whole;
    gemm_cuts cuts;
    int64_t slices, round_items;
    double *own, *shared;
    ticket_place packed[2];
} team_product;

static void run_item(void *context, const tickets *all, int64_t item, int member) {
    team_product *job = context;
    const gemm_plan *plan = job->plan;
    const gemm_problem *whole = job->whole;
    const gemm_cuts *c = &job->cuts;
    const int64_t round = item / job->round_items, number = item % job->round_items,
                  packers = c->a_packers + c->b_packers, at = round % job->slices * plan->kc,
                  stripe = round / job->slices * plan->nc,
                  width = clamp64(whole->n - stripe, 0, plan->nc), mr = plan->kernel->mr,
                  nr = plan->kernel->nr;
    const gemm_problem slice = gemm_slice(whole, at, plan->kc);
    double *a = job->shared + round % 2 * (c->a_doubles + c->b_doubles), *b = a + c->a_doubles;
    if (number < packers) {
        hpc_tickets_await(all, (round - 1) * job->round_items - 1);
        if (number < c->a_packers) {
            const span rows = share_in_units(whole->m, mr, number, c->a_packers);
            const gemm_problem p = gemm_window(&slice, rows.first, rows.count, 0, 0);
            pack_a(plan, &p, a + rows.first * slice.k);
        } else {
            const span columns = share_in_units(width, nr, number - c->a_packers, c->b_packers);
            const gemm_problem p = gemm_window(&slice, 0, 0, stripe + columns.first, columns.count);
            pack_b(plan, &p, b + columns.first * slice.k);
        }
        atomic_fetch_add(&job->packed[round % 2].number, 1);
        return;
    }
    const span rows = share_in_units(whole->m, mr, (number - packers) / c->parts, c->blocks),
               columns = share_in_units(width, nr, (number - packers) % c->parts, c->parts);
    hpc_count_await(&job->packed[round % 2], (round / 2 + 1) * packers);
    hpc_tickets_await(all, item - job->round_items);
    multiply_block(
        plan, whole, at, rows, (span){stripe + columns.first, columns.count},
        (gemm_panels){c->a_doubles ? a + rows.first * slice.k : job->own + member * c->own_doubles,
                      c->b_doubles ? b + columns.first * slice.k : NULL, .a_empty = !c->a_doubles});
}

void hpc_gemm_blocks_together(const gemm_plan *plan, const gemm_problem *p, int threads,
                              double *workspace) {
    team_product job = {plan, p, hpc_gemm_cuts(plan, p, threads),
                        .slices = divide_up(p->k, plan->kc)};
    job.round_items = job.cuts.a_packers + job.cuts.b_packers + job.cuts.blocks * job.cuts.parts;
    job.own = workspace + (int64_t)threads * LINE_DOUBLES;
    job.shared = job.own + threads * job.cuts.own_doubles;
    hpc_for_tickets(threads, (ticket_place *)workspace,
                    divide_up(p->n, plan->nc) * job.slices * job.round_items, run_item, &job);
}
