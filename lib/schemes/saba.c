/* HPC_SABA: the scheme ABA(10, 6, 4) of Blanes and others (2013). */
#include "schemes/splitting.h"

#define A1 0.038094497422412195
#define A2 0.14529871611691375
#define A3 0.20762769572554125
#define A4 0.43590970365152616
#define A5 (-0.65386122583278671)
#define B1 0.095858880837075211
#define B2 0.20444615314299878
#define B3 0.21707034797899110
#define B4 (-0.017375381959065093)

static hpc_status advance(sim_run *run, void *memory, int64_t steps, int64_t *taken) {
    static const split_stage stages[] = {{2 * A1, B1}, {A2, B2}, {A3, B3}, {A4, B4},
                                         {A5, B4},     {A4, B3}, {A3, B2}, {A2, B1}};
    static const splitting method = {{stages, HPC_COUNT_OF(stages), 2, 1}, A1, 0, NULL, 9};
    return hpc_advance_by_splitting(run, &method, memory, steps, taken);
}

const whole_scheme hpc_saba_scheme = {sizeof(split_run), hpc_obstacle_to_splitting, advance,
                                      hpc_release_splitting};
