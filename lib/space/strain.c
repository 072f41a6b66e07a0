#include "space/strain.h"

#include <math.h>
#include <string.h>

strain hpc_strain_between(int dim, const double *origin, const double (*from)[3],
                          const double (*to)[3]) {
    strain s = {0};
    unsigned given = 0;
    for (int k = 0; k < dim; k++) {
        given |= (unsigned)(dot3(from[k], from[k]) > 0) << k;
        for (int c = 0; c < dim; c++)
            s.change[k][c] = to[k][c] - from[k][c];
    }
    const skewed_cell cell = hpc_skewed_cell(dim, origin, from, given);
    memcpy(s.origin, origin, sizeof s.origin);
    memcpy(s.dual, cell.dual, sizeof s.dual);
    for (int c = 0; c < dim; c++) {
        double axis[3] = {0}, moved[3] = {0};
        axis[c] = 1;
        add_strain(dim, &s, axis, moved);
        s.size += dot3(moved, moved);
    }
    s.size = sqrt(s.size) * (1 + 0x1p-20) + 0x1p-48;
    return s;
}
