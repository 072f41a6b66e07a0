/* An integrator is a short list of stages. Each has a file in integrators/, and its name in the
 * list in lib/meson.build. */
#ifndef HPC_MOTION_INTEGRATOR_H
#define HPC_MOTION_INTEGRATOR_H

#include "motion/rule.h"

/* Times are fractions of dt. */
typedef struct scheme {
    hpc_integrator number;
    stage_list opening; /* with the forces at the start of the step */
    stage_list closing; /* with those at its end, and so together with the next opening */
    stage_list in_bath; /* the opening under a thermostat */
    bool adaptive;      /* it has no stages: the executor lets each body find its own steps */
} scheme;

/* NULL if there is none. */
const scheme *hpc_integrator_numbered(int64_t number);

#endif
