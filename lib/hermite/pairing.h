/* When tight pairs form and part. A pair parts at eight times the strain at which it forms. */
#ifndef HPC_HERMITE_PAIRING_H
#define HPC_HERMITE_PAIRING_H

#include "hermite/system.h"

/* After a block of steps. It may ask for an early meeting, with must_regroup. */
void hpc_tend_pairs(hermite_system *h, int64_t due, int shallowest);

/* Both need the sources predicted to the meeting. */
void hpc_bring_pairs_to_meeting(hermite_system *h);
void hpc_choose_partners(hermite_system *h);

#endif
