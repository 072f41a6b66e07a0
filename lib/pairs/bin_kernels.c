/* Compiled once per instruction set. */
#include "pairs/locate.h"
#include "pairs/scan.h"
#include "simd/transpose.h"

HPC_INLINE void locate_vector(int dim, const grid *g, const vec *x, bool far, uint32_t *key,
                              uint32_t *const *fine, int64_t row) {
    vec_truncate(cell_of(dim, g, x, far), key + row);
    if (!fine)
        return;
    /* Only differences matter, so y is shifted to fit a signed word. */
    vec high = ring_step(&g->fine[1], x[1], far, 65536) - vec_set(32768);
    vec_truncate(vec_madd(high, vec_set(65536), ring_step(&g->fine[0], x[0], far, 65536)), fine[0] + row);
    if (dim == 3)
        vec_truncate(ring_step(&g->fine[2], x[2], far, 65536), fine[1] + row);
}

/* Lanes are reduced one by one, so that a row's cell does not depend on the rows beside it. */
HPC_NOINLINE static void locate_far(const grid *g, const double *rows, uint32_t *key, uint32_t *const *fine,
                                    int64_t first) {
    for (int64_t row = first; row < first + VEC_WIDTH; row++) {
        vec x[3] = {0};
        for (int c = 0; c < g->dim; c++)
            x[c] = vec_set(rows[row * row_width(g->dim) + c]);
        uint32_t found[3][VEC_WIDTH] = {0};
        uint32_t *const found_fine[2] = {found[1], found[2]};
        if (g->dim == 2)
            locate_vector(2, g, x, is_far(2, g, x), found[0], found_fine, 0);
        else
            locate_vector(3, g, x, is_far(3, g, x), found[0], found_fine, 0);
        key[row] = found[0][0];
        for (int w = 0; fine && w < g->dim - 1; w++)
            fine[w][row] = found_fine[w][0];
    }
}

HPC_INLINE void locate_rows(int dim, const grid *given, const double *rows, int64_t count, uint32_t *key,
                            uint32_t *const *fine) {
    const grid g = *given;
    for (int64_t row = 0; row < count; row += VEC_WIDTH) {
        vec x[WIDEST_ROW];
        vec_load_rows(rows + row * row_width(dim), row_width(dim), x);
        if (HPC_RARELY(is_far(dim, &g, x)))
            locate_far(given, rows, key, fine, row);
        else
            locate_vector(dim, &g, x, false, key, fine, row);
    }
}

static void locate(const grid *g, const double *x, int64_t count, uint32_t *key, uint32_t *const *fine) {
    if (g->dim == 2)
        locate_rows(2, g, x, count, key, fine);
    else
        locate_rows(3, g, x, count, key, fine);
}

HPC_INLINE int64_t scan_around(int dim, const bins *b, const surroundings *around, int64_t particle,
                               uint32_t *found) {
    scanner s = scanner_of(b);
    scanner_aim(dim, &s, particle);
    uint32_t *to = found;
    for (int run = 0, runs = around->runs; run < runs; run++)
        to = scan_run(dim, &s, around->begin[run], around->end[run], 0, to);
    return to - found;
}

static int64_t near(const bins *b, const surroundings *around, int64_t particle, uint32_t *found) {
    return b->grid.dim == 2 ? scan_around(2, b, around, particle, found)
                            : scan_around(3, b, around, particle, found);
}

const bin_kernels PER_ISA(hpc_bin_kernels) = {locate, near};
