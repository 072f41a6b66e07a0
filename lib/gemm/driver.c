#include "gemm/driver.h"

#include "core/memory.h"
#include "core/team.h"

/* A range of rows or columns. */
typedef struct span {
    int64_t first, count;
} span;

static span share_in_units(int64_t length, int64_t unit, int part, int parts) {
    if (parts == 1)
        return (span){0, length};
    int64_t units = divide_up(length, unit);
    int64_t first = min64(length, share_start(units, part, parts) * unit);
    return (span){first, min64(length, share_start(units, part + 1, parts) * unit) - first};
}

static void run_direct(const gemm_plan *plan, const gemm_problem *p) {
    for (int64_t j = 0; j < p->n; j += plan->nc)
        for (int64_t i = 0; i < p->m; i += plan->mc) {
            gemm_problem block =
                gemm_window(p, i, min64(plan->mc, p->m - i), j, min64(plan->nc, p->n - j));
            for (int64_t at = 0; at < p->k; at += plan->kc) {
                gemm_problem slice = gemm_slice(&block, at, plan->kc);
                (plan->method == GEMM_STAGED ? plan->kernel->staged : plan->kernel->direct)(&slice);
            }
        }
}

static void copy_along_k(double *to, const double *from, int64_t lines, int64_t k, int64_t stride) {
    for (int64_t at = 0; at < k; at++)
        for (int64_t line = 0; line < lines; line++)
            to[line * k + at] = from[line + at * stride];
}

HPC_NOINLINE static void run_dots(const gemm_plan *plan, const gemm_problem *p) {
    _Alignas(CACHE_LINE) double copy[GEMM_STACK_DOUBLES];
    for (int64_t at = 0; at < p->k; at += plan->kc) {
        gemm_problem slice = gemm_slice(p, at, plan->kc);
        if (p->a_col != 1) {
            copy_along_k(copy, slice.a, p->m, slice.k, p->a_col);
            slice.a = copy;
            slice.a_row = slice.k;
        } else if (p->b_row != 1) {
            copy_along_k(copy, slice.b, p->n, slice.k, p->b_row);
            slice.b = copy;
            slice.b_col = slice.k;
        }
        plan->kernel->dots(&slice);
    }
}

HPC_NOINLINE static void run_swapped(const gemm_plan *plan, const gemm_problem *p) {
    _Alignas(CACHE_LINE) double sums[GEMM_STACK_DOUBLES];
    for (int64_t first = 0; first < p->n; first += plan->nc) {
        const int64_t count = min64(plan->nc, p->n - first);
        const gemm_problem swapped = {.m = count,
                                      .n = p->m,
                                      .k = p->k,
                                      .alpha = p->alpha,
                                      .a = p->b + first,
                                      .a_row = 1,
                                      .a_col = p->b_row,
                                      .b = p->a,
                                      .b_row = p->a_col,
                                      .b_col = p->a_row,
                                      .c = sums,
                                      .ldc = round_up(count, LINE_DOUBLES)};
        int64_t at = 0;
        do {
            gemm_problem slice = gemm_slice(&swapped, at, plan->kc);
            plan->kernel->direct(&slice);
        } while ((at += plan->kc) < p->k);
        const double beta = p->beta;
        for (int64_t i = 0; i < p->m; i++) {
            double *c = p->c + first * p->ldc + i;
            for (int64_t j = 0, ldc = p->ldc; j < count; j++)
                c[j * ldc] = sums[i * swapped.ldc + j] + (beta == 0 ? 0 : beta * c[j * ldc]);
        }
    }
}

/* One thread's place in a blocked product. The threads of a grid column share their panels of B. */
typedef struct blocked_seat {
    gemm_grid grid;
    int row, column; /* a column past the grid has no work, but keeps to the barriers */
    int members;
    double *packed_a, *packed_b;
} blocked_seat;

static int64_t packed_a_doubles(const gemm_plan *plan, const gemm_problem *p) {
    return round_up(min64(plan->mc, round_up(p->m, plan->kernel->mr)) * plan->kc, LINE_DOUBLES);
}

/* Packing B pays if each panel is used by many tiles, or its rows are far apart. */
static int64_t packed_b_doubles(const gemm_plan *plan, const gemm_problem *p) {
    bool pays = p->b_row == 1 ? p->m > plan->mc : p->m > 2 * (int64_t)plan->kernel->mr;
    return pays ? plan->nc * plan->kc : 0;
}

static void multiply_columns(const gemm_plan *plan, const gemm_problem *block, span columns,
                             gemm_panels *panels) {
    if (block->m == 0 || columns.count == 0)
        return;
    gemm_problem p = gemm_window(block, 0, block->m, columns.first, columns.count);
    gemm_panels shifted = *panels;
    if (shifted.b)
        shifted.b += columns.first * p.k;
    plan->kernel->blocked(&p, &shifted);
    panels->a_empty = false;
}

/* One slice of k. With its first block of A, each thread fills a share of the panels of B. */
static void multiply_slice(const gemm_plan *plan, const gemm_problem *p, const blocked_seat *seat) {
    const gemm_kernel *kernel = plan->kernel;
    bool idle = seat->column >= seat->grid.columns;
    span columns =
        idle ? (span){0, 0} : share_in_units(p->n, kernel->nr, seat->column, seat->grid.columns);
    span rows = share_in_units(p->m, LINE_DOUBLES, seat->row, seat->grid.rows);
    int blocks = (int)divide_up(rows.count, plan->mc);
    for (int b = 0; b < blocks; b++) {
        span part = share_in_units(rows.count, kernel->mr, b, blocks);
        gemm_problem block = gemm_window(p, rows.first + part.first, part.count, 0, p->n);
        gemm_panels panels = {seat->packed_a, seat->packed_b, .a_empty = true,
                              .a_goes_on = plan->fetches_a && b + 1 < blocks};
        if (b > 0 || !seat->packed_b) {
            multiply_columns(plan, &block, columns, &panels);
            continue;
        }
        span own = share_in_units(columns.count, kernel->nr, seat->row, seat->grid.rows);
        int64_t own_end = own.first + own.count;
        panels.b_empty = true;
        multiply_columns(plan, &block, (span){columns.first + own.first, own.count}, &panels);
        panels.b_empty = false;
        if (seat->grid.rows > 1)
            hpc_team_barrier(seat->members);
        multiply_columns(plan, &block, (span){columns.first + own_end, columns.count - own_end},
                         &panels);
        multiply_columns(plan, &block, (span){columns.first, own.first}, &panels);
    }
}

static void run_blocked(const gemm_plan *plan, const gemm_problem *p, const blocked_seat *seat) {
    for (int64_t j = 0; j < p->n; j += plan->nc) {
        gemm_problem stripe = gemm_window(p, 0, p->m, j, min64(plan->nc, p->n - j));
        for (int64_t at = 0; at < p->k; at += plan->kc) {
            gemm_problem slice = gemm_slice(&stripe, at, plan->kc);
            if (seat->packed_b && (j > 0 || at > 0))
                hpc_team_barrier(seat->members);
            multiply_slice(plan, &slice, seat);
        }
    }
}

int64_t hpc_gemm_workspace(const gemm_plan *plan, const gemm_problem *p) {
    return plan->method == GEMM_BLOCKED ? packed_a_doubles(plan, p) + packed_b_doubles(plan, p) : 0;
}

static blocked_seat take_seat(const gemm_plan *plan, const gemm_problem *p, double *workspace,
                              gemm_grid grid, int member, int members) {
    int64_t a_doubles = packed_a_doubles(plan, p);
    return (blocked_seat){
        .grid = grid,
        .row = member % grid.rows,
        .column = member / grid.rows,
        .members = members,
        .packed_a = workspace + member * a_doubles,
        .packed_b = packed_b_doubles(plan, p) ? workspace + members * a_doubles : NULL,
    };
}

void hpc_gemm_run_alone(const gemm_plan *plan, const gemm_problem *p, double *workspace) {
    if (plan->method == GEMM_DIRECT || plan->method == GEMM_STAGED) {
        run_direct(plan, p);
    } else if (plan->method == GEMM_DOTS) {
        run_dots(plan, p);
    } else if (plan->method == GEMM_SWAPPED) {
        run_swapped(plan, p);
    } else {
        blocked_seat seat = take_seat(plan, p, workspace, (gemm_grid){1, 1}, 0, 1);
        run_blocked(plan, p, &seat);
    }
}

typedef struct team_product {
    const gemm_plan *plan;
    const gemm_problem *problem;
    double *workspace;
} team_product;

static void run_member(void *context, int member, int members) {
    const team_product *job = context;
    const gemm_plan *plan = job->plan;
    const gemm_problem *p = job->problem;
    gemm_grid grid = hpc_gemm_grid(plan, p, members);
    if (plan->method == GEMM_BLOCKED) {
        blocked_seat seat = take_seat(plan, p, job->workspace, grid, member, members);
        run_blocked(plan, p, &seat);
    } else if (member < grid.rows * grid.columns) {
        span rows = share_in_units(p->m, LINE_DOUBLES, member % grid.rows, grid.rows);
        span columns = share_in_units(p->n, plan->kernel->nr, member / grid.rows, grid.columns);
        gemm_problem share = gemm_window(p, rows.first, rows.count, columns.first, columns.count);
        hpc_gemm_run_alone(plan, &share, NULL);
    }
}

bool hpc_gemm_run(const gemm_plan *plan, const gemm_problem *p) {
    int threads = hpc_gemm_threads(p, 1);
    if (threads > 1) {
        gemm_grid grid = hpc_gemm_grid(plan, p, threads);
        threads = grid.rows * grid.columns;
    }
    double *workspace = NULL;
    if (plan->method == GEMM_BLOCKED) {
        int64_t doubles = threads * packed_a_doubles(plan, p) + packed_b_doubles(plan, p);
        workspace = hpc_thread_workspace(doubles);
        if (!workspace)
            return false;
    }
    if (threads == 1)
        hpc_gemm_run_alone(plan, p, workspace);
    else
        hpc_team_run(threads, run_member, &(team_product){plan, p, workspace});
    return true;
}

void hpc_gemm_scale(const gemm_problem *p) {
    if (p->beta == 1 || p->m == 0)
        return;
    for (int64_t j = 0; j < p->n; j++) {
        double *column = p->c + j * p->ldc;
        for (int64_t i = 0; i < p->m; i++)
            column[i] = p->beta == 0 ? 0 : p->beta * column[i];
    }
}
