/* Bonds, angles and dihedrals. Members are particle numbers over all ranks, and each link between
 * two of them is taken by its nearest image.
 *
 * A broken FENE bond, or a link of half the cell, gives HPC_ERROR_NUMERIC and leaves the run at its
 * last whole step. Removing a particle removes all that it is a member of. */
#ifndef HPCSIM_MOLECULES_H
#define HPCSIM_MOLECULES_H

#include "measure.h"

#ifdef __cplusplus
extern "C" {
#endif

/* term is HPC_TERM_BONDS, HPC_TERM_ANGLES or HPC_TERM_DIHEDRALS, whose rows of members have 2, 3 or
 * 4 different particles. types count from 0, and NULL is all 0. It replaces that term's list. Each
 * rank gives any share of the list, and the shares are joined in the order of the ranks. A list
 * that was set before particle_sim_distribute follows its particles to their new numbers. */
HPC_API hpc_status particle_sim_set_topology(particle_sim *sim, hpc_term term, int64_t count,
                                             const int64_t *members, const int64_t *types);

/* Sets *count to the length of the whole list, on every rank, and writes its first `capacity` rows.
 * Either array may be NULL. */
HPC_API hpc_status particle_sim_get_topology(particle_sim *sim, hpc_term term, int64_t capacity,
                                             int64_t *members, int64_t *types, int64_t *count);

typedef enum hpc_bonded_law {
    HPC_BOND_HARMONIC = 0,   /* k (r - rest)^2 / 2 */
    HPC_BOND_FENE = 1,       /* -k rest^2 log(1 - r^2 / rest^2) / 2, plus WCA if epsilon is given */
    HPC_ANGLE_HARMONIC = 2,  /* k (theta - rest)^2 / 2, in radians, about the second member */
    HPC_ANGLE_COSINE = 3,    /* k (1 + cos theta) */
    HPC_DIHEDRAL_COSINES = 4 /* the sum over p from 0 to 5 of k[6 type + p] cos^p phi; cis is 0 */
} hpc_bonded_law;

typedef struct hpc_bonded_options {
    uint32_t size; /* the caller's sizeof; later releases only append fields */
    int32_t law;   /* an hpc_bonded_law */
    int64_t types;
    const double *k, *rest, *epsilon, *sigma; /* a value a type, or NULL where not used */
} hpc_bonded_options;

#define HPC_BONDED_OPTIONS_INIT                                                                    \
    { (uint32_t)sizeof(hpc_bonded_options), HPC_BOND_HARMONIC, 1, NULL, NULL, NULL, NULL }

/* Sets the law of the term that it belongs to. Forces are refused while a term has a list and no
 * law. Everything is copied. */
HPC_API hpc_status particle_sim_set_bonded_force(particle_sim *sim,
                                                 const hpc_bonded_options *options);

/* Three factors from 0 to 1 on the pair force, for particles one, two and three bonds apart by the
 * shortest path. They are 0, 0, 0 until set. Only particle_sim_set_pair_force can honour them, so
 * any other force needs 1, 1, 1. */
HPC_API hpc_status particle_sim_set_exclusions(particle_sim *sim, const double *factors);

#ifdef __cplusplus
}
#endif

#endif
