/* The second pass for particles that have a term too large even for a wide sum, as where two atoms
 * of a random start nearly coincide. The first pass has found how coarse each one's quantum must
 * be. */
#include "core/team.h"
#include "fixed_point/engine.h"

typedef struct coarse_job {
    const fixed_engine *engine;
    fixed_pass pass;
} coarse_job;

typedef struct coarse_walk {
    const fixed_pass *pass;
    fixed_part *part;
    pair_source source;
} coarse_walk;

static void add_if_coarse(void *context, int shift_index, const listed_pair *pairs, int64_t count) {
    const coarse_walk *w = context;
    const wide_sums *wide = w->pass->wide;
    for (const listed_pair *p = pairs; p < pairs + count; p++)
        if (is_coarse(wide, p->i / PLACE) || (w->source == OWN && is_coarse(wide, p->j / PLACE)))
            pair_loop_for(w->pass->law)(w->pass, w->part, w->source, shift_index, p, 1);
}

static void sum_part(void *context, int number) {
    const coarse_job *job = context;
    fixed_part *part = &job->engine->part[number];
    for (pair_source source = OWN; source < SOURCES; source++)
        hpc_walk_list(&part->list.with[source], add_if_coarse,
                      &(coarse_walk){&job->pass, part, source});
}

void hpc_fixed_sum_coarse(const fixed_engine *e, const fixed_pass *first) {
    coarse_job job = {e, *first};
    job.pass.sums_coarse = true;
    job.pass.with_energy = false;
    hpc_for_parts(e->parts, sum_part, &job);
}
