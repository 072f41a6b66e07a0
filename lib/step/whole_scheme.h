/* An integrator that has no stages, but takes whole steps by itself, on the CPU. Each has a file in
 * schemes/, which defines hpc_NAME_scheme, and a line in lib/meson.build. */
#ifndef HPC_STEP_WHOLE_SCHEME_H
#define HPC_STEP_WHOLE_SCHEME_H

#include "state/state.h"

struct sim_run;

typedef struct whole_scheme {
    size_t size; /* of its memory, which begins as zeros and may be dropped between calls */

    /* Not collective, but the same on all ranks. What it could not serve, or NULL. */
    const char *(*obstacle)(const struct sim_run *run);

    /* It takes in the store anew if STALE_ORBITS is set. Even after a failure, it leaves the store
     * at the end of the steps that were taken, or where state.partway says. It may return early
     * with run->crossings. */
    hpc_status (*advance)(struct sim_run *run, void *memory, int64_t steps, int64_t *taken);

    void (*release)(void *memory);
} whole_scheme;

#endif
