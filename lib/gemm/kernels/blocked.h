/* A block of packed A times panels of B: the two innermost loops round the micro-kernel. */
#ifndef HPC_GEMM_KERNELS_BLOCKED_H
#define HPC_GEMM_KERNELS_BLOCKED_H

#include "gemm/kernels/direct.h"
#include "gemm/kernels/pack.h"

enum {
    STEPS_UNROLLED = 4,
    A_STEPS_AHEAD = 8,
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
    const double *a, *b, *b_high;
    double *a_copy, *b_copy;
    int64_t a_col, b_row, b_col;
} tile_cursor;

HPC_INLINE void full_tile_step(tile *t, tile_cursor *at, operand_mode a_mode, operand_mode b_mode) {
    const tile_shape shape = {TILE_VECTORS, TILE_COLUMNS, false};
    if (a_mode == INTO_PANEL) {
        UNROLL
        for (int64_t i = 0; i < MR; i += LINE_DOUBLES)
            __builtin_prefetch(at->a + MR + LINE_DOUBLES - 1 + i, 0, 2);
    } else if (MR >= LINE_DOUBLES) {
        UNROLL
        for (int64_t i = 0; i < MR; i += LINE_DOUBLES)
            __builtin_prefetch(at->a + A_STEPS_AHEAD * MR + i);
    }
    tile_add(t, shape, vec_part(VEC_WIDTH), at->a, at->b, at->b_high, at->b_col,
             a_mode == INTO_PANEL ? at->a_copy : NULL, b_mode == INTO_PANEL ? at->b_copy : NULL);
    at->a += at->a_col;
    at->b += at->b_row;
    at->b_high += at->b_row;
    at->a_copy += MR;
    at->b_copy += b_mode == INTO_PANEL ? NR : 0;
}

HPC_INLINE void full_tile_steps(tile *t, tile_cursor *at, look_ahead *next, operand_mode a_mode,
                                operand_mode b_mode) {
    __builtin_prefetch(next->from, 0, 2);
    __builtin_prefetch(next->from + next->gap, 0, 2);
    next->from += next->step;
    UNROLL
    for (int step = 0; step < STEPS_UNROLLED; step++)
        full_tile_step(t, at, a_mode, b_mode);
}

HPC_INLINE void full_tile(const gemm_problem *p, const tile_job *job, operand_mode a_mode,
                          operand_mode b_mode) {
    const tile_shape shape = {TILE_VECTORS, TILE_COLUMNS, false};
    tile_cursor at = {
        .a = a_mode == FROM_PANEL ? job->a_panel : job->a_source,
        .b = b_mode == FROM_PANEL ? job->b_panel : job->b_source,
        .a_copy = job->a_panel,
        .b_copy = job->b_panel,
        .a_col = a_mode == FROM_PANEL ? MR : p->a_col,
        .b_row = b_mode == FROM_PANEL ? NR : p->b_row,
        .b_col = b_mode == FROM_PANEL ? 1 : p->b_col,
    };
    at.b_high = NR > 4 ? at.b + 4 * at.b_col : at.b;
    if ((a_mode == INTO_PANEL && !at.a_copy) || (b_mode == INTO_PANEL && !at.b_copy))
        __builtin_unreachable();
    look_ahead next = job->next;
    tile t;
    tile_clear(&t, shape);
    int64_t rounds = p->k / STEPS_UNROLLED;
    /* One column of C a round: all at once would take every fill buffer from A. A shallow tile is
     * over too soon for its own C to arrive, and fetches that of the next. */
    const double *c = job->c + (p->k < SHALLOW ? MR : 0);
    for (int64_t j = 0; j < NR; j++, c += p->ldc) {
        UNROLL
        for (int64_t i = 0; i < MR; i += LINE_DOUBLES)
            __builtin_prefetch(c + i, 1, 3);
        __builtin_prefetch(c + MR - 1, 1, 3);
        if (rounds-- > 0)
            full_tile_steps(&t, &at, &next, a_mode, b_mode);
    }
    for (; rounds > 0; rounds--)
        full_tile_steps(&t, &at, &next, a_mode, b_mode);
    for (int64_t left = p->k % STEPS_UNROLLED; left > 0; left--)
        full_tile_step(&t, &at, a_mode, b_mode);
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
        return (look_ahead){next + tile_number * (NR / 4) * p->b_col, STEPS_UNROLLED,
                            NR > 4 ? p->b_col : 0};
    return (look_ahead){next + tile_number * rounds * p->b_row, p->b_row, NR - 1};
}

/* The last eight columns of tiles each fetch an eighth of the next block of A, which would
 * otherwise hold up its first column for longer than several others take. */
HPC_INLINE look_ahead next_block_share(const gemm_problem *p, const tile_job *job,
                                       int64_t columns_left) {
    const int64_t share = (columns_left / NR - 1) % 8, rounds = p->k / STEPS_UNROLLED;
    return (look_ahead){job->a_source + p->m + share % 4 * rounds * p->a_col +
                            share / 4 * (MR - LINE_DOUBLES),
                        p->a_col, LINE_DOUBLES - 1};
}

static void kernel_blocked(const gemm_problem *p, const gemm_panels *panels) {
    const int64_t full_rows = p->m / MR * MR;
    bool a_empty = panels->a_empty && p->a_row == 1 && p->n >= NR;
    if (panels->a_empty)
        pack_a(p, a_empty ? full_rows : 0, panels->a);
    gemm_problem edge = *p;
    edge.a_col = MR;
    if (panels->b) {
        edge.b_row = NR;
        edge.b_col = 1;
    }
    for (int64_t j = 0; j < p->n; j += NR, a_empty = false) {
        const int64_t columns = min64(p->n - j, NR);
        tile_job job = {.a_source = p->a,
                        .b_source = p->b + j * p->b_col,
                        .a_panel = panels->a,
                        .b_panel = panels->b ? panels->b + j * p->k : NULL,
                        .c = p->c + j * p->ldc};
        operand_mode b_mode = !panels->b ? FROM_SOURCE : panels->b_empty ? INTO_PANEL : FROM_PANEL;
        const bool next_is_packed = b_mode == FROM_PANEL;
        const bool fetches_a = panels->a_goes_on && next_is_packed && j > 0 && p->n - j < 9 * NR;
        if (b_mode == INTO_PANEL && (columns < NR || full_rows == 0))
            pack_b(p, job.b_source, columns, job.b_panel);
        for (int64_t i = 0; i < p->m; i += MR) {
            if (i < full_rows && columns == NR) {
                job.a_source = p->a + i * p->a_row;
                job.next = fetches_a ? next_block_share(p, &job, p->n - j)
                                     : next_panel_share(p, &job, next_is_packed, i / MR);
                run_full_tile(p, &job, a_empty, b_mode);
                b_mode = b_mode == INTO_PANEL ? FROM_PANEL : b_mode;
            } else {
                int64_t rows = min64(p->m - i, MR);
                const double *b = panels->b ? job.b_panel : job.b_source;
                tile_for(vectors_in(rows), columns)(&edge, job.a_panel, b, job.c, rows, columns);
            }
            job.a_panel += MR * p->k;
            job.c += MR;
        }
    }
}

#endif
