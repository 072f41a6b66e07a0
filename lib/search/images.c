#include "search/images.h"
#include "core/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Bins are this much narrower along the first axis, where they join into runs. */
enum {
    NARROWER = 4
};

typedef struct frame {
    skewed_cell cell;
    double lo[3], hi[3]; /* of the depths */
} frame;

static void find_depths(const image_grid *g, const frame *f, const double *given, double *x,
                        double *depth) {
    for (int c = 0; c < 3; c++)
        x[c] = c < g->dim ? given[c] : 0;
    for (int k = 0; k < 3; k++)
        depth[k] = dot3(f->cell.across[k], x);
}

static hpc_status survey(image_grid *g, const char *function, frame *f, const double *all) {
    double furthest = 0, size = 0;
    for (int k = 0; k < 3; k++)
        f->lo[k] = INFINITY, f->hi[k] = -INFINITY;
    for (int64_t i = 0; i < g->count; i++) {
        double x[3], depth[3];
        find_depths(g, f, all + i * g->dim, x, depth);
        for (int k = 0; k < 3; k++)
            f->lo[k] = depth[k] < f->lo[k] ? depth[k] : f->lo[k],
            f->hi[k] = depth[k] > f->hi[k] ? depth[k] : f->hi[k];
    }
    for (int k = 0; k < f->cell.reduced.count; k++) {
        const double periods = (fmax(-f->lo[k], f->hi[k]) + g->distance) / f->cell.width[k] + 2;
        for (int c = 0; c < 3; c++) {
            const double times = rint(dot3(f->cell.dual[c], g->reduced[k]));
            furthest += periods * fabs(times);
            size += periods * fabs(times) * sqrt(dot3(g->edge[c], g->edge[c]));
            g->in_edges[k][c] = fabs(times) < 0x1p29 ? (int32_t)times : 0;
        }
    }
    g->margin = 0x1p-46 * (size + g->distance);
    return furthest < 0x1p29 ? HPC_OK
                             : BAD_ARGUMENT("%s: the positions and the distance span about %.3g "
                                            "periods, more than images can count",
                                            function, furthest);
}

static hpc_status plan_bins(image_grid *g, const char *function, const frame *f) {
    const double reach = fmax((g->distance + g->margin) * (1 + 0x1p-20), 1e-100);
    double stored[3], least[3], runs = 1;
    for (int k = 0; k < 3; k++) {
        const double width = f->cell.width[k], wanted = (k == 0 ? NARROWER : 1) / reach,
                     bins = width > 0 ? fmax(1, fmin(floor(width * wanted), 0x1p40)) : 0,
                     per_bin = width > 0 ? bins / width : wanted,
                     far = width > 0 || f->hi[k] > f->lo[k] ? ceil(reach * per_bin * (1 - 0x1p-30))
                                                            : 0;
        runs *= k > 0 ? 2 * far + 1 : 2 * (width > 0 ? far / bins : 0) + 6;
        if (!(runs < 0x1p22))
            return BAD_ARGUMENT("%s: a distance of %g would reach millions of images of a cell "
                                "that is %g wide; check the units",
                                function, g->distance, f->cell.shortest_side);
        g->axis[k] = (bin_axis){(int64_t)bins, 0, (int64_t)far, per_bin};
        /* No stored bin may come twice within the reach of one image. */
        least[k] = width > 0 ? fmin(bins, 2 * far + 1) : 2 * far + 1;
        stored[k] =
            fmax(least[k], width > 0 ? bins : fmin((f->hi[k] - f->lo[k]) * per_bin + 2, 0x1p40));
    }
    while (stored[0] * stored[1] * stored[2] > 4 * (double)g->count + 1024) {
        const int k = stored[0] / least[0] > fmax(stored[1] / least[1], stored[2] / least[2]) ? 0
                      : stored[1] / least[1] > stored[2] / least[2]                           ? 1
                                                                                              : 2;
        stored[k] = fmax(least[k], floor(0.75 * stored[k]));
    }
    for (int k = 0; k < 3; k++)
        g->axis[k].stored = (int64_t)stored[k];
    g->most_runs = (int64_t)runs;
    return HPC_OK;
}

/* Returns its stored bin. */
static int64_t place_point(image_grid *g, const frame *f, const double *given, image_point *p,
                           double *wrapped, int64_t *bin) {
    double depth[3];
    find_depths(g, f, given, p->x, depth);
    memcpy(wrapped, p->x, sizeof p->x);
    memset(p->wraps, 0, sizeof p->wraps);
    for (int k = 0; k < 3; k++) {
        const bin_axis *a = &g->axis[k];
        const double at = depth[k] * a->per_bin, bounded = at > 0x1p60    ? 0x1p60
                                                           : at < -0x1p60 ? -0x1p60
                                                                          : at;
        bin[k] = (int64_t)bounded - ((double)(int64_t)bounded > bounded);
        if (a->bins == 0 || (bin[k] >= 0 && bin[k] < a->bins))
            continue;
        const int64_t periods = (bin[k] - modulo(bin[k], a->bins)) / a->bins;
        bin[k] -= periods * a->bins;
        for (int c = 0; c < 3; c++)
            wrapped[c] -= (double)periods * g->reduced[k][c],
                p->wraps[c] += (int32_t)periods * g->in_edges[k][c];
        g->has_wraps |= periods != 0;
    }
    return (modulo(bin[2], g->axis[2].stored) * g->axis[1].stored +
            modulo(bin[1], g->axis[1].stored)) *
               g->axis[0].stored +
           modulo(bin[0], g->axis[0].stored);
}

/* A counting sort, backwards, so that each bin is in the order of the numbers. */
static bool sort_points(image_grid *g, const frame *f, const double *all) {
    const int64_t bins = g->axis[0].stored * g->axis[1].stored * g->axis[2].stored,
                  room = g->count + ROW_GROUP;
    if (!hpc_buffer_reserve(&g->memory, room,
                            3 * sizeof(double) + sizeof *g->point + sizeof *g->bin) ||
        !hpc_buffer_reserve(&g->starts, bins + 1, sizeof *g->start))
        return false;
    for (int c = 0; c < 3; c++) {
        g->wrapped[c] = (double *)g->memory.data + c * room;
        memset(g->wrapped[c] + g->count, 0, ROW_GROUP * sizeof(double));
    }
    g->point = (image_point *)(g->wrapped[2] + room);
    g->bin = (int64_t(*)[3])(g->point + room);
    g->start = memset(g->starts.data, 0, (size_t)(bins + 1) * sizeof *g->start);
    image_point p;
    double wrapped[3];
    int64_t bin[3];
    for (int64_t i = 0; i < g->count; i++)
        g->start[place_point(g, f, all + i * g->dim, &p, wrapped, bin)]++;
    for (int64_t k = 0; k < bins; k++)
        g->start[k + 1] += g->start[k];
    for (int64_t i = g->count - 1; i >= 0; i--) {
        const uint32_t slot = --g->start[place_point(g, f, all + i * g->dim, &p, wrapped, bin)];
        p.number = (uint32_t)i;
        g->point[slot] = p;
        for (int c = 0; c < 3; c++)
            g->wrapped[c][slot] = wrapped[c], g->bin[slot][c] = bin[c];
    }
    return true;
}

hpc_status hpc_sort_for_images(image_grid *g, const char *function, int dim,
                               const double (*edge)[3], int64_t count, const double *x,
                               double distance) {
    unsigned periodic = 0;
    *g = (image_grid){dim, count, .distance = distance};
    memcpy(g->edge, edge, sizeof g->edge);
    for (int k = 0; k < dim; k++)
        periodic |= (unsigned)(dot3(edge[k], edge[k]) > 0) << k;
    frame f = {.cell = hpc_skewed_cell(dim, (const double[3]){0}, edge, periodic)};
    memcpy(g->reduced, f.cell.reduced.edge, sizeof g->reduced);
    TRY(survey(g, function, &f, x));
    TRY(plan_bins(g, function, &f));
    return count <= INT32_MAX && sort_points(g, &f, x) ? HPC_OK
                                                       : OUT_OF_MEMORY("the search for neighbours");
}

void hpc_image_grid_free(image_grid *g) {
    hpc_buffer_free(&g->memory), hpc_buffer_free(&g->starts);
}
