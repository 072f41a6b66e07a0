#include "state/box_settings.h"

#include "core/error.h"
#include "core/values.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static bool is_side(double lo, double hi) {
    return fabs(lo) <= LARGEST_COORDINATE && fabs(hi) <= LARGEST_COORDINATE && lo < hi;
}

static hpc_status check_axis(const char *function, int c, double lo, double hi, int64_t boundary) {
    if (boundary < HPC_OPEN || boundary > HPC_PERIODIC)
        return BAD_ARGUMENT("%s: boundary[%d] is %" PRId64 ", not an hpc_boundary", function, c,
                            boundary);
    if (is_side(lo, hi) || (boundary == HPC_OPEN && lo == 0 && hi == 0))
        return HPC_OK;
    return BAD_ARGUMENT("%s: lo[%d] is %g and hi[%d] is %g; they must be finite, with lo < hi",
                        function, c, lo, c, hi);
}

hpc_status hpc_put_box(const char *function, int dim, const double *lo, const double *hi,
                       const hpc_boundary *boundary, settings *s) {
    if (!lo || !hi || !boundary)
        return BAD_ARGUMENT("%s: %s is NULL", function, !lo ? "lo" : !hi ? "hi" : "boundary");
    memset(s->origin, 0, sizeof s->origin);
    memset(s->edges, 0, sizeof s->edges);
    for (int c = 0; c < dim; c++) {
        const bool unused =
            boundary[c] == HPC_OPEN && !is_side(lo[c], hi[c]) && !isnan(lo[c]) && !isnan(hi[c]);
        s->boundary[c] = (int)boundary[c];
        s->lo[c] = unused ? 0 : lo[c];
        s->hi[c] = unused ? 0 : hi[c];
        TRY(check_axis(function, c, s->lo[c], s->hi[c], s->boundary[c]));
    }
    return HPC_OK;
}

static bool lies_along_its_axis(const double (*edges)[3], int k) {
    return edges[k][(k + 1) % 3] == 0 && edges[k][(k + 2) % 3] == 0;
}

static bool is_skewed(const settings *s) {
    bool skewed = false;
    for (int k = 0; k < 3; k++)
        skewed |= s->boundary[k] == HPC_PERIODIC && !lies_along_its_axis(s->edges, k);
    return skewed;
}

static hpc_status check_edge(const char *function, const double (*edges)[3], int k,
                             hpc_boundary boundary) {
    const double *e = edges[k], size = fabs(e[0]) + fabs(e[1]) + fabs(e[2]);
    if (!(size <= LARGEST_COORDINATE) ||
        (size < 1 / LARGEST_COORDINATE && (size > 0 || boundary != HPC_OPEN)))
        return BAD_ARGUMENT(
            "%s: vector %d of the cell is (%g, %g, %g); its length must be from 1e-100 to 1e100%s",
            function, k, e[0], e[1], e[2], size == 0 ? ", or the cell is flat" : "");
    if (boundary == HPC_REFLECT && (!lies_along_its_axis(edges, k) || edges[(k + 1) % 3][k] != 0 ||
                                    edges[(k + 2) % 3][k] != 0))
        return BAD_ARGUMENT(
            "%s: the reflecting walls across vector %d are skewed; lay that vector along %c "
            "and the others at right angles to it, or make it periodic or open",
            function, k, axis_letter(k));
    return HPC_OK;
}

hpc_status hpc_put_cell(const char *function, int dim, const double *origin,
                        const double (*edges)[3], const hpc_boundary *boundary, settings *s) {
    settings given = {0};
    TRY(hpc_check_values(function, "origin", origin, dim, true));
    for (int k = 0; k < dim; k++) {
        given.boundary[k] = (int)boundary[k];
        given.origin[k] = origin[k] + 0;
        for (int c = 0; c < dim; c++)
            given.edges[k][c] = edges[k][c] + 0;
    }
    const settings *cell = &given;
    for (int k = 0; k < dim; k++)
        TRY(check_edge(function, cell->edges, k, boundary[k]));
    const bool skewed = is_skewed(cell);
    if (skewed && hpc_edges_are_flat(cell->edges))
        return BAD_ARGUMENT("%s: the cell is flat: its vectors lie in one %s", function,
                            dim == 2 ? "line" : "plane");
    bool says_more = skewed;
    for (int c = 0; c < dim; c++) {
        given.lo[c] = given.hi[c] = given.origin[c];
        for (int k = 0; k < dim; k++)
            *(given.edges[k][c] < 0 ? given.lo + c : given.hi + c) +=
                skewed || k == c ? given.edges[k][c] : 0;
    }
    TRY(hpc_put_box(function, dim, given.lo, given.hi, boundary, s));
    for (int c = 0; c < dim; c++)
        says_more |= !lies_along_its_axis(cell->edges, c) || s->lo[c] != given.origin[c] ||
                     s->hi[c] - s->lo[c] != given.edges[c][c];
    /* Without any edge there is no cell for the origin to belong to. */
    if (says_more && !same_words(given.edges, s->edges, sizeof s->edges)) {
        memcpy(s->origin, given.origin, sizeof s->origin);
        memcpy(s->edges, given.edges, sizeof s->edges);
    }
    return HPC_OK;
}

static bool has_edges(const settings *s) {
    static const settings none;
    return !same_words(s->edges, none.edges, sizeof s->edges) ||
           !same_words(s->origin, none.origin, sizeof s->origin);
}

void hpc_get_cell(const settings *s, double *origin, double (*edges)[3]) {
    memcpy(origin, has_edges(s) ? s->origin : s->lo, sizeof s->origin);
    memcpy(edges, s->edges, sizeof s->edges);
    for (int c = 0; c < 3 && !has_edges(s); c++)
        edges[c][c] = s->hi[c] - s->lo[c];
}

box hpc_box_of(int dim, const settings *s) {
    box b = {.skewed = is_skewed(s)};
    unsigned periodic = 0;
    for (int c = 0; c < 3; c++) {
        b.lo[c] = s->lo[c];
        b.hi[c] = s->hi[c];
        b.boundary[c] =
            b.skewed && s->boundary[c] == HPC_PERIODIC ? HPC_OPEN : (int32_t)s->boundary[c];
        periodic |= s->boundary[c] == HPC_PERIODIC ? 1U << c : 0;
    }
    if (b.skewed)
        b.cell = hpc_skewed_cell(dim, s->origin, s->edges, periodic);
    return b;
}

static hpc_status check_cell(const char *function, int dim, const settings *s) {
    const hpc_boundary boundary[] = {(hpc_boundary)s->boundary[0], (hpc_boundary)s->boundary[1],
                                     (hpc_boundary)s->boundary[2]};
    settings again = *s;
    TRY(hpc_put_cell(function, dim, s->origin, s->edges, boundary, &again));
    return same_words(s, &again, sizeof again)
               ? HPC_OK
               : BAD_ARGUMENT("%s: the box is not that of the cell", function);
}

hpc_status hpc_check_box(const char *function, int dim, const settings *s) {
    for (int c = 0; c < dim; c++)
        TRY(check_axis(function, c, s->lo[c], s->hi[c], s->boundary[c]));
    if (dim == 2 &&
        (s->boundary[2] != HPC_OPEN || s->lo[2] != 0 || s->hi[2] != 0 || s->flow[2] != 0))
        return BAD_ARGUMENT("%s: a plane has no third axis", function);
    return has_edges(s) ? check_cell(function, dim, s) : HPC_OK;
}
