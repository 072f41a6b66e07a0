/* The terms and the whole schemes that lib/meson.build lists. */
#ifndef HPC_SIM_REGISTRY_H
#define HPC_SIM_REGISTRY_H

#include "step/run.h"

extern const term_kind *const hpc_term_kinds[TERM_SLOTS];

/* NULL for an integrator of stages. */
const whole_scheme *hpc_whole_scheme_numbered(hpc_integrator number);

#endif
