#include "step/all_bodies.h"
#include "step/edit.h"

#include <string.h>

static const struct {
    column column;
    size_t offset;
} body_parts[] = {{COLUMN_POSITION, offsetof(point_mass, x)},
                  {COLUMN_VELOCITY, offsetof(point_mass, v)},
                  {COLUMN_MASS, offsetof(point_mass, mass)},
                  {COLUMN_RADIUS, offsetof(point_mass, radius)}};

/* A sum of one rank's bits and the others' zeros. */
hpc_status hpc_share_rows(sim_run *run, int64_t each, double *all) {
    const sim_state *s = &run->state;
    if (!run->comm)
        return HPC_OK;
    memset(all, 0, (size_t)(s->first * each) * sizeof *all);
    memset(all + (s->first + s->brought) * each, 0,
           (size_t)((s->total - s->first - s->brought) * each) * sizeof *all);
    return hpc_comm_sum(run->comm, (int64_t *)all, s->total * each);
}

static hpc_status reserve(sim_run *run) {
    return comm_agree_memory(
        run->comm, hpc_buffer_reserve(&run->gathered, 3 * run->state.total + 1, sizeof(double)),
        "a copy of the bodies");
}

hpc_status hpc_gather_column(sim_run *run, column c, double **all) {
    const int64_t each = column_values(run->state.store.dim, c);
    TRY(reserve(run));
    *all = run->gathered.data;
    TRY(hpc_run_get_column(run, c, *all + run->state.first * each, 1));
    return hpc_share_rows(run, each, *all);
}

hpc_status hpc_gather_bodies(sim_run *run, point_mass *all) {
    for (int64_t i = 0; i < run->state.total; i++)
        all[i] = (point_mass){.mass = 0};
    for (int k = 0; k < HPC_COUNT_OF(body_parts); k++) {
        const int64_t each = column_values(run->state.store.dim, body_parts[k].column);
        double *values = NULL;
        TRY(hpc_gather_column(run, body_parts[k].column, &values));
        for (int64_t i = 0; i < run->state.total; i++)
            copy_row((double *)((char *)&all[i] + body_parts[k].offset), values + i * each, each);
    }
    return HPC_OK;
}

hpc_status hpc_set_bodies(sim_run *run, const point_mass *all) {
    TRY(reserve(run));
    for (int k = 0; k < HPC_COUNT_OF(body_parts); k++) {
        const int64_t each = column_values(run->state.store.dim, body_parts[k].column);
        double *values = run->gathered.data;
        for (int64_t i = 0; i < run->state.brought; i++)
            copy_row(
                values + i * each,
                (const double *)((const char *)&all[run->state.first + i] + body_parts[k].offset),
                each);
        TRY(hpc_run_set_column(run, body_parts[k].column, values, 1));
    }
    return HPC_OK;
}
