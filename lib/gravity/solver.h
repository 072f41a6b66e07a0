/* Direct summation over a set of bodies: sets the massless ones aside, and picks the kernel. */
#ifndef HPC_GRAVITY_SOLVER_H
#define HPC_GRAVITY_SOLVER_H

#include "gravity/kernels.h"
#include "gravity/symmetric.h"

/* All zero is empty. */
typedef struct gravity_solver {
    int dim;
    gravity_law law;
    bodies all, massive;
    one_sided_kernel *pull, *energy;
    bool symmetric; /* massive bodies pull each other through hpc_symmetric_pull */
    buffer place;   /* if any body is massless: the massive ones, and then the others */
    buffer sorted;  /* the bodies in that order */
    buffer tiles;
} gravity_solver;

/* Needed again after any change but that of the values in all->x. The arrays are padded to
 * ROW_GROUP. `others` are further targets, or NULL. False if there is no memory. */
bool hpc_solver_prepare(gravity_solver *solver, int dim, const gravity_law *law, const bodies *all,
                        const bodies *others, int threads);
void hpc_solver_free(gravity_solver *solver);

/* The threads worth starting for that many targets, out of `available`. */
int hpc_solver_threads(int64_t sources, int64_t targets, int available);

/* The accelerations of all bodies. A symmetric solver can compute one of several parts, which add
 * up to them. Returns half
 * collisions. */
int64_t hpc_solver_accelerate(gravity_solver *solver, pair_share share, double *out);

/* Runs solver->pull or solver->energy on any targets. Returns half collisions. */
int64_t hpc_solver_field(gravity_solver *solver, one_sided_kernel *kernel, const bodies *targets,
                         int threads, double *out);

#endif
