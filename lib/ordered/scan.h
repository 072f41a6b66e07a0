/* Distances on fine coordinates. */
#ifndef HPC_ORDERED_SCAN_H
#define HPC_ORDERED_SCAN_H

#include "ordered/bins.h"
#include "simd/lanes.h"

typedef struct fine_view {
    const uint32_t *word[2];
    words factor[2];
} fine_view;

HPC_INLINE fine_view fine_view_on(const grid *g, const uint32_t *xy, const uint32_t *z) {
    return (fine_view){{xy, z}, {words_set(g->fine_factor[0]), words_set(g->fine_factor[1])}};
}

HPC_INLINE fine_view fine_view_of(const bins *b) {
    return fine_view_on(&b->grid, b->fine[0].data, b->fine[1].data);
}

HPC_INLINE void fine_load(int dim, const fine_view *fine, int64_t row, words *self) {
    UNROLL
    for (int w = 0; w < dim - 1; w++)
        self[w] = words_load(fine->word[w] + row);
}

/* The squared distances from `self` to LANES rows. Unscaled, they are in steps of the
 * fine rings. */
HPC_INLINE words fine_gap2(int dim, bool scaled, const fine_view *fine, const words *self,
                           int64_t row) {
    words gap2 = words_set(0);
    UNROLL
    for (int w = 0; w < dim - 1; w++) {
        words gap = shorts_subtract(self[w], words_load(fine->word[w] + row));
        gap2 += shorts_square(scaled ? shorts_scale(gap, fine->factor[w]) : gap);
    }
    return gap2;
}

#endif
