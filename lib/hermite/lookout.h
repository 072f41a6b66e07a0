/* Events under block time steps. They are foreseen from the bodies' series, so that all can meet at
 * the true time. */
#ifndef HPC_HERMITE_LOOKOUT_H
#define HPC_HERMITE_LOOKOUT_H

#include "hermite/system.h"

/* For a body that begins a step, with the sources predicted to now. It brings the meeting forward
 * to any event within that step. */
void hpc_look_ahead(hermite_system *h, int64_t slot);

/* At a meeting for which an event was foreseen. It moves the meeting by what the prediction was
 * off, and lists all events that happen there. */
void hpc_settle_events(hermite_system *h, const orbit_team *team, crossing_list *found);

#endif
