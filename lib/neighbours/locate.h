/* From positions to cells. The GPU runs this text too. */
#ifndef HPC_NEIGHBOURS_LOCATE_H
#define HPC_NEIGHBOURS_LOCATE_H

#include "neighbours/cell_grid.h"
#include "simd/vec.h"

#include <math.h>

HPC_INLINE vec reduce_exactly(vec x, double period) {
    double lanes[VEC_WIDTH];
    vec_store(lanes, x);
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        lanes[lane] = fmod(lanes[lane], period);
    return vec_load(lanes);
}

/* Which of `steps` equal steps round the ring holds x. */
HPC_INLINE vec ring_step(const ring *r, vec x, bool far, double steps) {
    if (HPC_RARELY(far))
        x = reduce_exactly(x, r->period);
    /* Adding and subtracting this rounds to a whole number. */
    const vec whole = vec_set(0x1.8p52);
    vec turns = vec_madd(x, vec_set(r->per_period), vec_set(-r->phase));
    vec fraction = turns - ((turns + whole) - whole);
    vec step = vec_madd(fraction, vec_set(steps * (1 - 0x1p-48)), vec_set(0.5 * (steps - 1)));
    return (step + whole) - whole;
}

HPC_INLINE bool is_far(int dim, const grid *g, const vec *x) {
    vec largest = vec_abs(x[0]);
    UNROLL
    for (int c = 1; c < dim; c++)
        largest = vec_max(largest, vec_abs(x[c]));
    return mask_bits(vec_less(vec_set(g->exact_beyond), largest)) != 0;
}

/* Cells are numbered with x running fastest. */
HPC_INLINE vec cell_of(int dim, const grid *g, const vec *x, bool far) {
    vec key = ring_step(&g->coarse[dim - 1], x[dim - 1], far, g->cells[dim - 1]);
    UNROLL
    for (int c = dim - 2; c >= 0; c--)
        key = vec_madd(key, vec_set(g->cells[c]), ring_step(&g->coarse[c], x[c], far, g->cells[c]));
    return key;
}

/* The distinct cells of a ring at and next to `cell`. Returns their number. */
HPC_INLINE int cells_around(int32_t cell, int32_t cells, int32_t *around) {
    around[0] = cell;
    around[1] = cell + 1 < cells ? cell + 1 : 0;
    around[2] = cell > 0 ? cell - 1 : cells - 1;
    return cells < 3 ? cells : 3;
}

#endif
