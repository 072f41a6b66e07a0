/* More runs whose bits release 1.1 fixed. They use only its interface. */
#ifndef PINNED_PROBLEMS_1_1_H
#define PINNED_PROBLEMS_1_1_H

#include "pinned/problems.h"

typedef enum later_problem {
    PINNED_DISCS,      /* soft discs in MIXED, with a drag */
    PINNED_BOULDERS,   /* a few spheres among many small ones */
    PINNED_OVERLAP,    /* terms beyond 64 bits */
    PINNED_TETHERS,    /* a force callback */
    PINNED_PLANETS,    /* Hermite with test particles */
    PINNED_POPULATION, /* tags, names, and particles that come and go */
    LATER_PROBLEMS
} later_problem;

const char *later_name(later_problem problem);

/* NULL on failure. */
particle_sim *later_start(later_problem problem);

/* What a checkpoint cannot hold. */
hpc_status later_set_callback(particle_sim *sim);

/* pinned_hash, with the fields and measurements that release 1.1 added. 0 on failure. */
uint64_t later_hash(particle_sim *sim);

#endif
