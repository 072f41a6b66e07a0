/* Warnings of gravity runs that succeed with a wrong answer. Both are collective, and false only
 * after reporting a failure. */
#ifndef COMMAND_WARNINGS_H
#define COMMAND_WARNINGS_H

#include "command/tracers.h"

bool warn_before_run(const options *o, particle_sim *sim, int64_t last_step);
bool warn_of_drift(const options *o, particle_sim *sim, double first_energy, double energy,
                   const tracers *start);

#endif
