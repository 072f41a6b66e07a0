#include "accelerations/callback.h"
#include "core/values.h"
#include "step/all_bodies.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>

static hpc_status ask(const sim_run *run, double time, const double *x, const double *v,
                      double *a) {
    const sim_state *s = &run->state;
    const int64_t values = s->brought * s->store.dim;
    memset(a, 0, (size_t)values * sizeof *a);
    const int result = run->accelerations(run->accelerations_user, time, s->brought, x, v, a);
    const int64_t bad = hpc_first_outside(a, values, -DBL_MAX, DBL_MAX);
    if (result != 0)
        return FAIL(HPC_ERROR_CALLBACK, "the acceleration callback returned %d at time %g", result,
                    time);
    return bad == values ? HPC_OK
                         : FAIL(HPC_ERROR_NUMERIC,
                                "the acceleration callback gave particle %" PRId64
                                " an acceleration of %g at time %g",
                                s->first + bad / s->store.dim, a[bad], time);
}

hpc_status hpc_mean_acceleration(sim_run *run, double time, double span, const double *x, double *v,
                                 double *a) {
    enum {
        MOST_ROUNDS = 12
    };
    const int64_t values = run->state.brought * run->state.store.dim;
    double first = 0, change = 0;
    TRY(comm_agree_memory(run->comm, hpc_buffer_reserve(&run->gathered, values + 1, sizeof *a),
                          "the accelerations"));
    double *last = memset(run->gathered.data, 0, (size_t)values * sizeof *a);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const hpc_status status = ask(run, time, x, v, a);
        int64_t largest = 0;
        for (int64_t k = 0; k < values && status == HPC_OK; k++) {
            largest = max64(largest, (int64_t)bits_of(fabs(a[k] - last[k])));
            v[k] += 0.5 * span * (a[k] - last[k]), last[k] = a[k];
        }
        TRY(hpc_comm_agree_max(run->comm, status, &largest, 1));
        change = double_of((uint64_t)largest), first = round == 0 ? change : first;
        if (span == 0 || change <= 1e-5 * first)
            return HPC_OK;
    }
    return change <= 4 * first ? HPC_OK
                               : FAIL(HPC_ERROR_NUMERIC,
                                      "at time %g, the acceleration callback changes too fast with "
                                      "the velocity for a dt of %g; use a shorter one",
                                      time, run->state.settings.dt);
}

hpc_status hpc_mean_acceleration_of_all(sim_run *run, double time, double span,
                                        const point_mass *all, double **a) {
    const sim_state *s = &run->state;
    const int64_t dim = s->store.dim;
    TRY(comm_agree_memory(
        run->comm,
        hpc_buffer_reserve(&run->kicks, (2 * s->brought + s->total) * dim + 1, sizeof(double)),
        "the accelerations"));
    double *x = run->kicks.data, *v = x + s->brought * dim;
    *a = v + s->brought * dim;
    for (int64_t i = 0; i < s->brought; i++)
        copy_row(x + i * dim, all[s->first + i].x, dim),
            copy_row(v + i * dim, all[s->first + i].v, dim);
    TRY(hpc_mean_acceleration(run, time, span, x, v, *a + s->first * dim));
    return hpc_share_rows(run, dim, *a);
}
