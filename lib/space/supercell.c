#include "space/supercell.h"

#include <math.h>

supercell hpc_supercell_for(int dim, const box *b, double range) {
    supercell s = {{1, 1, 1}, .widths = 1};
    for (int k = 0; k < dim; k++) {
        const double width = b->skewed ? b->cell.width[k] : box_period(b, k);
        if (width == 0)
            continue;
        for (int c = 0; c < dim; c++)
            s.edge[k][c] = b->skewed ? b->cell.reduced.edge[k][c] : c == k ? width : 0;
        /* The margin covers the rounding of the copies' place. */
        s.copies[k] = floor(2 * range * (1 + 0x1p-20) / width) + 1;
        s.widths *= s.copies[k] * width / (2 * range);
        s.periodic++;
    }
    return s;
}
