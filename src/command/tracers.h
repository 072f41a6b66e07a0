/* Bodies without mass have no part in the total energy, so theirs is watched by itself. Both
 * functions are collective, and false only after reporting a failure. */
#ifndef COMMAND_TRACERS_H
#define COMMAND_TRACERS_H

#include "command/options.h"

/* On the first rank, by the number of a body. Both are NULL if there is nothing to watch. */
typedef struct tracers {
    double *energy;    /* for each unit of mass */
    bool *is_doubtful; /* a change of its energy is more likely an error than an encounter */
} tracers;

bool watch_tracers(const options *o, particle_sim *sim, tracers *start);

/* Sets *body to the one whose energy has drifted most, if that is by over a thousandth, and else to
 * -1. */
bool find_lost_tracer(const options *o, particle_sim *sim, const tracers *start, int64_t *body,
                      double *energy);

void free_tracers(tracers *t);

#endif
