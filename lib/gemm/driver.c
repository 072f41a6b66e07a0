#include "gemm/driver.h"

#include "core/memory.h"
#include "core/team.h"
#include "core/tickets.h"
#include "gemm/blocks.h"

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
        (plan->mc == 1 && plan->nc == 1 ? plan->kernel->dot : plan->kernel->dots)(&slice);
    }
}

HPC_INLINE void add_row(double *restrict c, int64_t ldc, const double *restrict sums, int64_t count,
                        double beta) {
    for (int64_t j = 0; beta == 0 && j < count; j++)
        c[j * ldc] = sums[j] + 0;
    for (int64_t j = 0; beta != 0 && j < count; j++)
        c[j * ldc] = sums[j] + beta * c[j * ldc];
}

HPC_NOINLINE static void run_swapped_rows(const gemm_plan *plan, const gemm_problem *p) {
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
        const gemm_problem done = gemm_window(p, 0, p->m, first, count);
        if (p->m > 1)
            plan->kernel->add_transposed(&done, sums, swapped.ldc);
        else if (p->ldc == 1)
            add_row(done.c, 1, sums, count, p->beta);
        else
            add_row(done.c, p->ldc, sums, count, p->beta);
    }
}

static void run_swapped(const gemm_plan *plan, const gemm_problem *p) {
    for (int64_t i = 0; i < p->m; i += plan->mc) {
        const gemm_problem block = gemm_window(p, i, min64(plan->mc, p->m - i), 0, p->n);
        run_swapped_rows(plan, &block);
    }
}

static void run_window(const gemm_plan *plan, const gemm_problem *whole, span rows, span columns,
                       double *workspace) {
    if (rows.count == 0 || columns.count == 0)
        return;
    const gemm_problem p = gemm_window(whole, rows.first, rows.count, columns.first, columns.count);
    if (plan->method == GEMM_BLOCKED)
        hpc_gemm_blocks_alone(plan, whole, rows, columns, workspace);
    else if (plan->method == GEMM_DOTS)
        run_dots(plan, &p);
    else if (plan->method == GEMM_SWAPPED)
        run_swapped(plan, &p);
    else
        run_direct(plan, &p);
}

static int64_t part_doubles(const gemm_plan *plan, const gemm_problem *p) {
    return plan->part_depth ? round_up(p->m * p->n, LINE_DOUBLES) : 0;
}

int64_t hpc_gemm_workspace(const gemm_plan *plan, const gemm_problem *p) {
    return part_doubles(plan, p) +
           (plan->method == GEMM_BLOCKED ? hpc_gemm_blocks_workspace(plan, p) : 0);
}

/* The first part of a long k goes to C. Each other is summed apart, and added to C in order. */
static void run_part(const gemm_plan *plan, const gemm_problem *whole, int64_t part, double *sums,
                     double *workspace) {
    const int64_t at = part * plan->part_depth;
    gemm_problem p = gemm_slice(whole, at, plan->part_depth);
    gemm_plan own = *plan;
    own.kept_a = plan->kept_a ? plan->kept_a + at * round_up(p.m, plan->kernel->mr) : NULL;
    own.kept_b = plan->kept_b ? plan->kept_b + at * round_up(p.n, plan->kernel->nr) : NULL;
    if (part > 0)
        p.c = sums, p.ldc = p.m, p.beta = 0;
    run_window(&own, &p, (span){0, p.m}, (span){0, p.n}, workspace);
}

static void add_part(const gemm_problem *p, span columns, const double *restrict sums) {
    for (int64_t j = columns.first; j < columns.first + columns.count; j++)
        for (int64_t i = 0; i < p->m; i++)
            p->c[i + j * p->ldc] += sums[i + j * p->m];
}

static int64_t part_count(const gemm_plan *plan, const gemm_problem *p) {
    return plan->part_depth ? divide_up(p->k, plan->part_depth) : 0;
}

void hpc_gemm_run_alone(const gemm_plan *plan, const gemm_problem *p, double *workspace) {
    if (!plan->part_depth)
        run_window(plan, p, (span){0, p->m}, (span){0, p->n}, workspace);
    for (int64_t part = 0; part < part_count(plan, p); part++) {
        run_part(plan, p, part, workspace, workspace + part_doubles(plan, p));
        if (part > 0)
            add_part(p, (span){0, p->n}, workspace);
    }
}

typedef struct team_product {
    const gemm_plan *plan;
    const gemm_problem *problem;
    double *workspace;
    int threads;
} team_product;

static double *own_workspace(const team_product *job, int member) {
    return job->workspace ? job->workspace + member * hpc_gemm_workspace(job->plan, job->problem)
                          : NULL;
}

/* After the parts come the items that add them up, each for some columns. */
static void take_part(void *context, const tickets *all, int64_t item, int member) {
    const team_product *job = context;
    const gemm_problem *p = job->problem;
    const int64_t parts = part_count(job->plan, p), size = part_doubles(job->plan, p);
    double *sums = own_workspace(job, job->threads);
    if (item < parts) {
        run_part(job->plan, p, item, sums + item * size, own_workspace(job, member));
        return;
    }
    hpc_tickets_await(all, parts - 1);
    for (int64_t part = 1; part < parts; part++)
        add_part(p, share_in_units(p->n, LINE_DOUBLES, item - parts, job->threads),
                 sums + part * size);
}

static void take_window(void *context, int member, int members) {
    const team_product *job = context;
    const gemm_plan *plan = job->plan;
    const gemm_problem *p = job->problem;
    const gemm_grid grid = hpc_gemm_grid(plan, p, members);
    const int64_t unit = plan->kept_a ? plan->kernel->mr : LINE_DOUBLES;
    if (member < grid.rows * grid.columns)
        run_window(plan, p, share_in_units(p->m, unit, member % grid.rows, grid.rows),
                   share_in_units(p->n, plan->kernel->nr, member / grid.rows, grid.columns),
                   own_workspace(job, member));
}

int64_t hpc_gemm_team_workspace(const gemm_plan *plan, const gemm_problem *p, int threads) {
    if (threads == 1)
        return hpc_gemm_workspace(plan, p);
    if (!plan->part_depth && hpc_gemm_shares_panels(plan, p))
        return hpc_gemm_cuts(plan, p, threads).workspace;
    const int64_t shared =
        (int64_t)threads * LINE_DOUBLES + part_count(plan, p) * part_doubles(plan, p);
    const gemm_plan own = hpc_gemm_plan_unshared(plan, threads);
    return threads * hpc_gemm_workspace(&own, p) + (plan->part_depth ? shared : 0);
}

static void run_unshared(const gemm_plan *plan, const gemm_problem *p, int threads,
                         double *workspace) {
    const gemm_plan own = hpc_gemm_plan_unshared(plan, threads);
    if (plan->part_depth)
        hpc_for_tickets(
            threads, (ticket_place *)workspace, part_count(plan, p) + threads, take_part,
            &(team_product){&own, p, workspace + (int64_t)threads * LINE_DOUBLES, threads});
    else
        hpc_team_run(threads, take_window, &(team_product){&own, p, workspace, threads});
}

void hpc_gemm_run_team(const gemm_plan *plan, const gemm_problem *p, int threads,
                       double *workspace) {
    if (threads == 1)
        hpc_gemm_run_alone(plan, p, workspace);
    else if (!plan->part_depth && hpc_gemm_shares_panels(plan, p))
        hpc_gemm_blocks_together(plan, p, threads, workspace);
    else
        run_unshared(plan, p, threads, workspace);
}

bool hpc_gemm_run(const gemm_plan *plan, const gemm_problem *p) {
    const int threads = hpc_gemm_threads(p, 1);
    const int64_t doubles = hpc_gemm_team_workspace(plan, p, threads);
    double *workspace = doubles ? hpc_thread_workspace(doubles) : NULL;
    if (doubles && !workspace)
        return false;
    hpc_gemm_run_team(plan, p, threads, workspace);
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
