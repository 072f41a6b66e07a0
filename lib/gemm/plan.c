#include "gemm/plan.h"

#include "core/thread_count.h"
#include <math.h>

enum {
    NARROW = 4,       /* rows or columns that one tile of inner products covers */
    DOTS_WIDEST = 16, /* with eight lanes, transposing a taller A costs less than inner products */
    DOT_DEPTH = 8,    /* terms for each line of the narrow side, to repay the sums across lanes */
    SMALL = 104,     /* up to this size in every way, three matrices fit L2 and need no workspace */
    OFTEN_READ = 32, /* columns of C from which a badly aligned A repays a copy */
    L1_WAY = 64,     /* columns a multiple of this apart use an eighth of L1's sets, or fewer */
    FEW_ROWS = 64,   /* with no more, an element of B is used too seldom to hide its fetch */
    FEW_COLUMNS = 48,    /* the same for an element of A */
    SMALL_SIDE = 32,     /* of a C that uses an element of A too seldom to repay packing it */
    STREAM_DEPTH = 16,   /* columns that the hardware prefetcher can follow at once */
    SHORT_STREAM = 64,   /* columns so short that they follow each other in one stream */
    FETCHED_DEPTH = 128, /* of a block of A that is fetched ahead: its columns are then long runs */
    TALLEST_BLOCK = 4096,         /* so that a column of tiles stays within the TLB's reach */
    PACKED_B_DOUBLES = 768 << 10, /* 6 MiB: within the last cache of most processors */
    WIDEST_STRIPE = 8192,         /* packing A again for the next stripe costs nothing by then */
    MOST_STAGED = 80 << 10,       /* elements of a matrix, beyond which packing pays with any L2 */
    SHARED_SIDE = 192,      /* a C with a shorter side has one operand that every core must hold */
    SMALL_C = 128 * 128,    /* elements: too few to cut among many threads, so k is cut */
    MOST_PARTS = 256,       /* of k: a few for each thread of a large machine */
    LEAST_PART_DEPTH = 512, /* so that adding a part to C costs under 1% of computing it */
    /* Costs, in multiply-adds. */
    READ_COST = 6,   /* of an element of any matrix; narrow shapes are bound by this */
    FETCH_COST = 12, /* of one that another core may hold; twice this if it is also packed */
    CALL_COST = 300,
    GRAIN = 600000 /* about 25 microseconds, which repays waking a thread */
};

/* The size of equal blocks of at most `most`, a multiple of `unit`, that cover `length`. */
HPC_INLINE int64_t even_block(int64_t length, int64_t most, int64_t unit) {
    if (length <= most)
        return unit == 1 ? length : round_up(length, unit);
    return round_up(divide_up(length, divide_up(length, most)), unit);
}

static double work_of(const gemm_problem *p) {
    const double m = (double)p->m, n = (double)p->n, k = (double)p->k;
    return m * n * k + READ_COST * (m * k + k * n + m * n) + CALL_COST;
}

/* A narrow operand that does not lie along k is copied, which the other must be long enough to
 * repay. */
static bool suits_dots(const gemm_kernel *kernel, const gemm_problem *p) {
    const bool a_along_k = p->a_col == 1, b_along_k = p->b_row == 1;
    if (p->k < 2 * (int64_t)kernel->width || kernel->width == 1)
        return false;
    if (a_along_k && b_along_k)
        return p->k >= DOT_DEPTH * min64(p->m, p->n) &&
               (min64(p->m, p->n) <= 2 * (int64_t)NARROW ||
                max64(p->m, p->n) <= (kernel->width < LINE_DOUBLES ? SMALL_SIDE : DOTS_WIDEST));
    if (a_along_k)
        return p->n <= NARROW && p->m >= NARROW * p->n && p->k >= DOT_DEPTH * p->n;
    return b_along_k && p->m <= NARROW && 2 * p->m <= kernel->width && p->n >= DOT_DEPTH * p->m &&
           2 * p->k >= 3 * (int64_t)DOT_DEPTH * p->m;
}

static gemm_plan plan_dots(const gemm_kernel *kernel, const gemm_problem *p, int64_t l2) {
    int64_t narrow = min64(p->m, p->n);
    bool copies = p->a_col != 1 || p->b_row != 1;
    int64_t depth = copies ? GEMM_STACK_DOUBLES / narrow : l2 / 8 / narrow;
    return (gemm_plan){kernel, GEMM_DOTS, .kc = depth / LINE_DOUBLES * LINE_DOUBLES, .mc = p->m,
                       .nc = p->n};
}

/* Whether A can be read again and again where it lies. A vector as long as a cache line straddles
 * two unless it is aligned, and columns that are a large power of two apart evict each other. */
static bool a_stays_near(const gemm_kernel *kernel, const gemm_problem *p, int64_t l1, int64_t l2) {
    const bool awkward = (kernel->width == LINE_DOUBLES && p->a_col % LINE_DOUBLES != 0) ||
                         (p->a_col % L1_WAY == 0 && p->k * p->a_col >= l2 / 4);
    return p->m * p->k <= (awkward && p->n >= OFTEN_READ ? l1 / 2 : l2 / 4);
}

/* An operand too large for the cache is read a few long columns at a time. What is read again gets
 * half of L1, or a quarter of L2. */
static gemm_plan plan_direct(const gemm_kernel *kernel, const gemm_problem *p, int64_t l1,
                             int64_t l2) {
    gemm_plan plan = {kernel, GEMM_DIRECT, .kc = p->k, .mc = p->m, .nc = p->n};
    bool one_tile_high = p->m <= kernel->mr + kernel->width;
    if (one_tile_high && p->b_row != 1 && p->n > FEW_COLUMNS && p->k * p->n > l2 / 4) {
        plan.kc = even_block(p->k, STREAM_DEPTH, 1);
        plan.nc = l2 / 4 / max64(p->m, LINE_DOUBLES);
    } else if (one_tile_high) {
        plan.kc = even_block(p->k, p->n <= kernel->nr ? l2 : l2 / 8 / p->m, 1);
    } else if (p->n == 1 && p->m >= GEMM_TALL && p->k > GEMM_COLUMN_DEPTH) {
        plan.kc = GEMM_COLUMN_DEPTH;
        plan.mc = round_up(l2 / 4, GEMM_WHOLE_TILES);
    } else if (p->k <= STREAM_DEPTH) {
        plan.mc = round_up(l2 / 4 / p->k, GEMM_WHOLE_TILES);
    } else if (!a_stays_near(kernel, p, l1, l2)) {
        plan.kc = even_block(
            p->k, p->m <= FEW_ROWS ? min64(l1 / 2 / p->m, SHORT_STREAM) : STREAM_DEPTH, 1);
        plan.mc = round_up(l2 / 4 / (p->n + plan.kc), GEMM_WHOLE_TILES);
    }
    return plan;
}

/* Deep slices pass over C less often, as long as a panel of B fits three quarters of L1. An operand
 * that is seldom used and lies across k is streamed in shallow ones. */
static int64_t deepest_slice(const gemm_kernel *kernel, const gemm_problem *p, int64_t l1,
                             int64_t l2) {
    if (p->a_row == 1 && p->n <= FEW_COLUMNS && p->m * p->k > l2 && p->m > FEW_ROWS)
        return FETCHED_DEPTH;
    if (p->b_row != 1 && p->m <= FEW_ROWS && p->n > FEW_COLUMNS)
        return p->m <= kernel->mr + kernel->width ? 2 * (int64_t)STREAM_DEPTH : FETCHED_DEPTH;
    return min64(l1 * 3 / 4 / kernel->nr, l2 / 128) / LINE_DOUBLES * LINE_DOUBLES;
}

gemm_plan hpc_gemm_plan_blocks(const gemm_kernel *kernel, const processor_info *cpu,
                               const gemm_problem *p, int64_t depth) {
    const int64_t l1 = cpu->l1_bytes / 8, l2 = cpu->l2_bytes / 8, mr = kernel->mr, nr = kernel->nr;
    gemm_plan plan = {kernel, GEMM_BLOCKED, .fetches_a = p->m * p->k > l2 / 2};
    plan.kc = min64(p->k, depth ? depth : even_block(p->k, deepest_slice(kernel, p, l1, l2), 4));
    /* The block of A takes half of L2, or less if it is so soon done with that the next is there
     * too. */
    const int64_t room = p->n <= SHARED_SIDE ? l2 / 4 : l2 / 2;
    plan.mc = clamp64(room / plan.kc / mr, 2, TALLEST_BLOCK / mr) * mr;
    plan.nc =
        even_block(p->n, clamp64(PACKED_B_DOUBLES / plan.kc, nr, WIDEST_STRIPE) / nr * nr, nr);
    /* Packing B pays if each panel is used by many tiles, or its rows are far apart. */
    plan.packs_b = p->b_row == 1 ? p->m > plan.mc : p->m > 2 * mr;
    return plan;
}

gemm_plan hpc_gemm_plan_on_stack(const gemm_kernel *kernel, const gemm_problem *p) {
    return (gemm_plan){kernel, GEMM_STAGED, .kc = even_block(p->k, GEMM_STAGED_DEPTH, 1),
                       .mc = p->m, .nc = p->n};
}

/* Both operands are transposed, and C is so much narrower than A that it is transposed instead. */
static bool spares_transposing(const gemm_problem *p) {
    return p->a_row != 1 && p->b_col == 1 && p->n <= FEW_ROWS &&
           p->k >=
               (p->n <= FEW_COLUMNS ? NARROW : DOT_DEPTH) * max64(p->n, 2 * (int64_t)LINE_DOUBLES);
}

/* The rows of C would fill half a vector or a low tile, and B lies along its columns, which fill
 * more. A tile of narrow vectors is as good as any once it is whole. */
static bool has_few_rows(const gemm_kernel *kernel, const gemm_problem *p) {
    if (p->b_col != 1 || p->n < NARROW * p->m || p->n < kernel->width)
        return false;
    if (2 * p->m <= kernel->width + 1)
        return p->k >= DOT_DEPTH;
    return p->m <= kernel->mr - (kernel->width < LINE_DOUBLES) &&
           p->k >= max64(3 * p->m, STREAM_DEPTH);
}

static int64_t swapped_depth(const gemm_problem *p, int64_t l2) {
    if (p->m == 1 && p->n >= GEMM_TALL)
        return GEMM_COLUMN_DEPTH;
    if (p->n <= FEW_ROWS)
        return p->m > NARROW ? even_block(p->k, l2 / 8 / p->n, 1) : p->k;
    return even_block(p->k, p->n * p->k > l2 ? STREAM_DEPTH : SHORT_STREAM, 1);
}

static gemm_plan plan_swapped(const gemm_kernel *kernel, const gemm_problem *p, int64_t l2) {
    return (gemm_plan){kernel, GEMM_SWAPPED, .kc = swapped_depth(p, l2), .mc = p->m,
                       .nc = GEMM_STACK_DOUBLES / p->m / LINE_DOUBLES * LINE_DOUBLES};
}

/* While C and both operands stay in L2, a strip of A in L1 serves all columns, and B needs no
 * packing. The parts of a long k come from memory, which only a small C does not mind. */
static bool suits_strips(const gemm_kernel *kernel, const gemm_problem *p, int64_t l2,
                         bool is_part) {
    if (p->b_row % ((kernel->width < LINE_DOUBLES ? 2 : 8) * (int64_t)L1_WAY) == 0)
        return false;
    if (is_part)
        return max64(p->m, p->n) <= FEW_COLUMNS;
    const int64_t room = min64(l2 / 2, MOST_STAGED);
    return p->n * (p->m + GEMM_STAGED_DEPTH) <= room && p->k * max64(p->m, p->n) <= room;
}

static gemm_plan plan_whole_depth(const gemm_kernel *kernel, const processor_info *cpu,
                                  const gemm_problem *p, bool is_part) {
    const int64_t l1 = cpu->l1_bytes / 8, l2 = cpu->l2_bytes / 8;
    if (!p->chains && suits_dots(kernel, p))
        return plan_dots(kernel, p, l2);
    if (!p->chains && has_few_rows(kernel, p))
        return plan_swapped(kernel, p, l2);
    if (!p->chains && spares_transposing(p))
        return (gemm_plan){kernel, GEMM_SWAPPED, .kc = even_block(p->k, l1 * 3 / 4 / p->n, 1),
                           .mc = even_block(p->m, SMALL_SIDE, LINE_DOUBLES), .nc = p->n};
    const bool one_tile_high = p->m <= kernel->mr + kernel->width,
               a_streams = p->m * p->k > l2 / 2 && p->m > FEW_ROWS,
               a_seldom_used = p->n <= (a_streams ? 1 : 2) * (int64_t)kernel->nr,
               b_collides =
                   p->b_row % (2 * (int64_t)L1_WAY) == 0 && p->k > FEW_ROWS && p->m > FEW_ROWS,
               all_near = a_stays_near(kernel, p, l1, l2) && !b_collides &&
                          p->n * max64(p->m, p->k) <= l2 / 2;
    if (p->a_row == 1 && (a_seldom_used || all_near || one_tile_high ||
                          max64(p->m, p->n) <= SMALL_SIDE || p->k <= STREAM_DEPTH))
        return plan_direct(kernel, p, l1, l2);
    if ((p->m <= SMALL && p->n <= SMALL && p->k <= SMALL) || suits_strips(kernel, p, l2, is_part) ||
        (one_tile_high && p->k <= GEMM_STAGED_DEPTH) ||
        p->k <= (p->n <= 2 * (int64_t)kernel->nr ? STREAM_DEPTH : GEMM_FEW_TERMS))
        return hpc_gemm_plan_on_stack(kernel, p);
    return hpc_gemm_plan_blocks(kernel, cpu, p, 0);
}

gemm_plan hpc_gemm_plan(const gemm_kernel *kernel, const processor_info *cpu,
                        const gemm_problem *p) {
    const bool long_k =
        p->k >= max64(DOT_DEPTH * max64(p->m, p->n), 2 * (int64_t)LEAST_PART_DEPTH) &&
        p->m * p->n <= SMALL_C && !p->chains;
    /* A team keeps the sums of all parts, in no more room than packed B takes. */
    int64_t parts = long_k ? min64(min64(p->k / LEAST_PART_DEPTH, PACKED_B_DOUBLES / (p->m * p->n)),
                                   (int64_t)fmin(work_of(p) / GRAIN, MOST_PARTS))
                           : 1;
    parts -= parts % (parts > 8 ? 4 : 2);
    if (parts < 2)
        return plan_whole_depth(kernel, cpu, p, false);
    const gemm_problem part = gemm_slice(p, 0, round_up(divide_up(p->k, parts), LINE_DOUBLES));
    gemm_plan plan = plan_whole_depth(kernel, cpu, &part, true);
    plan.part_depth = part.k;
    return plan;
}

bool hpc_gemm_shares_panels(const gemm_plan *plan, const gemm_problem *p) {
    return plan->method == GEMM_BLOCKED && min64(p->m, p->n) > SHARED_SIDE;
}

gemm_plan hpc_gemm_plan_unshared(const gemm_plan *plan, int threads) {
    gemm_plan own = *plan;
    if (threads > 2 && plan->method == GEMM_BLOCKED && plan->packs_b) {
        const int64_t room = 2 * (int64_t)PACKED_B_DOUBLES / threads / plan->kc;
        own.nc = min64(plan->nc, round_up(max64(room, SHARED_SIDE), plan->kernel->nr));
    }
    return own;
}

/* The cost is that of the largest share: its multiply-adds, and what it has to read. */
gemm_grid hpc_gemm_grid(const gemm_plan *plan, const gemm_problem *p, int threads) {
    const gemm_kernel *kernel = plan->kernel;
    const int64_t a_cost = (plan->method == GEMM_BLOCKED ? 2 : 1) * (int64_t)FETCH_COST;
    gemm_grid best = {1, 1};
    int64_t least = INT64_MAX;
    for (int rows = 1; rows <= min64(threads, divide_up(p->m, LINE_DOUBLES)); rows++) {
        int columns = (int)min64(threads / rows, divide_up(p->n, kernel->nr));
        int64_t m = round_up(divide_up(p->m, rows), LINE_DOUBLES);
        int64_t n = round_up(divide_up(p->n, columns), kernel->nr);
        /* Threads that share columns of C also share a cache line or two of each. */
        int64_t shared_lines = rows > 1 ? 2 * n : 0;
        int64_t cost = m * n + a_cost * m + FETCH_COST * n + shared_lines;
        if (cost < least) {
            least = cost;
            best = (gemm_grid){rows, columns};
        }
    }
    return best;
}

int hpc_gemm_threads(const gemm_problem *p, int64_t count) {
    const double work = work_of(p) * (double)count;
    return work < 2 * GRAIN ? 1 : threads_for(work, GRAIN, hpc_threads());
}
