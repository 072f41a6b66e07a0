#include "ensembles/deform.h"
#include "core/team.h"
#include "space/boundaries.h"
#include "space/strain.h"
#include "state/box_settings.h"
#include "state/fit.h"
#include "step/driver.h"
#include "step/lists.h"

#include <math.h>

typedef struct strain_job {
    const store *store;
    const box *old, *next;
    strain by;
    bool wraps;
    int parts;
} strain_job;

/* Rounding must not take a particle through a wall. */
static void confine_again(const strain_job *job, const double *before, double *x, double *wraps) {
    const int dim = job->store->dim;
    const box *b = job->next;
    for (int c = 0; c < dim; c++) {
        if (b->boundary[c] == HPC_REFLECT && before[c] >= job->old->lo[c] &&
            before[c] <= job->old->hi[c])
            x[c] = fmax(b->lo[c], fmin(x[c], b->hi[c]));
        if (b->boundary[c] == HPC_PERIODIC && wraps) {
            const double outside = x[c];
            x[c] = wrap_coordinate(outside, b->lo[c], b->hi[c]);
            wraps[c] += outside - x[c];
        }
    }
    if (b->skewed && wraps)
        wrap_into_cell(dim, &b->cell, x, wraps);
}

HPC_INLINE void strain_rows(int dim, const strain_job *job, int part) {
    const strain by = job->by;
    const box b = *job->next;
    const int64_t width = row_width(dim),
                  end = share_start(job->store->count, part + 1, job->parts);
    double *all_x = store_column(job->store, COLUMN_POSITION),
           *all_wraps = store_column(job->store, COLUMN_WRAPS);
    for (int64_t row = share_start(job->store->count, part, job->parts); row < end; row++) {
        double *x = all_x + row * width, *wraps = all_wraps ? all_wraps + row * width : NULL,
               before[WIDEST_ROW];
        bool inside = !b.skewed;
        copy_row(before, x, dim);
        strain_point(dim, &by, x);
        if (wraps)
            add_strain(dim, &by, wraps, wraps);
        UNROLL
        for (int c = 0; c < dim; c++)
            inside &= (x[c] >= b.lo[c]) & (x[c] < b.hi[c]);
        if (!inside)
            confine_again(job, before, x, wraps);
    }
}

static void strain_part(void *context, int part) {
    const strain_job *job = context;
    job->store->dim == 2 ? strain_rows(2, job, part) : strain_rows(3, job, part);
}

static hpc_status check_strain(const char *function, int dim, const strain *by) {
    double f[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, base[3];
    for (int c = 0; c < dim; c++)
        add_strain(dim, by, f[c], f[c]);
    cross3(f[1], f[2], base);
    return dot3(f[0], base) > 0
               ? HPC_OK
               : BAD_ARGUMENT("%s: the new vectors would flatten the cell, or turn it inside out",
                              function);
}

hpc_status hpc_deform(sim_run *run, const char *function, const double (*edges)[3], bool wraps) {
    sim_state *s = &run->state;
    const int dim = s->store.dim;
    const int64_t *kind = s->settings.boundary;
    settings next = s->settings;
    double origin[3], old_edges[3][3];
    hpc_get_cell(&next, origin, old_edges);
    TRY(hpc_put_cell(
        function, dim, origin, edges,
        (const hpc_boundary[]){(hpc_boundary)kind[0], (hpc_boundary)kind[1], (hpc_boundary)kind[2]},
        &next));

    const box old = s->box, next_box = hpc_box_of(dim, &next);
    strain_job job = {
        &s->store, &old,
        &next_box, hpc_strain_between(dim, origin, (const double(*)[3])old_edges, edges),
        wraps,     light_threads(run)};
    TRY(check_strain(function, dim, &job.by));
    TRY(hpc_check_force_in_box(function, s, &next_box));
    TRY(hpc_run_catch_up(run));

    hpc_state_unwrap(s);
    hpc_for_parts(job.parts, strain_part, &job);
    hpc_state_strain(s, &next);
    hpc_note_strain(run, &old, &job.by);
    return HPC_OK;
}
