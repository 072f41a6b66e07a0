/* The direction of the limited-memory BFGS method (Nocedal 1980): the force times an inverse
 * Hessian that the last few steps imply. Each rank has a part of every vector, and all sums are
 * exact. */
#ifndef HPC_ENSEMBLES_LBFGS_H
#define HPC_ENSEMBLES_LBFGS_H

#include "domain/comm.h"

enum {
    LBFGS_PAIRS = 8
};

typedef struct lbfgs {
    comm *comm;
    int64_t rows, dim;
    /* Steps, and the falls of the force over them. The next of each is scratch. */
    double *step[LBFGS_PAIRS + 1], *fall[LBFGS_PAIRS + 1], per_curvature[LBFGS_PAIRS + 1];
    int pairs, next;
    double compliance; /* of the directions that the pairs do not cover */
} lbfgs;

/* These are collective. */
hpc_status hpc_lbfgs_dot(const lbfgs *l, const double *one, const double *other, double *product);

/* Takes in the next step and fall, unless they show no curvature. */
hpc_status hpc_lbfgs_learn(lbfgs *l);

hpc_status hpc_lbfgs_direction(const lbfgs *l, const double *force, double *direction);

#endif
