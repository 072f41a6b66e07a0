/* A term's pass over the neighbour list, on the CPU.
 *
 * Each thread takes its part of the list, and adds rows of four terms to sums of its own. A term
 * under 1 in size is rounded to 2^-49 and added as an integer. Larger ones are set aside, and later
 * added in the order of their values. So the bits depend on no order of the pairs. */
#ifndef HPC_PAIR_TERMS_WALK_H
#define HPC_PAIR_TERMS_WALK_H

#include "core/team.h"
#include "fixed_point/engine.h"
#include "step/run.h"

enum {
    SPANS = SOURCES * SHIFTS,
    MOST_SUM_ROWS = 3,
    WALK_BATCH = 256 /* pairs that a kernel takes through one stage before the next */
};

typedef struct large_term {
    int64_t place; /* the slot times MOST_SUM_ROWS * PLACE, and the lane among its rows */
    double value;
} large_term;

typedef struct walk_part {
    _Alignas(CACHE_LINE) buffer more_sums[MOST_SUM_ROWS]; /* the first rows are the list's own */
    buffer large, kept;                                   /* the latter is for the term */
    int64_t large_count, kept_count[SPANS];
    bool failed; /* for lack of memory */
} walk_part;

/* All zero is empty. */
typedef struct pair_walk {
    sim_run *run;
    fixed_engine *engine;
    int dim, sum_rows;
    int64_t arrangement; /* that the sums were laid out for */
    int parts_allocated;
    walk_part *part;
    buffer large, on_ghosts[COLUMNS];
} pair_walk;

/* Listed pairs with one source and one shift. Sums are indexed by place. */
typedef struct pair_span {
    const listed_pair *pairs;
    int64_t count;
    pair_source source;
    const double *shift;
    uint64_t *self[MOST_SUM_ROWS], *other[MOST_SUM_ROWS];
} pair_span;

/* Whether the run's own list is on the host, and in doubles. */
bool hpc_can_walk(const sim_run *run);

/* Collective. Makes room for that many rows of sums, and `kept_size` bytes for each listed pair. */
hpc_status hpc_walk_begin(pair_walk *w, sim_run *run, int sum_rows, size_t kept_size);

/* A column, by source and slot. False if there is no memory. Both are NULL if it is absent. */
bool hpc_walk_column(pair_walk *w, column c, const double **by_source);

/* Collective. Fails unless the columns were allocated, and the sums can hold every neighbour. */
hpc_status hpc_walk_check(const pair_walk *w, const char *function, bool allocated);

/* The pairs in a part's list, and room for a vector more in each span. */
int64_t hpc_walk_room(const pair_walk *w, int part);

pair_span hpc_walk_span(const pair_walk *w, int part, int number);

/* One without pairs, for terms on the part's own particles alone. */
pair_span hpc_walk_own_span(const pair_walk *w, int part);

/* Runs a task for each part, and lets its time count in the sharing of the next list. */
void hpc_walk_parts(const pair_walk *w, part_task *task, void *context);

/* For one particle of a pair. Those of ghosts are ignored. */
void hpc_walk_set_aside(const pair_walk *w, int part, uint32_t place, int sum_row,
                        const double *terms);

/* Gets the finished sums of some particles: for each row of sums, an array with four a particle. */
typedef void sums_sink(void *context, int part, int64_t first, int64_t count,
                       const double *const *sums);

/* Collective. Clears the sums for the next pass. */
hpc_status hpc_walk_collect(pair_walk *w, int sum_rows, sums_sink *sink, void *context);

/* The same, for one number whose terms may be in any lane of the first row. The sink finds it in
 * the first lane. */
hpc_status hpc_walk_collect_scalar(pair_walk *w, sums_sink *sink, void *context);

/* The same, for forces in units of `unit` that are to be added to the column of the terms. */
hpc_status hpc_walk_add_forces(pair_walk *w, double unit);

void hpc_walk_free(pair_walk *w);

#endif
