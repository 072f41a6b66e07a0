/* Hermite's scheme of sixth order, with block time steps (Nitadori and Makino 2008). A body's step
 * is dt halved `level` times. At each block time, all sources are predicted from their last
 * derivatives, and the bodies that are due get new ones and are corrected.
 *
 * Every operation is correctly rounded and every sum has one order, so the bits depend on neither
 * the instruction set, the threads nor the ranks. */
#ifndef HPC_HERMITE_SCHEME_H
#define HPC_HERMITE_SCHEME_H

#include "core/processor.h"
#include "simd/row.h"

enum {
    DEEPEST_LEVEL = 60,
    FEW_SOURCES = 24,  /* up to so many are summed one after another, for a vector of targets */
    SOURCE_LANES = 8,  /* more are summed in so many interleaved sums, */
    SOURCE_CHUNK = 256 /* for each chunk of so many, which stays in cache */
};

/* A carry is what rounding has left out of x or v. The fourth number of each row is 0. */
typedef struct hermite_body {
    double x[4], v[4], x_carry[4], v_carry[4], a[4], jerk[4], snap[4], crackle[4];
} hermite_body;

/* The position stays in two parts, so that a close pair far from the origin keeps its digits. */
typedef struct prediction {
    double x[4], dx[4], v[4], a[4];
} prediction;

/* Predictions of SOURCE_LANES sources. Padding has no mass and an infinite softening. */
typedef struct source_block {
    double x[3][SOURCE_LANES], dx[3][SOURCE_LANES], v[3][SOURCE_LANES], a[3][SOURCE_LANES];
    double gm[SOURCE_LANES], softening2[SOURCE_LANES];
} source_block;

typedef struct hermite_pull {
    double a[3], magnitudes; /* about the sum of the sizes of the terms of a */
    double jerk[3],
        rate2; /* three times the square of the fastest rate at which a distance changes */
    double snap[3], largest; /* of those sizes */
} hermite_pull;

HPC_INLINE void add_pull(hermite_pull *to, const hermite_pull *more) {
    const double rate2 = more->rate2 > to->rate2 ? more->rate2 : to->rate2,
                 largest = more->largest > to->largest ? more->largest : to->largest;
    UNROLL
    for (int part = 0; part < 3; part++)
        ((row4 *)to)[part] += ((const row4 *)more)[part];
    to->rate2 = rate2;
    to->largest = largest;
}

typedef struct hermite_kernels {
    /* From the start of a block on, each by its own time. */
    void (*predict_sources)(const hermite_body *bodies, const double *elapsed, int64_t count,
                            source_block *to);
    void (*predict)(const hermite_body *body, double elapsed, prediction *to);
    /* It may write a whole vector of pulls. */
    void (*pull_from_few)(const source_block *sources, int64_t count, const prediction *targets,
                          int64_t target_count, hermite_pull *pulls);
    void (*pull_from_chunk)(const source_block *sources, int64_t blocks, const prediction *target,
                            hermite_pull *pull);
    /* Ends a step. Returns how much the fifth derivative of a has added to it, over the size of a's
     * terms. That falls as the fifth power of the step. It counts for less where no one source
     * dominates, since the errors of passing encounters cancel, and those of an orbit add up. */
    double (*correct)(hermite_body *body, const hermite_pull *pull, double step);
    /* Lists the sources that may come within `reach` of a target in that time, and returns how
     * many. */
    int64_t (*list_near)(const source_block *sources, int64_t count, const prediction *target,
                         double reach, double time, uint32_t *near);
} hermite_kernels;

DECLARE_PER_ISA(hermite_kernels, hpc_hermite_kernels);

#endif
