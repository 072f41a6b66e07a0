/* HPC_WISDOM_HOLMAN: one kick in the middle of each step. */
#include "schemes/splitting.h"

/* Wisdom's (2006) corrector of seventh order. It probes the kicks at multiples of A either way, and
 * takes out the error that is of first order in the planets' masses. */
#define A 0.41833001326703777
#define B1 0.053964399093127499
#define B2 (-0.018270923246702131)
#define B3 0.0024926811426922106

static const split_stage corrector[] = {{-3 * A, B3}, {6 * A, -B3},     {-5 * A, B2}, {4 * A, -B2},
                                        {-3 * A, B1}, {2 * A, -2 * B1}, {-2 * A, B1}, {3 * A, -B2},
                                        {-4 * A, B2}, {5 * A, -B3},     {-6 * A, B3}, {3 * A, 0}};

static hpc_status advance(sim_run *run, void *memory, int64_t steps, int64_t *taken) {
    static const split_stage only = {1, 1};
    static const splitting method = {{&only, 1, 0, 1}, 0.5, HPC_COUNT_OF(corrector), corrector, 2};
    return hpc_advance_by_splitting(run, &method, memory, steps, taken);
}

const whole_scheme hpc_wisdom_holman_scheme = {sizeof(split_run), hpc_obstacle_to_splitting,
                                               advance, hpc_release_splitting};
