/* Where the bodies have been, seen from above. Both are collective, and report their failures. */
#ifndef COMMAND_TRAILS_H
#define COMMAND_TRAILS_H

#include <hpcsim.h>

#include <stdbool.h>

/* All zero is none. */
typedef struct trails {
    int64_t interval, count, room; /* the steps between samples, and numbers of samples */
    int64_t bodies;                /* when one goes, the trails begin again */
    double *points; /* on the first rank, to be freed: for each sample, x and y of each body */
} trails;

bool start_trails(trails *t, particle_sim *sim, int64_t steps);
bool extend_trails(trails *t, particle_sim *sim);

#endif
