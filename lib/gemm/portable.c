#include "gemm/portable.h"

#include "core/memory.h"
#include "core/team.h"
#include "gemm/blocks.h"
#include "gemm/driver.h"

#include <math.h>
#include <stdlib.h>

/* The piece of the caller's A that is scaled at a time: long enough both ways to run at the speed
 * of the whole product. */
enum {
    SCALED_LINES = 2048,
    SCALED_DEPTH = 256
};

static void scale_run(double *restrict to, const double *restrict from, int64_t count, double by) {
#pragma omp simd
    for (int64_t i = 0; i < count; i++)
        to[i] = by * from[i];
}

void hpc_gemm_scale_operand(gemm_problem *p, bool swapped, double *copy) {
    const gemm_lines in = swapped ? columns_of_b(p, NULL) : rows_of_a(p, NULL);
    const bool side_by_side = in.across == 1;
    const int64_t runs = side_by_side ? in.k : in.count, length = side_by_side ? in.count : in.k,
                  step = side_by_side ? in.along : in.across, across = side_by_side ? 1 : length,
                  along = side_by_side ? length : 1;
    for (int64_t run = 0; run < runs; run++)
        scale_run(copy + run * length, in.from + run * step, length, p->alpha);
    if (swapped)
        p->b = copy, p->b_col = across, p->b_row = along;
    else
        p->a = copy, p->a_row = across, p->a_col = along;
}

typedef struct plain_product {
    const gemm_problem *problem;
    bool swapped;
} plain_product;

static void run_plain_columns(void *context, int member, int members) {
    const plain_product *job = context;
    const span columns = share_in_units(job->problem->n, 1, member, members);
    const gemm_problem p =
        gemm_window(job->problem, 0, job->problem->m, columns.first, columns.count);
    const double of_a = job->swapped ? 1 : p.alpha, of_b = job->swapped ? p.alpha : 1;
    hpc_gemm_scale(&p);
    for (int64_t j = 0; j < p.n; j++)
        for (int64_t l = 0; l < p.k; l++) {
            const double b = of_b * p.b[l * p.b_row + j * p.b_col];
            double *c = p.c + j * p.ldc;
            for (int64_t i = 0; i < p.m; i++)
                c[i] = fma(of_a * p.a[i * p.a_row + l * p.a_col], b, c[i]);
        }
}

static void run_chained(const gemm_kernel *kernel, const gemm_problem *p) {
    gemm_plan plan = hpc_gemm_plan(kernel, hpc_processor(), p);
    if (hpc_gemm_run(&plan, p))
        return;
    plan = hpc_gemm_plan_on_stack(kernel, p);
    hpc_gemm_run_alone(&plan, p, NULL);
}

void hpc_gemm_run_portable(const gemm_kernel *kernel, const gemm_problem *p, bool swapped) {
    const int64_t lines = swapped ? p->n : p->m;
    double *copy =
        kernel->fuses
            ? hpc_allocate(min64(lines, SCALED_LINES) * min64(p->k, SCALED_DEPTH), sizeof *copy)
            : NULL;
    if (!copy) {
        hpc_team_run(hpc_gemm_threads(p, 1), run_plain_columns, &(plain_product){p, swapped});
        return;
    }
    const gemm_problem whole = gemm_chained(*p);
    for (int64_t first = 0; first < lines; first += SCALED_LINES) {
        const int64_t count = min64(SCALED_LINES, lines - first);
        const gemm_problem window = swapped ? gemm_window(&whole, 0, p->m, first, count)
                                            : gemm_window(&whole, first, count, 0, p->n);
        for (int64_t at = 0; at < p->k; at += SCALED_DEPTH) {
            gemm_problem piece = gemm_slice(&window, at, SCALED_DEPTH);
            piece.alpha = p->alpha;
            hpc_gemm_scale_operand(&piece, swapped, copy);
            piece.alpha = 1;
            run_chained(kernel, &piece);
        }
    }
    free(copy);
}
