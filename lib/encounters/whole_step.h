/* Finding the events inside a step of fixed length, from the states at its two ends. */
#ifndef HPC_ENCOUNTERS_WHOLE_STEP_H
#define HPC_ENCOUNTERS_WHOLE_STEP_H

#include "encounters/crossing.h"

typedef struct taken_step {
    int64_t count;
    const point_mass *before, *after;
    double start, dt;
    /* 0 if bodies move along straight lines, as under Verlet. Else they follow cubics, and conics
     * about row 0 with this constant of gravity. */
    double g;
} taken_step;

/* `travel` is scratch, with a place for each body. */
void hpc_find_crossings(const event_rules *rules, const taken_step *step, double *travel,
                        crossing_list *found);

#endif
