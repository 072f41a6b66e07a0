/* A block of packed A times panels of B: the two innermost loops round the micro-kernel. */
#ifndef HPC_GEMM_KERNELS_BLOCKED_H
#define HPC_GEMM_KERNELS_BLOCKED_H

#include "gemm/kernels/direct.h"
#include "gemm/kernels/pack.h"

enum {
    A_STEPS_AHEAD = 8,
    B_STEPS_AHEAD = 16,
    SHALLOW = 48
};

/* What one tile prefetches of what comes next: two lines `gap` apart, at every `step`. */
typedef struct look_ahead {
    const double *from;
    int64_t step, gap;
} look_ahead;

typedef struct tile_job {
    const double *a_source, *b_source;
    double *a_panel, *b_panel, *c;
    look_ahead next;
} tile_job;

/* Where an operand comes from. */
typedef enum operand_mode {
    FROM_PANEL,
    FROM_SOURCE,
    INTO_PANEL
} operand_mode;

typedef struct tile_cursor {
    const double *a;
    b_cursor b;
    double *a_copy, *b_copy;
    int64_t a_col, b_row;
} tile_cursor;

HPC_INLINE void full_tile_steps(tile *t, tile_cursor *at, int64_t steps, operand_mode a_mode,
                                operand_mode b_mode) {
    const tile_shape shape = {TILE_VECTORS, TILE_COLUMNS, false};
    UNROLL
    for (int64_t step = 0; step < steps; step++) {
        UNROLL
        for (int64_t i = 0; i < MR; i += LINE_DOUBLES)
            if (a_mode == INTO_PANEL)
                __builtin_prefetch(at->a + MR + LINE_DOUBLES - 1 + i, 0, 2);
            else if (MR > LINE_DOUBLES) /* one line a step, the hardware follows by itself */
                __builtin_prefetch(at->a + A_STEPS_AHEAD * MR + i);
        if (b_mode == FROM_PANEL &&
            MR > 2 * (int64_t)LINE_DOUBLES) /* so tall an A drives B out of L1 */
            __builtin_prefetch(at->b.third[0] + (step + B_STEPS_AHEAD) * NR);
        tile_add(t, shape, vec_part(VEC_WIDTH), at->a, &at->b, b_mode == FROM_PANEL ? step * NR : 0,
                 a_mode == INTO_PANEL ? at->a_copy : NULL,
                 b_mode == INTO_PANEL ? at->b_copy : NULL);
        at->a += at->a_col;
        if (a_mode == INTO_PANEL)
            OPAQUE(at->a);
        if (b_mode != FROM_PANEL)
            b_advance(&at->b, at->b_row, shape, false);
        at->a_copy += MR;
        at->b_copy += b_mode == INTO_PANEL ? NR : 0;
    }
    if (b_mode == FROM_PANEL)
        b_advance(&at->b, steps * NR, shape, true);
}

HPC_INLINE void full_tile_round(tile *t, tile_cursor *at, look_ahead *next, operand_mode a_mode,
                                operand_mode b_mode) {
    __builtin_prefetch(next->from, 0, 2);
    __builtin_prefetch(next->from + next->gap, 0, 2);
    next->from += next->step;
    full_tile_steps(t, at, STEPS_UNROLLED, a_mode, b_mode);
}

HPC_INLINE tile_cursor first_step_of(const gemm_problem *p, const tile_job *job,
                                     operand_mode a_mode, operand_mode b_mode) {
    const tile_shape shape = {TILE_VECTORS, TILE_COLUMNS, false};
    return (tile_cursor){
        .a = a_mode == FROM_PANEL ? job->a_panel : job->a_source,
        .b = b_mode == FROM_PANEL ? b_cursor_at(job->b_panel, 1, shape)
                                  : b_cursor_at(job->b_source, p->b_col, shape),
        .a_copy = job->a_panel,
        .b_copy = job->b_panel,
        .a_col = a_mode == FROM_PANEL ? MR : p->a_col,
        .b_row = p->b_row,
    };
}

HPC_INLINE void single_steps(tile *t, tile_cursor *at, int64_t left, operand_mode a_mode,
                             operand_mode b_mode) {
    for (; left > 0; left--) {
        full_tile_steps(t, at, 1, a_mode, b_mode);
        OPAQUE(left);
    }
}

HPC_INLINE void full_tile(const gemm_problem *p, const tile_job *job, operand_mode a_mode,
                          operand_mode b_mode) {
    const tile_shape shape = {TILE_VECTORS, TILE_COLUMNS, false};
    tile_cursor at = first_step_of(p, job, a_mode, b_mode);
    if ((a_mode == INTO_PANEL && !at.a_copy) || (b_mode == INTO_PANEL && !at.b_copy) || p->k < 1)
        __builtin_unreachable();
    look_ahead next = job->next;
    tile t;
    tile_start(&t, shape, vec_part(VEC_WIDTH), p, job->c);
    int64_t rounds = p->k / STEPS_UNROLLED;
    /* A shallow tile is over too soon for its own C to arrive, and one that chains has read it
     * already, so they fetch that of the next. A tall one fetches a column a round: all at once
     * would take every fill buffer from A. */
    const double *c = job->c + (p->k < SHALLOW || p->chains ? MR : 0);
    for (int64_t j = 0; j < NR; j++, c += p->ldc) {
        fetch_column(c);
        if (MR > 2 * (int64_t)LINE_DOUBLES && rounds-- > 0)
            full_tile_round(&t, &at, &next, a_mode, b_mode);
    }
    for (; rounds > 0; rounds--)
        full_tile_round(&t, &at, &next, a_mode, b_mode);
    single_steps(&t, &at, p->k % STEPS_UNROLLED, a_mode, b_mode);
    tile_finish(&t, shape, vec_part(VEC_WIDTH), p, job->c);
}

#define DEFINE_FULL_TILE(a_mode, b_mode)                                                           \
    static void tile_##a_mode##_##b_mode(const gemm_problem *p, const tile_job *job) {             \
        full_tile(p, job, a_mode, b_mode);                                                         \
    }
#define NAME_FULL_TILE(a_mode, b_mode) tile_##a_mode##_##b_mode,
#define EACH_B_MODE(DO, a_mode)                                                                    \
    DO(a_mode, FROM_PANEL) DO(a_mode, FROM_SOURCE) DO(a_mode, INTO_PANEL)
#define EACH_FULL_TILE(DO) EACH_B_MODE(DO, FROM_PANEL) EACH_B_MODE(DO, INTO_PANEL)

EACH_FULL_TILE(DEFINE_FULL_TILE)

HPC_INLINE void run_full_tile(const gemm_problem *p, const tile_job *job, bool a_empty,
                              operand_mode b_mode) {
    static void (*const tiles[])(const gemm_problem *,
                                 const tile_job *) = {EACH_FULL_TILE(NAME_FULL_TILE)};
    tiles[(a_empty ? 3 : 0) + b_mode](p, job);
}

/* The first four tiles of a column each fetch a quarter of the next panel of B. */
HPC_INLINE look_ahead next_panel_share(const gemm_problem *p, const tile_job *job, bool packed,
                                       int64_t tile_number) {
    int64_t rounds = p->k / STEPS_UNROLLED;
    if (tile_number >= STEPS_UNROLLED)
        return (look_ahead){job->a_panel, 0, 0};
    if (packed)
        return (look_ahead){job->b_panel + (p->k + tile_number * rounds) * NR, NR, 0};
    const double *next = job->b_source + NR * p->b_col;
    if (p->b_row == 1)
        return (look_ahead){next + tile_number * NR / 4 * p->b_col, STEPS_UNROLLED,
                            NR > 4 ? p->b_col : 0};
    return (look_ahead){next + tile_number * rounds * p->b_row, p->b_row, NR - 1};
}

/* The next block of A would hold up its first column of tiles for longer than several others take.
 * So it is cut into shares, as large as one tile can fetch. */
HPC_INLINE int64_t next_block_shares(const gemm_problem *p, const gemm_panels *panels) {
    if (!panels->a_goes_on)
        return 0;
    if (panels->a_kept)
        return p->m / 4;
    return p->a_row == 1 ? divide_up(p->m, 2 * (int64_t)LINE_DOUBLES) * STEPS_UNROLLED : p->m / 2;
}

HPC_INLINE look_ahead next_block_share(const gemm_problem *p, const gemm_panels *panels,
                                       int64_t share) {
    const int64_t rounds = p->k / STEPS_UNROLLED, two_lines = 2 * (int64_t)LINE_DOUBLES;
    if (panels->a_kept)
        return (look_ahead){panels->a + (p->m + 4 * share) * p->k, two_lines, LINE_DOUBLES};
    if (p->a_row != 1)
        return (look_ahead){p->a + (p->m + 2 * share) * p->a_row, STEPS_UNROLLED, p->a_row};
    return (look_ahead){p->a + p->m + share / STEPS_UNROLLED * two_lines + LINE_DOUBLES - 1 +
                            share % STEPS_UNROLLED * rounds * p->a_col,
                        p->a_col, LINE_DOUBLES};
}

/* A tile from panels, which fetches a column of its targets every few rounds. All at once, they
 * would hold it up for a sixth of its time. */
HPC_NOINLINE static void tile_for_targets(const gemm_problem *p, const tile_job *job,
                                          const gemm_terms *targets, const double *c, int64_t ldc) {
    const tile_shape shape = {TILE_VECTORS, TILE_COLUMNS, false};
    const int64_t columns = targets->count * NR, spacing = p->k / STEPS_UNROLLED / columns;
    tile_cursor at = first_step_of(p, job, FROM_PANEL, FROM_PANEL);
    look_ahead next = job->next;
    tile t;
    tile_start(&t, shape, vec_part(VEC_WIDTH), p, job->c);
    for (int64_t j = 0; j < columns; j++) {
        const double *column = c + targets->offset[j / NR] + j % NR * ldc;
        UNROLL
        for (int64_t i = 0; i < MR; i += LINE_DOUBLES)
            __builtin_prefetch(column + i + LINE_DOUBLES - 1, 1, 2);
        for (int64_t round = 0; round < spacing; round++)
            full_tile_round(&t, &at, &next, FROM_PANEL, FROM_PANEL);
    }
    single_steps(&t, &at, p->k - columns * spacing * STEPS_UNROLLED, FROM_PANEL, FROM_PANEL);
    tile_finish(&t, shape, vec_part(VEC_WIDTH), p, job->c);
}

enum {
    RUN_ROWS = 8 * MR
};

HPC_INLINE void add_to_targets(const gemm_problem *p, const gemm_terms *targets, const double *sums,
                               double *c, int64_t rows, int64_t columns) {
    for (int t = 0; t < targets->count; t++) {
        const vec factor = vec_set(p->alpha * targets->sign[t]);
        double *column = c + targets->offset[t];
        for (int64_t j = 0, ldc = p->ldc; j < columns; j++, column += ldc) {
            const double *own = sums + j * RUN_ROWS;
            int64_t i = 0;
            for (; i + VEC_WIDTH <= rows; i += VEC_WIDTH)
                vec_store(column + i, vec_madd(factor, vec_load(own + i), vec_load(column + i)));
            if (i < rows)
                store_lanes(column + i, rows - i,
                            vec_madd(factor, load_lanes(own + i, rows - i),
                                     load_lanes(column + i, rows - i)));
        }
    }
}

/* A run of tiles goes to the stack first. The lines of a single tile's targets may all fall in one
 * set of the cache. */
static void blocked_to_targets(const gemm_problem *p, const gemm_panels *panels) {
    _Alignas(CACHE_LINE) double sums[RUN_ROWS * NR];
    const gemm_problem plain = {
        .k = p->k, .alpha = 1, .a_col = MR, .b_row = NR, .b_col = 1, .ldc = RUN_ROWS};
    for (int64_t j = 0; j < p->n; j += NR)
        for (int64_t i = 0; i < p->m; i += MR) {
            const int64_t rows = min64(p->m - i, MR), columns = min64(p->n - j, NR),
                          in_run = i % RUN_ROWS;
            double *c = p->c + i + j * p->ldc;
            tile_job job = {.a_panel = panels->a + i * p->k,
                            .b_panel = panels->b + j * p->k,
                            .c = sums + in_run};
            if (rows == MR && columns == NR) {
                job.next = next_panel_share(p, &job, true, i / MR);
                tile_for_targets(&plain, &job, panels->targets, c, p->ldc);
            } else {
                run_tile(&plain, job.a_panel, job.b_panel, job.c, rows, columns);
            }
            if (in_run + MR == RUN_ROWS || i + MR >= p->m)
                add_to_targets(p, panels->targets, sums, c - in_run, in_run + rows, columns);
        }
}

static void blocked_to_c(const gemm_problem *p, const gemm_panels *panels) {
    const int64_t full_rows = p->m / MR * MR;
    bool a_empty = panels->a_empty && p->a_row == 1 && p->n >= NR;
    if (panels->a_empty) {
        const int64_t first = a_empty ? full_rows : 0;
        kernel_pack_a(&(gemm_lines){p->a + first, p->m - first, p->a_row, p->k, p->a_col, NULL},
                      panels->a + first * p->k);
    }
    gemm_problem edge = *p;
    edge.a_col = MR;
    if (panels->b) {
        edge.b_row = NR;
        edge.b_col = 1;
    }
    /* The last tiles fetch the next block, leaving every other one to the next panel of B if there
     * are enough. */
    const int64_t shares = next_block_shares(p, panels), tiles = p->m / MR * (p->n / NR),
                  spacing = tiles >= 2 * shares ? 2 : 1;
    int64_t turn = min64(0, shares * spacing - tiles);
    for (int64_t j = 0; j < p->n; j += NR, a_empty = false) {
        const int64_t columns = min64(p->n - j, NR);
        tile_job job = {.b_source = p->b + j * p->b_col,
                        .a_panel = panels->a,
                        .b_panel = panels->b ? panels->b + j * p->k : NULL,
                        .c = p->c + j * p->ldc};
        operand_mode b_mode = !panels->b ? FROM_SOURCE : panels->b_empty ? INTO_PANEL : FROM_PANEL;
        const bool next_is_packed = b_mode == FROM_PANEL;
        if (b_mode == INTO_PANEL && (columns < NR || full_rows == 0))
            kernel_pack_b(&(gemm_lines){job.b_source, columns, p->b_col, p->k, p->b_row, NULL},
                          job.b_panel);
        for (int64_t i = 0, b_shares = 0; i < p->m; i += MR) {
            if (i < full_rows && columns == NR) {
                job.a_source = p->a + i * p->a_row;
                job.next = turn >= 0 && (turn & (spacing - 1)) == 0
                               ? next_block_share(p, panels, turn >> (spacing - 1))
                               : next_panel_share(p, &job, next_is_packed, b_shares++);
                turn++;
                run_full_tile(p, &job, a_empty, b_mode);
                b_mode = b_mode == INTO_PANEL ? FROM_PANEL : b_mode;
            } else {
                int64_t rows = min64(p->m - i, MR);
                const double *b = panels->b ? job.b_panel : job.b_source;
                run_tile(&edge, job.a_panel, b, job.c, rows, columns);
            }
            job.a_panel += MR * p->k;
            job.c += MR;
        }
    }
}

static void kernel_blocked(const gemm_problem *p, const gemm_panels *panels) {
    (panels->targets ? blocked_to_targets : blocked_to_c)(p, panels);
}

#endif
