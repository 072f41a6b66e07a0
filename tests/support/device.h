/* For the tests of the CUDA back end. */
#ifndef TESTS_SUPPORT_DEVICE_H
#define TESTS_SUPPORT_DEVICE_H

#include "gpu/device.h"
#include "models/models.h"
#include "support/scenario.h"

/* NULL on a real GPU. */
device_counts *stand_in_counts(void);
device_state *stand_in_state(void);

particle_sim *start_on(const scenario *s, hpc_backend backend);
particle_sim *start_model(model_kind kind, int64_t count, hpc_backend backend);

/* And compares their totals. */
void step_both(particle_sim *gpu, particle_sim *cpu, int64_t steps);

#endif
