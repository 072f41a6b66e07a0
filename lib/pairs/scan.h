/* The test of a run of candidates against one particle, on fine coordinates. */
#ifndef HPC_PAIRS_SCAN_H
#define HPC_PAIRS_SCAN_H

#include "pairs/bins.h"
#include "simd/lanes.h"

typedef struct scanner {
    const uint32_t *fine[2];
    words factor[2], self[2];
} scanner;

HPC_INLINE scanner scanner_of(const bins *b) {
    return (scanner){.fine = {b->fine[0].data, b->fine[1].data},
                     .factor = {words_set(b->grid.fine_factor[0]), words_set(b->grid.fine_factor[1])}};
}

HPC_INLINE void scanner_aim(int dim, scanner *s, int64_t particle) {
    UNROLL for (int w = 0; w < dim - 1; w++)
        s->self[w] = words_set(s->fine[w][particle]);
}

/* Appends row + offset for each row of [begin, end) within reach. */
HPC_INLINE uint32_t *scan_run(int dim, const scanner *s, int64_t begin, int64_t end, uint32_t offset,
                              uint32_t *to) {
    if (LANES == 1 && begin == end)
        return to;
    do {
        words gap2 = words_gap2(words_load(s->fine[0] + begin), s->self[0], s->factor[0]);
        if (dim == 3)
            gap2 += words_gap2(words_load(s->fine[1] + begin), s->self[1], s->factor[1]);
        unsigned near = words_below(gap2, words_set(FINE_LIMIT2)) & first_lanes(end - begin);
        to = lanes_append(to, near, (uint32_t)begin + offset);
        begin += LANES;
    } while (begin < end);
    return to;
}

#endif
