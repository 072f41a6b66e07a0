/* Prints the rows of hashes.h, and writes a checkpoint of each problem into the current folder. It
 * is only ever linked with commit 50f6818, whose results these are. */
#include "pinned/problems.h"

#include <inttypes.h>
#include <stdio.h>

int main(void) {
    for (pinned_problem problem = 0; problem < PINNED_PROBLEMS; problem++) {
        char path[32];
        (void)snprintf(path, sizeof path, "%s.ckpt", pinned_name(problem));
        for (int integrator = 0; integrator < PINNED_INTEGRATORS; integrator++) {
            particle_sim *sim = pinned_start(problem, (hpc_integrator)integrator);
            if (particle_sim_step(sim, PINNED_CHECKPOINT_STEP) ||
                (integrator == HPC_VELOCITY_VERLET && particle_sim_save(sim, path)) ||
                particle_sim_step(sim, PINNED_STEPS - PINNED_CHECKPOINT_STEP))
                return (void)fprintf(stderr, "%s\n", hpc_last_error()), 1;
            printf("%s0x%016" PRIX64 "U", integrator ? ", " : "    {", pinned_hash(sim));
            particle_sim_destroy(sim);
        }
        printf("}, /* %s */\n", pinned_name(problem));
    }
    return 0;
}
