/* Prints later_hashes for hashes.h, and writes a checkpoint of each problem into the current
 * folder. It is only ever linked with commit 1eb9122, whose results these are. */
#include "pinned/problems_1_1.h"

#include <inttypes.h>
#include <stdio.h>

int main(void) {
    for (later_problem problem = 0; problem < LATER_PROBLEMS; problem++) {
        char path[32];
        (void)snprintf(path, sizeof path, "%s.ckpt", later_name(problem));
        particle_sim *sim = later_start(problem);
        if (!sim || particle_sim_step(sim, PINNED_CHECKPOINT_STEP) ||
            particle_sim_save(sim, path) ||
            particle_sim_step(sim, PINNED_STEPS - PINNED_CHECKPOINT_STEP))
            return (void)fprintf(stderr, "%s\n", hpc_last_error()), 1;
        printf("    0x%016" PRIX64 "U, /* %s */\n", later_hash(sim), later_name(problem));
        particle_sim_destroy(sim);
    }
    return 0;
}
