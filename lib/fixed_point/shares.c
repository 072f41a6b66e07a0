/* Each particle's energy and virial. They are the very terms of the totals, and are summed as wide
 * terms of force are, so any order gives the same bits. */
#include "core/team.h"
#include "fixed_point/engine.h"

typedef struct shares_job {
    const fixed_engine *engine;
    fixed_pass pass;
} shares_job;

typedef struct shares_walk {
    const fixed_pass *pass;
    fixed_part *part;
    pair_source source;
} shares_walk;

static void add_shares(void *context, int shift_index, const listed_pair *pairs, int64_t count) {
    const shares_walk *w = context;
    pair_loop_for(w->pass->law)(w->pass, w->part, w->source, shift_index, pairs, count);
}

static void sum_part(void *context, int number) {
    const shares_job *job = context;
    fixed_part *part = &job->engine->part[number];
    for (pair_source source = OWN; source < SOURCES; source++)
        hpc_walk_list(&part->list.with[source], add_shares,
                      &(shares_walk){&job->pass, part, source});
}

void hpc_fixed_shares(fixed_engine *e, const pair_system *system, pair_output output,
                      int finer_bits, double *rows) {
    const fixed_law law = with_finer_energy(*e->pass.law, finer_bits);
    shares_job job = {e, e->pass};
    job.pass.law = &law, job.pass.output = output, job.pass.by_particle = true;
    hpc_fixed_follow_all(e, system);
    hpc_for_parts(e->parts, sum_part, &job);
    if (e->wide.any_coarse)
        hpc_fixed_sum_coarse(e, &job.pass);
    for (int64_t row = 0; row < system->count; row++) {
        const int state =
            atomic_exchange_explicit(&e->wide.state[row], WIDE_UNUSED, memory_order_relaxed);
        for (int slot = 0; slot < 2; slot++)
            rows[row * row_width(system->dim) + slot] =
                wide_value(&e->wide, row, slot, state) * law.energy_quantum;
    }
    e->wide.any = e->wide.any_coarse = false;
}
