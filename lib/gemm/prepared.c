/* Products that are checked and planned once, and may keep an operand packed. */
#include "core/error.h"
#include "core/memory.h"
#include "gemm/call.h"
#include "gemm/portable.h"
#include "gemm/strassen.h"

#include <stdlib.h>

typedef int plan_runner(const hpc_dgemm_plan *plan, const double *a, const double *b, double *c);

/* All of it speaks of the column-major product, whose A is the caller's B if `swapped`. */
struct hpc_dgemm_plan {
    gemm_problem problem;
    plan_runner *run;
    bool swapped, plain; /* plain: a single tile, with nothing swapped or kept */
    int tile_count, strassen_levels;
    double *kept[2];
    gemm_tile tiles[GEMM_MOST_TILES];
    gemm_plan plan;
};

static int run_tiles(const hpc_dgemm_plan *plan, const double *a, const double *b, double *c) {
    const gemm_tile *t = plan->tiles;
    for (const gemm_tile *last = t + plan->tile_count - 1; t < last; t++)
        t->run(&plan->problem, a + t->a, b + t->b, c + t->c, t->lanes);
    return t->run(&plan->problem, a + t->a, b + t->b, c + t->c, t->lanes);
}

static int run_any(const hpc_dgemm_plan *plan, const double *a, const double *b, double *c) {
    gemm_problem p = plan->problem;
    p.a = a, p.b = b, p.c = c;
    if (has_no_terms(&p))
        hpc_gemm_scale(&p);
    else if (is_tiny(&p))
        multiply_tiny(plan->plan.kernel, &p);
    else if (plan->strassen_levels ? !hpc_strassen_run(plan->plan.kernel, &p, plan->strassen_levels)
                                   : !hpc_gemm_run(&plan->plan, &p))
        return OUT_OF_MEMORY("the packed panels of hpc_dgemm_run");
    return HPC_OK;
}

static int run_portable(const hpc_dgemm_plan *plan, const double *a, const double *b, double *c) {
    gemm_problem p = plan->problem;
    p.a = a, p.b = b, p.c = c;
    hpc_gemm_run_portable(plan->plan.kernel, &p, plan->swapped);
    return HPC_OK;
}

/* A copy without gaps, with the lines side by side if asked, or else each in one piece. */
static double *copy_lines(gemm_lines in, bool side_by_side, int64_t *across, int64_t *along) {
    double *copy = hpc_allocate(in.count, (size_t)in.k * sizeof *copy);
    *across = side_by_side ? 1 : in.k, *along = side_by_side ? in.count : 1;
    const int64_t outer = side_by_side ? in.k : in.count, inner = side_by_side ? in.count : in.k,
                  outer_step = side_by_side ? in.along : in.across,
                  inner_step = side_by_side ? in.across : in.along;
    for (int64_t i = 0; copy && i < outer; i++)
        for (int64_t j = 0; j < inner; j++)
            copy[i * inner + j] = in.from[i * outer_step + j * inner_step];
    return copy;
}

/* k is cut where hpc_dgemm cuts it, which keeps the bits. */
static double *pack_lines(const gemm_plan *plan, gemm_lines in, bool of_a) {
    const int64_t padded = round_up(in.count, of_a ? plan->kernel->mr : plan->kernel->nr),
                  part = plan->part_depth ? plan->part_depth : in.k;
    double *panels = hpc_allocate(padded, (size_t)in.k * sizeof *panels);
    gemm_lines slice = in;
    for (int64_t at = 0; panels && at < in.k; at += slice.k) {
        slice.from = in.from + at * in.along;
        slice.k = min64(plan->kc, min64(in.k - at, part - at % part));
        (of_a ? plan->kernel->pack_a : plan->kernel->pack_b)(&slice, panels + at * padded);
    }
    return panels;
}

/* Tiles sum alike whether they read panels or the matrix. Inner products and the transposed product
 * do not, and a product that reads its larger operand in place, or has few terms, is best left to
 * do so. */
static bool keeps_panels(const hpc_dgemm_plan *plan) {
    const gemm_problem *p = &plan->problem;
    const gemm_method method = plan->plan.method;
    if (is_tiny(p) || plan->run == run_portable || plan->strassen_levels || method == GEMM_DOTS ||
        method == GEMM_SWAPPED || p->k <= GEMM_FEW_TERMS)
        return false;
    const gemm_kernel *kernel = plan->plan.kernel;
    const bool fills_packed_tiles = p->m == kernel->mr || p->m > kernel->mr + kernel->width;
    return method != GEMM_DIRECT ||
           (p->m >= p->n ? p->a && p->n >= kernel->nr : p->b && fills_packed_tiles);
}

static bool keep_operands(hpc_dgemm_plan *plan) {
    gemm_problem *p = &plan->problem;
    if ((p->a || p->b) && keeps_panels(plan)) {
        const gemm_plan given = plan->plan;
        plan->plan = hpc_gemm_plan_blocks(given.kernel, hpc_processor(), p, given.kc);
        plan->plan.part_depth = given.part_depth;
        plan->plan.kept_a = plan->kept[0] =
            p->a ? pack_lines(&plan->plan, rows_of_a(p, NULL), true) : NULL;
        plan->plan.kept_b = plan->kept[1] =
            p->b ? pack_lines(&plan->plan, columns_of_b(p, NULL), false) : NULL;
    } else {
        if (p->a)
            plan->kept[0] =
                copy_lines(rows_of_a(p, NULL), p->a_row == 1 || is_tiny(p), &p->a_row, &p->a_col);
        if (p->b)
            plan->kept[1] = copy_lines(columns_of_b(p, NULL), p->b_row != 1, &p->b_col, &p->b_row);
    }
    return !p->a == !plan->kept[0] && !p->b == !plan->kept[1];
}

static bool fill_plan(hpc_dgemm_plan *plan, uint32_t flags) {
    gemm_problem *p = &plan->problem;
    plan->run = run_any;
    if (has_no_terms(p))
        return true;
    plan->plan = hpc_gemm_plan(hpc_gemm_kernel(), hpc_processor(), p);
    plan->strassen_levels =
        flags & HPC_DGEMM_STRASSEN ? hpc_strassen_levels(plan->plan.kernel, p) : 0;
    if (!keep_operands(plan))
        return false;
    if (is_tiny(p) && p->a_row == 1 && plan->plan.kernel->width > 1) {
        plan->tile_count = kernel_for_tiny(plan->plan.kernel, p)->list_tiles(p, plan->tiles);
        plan->plain = plan->tile_count == 1 && !plan->swapped && !p->a && !p->b;
        plan->run = run_tiles;
    }
    return true;
}

/* If alpha is 1, or can be applied now, this is a usual plan whose sums chain. */
static bool fill_portable_plan(hpc_dgemm_plan *plan) {
    gemm_problem *p = &plan->problem;
    if (p->m == 0 || p->n == 0 || p->k == 0)
        return fill_plan(plan, 0);
    const gemm_kernel *kernel = hpc_gemm_kernel();
    if (!kernel->fuses || (p->alpha != 1 && !(plan->swapped ? p->b : p->a))) {
        plan->plan.kernel = kernel, plan->run = run_portable;
        return keep_operands(plan);
    }
    double *scaled = NULL;
    if (p->alpha != 1) {
        scaled = hpc_allocate(plan->swapped ? p->n : p->m, (size_t)p->k * sizeof *scaled);
        if (!scaled)
            return false;
        hpc_gemm_scale_operand(p, plan->swapped, scaled);
    }
    *p = gemm_chained(*p);
    const bool filled = fill_plan(plan, 0);
    free(scaled);
    return filled;
}

hpc_status hpc_dgemm_prepare(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b,
                             int64_t m, int64_t n, int64_t k, double alpha, const double *a,
                             int64_t lda, const double *b, int64_t ldb, double beta, int64_t ldc,
                             uint32_t flags, hpc_dgemm_plan **plan) {
    const gemm_call call = {layout, trans_a, trans_b, m,   n,    k,    alpha,
                            a,      lda,     b,       ldb, beta, NULL, ldc};
    const gemm_argument bad = first_bad_argument(&call);
    if (bad && bad != GEMM_A && bad != GEMM_B && bad != GEMM_C)
        return hpc_gemm_refuse("hpc_dgemm_prepare", call);
    if (flags > HPC_DGEMM_PORTABLE)
        return BAD_ARGUMENT("hpc_dgemm_prepare: flags is %u; it must be 0, HPC_DGEMM_STRASSEN or "
                            "HPC_DGEMM_PORTABLE, since Strassen's method is not portable",
                            flags);
    if (!plan)
        return BAD_ARGUMENT("hpc_dgemm_prepare: plan is NULL");
    hpc_dgemm_plan *made = hpc_allocate(1, sizeof *made);
    if (made)
        *made = (hpc_dgemm_plan){problem_of(call), .swapped = layout == HPC_ROW_MAJOR};
    if (!made ||
        !(flags == HPC_DGEMM_PORTABLE ? fill_portable_plan(made) : fill_plan(made, flags))) {
        hpc_dgemm_plan_destroy(made);
        return OUT_OF_MEMORY("the plan of hpc_dgemm_prepare");
    }
    *plan = made;
    return HPC_OK;
}

__attribute__((cold)) HPC_NOINLINE static hpc_status
run_with_null(const hpc_dgemm_plan *plan, const double *a, const double *b, double *c) {
    const gemm_problem *p = &plan->problem;
    if (!has_no_terms(p) && (!a || !b))
        return BAD_ARGUMENT("hpc_dgemm_run: %s is NULL, and the plan does not keep it",
                            !(plan->swapped ? b : a) ? "a" : "b");
    if (!c && p->m > 0 && p->n > 0)
        return BAD_ARGUMENT("hpc_dgemm_run: c is NULL");
    return (hpc_status)run_any(plan, a, b, c);
}

hpc_status hpc_dgemm_run(const hpc_dgemm_plan *plan, const double *a, const double *b, double *c) {
    if (HPC_RARELY(!plan))
        return BAD_ARGUMENT("hpc_dgemm_run: plan is NULL");
    if (plan->plain && a && b && c)
        return (hpc_status)plan->tiles->run(&plan->problem, a, b, c, plan->tiles->lanes);
    const double *left = plan->kept[0]   ? plan->kept[0]
                         : plan->swapped ? b
                                         : a,
                 *right = plan->kept[1]   ? plan->kept[1]
                          : plan->swapped ? a
                                          : b;
    if (HPC_RARELY(!left || !right || !c))
        return run_with_null(plan, left, right, c);
    return (hpc_status)plan->run(plan, left, right, c);
}

void hpc_dgemm_plan_destroy(hpc_dgemm_plan *plan) {
    if (!plan)
        return;
    free(plan->kept[0]);
    free(plan->kept[1]);
    free(plan);
}
