#include "gemm/strassen.h"

#include "core/memory.h"
#include "gemm/driver.h"

/* The seven products: how each takes the quarters 00, 01, 10 and 11 of A and of B, and goes to
 * those of C. */
static const double signs[7][3][4] = {
    {{1, 0, 0, 1}, {1, 0, 0, 1}, {1, 0, 0, 1}},  {{0, 0, 1, 1}, {1, 0, 0, 0}, {0, 0, 1, -1}},
    {{1, 0, 0, 0}, {0, 1, 0, -1}, {0, 1, 0, 1}}, {{0, 0, 0, 1}, {-1, 0, 1, 0}, {1, 0, 1, 0}},
    {{1, 1, 0, 0}, {0, 0, 0, 1}, {-1, 1, 0, 0}}, {{-1, 0, 1, 0}, {1, 1, 0, 0}, {0, 0, 0, 1}},
    {{0, 1, 0, -1}, {0, 0, 1, 1}, {1, 0, 0, 0}}};

int hpc_strassen_levels(const gemm_kernel *kernel, const gemm_problem *p) {
    /* A level saves an eighth of the multiplications, and reads 1.7 times the memory for each. With
     * vectors of a whole cache line the multiplications cost half as much beside that. */
    const int64_t scale = kernel->width == LINE_DOUBLES ? 2 : 1,
                  least_side[STRASSEN_MOST_LEVELS] = {STRASSEN_LEAST_SIDE, 4000 * scale,
                                                      12000 * scale};
    int levels = 0;
    while (levels < STRASSEN_MOST_LEVELS && min64(min64(p->m, p->n), p->k) >= least_side[levels])
        levels++;
    return levels;
}

/* The terms of one operand in the product whose digits in base 7 choose at each level. `down` and
 * `right` are the distances between the smallest blocks. */
static gemm_terms terms_of(int product, int operand, int levels, int64_t down, int64_t right) {
    gemm_terms terms = {1, {0}, {1}};
    for (int level = 0; level < levels; level++, product /= 7, down *= 2, right *= 2) {
        const gemm_terms inner = terms;
        terms.count = 0;
        for (int quarter = 0; quarter < 4; quarter++) {
            const double sign = signs[product % 7][operand][quarter];
            for (int t = 0; t < inner.count && sign != 0; t++, terms.count++) {
                terms.offset[terms.count] =
                    inner.offset[t] + quarter / 2 * down + quarter % 2 * right;
                terms.sign[terms.count] = inner.sign[t] * sign;
            }
        }
    }
    return terms;
}

/* What does not divide evenly is left to plain products: the last terms, columns and rows. */
static void list_fringes(const gemm_problem *whole, const gemm_problem *core,
                         gemm_problem *fringes) {
    const gemm_problem corner = gemm_window(whole, 0, core->m, 0, core->n);
    fringes[0] = gemm_slice(&corner, core->k, whole->k);
    fringes[1] = gemm_window(whole, 0, core->m, core->n, whole->n - core->n);
    fringes[2] = gemm_window(whole, core->m, whole->m - core->m, 0, whole->n);
}

bool hpc_strassen_run(const gemm_kernel *kernel, const gemm_problem *p, int levels) {
    gemm_problem block = *p, core = *p, fringes[3];
    block.m >>= levels, block.n >>= levels, block.k >>= levels;
    core.m = block.m << levels, core.n = block.n << levels, core.k = block.k << levels;
    list_fringes(p, &core, fringes);
    gemm_terms sums[3];
    gemm_plan plan = hpc_gemm_plan_blocks(kernel, hpc_processor(), &block, 0), plans[3] = {0};
    plan.packs_b = true, plan.sums = sums;
    const int threads = hpc_gemm_threads(&block, 1);
    int64_t doubles = hpc_gemm_team_workspace(&plan, &block, threads);
    for (int f = 0; f < 3; f++)
        if (fringes[f].m > 0 && fringes[f].n > 0 && fringes[f].k > 0) {
            plans[f] = hpc_gemm_plan(kernel, hpc_processor(), &fringes[f]);
            doubles = max64(doubles, hpc_gemm_team_workspace(&plans[f], &fringes[f], threads));
        }
    double *workspace = hpc_thread_workspace(doubles);
    if (!workspace)
        return false;
    hpc_gemm_scale(&core);
    int products = 1;
    for (int level = 0; level < levels; level++)
        products *= 7;
    for (int product = 0; product < products; product++) {
        sums[0] = terms_of(product, 0, levels, block.m * p->a_row, block.k * p->a_col);
        sums[1] = terms_of(product, 1, levels, block.k * p->b_row, block.n * p->b_col);
        sums[2] = terms_of(product, 2, levels, block.m, block.n * p->ldc);
        hpc_gemm_run_team(&plan, &block, threads, workspace);
    }
    for (int f = 0; f < 3; f++)
        if (plans[f].kernel)
            hpc_gemm_run_team(&plans[f], &fringes[f], threads, workspace);
    return true;
}
