/* An integrator is a short list of stages, or else a whole scheme. lib/meson.build lists both. */
#ifndef HPC_MOTION_INTEGRATOR_H
#define HPC_MOTION_INTEGRATOR_H

#include "motion/rule.h"

/* Times are fractions of dt. */
typedef struct scheme {
    hpc_integrator number;
    stage_list opening;         /* with the forces at the start of the step */
    stage_list closing;         /* with those at its end, and so together with the next opening */
    stage_list with_thermostat; /* the opening under a thermostat */
    const char *whole;          /* the name of one that has no stages; see step/whole_scheme.h */
} scheme;

/* NULL if there is none. */
const scheme *hpc_integrator_numbered(int64_t number);

#endif
