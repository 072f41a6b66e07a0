/* The runs whose bits the first release fixed. They use only its interface, and only correctly
 * rounded arithmetic, so that they start alike on every platform. */
#ifndef PINNED_PROBLEMS_H
#define PINNED_PROBLEMS_H

#include <hpcsim.h>

typedef enum pinned_problem {
    PINNED_GAS,
    PINNED_MELT,
    PINNED_TABLE,
    PINNED_CALLBACK,
    PINNED_GRAVITY,
    PINNED_DISC,
    PINNED_PROBLEMS
} pinned_problem;

enum {
    PINNED_COUNT = 125,
    PINNED_INTEGRATORS = 3,
    PINNED_STEPS = 60,
    PINNED_CHECKPOINT_STEP = 25 /* of the run under Verlet */
};

const char *pinned_name(pinned_problem problem);

/* NULL on failure. */
particle_sim *pinned_start(pinned_problem problem, hpc_integrator integrator);

/* What a checkpoint cannot hold. */
hpc_status pinned_set_callback(particle_sim *sim);

uint64_t pinned_add_to_hash(uint64_t hash, const void *words, int64_t count);

/* Of every field and quantity of the first release. 0 on failure. */
uint64_t pinned_hash(particle_sim *sim);

#endif
