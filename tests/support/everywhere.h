/* Whether a run has the same bits on threads, ranks and the GPU, in batches and
 * across checkpoints. */
#ifndef TESTS_SUPPORT_EVERYWHERE_H
#define TESTS_SUPPORT_EVERYWHERE_H

#include "support/scenario.h"

typedef struct recipe {
    const scenario *scenario;
    /* Sets the rest, once the simulation is distributed. It must draw the same on every rank. */
    void (*complete)(particle_sim *sim, const scenario *s);
    void (*resume)(particle_sim *sim, const scenario *s); /* after a checkpoint; may be NULL */
    int64_t steps;
    bool lacks_gpu;
} recipe;

/* Compares the state, the forces, the energies and the virials with those of one thread. Under
 * HPCSIM_BACKEND=cuda the other runs are on the GPU. */
void assert_same_everywhere(const recipe *r);

/* The potential of a spring of stiffness 1/2 from each particle to the origin. `user` points to the
 * dim. */
int spring_to_origin(void *user, double time, int64_t count, const double *positions,
                     double *forces, double *energies, double *virials);

#endif
