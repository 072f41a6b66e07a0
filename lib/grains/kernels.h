/* The two passes over the contacts. The first finds which listed pairs touch, and the second their
 * forces.
 *
 * Springs are kept in the order of the list, beside their places in it. So while the list lasts,
 * the last step's springs are found by merging two ascending sequences, and only a new list needs
 * the hash table. */
#ifndef HPC_GRAINS_KERNELS_H
#define HPC_GRAINS_KERNELS_H

#include "core/processor.h"
#include "grains/history.h"
#include "pair_terms/walk.h"

/* One thread's contacts. Places count through its spans, and then through its grains by walls. */
typedef struct touching {
    _Alignas(CACHE_LINE) buffer places; /* of uint32_t, with UINT32_MAX after the last */
    int64_t first, count;               /* among the contacts of all threads */
    double deepest;                     /* from once to twice the largest overlap */
    double stiffest, widest; /* the largest scale over the reduced mass, and the largest scale */
    bool failed;             /* for lack of memory */
} touching;

typedef struct contact_pass {
    pair_walk *walk;
    contact_law law;
    const wall_plane *walls;
    int64_t wall_count;
    double length, time;                      /* the latter is what the springs advance by */
    double force_unit, energy_unit, arm_unit; /* powers of two */
    const double *velocities[SOURCES], *spins[SOURCES], *numbers[SOURCES], *inverse_masses;
    const contact_history *history;
    const touching *before; /* by part, or NULL if the list is new */
    touching *now;
    contact *next;
    bool finds_shares;
} contact_pass;

/* Each takes a contact_pass. The second sums rows of the force and the torque, or else three rows
 * with the energy and the virial. */
typedef struct contact_kernels {
    part_task *find, *press;
} contact_kernels;

DECLARE_PER_ISA(contact_kernels, hpc_contact_kernels);

#endif
