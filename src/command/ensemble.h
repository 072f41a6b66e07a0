/* Preparing and controlling a run. Failures have been reported when these return false. */
#ifndef COMMAND_ENSEMBLE_H
#define COMMAND_ENSEMBLE_H

#include "command/options.h"

/* Once the forces and the time step are set. */
bool set_ensemble(const options *o, particle_sim *sim);

/* One step's worth of --strain-rate. */
bool strain_cell(const options *o, particle_sim *sim);

/* Whether a thermostat, a barostat or a strain changes the energy; and the volume. */
bool is_driven(const options *o, particle_sim *sim);
bool changes_volume(const options *o, particle_sim *sim);

double volume_of(particle_sim *sim);

#endif
