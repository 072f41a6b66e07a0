#include "schemes/hermite_kicks.h"
#include "accelerations/callback.h"

#include <stdlib.h>
#include <string.h>

/* No body is predicted beyond its own step. `push` is the caller's acceleration, or NULL. */
static void predict_all(hermite_system *h, double span, const double *push, int64_t dim) {
    for (int64_t i = 0; i < h->count; i++) {
        const double time = copysign(fmin(fabs(span), h->own_step[h->slot_of[i]]), span);
        prediction p;
        h->orbits.kernels->predict(&h->orbits.body[h->slot_of[i]], time, &p);
        for (int c = 0; c < dim; c++)
            h->all[i].x[c] = p.x[c] + p.dx[c],
            h->all[i].v[c] = p.v[c] + (push ? time * push[i * dim + c] : 0);
    }
}

/* The change must be small beside the accelerations, or do nothing to the velocities. */
static hpc_status try_span(sim_run *run, hermite_system *h, double time, double span,
                           const double *now, bool *serves) {
    const int64_t dim = run->state.store.dim;
    const double tolerance = fmin(fmax(h->setting.tolerance, 1e-15), 1e-3);
    double *later = NULL, change = 0, size = 0, speed = 0;
    predict_all(h, span, now, dim);
    TRY(hpc_mean_acceleration_of_all(run, time + span, 0, h->all, &later));
    for (int64_t k = 0; k < h->count * dim; k++) {
        change = fmax(change, fabs(later[k] - now[k]) *
                                  fmax(1, fabs(span) / h->own_step[h->slot_of[k / dim]]));
        size = fmax(size, fmax(fabs(now[k]), fabs(later[k]))),
        speed = fmax(speed, fabs(h->all[k / dim].v[k % dim]));
    }
    *serves = change <= 0.4 * sqrt(sqrt(sqrt(tolerance))) * size ||
              change * fabs(span) <= 100 * tolerance * speed;
    return HPC_OK;
}

static hpc_status find_span(sim_run *run, hermite_system *h, double time, double *now,
                            double *span) {
    enum {
        MOST_HALVINGS = 20
    };
    double *found = NULL, longest = 0;
    bool serves = false;
    TRY(comm_agree_memory(run->comm, now != NULL, "the accelerations"));
    predict_all(h, 0, NULL, run->state.store.dim);
    TRY(hpc_mean_acceleration_of_all(run, time, 0, h->all, &found));
    memcpy(now, found, (size_t)(h->count * run->state.store.dim) * sizeof *now);
    for (int64_t i = 0; i < h->count; i++)
        longest = fmax(longest, h->own_step[h->slot_of[i]]);
    const double most = h->setting.dt / 8, least = ldexp(fabs(most), -MOST_HALVINGS);
    *span = most;
    while (fabs(*span) > least) {
        TRY(fabs(*span) <= 2 * longest ? try_span(run, h, time, *span, now, &serves) : HPC_OK);
        if (serves)
            break;
        *span *= 0.5;
    }
    return HPC_OK;
}

hpc_status hpc_span_for_callback(sim_run *run, hermite_system *h, double time, double *span) {
    double *now = hpc_allocate(3 * h->count, sizeof *now);
    const hpc_status status = find_span(run, h, time, now, span);
    free(now);
    return status;
}

hpc_status hpc_kick_orbits(sim_run *run, hermite_system *h, double time, double span) {
    const int64_t dim = run->state.store.dim;
    double *a = NULL;
    predict_all(h, 0, NULL, dim);
    TRY(hpc_mean_acceleration_of_all(run, time, span, h->all, &a));
    for (int64_t k = 0; k < h->count * dim; k++)
        h->orbits.body[h->slot_of[k / dim]].v[k % dim] += span * a[k];
    return HPC_OK;
}
