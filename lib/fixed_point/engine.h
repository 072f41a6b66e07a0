/* The fixed-point sums on the CPU. A list is made by hpc_fixed_sort, rearranging the particles into
 * sorted[OWN].order, and hpc_fixed_build. It serves until some pair has closed in by the skin.
 * Functions that return bool are false if there is no memory. */
#ifndef HPC_FIXED_POINT_ENGINE_H
#define HPC_FIXED_POINT_ENGINE_H

#include "fixed_point/images.h"
#include "fixed_point/rows.h"
#include "neighbours/load_balance.h"
#include "neighbours/search.h"
#include "space/strain.h"

/* Like a row_sink, but it gets the sums themselves, which it must clear. Returns how many of the
 * rows it has taken. */
typedef int64_t sum_sink(void *context, int part, int64_t first, int64_t count, int64_t *sums);

/* All zero is empty. Slots are numbered as rows are, but ghosts lie in an order of their own. */
typedef struct fixed_engine {
    fixed_pass pass;
    scaled_frame frame;
    const skewed_cell *cell; /* or NULL */
    search_grid search_grid;
    column_plan plan;
    sorted_particles sorted[SOURCES];
    double skin, spacing;
    int64_t first_ghost, wrap_offset;
    int parts, parts_allocated;
    fixed_part *part;
    thread_share *shares;
    void *scaled_positions;
    double *origins;
    buffer positions; /* holds both after the search, and before it the scratch of the sort */
    buffer sort_scratch[SOURCES], turned, species, numbers, wide_state, wide_memory;
    wide_sums wide;
    sum_sink *shortcut; /* for the next pass that has a sink, or NULL */
    bool follows;       /* the particles of this rank are those of the present positions */
    bool has_energy;    /* the parts hold the energy and the virial of the present positions */
    bool started;       /* the force buffers hold the terms among them */
} fixed_engine;

bool hpc_fixed_sort(fixed_engine *e, const pair_system *system, const fixed_law *law, double skin,
                    int parts);
bool hpc_fixed_build(fixed_engine *e, const pair_system *system, const fixed_law *law, int parts);

/* About how many particles of the smallest class are within their own range of a typical one. */
double hpc_fixed_neighbours(const fixed_engine *e, int dim, double range);

void hpc_fixed_free(fixed_engine *e);

/* Keeps the list through a strain from the old box, which is skewed only if the present one is. */
void hpc_fixed_strain(fixed_engine *e, const pair_system *system, const box *old, const strain *s);

/* For rows that have moved. Returns the square of the furthest that one is from where the list saw
 * it. */
double hpc_fixed_follow(const fixed_engine *e, int dim, const double *x, int64_t first,
                        int64_t count);

/* The work on the accelerations that needs no ghosts, to be done while they are in transit.
 * Optional. */
void hpc_fixed_start(fixed_engine *e, const pair_system *system, bool with_energy);

/* To the sink, or else into `rows`. After hpc_fixed_start, that call's `with_energy` holds. */
void hpc_fixed_accelerate(fixed_engine *e, const pair_system *system, bool with_energy,
                          double *rows, row_sink *sink, void *context);

/* Adds this rank's share of the two numbers of an output. */
void hpc_fixed_totals(fixed_engine *e, const pair_system *system, pair_output output,
                      int finer_bits, exact_sum *two);

/* The same two for each row, summed over all its pairs. */
void hpc_fixed_shares(fixed_engine *e, const pair_system *system, pair_output output,
                      int finer_bits, double *rows);

/* Brings the scaled positions up to date, those of the ghosts included. Every pass begins so. */
void hpc_fixed_follow_all(fixed_engine *e, const pair_system *system);

/* For the files that implement this header. */
const row_kernels *hpc_fixed_row_kernels(void);
const vector_kernel *hpc_fixed_vector_kernel(const fixed_law *law); /* NULL if there is none */
enum {
    ROWS_AT_ONCE = 128
};
/* What up to ROWS_AT_ONCE particles are made from: rows of x, or rows order[k], as they follow each
 * other. They may be put in `scratch`. */
const double *hpc_fixed_positions(const fixed_engine *e, int dim, const double *x,
                                  const uint32_t *order, int64_t count, double *scratch);
void hpc_fixed_merge_buffers(const fixed_engine *e, int part);
void hpc_fixed_sum_coarse(const fixed_engine *e, const fixed_pass *first);
bool hpc_fixed_is_crowded(const fixed_engine *e); /* for a new list */

#endif
