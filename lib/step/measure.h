/* What can be asked of the present state. */
#ifndef HPC_STEP_MEASURE_H
#define HPC_STEP_MEASURE_H

#include "step/run.h"

/* Not collective. Whether hpc_run_begin must come first. */
bool hpc_quantity_needs_forces(hpc_quantity quantity);
hpc_status hpc_run_measure(sim_run *run, const char *function, hpc_quantity quantity, int threads,
                           double *value);

/* After hpc_run_begin. Brings run->energy_and_virial up to date. */
hpc_status hpc_find_energy_and_virial(sim_run *run);

/* After hpc_run_begin. */
hpc_status hpc_run_pressure_tensor(sim_run *run, const char *function, double *tensor);

/* After hpc_run_begin. Either output may be NULL, but the ranks must agree on `with_virial`. */
hpc_status hpc_run_measure_term(sim_run *run, const char *function, hpc_term part, bool with_virial,
                                double *energy, double *virial);

/* After hpc_run_begin. Into zeros. Unless it is `whole`, only the diagonal is sure to be there. */
hpc_status hpc_find_virial_tensor(sim_run *run, const char *function, bool whole,
                                  double (*virial)[3]);

/* The particles that are not held, along each of three axes. */
hpc_status hpc_count_free(sim_run *run, int64_t *along);

/* Not collective. An open axis is an error. */
hpc_status hpc_find_volume(const sim_state *s, const char *function, double *volume);

#endif
