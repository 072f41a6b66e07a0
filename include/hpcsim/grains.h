/* Grains with friction. */
#ifndef HPCSIM_GRAINS_H
#define HPCSIM_GRAINS_H

#include "measure.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The model of Silbert and others (2001), as in LAMMPS's gran/hooke/history and gran/hertz/history,
 * for solid spheres of HPC_RADIUS, also in two dimensions. A particle that is held on every axis
 * keeps its HPC_SPIN too, and counts as infinitely heavy. */
typedef struct hpc_contact_options {
    uint32_t size; /* the caller's sizeof; later releases only append fields */
    /* HPC_LAW_HARMONIC, or HPC_LAW_HERTZ: all forces times sqrt(overlap * reduced radius). */
    int32_t law;
    double normal_stiffness, tangential_stiffness;
    double normal_damping, tangential_damping; /* times the reduced mass */
    double friction;                           /* Coulomb's coefficient */
    int64_t walls;                             /* fixed planes of the same material, at most 1024 */
    const double *points, *normals;            /* rows; a normal points towards the grains */
} hpc_contact_options;

#define HPC_CONTACT_OPTIONS_INIT                                                                   \
    { (uint32_t)sizeof(hpc_contact_options), HPC_LAW_HARMONIC, 0, 0, 0, 0, 0, 0, NULL, NULL }

/* In place of the pair force, on the CPU. Everything is copied. Contacts keep their tangential
 * springs when it is set again. A step is refused if dt is over a third of the time that a contact
 * lasts. */
HPC_API hpc_status particle_sim_set_contact_force(particle_sim *sim,
                                                  const hpc_contact_options *options);

#ifdef __cplusplus
}
#endif

#endif
