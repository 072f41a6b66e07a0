/* What can be asked of the present state. */
#ifndef HPC_STEP_MEASURE_H
#define HPC_STEP_MEASURE_H

#include "step/run.h"

/* Not collective. Whether hpc_run_begin must come first. */
bool hpc_quantity_needs_forces(hpc_quantity quantity);
hpc_status hpc_run_measure(sim_run *run, const char *function, hpc_quantity quantity, int threads,
                           double *value);

/* After hpc_run_begin. */
hpc_status hpc_run_pressure_tensor(sim_run *run, const char *function, double *tensor);

/* After hpc_run_begin. For the particles that this rank brought. */
hpc_status hpc_run_accelerations(sim_run *run, const char *function, double *values);

#endif
