#include "gemm/plan.h"

#include "core/thread_count.h"

enum {
    NARROW = 4,                  /* rows or columns that one tile of inner products covers */
    SMALL = 104,                 /* up to this size in every way, a product needs no workspace */
    STREAM_DEPTH = 16,           /* columns that the hardware prefetcher can follow at once */
    PACKED_B_DOUBLES = 768 << 10 /* 6 MiB: within the last cache of most processors */
};

/* The size of equal blocks of at most `most`, a multiple of `unit`, that cover `length`. */
HPC_INLINE int64_t even_block(int64_t length, int64_t most, int64_t unit) {
    if (length <= most)
        return unit == 1 ? length : round_up(length, unit);
    return round_up(divide_up(length, divide_up(length, most)), unit);
}

static bool suits_dots(const gemm_kernel *kernel, const gemm_problem *p) {
    bool a_along_k = p->a_col == 1, b_along_k = p->b_row == 1;
    if (p->k < 2 * (int64_t)kernel->width || kernel->width == 1)
        return false;
    if (a_along_k && b_along_k)
        return p->k >= 8 * min64(p->m, p->n) && (p->n <= 16 || p->m <= 16);
    if (a_along_k)
        return p->n <= NARROW && p->m >= 4 * p->n && p->k >= 8 * p->n;
    return b_along_k && p->m <= NARROW && 2 * p->m <= kernel->width && p->n >= 8 * p->m &&
           p->k >= 32 * p->m;
}

static gemm_plan plan_dots(const gemm_kernel *kernel, const gemm_problem *p, int64_t l2) {
    int64_t narrow = min64(p->m, p->n);
    bool copies = p->a_col != 1 || p->b_row != 1;
    int64_t depth = copies ? GEMM_STACK_DOUBLES / narrow : l2 / 4 / narrow;
    return (gemm_plan){kernel, GEMM_DOTS, .kc = depth / LINE_DOUBLES * LINE_DOUBLES, .mc = p->m,
                       .nc = p->n};
}

/* An operand too large for the cache is read a few long columns at a time. */
static gemm_plan plan_direct(const gemm_kernel *kernel, const gemm_problem *p, int64_t l1,
                             int64_t l2) {
    gemm_plan plan = {kernel, GEMM_DIRECT, .kc = p->k, .mc = p->m, .nc = p->n};
    bool one_tile_high = p->m <= kernel->mr + kernel->width;
    if (one_tile_high && p->b_row != 1 && p->n > 64 && p->k * p->n > l2 / 4) {
        plan.kc = even_block(p->k, STREAM_DEPTH, 1);
        plan.nc = l2 / 4 / max64(p->m, LINE_DOUBLES);
    } else if (one_tile_high) {
        plan.kc = even_block(p->k, p->n <= kernel->nr ? l2 : l1 / 2 / p->m * 4, 1);
    } else if (p->m * p->k > l1) {
        plan.kc = even_block(p->k, p->m <= 64 ? l1 / 2 / p->m : STREAM_DEPTH, 1);
        plan.mc = round_up(l2 / 4 / (p->n + plan.kc), 96);
    }
    return plan;
}

static gemm_plan plan_blocked(const gemm_kernel *kernel, const gemm_problem *p, int64_t l2) {
    /* Deep slices pass over C less often; the block of A takes a little over half of L2. */
    int64_t deepest = l2 >= 65536 ? 384 : 256;
    if (p->b_row != 1 && p->m <= 64 && p->n > 64)
        deepest = p->m <= kernel->mr ? 2 * STREAM_DEPTH : 64;
    if (p->a_row == 1 && p->n <= 2 * (int64_t)kernel->nr)
        deepest = STREAM_DEPTH;
    const bool fetches_a = p->a_row == 1 && p->n > 2 * (int64_t)kernel->nr && p->n <= 192 &&
                           p->m * p->k > l2 && p->m > 256;
    if (fetches_a)
        deepest = p->n <= 48 ? 2 * STREAM_DEPTH : 128;
    int64_t kc = min64(p->k, even_block(p->k, deepest, 4));
    int64_t tallest =
        clamp64(l2 * (fetches_a ? 4 : 9) / 16 / kc / kernel->mr, 2, 4096 / kernel->mr) * kernel->mr;
    /* A block that is used only a few times is better read in short bursts. */
    if (p->n <= 16 * (int64_t)kernel->nr)
        tallest = min64(tallest, (fetches_a ? 480 : 240) / kernel->mr * (int64_t)kernel->mr);
    int64_t widest = min64(PACKED_B_DOUBLES / kc, 8192) / kernel->nr * kernel->nr;
    return (gemm_plan){kernel,   GEMM_BLOCKED, kc, tallest, even_block(p->n, widest, kernel->nr),
                       fetches_a};
}

gemm_plan hpc_gemm_plan_on_stack(const gemm_kernel *kernel, const gemm_problem *p) {
    return (gemm_plan){kernel, GEMM_STAGED, .kc = even_block(p->k, GEMM_STAGED_DEPTH, 1),
                       .mc = p->m, .nc = p->n};
}

static bool suits_swapping(const gemm_kernel *kernel, const gemm_problem *p) {
    return p->b_col == 1 && 2 * p->m <= kernel->width + 1 && p->n >= 4 * p->m &&
           p->n >= kernel->width && p->k >= 8;
}

static gemm_plan plan_swapped(const gemm_kernel *kernel, const gemm_problem *p, int64_t l1) {
    const int64_t kc = p->n * p->k > l1 && p->n > 64 ? even_block(p->k, STREAM_DEPTH, 1) : p->k;
    return (gemm_plan){kernel, GEMM_SWAPPED, .kc = kc, .mc = p->m,
                       .nc = GEMM_STACK_DOUBLES / p->m / LINE_DOUBLES * LINE_DOUBLES};
}

gemm_plan hpc_gemm_plan(const gemm_kernel *kernel, const gemm_problem *p) {
    const processor_info *cpu = hpc_processor();
    const int64_t l1 = cpu->l1_bytes / 8, l2 = cpu->l2_bytes / 8;
    if (suits_dots(kernel, p))
        return plan_dots(kernel, p, l2);
    if (suits_swapping(kernel, p))
        return plan_swapped(kernel, p, l1);
    if (p->m <= SMALL && p->n <= SMALL && p->k <= SMALL) {
        /* Columns that straddle cache lines, or all fall in a few sets of L1, are worth copying. */
        const bool awkward =
            (p->a_col & (kernel->width - 1)) != 0 || (p->a_col % 64 == 0 && p->k > 64);
        if (p->a_row == 1 && (p->n < 32 || !awkward))
            return (gemm_plan){kernel, GEMM_DIRECT, .kc = p->k, .mc = p->m, .nc = p->n};
        return hpc_gemm_plan_on_stack(kernel, p);
    }
    const bool a_seldom_used =
        p->n <= (p->m * p->k > l2 / 2 && p->m > 64 ? 1 : 2) * (int64_t)kernel->nr;
    const bool a_fits_l1 = p->m * p->k <= l1 && p->m * p->n <= l2 / 2;
    if (p->a_row == 1 && (a_seldom_used || a_fits_l1 || p->m <= kernel->mr + kernel->width))
        return plan_direct(kernel, p, l1, l2);
    if ((p->m <= kernel->mr + kernel->width && p->k <= GEMM_STAGED_DEPTH) ||
        (p->n <= kernel->nr && p->k <= STREAM_DEPTH))
        return hpc_gemm_plan_on_stack(kernel, p);
    return plan_blocked(kernel, p, l2);
}

/* The cost is that of the largest share: its multiply-adds, and what it has to read. */
gemm_grid hpc_gemm_grid(const gemm_plan *plan, const gemm_problem *p, int threads) {
    const gemm_kernel *kernel = plan->kernel;
    const int64_t a_cost = plan->method == GEMM_BLOCKED ? 24 : 12, b_cost = 12;
    gemm_grid best = {1, 1};
    int64_t least = INT64_MAX;
    for (int rows = 1; rows <= min64(threads, divide_up(p->m, LINE_DOUBLES)); rows++) {
        int columns = (int)min64(threads / rows, divide_up(p->n, kernel->nr));
        int64_t m = round_up(divide_up(p->m, rows), LINE_DOUBLES);
        int64_t n = round_up(divide_up(p->n, columns), kernel->nr);
        /* Threads that share columns of C also share a cache line or two of each. */
        int64_t shared_lines = rows > 1 ? 2 * n : 0;
        int64_t cost = m * n + a_cost * m + b_cost * n + shared_lines;
        if (cost < least) {
            least = cost;
            best = (gemm_grid){rows, columns};
        }
    }
    return best;
}

int hpc_gemm_threads(const gemm_problem *p, int64_t count) {
    /* About 25 microseconds a thread. Narrow shapes are bound by reading, not by multiplying. */
    const double grain = 6e5;
    double m = (double)p->m, n = (double)p->n, k = (double)p->k;
    double work = (m * n * k + 6 * (m * k + k * n + m * n) + 300) * (double)count;
    return work < 2 * grain ? 1 : threads_for(work, grain, hpc_threads());
}
