#include "caller/exchange.h"
#include "core/team.h"

typedef struct gathering {
    const store *store;
    const uint32_t *row_of_number;
    double *x, *v, *forces;
    int parts;
} gathering;

HPC_INLINE void gather(int64_t dim, gathering g, int part) {
    enum {
        AHEAD = 16
    };
    const double *x = store_column(g.store, COLUMN_POSITION),
                 *v = store_column(g.store, COLUMN_VELOCITY);
    const int64_t width = row_width((int)dim), end = share_start(g.store->count, part + 1, g.parts);
    for (int64_t i = share_start(g.store->count, part, g.parts); i < end; i++) {
        const int64_t at = g.row_of_number[i] * width,
                      later = g.row_of_number[min64(i + AHEAD, end - 1)] * width;
        __builtin_prefetch(x + later);
        copy_row(g.x + i * dim, x + at, dim);
        copy_row(g.forces + i * dim, (const double[WIDEST_ROW]){0}, dim);
        __builtin_prefetch(v + later);
        copy_row(g.v + i * dim, v + at, dim);
    }
}

static void gather_part(void *context, int part) {
    const gathering *g = context;
    g->store->dim == 2 ? gather(2, *g, part) : gather(3, *g, part);
}

void hpc_gather_for_caller(const store *s, const uint32_t *row_of_number, double *x, double *v,
                           double *forces, int parts) {
    hpc_for_parts(parts, gather_part, &(gathering){s, row_of_number, x, v, forces, parts});
}
