#include "step/spin.h"
#include "core/team.h"
#include "simd/row.h"

#include <inttypes.h>
#include <math.h>

typedef struct spin_job {
    const store *store;
    double kick[2];
    int parts;
} spin_job;

static void kick_part(void *context, int part) {
    const spin_job job = *(const spin_job *)context;
    const int64_t groups =
        divide_up(job.store->count * column_width(job.store->dim, COLUMN_SPIN), 4);
    row4 *spin = (row4 *)store_column(job.store, COLUMN_SPIN);
    const row4 *rate = (const row4 *)store_column(job.store, COLUMN_ANGULAR_ACCELERATION);
    for (int64_t k = share_start(groups, part, job.parts),
                 end = share_start(groups, part + 1, job.parts);
         k < end; k++)
        spin[k] = (spin[k] + rate[k] * job.kick[0]) + (rate[k] * job.kick[1] + 0);
}

hpc_status hpc_kick_spins(sim_run *run, const motion_rule *rule) {
    const sim_state *s = &run->state;
    spin_job job = {&s->store, .parts = light_threads(run)};
    if (rule->moves && run->longest_dt > 0 && fabs(s->settings.dt) > run->longest_dt)
        return FAIL(s->force.values[0] == HPC_LAW_HERTZ ? HPC_ERROR_NUMERIC : HPC_ERROR_ARGUMENT,
                    "particle_sim_step: the time step dt is %g, which is too long for the "
                    "stiffness and the damping of the contacts after step %" PRId64
                    "; it must be under %.3g, and %.2g would be accurate",
                    s->settings.dt, s->clock.steps, run->longest_dt, 0.1 * run->longest_dt);
    for (int k = 0, kicks = 0; k < rule->stages.count && kicks < 2; k++)
        if (rule->stages.of[k].kind == STAGE_KICK)
            job.kick[kicks++] = rule->stages.of[k].time;
    hpc_for_parts(job.parts, kick_part, &job);
    return HPC_OK;
}
