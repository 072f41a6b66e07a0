#include "accelerations/kicks.h"
#include "accelerations/callback.h"
#include "accelerations/primary.h"
#include "step/backup.h"
#include "step/batches.h"
#include "step/device_copy.h"
#include "step/edit.h"

#include <string.h>

/* In the order of the particles that this rank brought. */
typedef struct kick_arrays {
    double *x, *v, *a, *more, *kept, *scalar;
    int64_t dim, values;
} kick_arrays;

static hpc_status lay_out(sim_run *run, kick_arrays *k) {
    const int64_t dim = run->state.store.dim, n = run->state.brought * dim;
    TRY(comm_agree_memory(run->comm, hpc_buffer_reserve(&run->kicks, 6 * n + 1, sizeof(double)),
                          "the accelerations"));
    double *all = run->kicks.data;
    *k = (kick_arrays){all, all + n, all + 2 * n, all + 3 * n, all + 4 * n, all + 5 * n, dim, n};
    return HPC_OK;
}

static hpc_status find(sim_run *run, double span, const kick_arrays *k) {
    memset(k->a, 0, (size_t)k->values * sizeof *k->a);
    TRY(has_primary(&run->state.settings) ? hpc_add_primary(run, k->a) : HPC_OK);
    if (!run->accelerations)
        return HPC_OK;
    TRY(hpc_run_get_column(run, COLUMN_POSITION, k->x, run->threads));
    TRY(hpc_run_get_column(run, COLUMN_VELOCITY, k->v, run->threads));
    for (int64_t at = 0; at < k->values; at++)
        k->v[at] += 0.5 * span * k->a[at];
    TRY(hpc_mean_acceleration(run, time_after(&run->state, 0), span, k->x, k->v, k->more));
    for (int64_t at = 0; at < k->values; at++)
        k->a[at] += k->more[at];
    return HPC_OK;
}

/* A held axis has a force, but no acceleration. */
static hpc_status add_found(sim_run *run, const kick_arrays *k, bool as_forces, double factor,
                            double *to) {
    TRY(hpc_run_get_column(run, as_forces ? COLUMN_MASS : COLUMN_HELD, k->scalar, run->threads));
    for (int64_t at = 0; at < k->values; at++)
        if (as_forces || !(integer_at(k->scalar + at / k->dim) >> at % k->dim & 1))
            to[at] += (as_forces ? k->scalar[at / k->dim] : factor) * k->a[at];
    return HPC_OK;
}

hpc_status hpc_add_accelerations(sim_run *run, bool as_forces, double *values) {
    kick_arrays k;
    TRY(lay_out(run, &k));
    TRY(find(run, 0, &k));
    return add_found(run, &k, as_forces, 1, values);
}

static hpc_status put(sim_run *run, column c, const double *values) {
    TRY(hpc_run_set_column(run, c, values, run->threads));
    return hpc_run_recover(run, run->executor->ops->begin(run->executor));
}

/* Brownian particles have no velocity to kick, so they get a force for the length of the step. */
static hpc_status kick(sim_run *run, const kick_arrays *k, column c) {
    const double span = c == COLUMN_VELOCITY ? 0.5 * run->state.settings.dt : 0;
    TRY(find(run, span, k));
    TRY(hpc_run_get_column(run, c, k->v, run->threads));
    TRY(add_found(run, k, c != COLUMN_VELOCITY, span, k->v));
    return put(run, c, k->v);
}

hpc_status hpc_kicked_step(sim_run *run) {
    const column c = run->state.integrator->opening.count > 0 ? COLUMN_VELOCITY : COLUMN_EXTERNAL;
    const int64_t start = run->state.clock.steps;
    char message[ERROR_TEXT_SIZE];
    kick_arrays k;
    TRY(lay_out(run, &k));
    TRY(hpc_run_get_column(run, c, k.kept, run->threads));
    TRY(kick(run, &k, c));
    hpc_status status = hpc_back_up_all(run);
    status = status == HPC_OK ? hpc_run_batches(run, 1) : status;
    status = status == HPC_OK && c == COLUMN_VELOCITY ? kick(run, &k, c) : status;
    if (status == HPC_OK)
        return c == COLUMN_VELOCITY ? HPC_OK : put(run, c, k.kept);
    memcpy(message, hpc_last_error(), sizeof message);
    TRY(run->state.clock.steps > start ? hpc_restore_all(run) : HPC_OK);
    TRY(hpc_run_set_column(run, c, k.kept, run->threads));
    return FAIL(status, "%s", message);
}
