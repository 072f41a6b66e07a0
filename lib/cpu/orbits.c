/* HPC_HERMITE for a simulation: between the columns of the store and the copy of all bodies. */
#include "cpu/cpu.h"
#include "domain/shares.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* In the order of the rows of a hermite_body. */
static const column body_columns[] = {COLUMN_POSITION, COLUMN_VELOCITY,     COLUMN_X_CARRY,
                                      COLUMN_V_CARRY,  COLUMN_ACCELERATION, COLUMN_JERK,
                                      COLUMN_SNAP,     COLUMN_CRACKLE};

static hpc_status exchange(void *context, int64_t count, const hermite_pull *own,
                           hermite_pull *all) {
    return hpc_gather_shares(context, count, sizeof *own / sizeof(double), (const double *)own,
                             (double *)all);
}

/* A column of all bodies, in scratch memory unless the store has it as it is. */
static hpc_status whole_column(sim_run *run, column c, const double **values) {
    const sim_state *s = &run->state;
    double *scratch = run->rows.data;
    *values = s->store.present[c] && !run->comm ? store_column(&s->store, c) : scratch;
    for (int64_t i = 0; !s->store.present[c] && i < s->total; i++)
        scratch[i] = s->store.fallback[c];
    return run->comm && s->store.present[c]
               ? hpc_gather_shares(run->comm, s->total, column_width(s->store.dim, c),
                                   store_column(&s->store, c), scratch)
               : HPC_OK;
}

static hpc_status load_rows(sim_run *run, orbits *o, int first, int end) {
    const int dim = run->state.store.dim;
    for (int k = first; k < end; k++) {
        const double *values = NULL;
        TRY(whole_column(run, body_columns[k], &values));
        for (int64_t i = 0; i < o->count; i++)
            copy_row(((double(*)[4]) & o->body[o->slot_of[i]])[k], values + i * row_width(dim),
                     dim);
    }
    return HPC_OK;
}

/* Of all that the bodies' past depends on. It holds if their present is still the same. */
static int64_t seal_of(const orbits *o) {
    uint64_t hash = (uint64_t)o->count;
    for (int64_t i = 0; i < o->count; i++) {
        hash = scramble(hash + o->slot_of[i]) +
               hash_words(&o->body[o->slot_of[i]], offsetof(hermite_body, x_carry));
    }
    for (int64_t k = 0; k < o->first_massless / SOURCE_LANES; k++)
        hash = scramble(hash) +
               hash_words(o->blocks[k].gm, sizeof(source_block) - offsetof(source_block, gm));
    return (int64_t)(hash | 1);
}

static hpc_status load(cpu_executor *cpu, const orbit_team *team) {
    sim_run *run = cpu->base.run;
    sim_state *state = &run->state;
    store *s = &state->store;
    orbits *o = &cpu->orbits;
    const gravity_law *law = &state->force.gravity;
    const orbit_setting setting = {law->g, law->softening, state->settings.gm, state->settings.dt,
                                   state->settings.tolerance};
    const double *values = NULL;
    bool allocated = hpc_buffer_reserve(&run->rows, state->total, row_size(s, COLUMN_POSITION));
    for (column c = COLUMN_X_CARRY; c <= COLUMN_SEAL; c++)
        allocated = allocated && hpc_store_reserve(s, c, s->count, 0);
    TRY(comm_agree_memory(run->comm, allocated, "the bodies' derivatives"));
    for (column c = COLUMN_X_CARRY; c <= COLUMN_SEAL; c++)
        hpc_store_add_column(s, c);
    TRY(whole_column(run, COLUMN_MASS, &values));
    TRY(comm_agree_memory(run->comm,
                          hpc_orbits_lay_out(o, &setting, state->total, values, team->ranks),
                          "the bodies' derivatives"));
    TRY(load_rows(run, o, 0, 2));
    int64_t broken = 0;
    for (int64_t row = 0, seal = seal_of(o); row < s->count; row++)
        broken |= store_integers(s, COLUMN_SEAL)[row] != seal;
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, &broken, 1));
    if (broken)
        return hpc_orbits_start(o, team);
    TRY(load_rows(run, o, 2, HPC_COUNT_OF(body_columns)));
    TRY(whole_column(run, COLUMN_OWN_STEP, &values));
    for (int64_t i = 0; i < o->count; i++)
        hpc_orbits_resume(o, o->slot_of[i], values[i]);
    return HPC_OK;
}

static void store_bodies(const orbits *o, store *s) {
    const int64_t seal = seal_of(o), width = row_width(s->dim);
    for (int64_t row = 0; row < s->count; row++) {
        const int64_t slot = o->slot_of[store_ids(s)[row]];
        UNROLL
        for (int k = 0; k < HPC_COUNT_OF(body_columns); k++)
            copy_row(store_column(s, body_columns[k]) + row * width,
                     ((const double(*)[4]) & o->body[slot])[k], width);
        store_column(s, COLUMN_OWN_STEP)[row] = fabs(o->step_of_level[o->level[slot]]);
        store_integers(s, COLUMN_SEAL)[row] = seal;
    }
}

static hpc_status explain(const orbit_failure *f, double time) {
    char other[48] = "the central mass";
    if (f->nearest >= 0)
        (void)snprintf(other, sizeof other, "body %" PRId64, f->nearest);
    if (!isfinite(f->distance))
        return FAIL(
            HPC_ERROR_NUMERIC,
            "particle_sim_step: body %" PRId64
            " blew up at time %.9g: its position or velocity is no longer finite and within range",
            f->body, time);
    return FAIL(HPC_ERROR_NUMERIC,
                "particle_sim_step: body %" PRId64
                " and %s collide at time %.9g: at a distance of %.3g, no step down to dt / 2^%d "
                "can follow them; soften the force",
                f->body, other, time, f->distance, DEEPEST_LEVEL);
}

hpc_status hpc_advance_orbits(executor *e, int64_t steps, int64_t *taken) {
    cpu_executor *cpu = (cpu_executor *)e;
    sim_run *run = e->run;
    sim_state *s = &run->state;
    const orbit_team team = {run->threads, comm_rank(run->comm), comm_ranks(run->comm), exchange,
                             run->comm};
    if (cpu->method == &hpc_gravity_method && cpu->gravity.solver.law.needs_care)
        return BAD_ARGUMENT("%s", "particle_sim_step: these masses and distances would take "
                                  "HPC_HERMITE out of the range of a double; use other units");
    if (s->stale & STALE_ORBITS) {
        TRY(cpu->method == &hpc_gravity_method ? HPC_OK : hpc_order_by_number(cpu));
        TRY(load(cpu, &team));
        s->stale &= ~(unsigned)STALE_ORBITS;
    }
    orbit_failure failure = {0};
    hpc_status status = HPC_OK;
    while (*taken < steps && (status = hpc_orbits_advance(&cpu->orbits, &team, &failure)) == HPC_OK)
        ++*taken;
    if (*taken > 0 && status != HPC_ERROR_TRANSPORT)
        store_bodies(&cpu->orbits, &s->store);
    return status == HPC_ERROR_NUMERIC
               ? explain(&failure, clock_time(&s->clock, s->settings.dt) +
                                       (double)*taken * s->settings.dt + failure.time)
               : status;
}
