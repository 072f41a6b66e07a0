/* The fixed-point sums on the CPU. A list is made by hpc_fixed_sort, rearranging the particles into
 * sorted[OWN].order, and hpc_fixed_build. It serves until some pair has closed in by the skin.
 * Functions that return bool are false if there is no memory. */
#ifndef HPC_FIXED_ENGINE_H
#define HPC_FIXED_ENGINE_H

#include "fixed/rows.h"
#include "fixed/search.h"
#include "pairs/shares.h"

/* All zero is empty. Sites are numbered as rows are, but ghosts lie in an order of their own. */
typedef struct fixed_engine {
    fixed_pass pass;
    site_frame frame;
    const skewed_cell *cell; /* or NULL */
    ruler ruler;
    tower_plan plan;
    sorted_sites sorted[SOURCES];
    double skin, spacing;
    int64_t first_ghost, lap;
    int parts, parts_allocated;
    fixed_part *part;
    thread_share *shares;
    buffer sites, origins, species, wide_state;
    wide_sums wide;
    bool follows;    /* the sites of this rank are those of the present positions */
    bool has_energy; /* the parts hold the energy and the virial of the present positions */
    bool started;    /* the windows hold the terms among them */
} fixed_engine;

bool hpc_fixed_sort(fixed_engine *e, const pair_system *system, const fixed_law *law, double skin,
                    int parts);
bool hpc_fixed_build(fixed_engine *e, const pair_system *system, const fixed_law *law, int parts);

/* About how many SMALL particles are within their own range of a typical one. */
double hpc_fixed_neighbours(const fixed_engine *e, int dim, double range);

void hpc_fixed_free(fixed_engine *e);

/* For rows that have moved. Returns the square of the furthest that one is from where the list saw
 * it. */
double hpc_fixed_follow(const fixed_engine *e, int dim, const double *x, int64_t first,
                        int64_t count);

/* The work on the accelerations that needs no ghosts, to be done while they travel. Optional. */
void hpc_fixed_start(fixed_engine *e, const pair_system *system, bool with_energy);

/* To the sink, or else into `rows`. After hpc_fixed_start, that call's `with_energy` holds. */
void hpc_fixed_accelerate(fixed_engine *e, const pair_system *system, bool with_energy,
                          double *rows, row_sink *sink, void *context);

/* Adds this rank's share of the two numbers of an output. */
void hpc_fixed_totals(fixed_engine *e, const pair_system *system, pair_output output,
                      exact_sum *two);

/* For the files that implement this header. */
const row_kernels *hpc_fixed_row_kernels(void);
const vector_kernel *hpc_fixed_vector_kernel(const fixed_law *law); /* NULL if there is none */
enum {
    ROWS_AT_ONCE = 128
};
/* What up to ROWS_AT_ONCE sites are made from: rows of x, or rows order[k], as they follow each
 * other. They may be put in `scratch`. */
const double *hpc_fixed_positions(const fixed_engine *e, int dim, const double *x,
                                  const uint32_t *order, int64_t count, double *scratch);
void hpc_fixed_merge_windows(const fixed_engine *e, int part);
bool hpc_fixed_is_crowded(const fixed_engine *e); /* for a new list */

#endif
