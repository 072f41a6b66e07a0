/* Only forces are looked at. Near a minimum the changes of the energy are lost in its rounding long
 * before the forces are, and some forces have no energy. The slopes at both ends of a step show
 * whether it went downhill, and a trust radius keeps it from passing over a barrier. */
#include "ensembles/minimise.h"
#include "ensembles/lbfgs.h"
#include "space/boundaries.h"
#include "step/begin.h"
#include "step/edit.h"
#include "step/interrupt.h"
#include "step/particle_shares.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In the order of the particles that this rank brought. Only free forces are kept. */
typedef struct point {
    double *x, *wraps, *force;
} point;

typedef struct descent {
    sim_run *run;
    const char *function;
    int64_t values, evaluations;
    point here, trial;
    bool is_at_trial;
    double *held, *direction;
    lbfgs history;
    double radius, widest_radius;
} descent;

static hpc_status largest_of(const descent *d, const double *values, double *largest) {
    int64_t bits = 0;
    for (int64_t k = 0; k < d->values; k++)
        bits = max64(bits, (int64_t)bits_of(fabs(values[k])));
    TRY(hpc_comm_agree_max(d->run->comm, HPC_OK, &bits, 1));
    *largest = double_of((uint64_t)bits);
    return HPC_OK;
}

/* Clears the components that are held, or that press on a wall. */
static void keep_free(const descent *d, const double *x, double *vector) {
    const box *b = &d->run->state.box;
    for (int64_t i = 0, k = 0; i < d->history.rows; i++)
        for (int c = 0; c < d->history.dim; c++, k++)
            if (integer_at(d->held + i) >> c & 1 ||
                (b->boundary[c] == HPC_REFLECT && x[k] == (vector[k] < 0 ? b->lo[c] : b->hi[c])))
                vector[k] = 0;
}

static hpc_status go_to(descent *d, const point *p) {
    d->is_at_trial = p == &d->trial;
    TRY(hpc_run_set_column(d->run, COLUMN_POSITION, p->x, d->run->threads));
    return hpc_run_set_column(d->run, COLUMN_WRAPS, p->wraps, d->run->threads);
}

static hpc_status evaluate(descent *d, const point *p) {
    sim_run *run = d->run;
    d->evaluations++;
    TRY(go_to(d, p));
    TRY(hpc_run_begin(run, d->function, HPC_OK, 0, run->executor, run->threads));
    TRY(hpc_run_forces(run, d->function, p->force));
    keep_free(d, p->x, p->force);
    return HPC_OK;
}

/* Also writes the step that is really taken. */
static void place_trial(const descent *d, double length, double *step) {
    const box *b = &d->run->state.box;
    const int dim = (int)d->history.dim;
    memcpy(d->trial.wraps, d->here.wraps, (size_t)d->values * sizeof(double));
    for (int64_t k = 0; k < d->values; k += dim) {
        double *x = d->trial.x + k, unwrapped[3];
        for (int c = 0; c < dim; c++) {
            x[c] = d->here.x[k + c] + length * d->direction[k + c];
            unwrapped[c] = x[c] =
                b->boundary[c] == HPC_REFLECT ? fmax(b->lo[c], fmin(x[c], b->hi[c])) : x[c];
            step[k + c] = x[c] - d->here.x[k + c];
        }
        wrap_given_position(dim, b, x);
        for (int c = 0; c < dim; c++)
            d->trial.wraps[k + c] += unwrapped[c] - x[c];
    }
}

static hpc_status choose_direction(descent *d, double *longest) {
    double slope = 0;
    for (;; d->history.pairs = 0) {
        TRY(hpc_lbfgs_direction(&d->history, d->here.force, d->direction));
        keep_free(d, d->here.x, d->direction);
        TRY(hpc_lbfgs_dot(&d->history, d->direction, d->here.force, &slope));
        if (slope > 0 || d->history.pairs == 0)
            return largest_of(d, d->direction, longest);
    }
}

/* One evaluation. The step is taken, or else the radius shrinks. *moves is false if it was too
 * short to change any position. */
static hpc_status try_step(descent *d, bool *moves) {
    lbfgs *l = &d->history;
    double *step = l->step[l->next], *fall = l->fall[l->next], longest = 0, before = 0, after = 0;
    TRY(choose_direction(d, &longest));
    const double length = fmin(1, d->radius / longest);
    place_trial(d, length, step);
    TRY(hpc_lbfgs_dot(l, step, d->here.force, &before));
    if (!(*moves = before > 0))
        return HPC_OK;

    /* A bond that breaks, for one, only shows that the step was too long. */
    const hpc_status status = evaluate(d, &d->trial);
    TRY(status == HPC_ERROR_NUMERIC ? HPC_OK : status);
    TRY(status == HPC_OK ? hpc_lbfgs_dot(l, step, d->trial.force, &after) : HPC_OK);
    if (status != HPC_OK || !(after > -0.9 * before)) {
        d->radius = length * longest * fmax(0.2, status == HPC_OK ? before / (before - after) : 0);
        return HPC_OK;
    }
    for (int64_t k = 0; k < d->values; k++)
        fall[k] = d->here.force[k] - d->trial.force[k];
    const point left = d->here;
    d->here = d->trial, d->trial = left, d->is_at_trial = false;
    d->radius = fmin(fmax(d->radius, (length < 1 ? 2 : 4) * length * longest), d->widest_radius);
    return hpc_lbfgs_learn(l);
}

static hpc_status start(descent *d, double *force) {
    sim_run *run = d->run;
    const sim_state *s = &run->state;
    const int dim = s->store.dim;
    double size = 0;
    TRY(hpc_run_get_column(run, COLUMN_HELD, d->held, run->threads));
    TRY(hpc_run_get_column(run, COLUMN_POSITION, d->here.x, run->threads));
    TRY(hpc_run_get_column(run, COLUMN_WRAPS, d->here.wraps, run->threads));
    memset(d->direction, 0, (size_t)d->values * sizeof(double));
    place_trial(d, 0, d->trial.force);
    memcpy(d->here.x, d->trial.x, (size_t)(s->brought * dim) * sizeof(double));
    memcpy(d->here.wraps, d->trial.wraps, (size_t)(s->brought * dim) * sizeof(double));
    TRY(evaluate(d, &d->here));
    TRY(largest_of(d, d->here.x, &size));
    TRY(largest_of(d, d->here.force, force));
    d->widest_radius = needs_neighbours(&s->force) ? 0.1 * s->force.cutoff : INFINITY;
    d->radius = needs_neighbours(&s->force) ? 0.02 * s->force.cutoff
                : size > 0                  ? 1e-3 * size
                                            : 1e-3;
    d->history.compliance = d->radius / *force;
    return HPC_OK;
}

static hpc_status descend(descent *d, double tolerance, int64_t most) {
    double force = 0, least = INFINITY;
    int64_t least_at = 0;
    TRY(start(d, &force));
    for (int stalls = 0; force > tolerance;) {
        bool moves = false;
        if (force < least)
            least = force, least_at = d->evaluations;
        const bool is_stuck = stalls > 20 || d->evaluations > 3 * least_at + 20000;
        if (is_stuck || d->evaluations >= most)
            return FAIL(HPC_ERROR_UNCONVERGED,
                        "%s: the largest force is still %.3g after %" PRId64 " evaluations%s",
                        d->function, force, d->evaluations,
                        is_stuck ? ", and no longer falls; it may be at the limit of rounding"
                                 : "");
        TRY(d->run->interrupt ? hpc_poll_interrupt(d->run) : HPC_OK);
        TRY(try_step(d, &moves));
        TRY(largest_of(d, d->here.force, &force));
        if (!moves) {
            stalls++;
            d->history.pairs = 0, d->history.compliance *= 4,
            d->radius = fmin(4 * d->radius, d->widest_radius);
        }
    }
    return HPC_OK;
}

static double *take(double **memory, int64_t count) {
    return (*memory += count) - count;
}

hpc_status hpc_minimise(sim_run *run, const char *function, double tolerance, int64_t most,
                        int64_t *evaluations) {
    sim_state *s = &run->state;
    descent d = {run, function, s->brought * s->store.dim,
                 .history = {run->comm, s->brought, s->store.dim, .step = {0}}};
    double *memory = hpc_allocate(d.values * (8 + 2 * (LBFGS_PAIRS + 1)), sizeof *memory),
           *next = memory;
    hpc_status status = comm_agree_memory(run->comm, memory != NULL, "the minimiser");
    if (status != HPC_OK || !memory)
        return free(memory), status;
    double **vectors[] = {&d.here.x,      &d.here.wraps,  &d.here.force, &d.trial.x,
                          &d.trial.wraps, &d.trial.force, &d.held,       &d.direction};
    for (int k = 0; k < HPC_COUNT_OF(vectors); k++)
        *vectors[k] = take(&next, d.values);
    for (int k = 0; k <= LBFGS_PAIRS; k++)
        d.history.step[k] = take(&next, d.values), d.history.fall[k] = take(&next, d.values);

    run->at_rest = true;
    hpc_state_changed(s, CHANGE_TERM_RESULTS);
    status = descend(&d, tolerance, most);
    const hpc_status back = d.is_at_trial ? go_to(&d, &d.here) : HPC_OK;
    run->at_rest = false;
    hpc_state_changed(s, CHANGE_TERM_RESULTS);
    *evaluations += d.evaluations;
    free(memory);
    return back != HPC_OK ? back : status;
}
