/* Metals, by the embedded-atom method. Either setter takes the place of the pair force. */
#ifndef HPCSIM_METALS_H
#define HPCSIM_METALS_H

#include "measure.h"

#ifdef __cplusplus
extern "C" {
#endif

/* An atom's energy is its embedding energy at the sum of its neighbours' densities, and half of its
 * pair energies. Tables start at 0, and are interpolated as LAMMPS does. Past their ends the
 * embedding energy goes on in a straight line, and the others keep their last value and slope. */
typedef struct hpc_eam_options {
    uint32_t size;     /* the caller's sizeof; later releases only append fields */
    int32_t precision; /* an hpc_precision; all of them compute in double */
    int64_t species, r_points, density_points;
    double r_step, density_step, cutoff;
    const double *embedding;    /* species by density_points */
    const double *density;      /* source species by receiving species by r_points */
    const double *r_times_pair; /* species by species by r_points, symmetric */
} hpc_eam_options;

#define HPC_EAM_OPTIONS_INIT                                                                       \
    { (uint32_t)sizeof(hpc_eam_options), HPC_PRECISION_DOUBLE, 1, 0, 0, 0, 0, 0, NULL, NULL, NULL }

/* For up to 64 species. Everything is copied. */
HPC_API hpc_status particle_sim_set_eam(particle_sim *sim, const hpc_eam_options *options);

/* The same from a funcfl, setfl or Finnis-Sinclair file, told apart by their content, in eV and
 * angstroms. Elements are matched to species by name, so set and name the species first. A file of
 * one element serves a simulation of one species, unless that is named as another element. Masses
 * stay as they are. It can give HPC_ERROR_IO and HPC_ERROR_FORMAT. Under MPI, rank 0's
 * path counts. */
HPC_API hpc_status particle_sim_read_eam(particle_sim *sim, const char *path,
                                         hpc_precision precision);

/* The standard atomic weight of a chemical element such as "Cu", or 0 for any other text. */
HPC_API double hpc_atomic_mass(const char *symbol);

#ifdef __cplusplus
}
#endif

#endif
