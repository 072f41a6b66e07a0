/* Direct gravity between arrays of bodies, without a simulation. */
#ifndef HPCSIM_GRAVITY_H
#define HPCSIM_GRAVITY_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hpc_gravity_options {
    uint32_t size;       /* the caller's sizeof; later releases only append fields */
    int32_t precision;   /* an hpc_precision */
    double g;            /* the gravitational constant; any finite value */
    double softening;    /* Plummer [length] */
    double min_distance; /* pairs this close [length], or coincident, have no force or potential */
} hpc_gravity_options;

#define HPC_GRAVITY_OPTIONS_INIT                                                                   \
    { (uint32_t)sizeof(hpc_gravity_options), HPC_PRECISION_DOUBLE, 1.0, 0.0, 0.0 }

/* The inverse-square accelerations (n rows) and potentials (n values, [energy] / [mass]) that n
 * bodies cause at each other. Either output may be NULL, and NULL options are the defaults. Bodies
 * of mass 0 are pulled but do not pull.
 * HPC_ERROR_NUMERIC: a result overflows; the outputs are untouched. */
HPC_API hpc_status hpc_gravity(int dim, int64_t n, const double *positions, const double *masses,
                               const hpc_gravity_options *options, double *accelerations,
                               double *potentials);

/* As hpc_gravity, but the outputs are the field of the n bodies at target_count other points. */
HPC_API hpc_status hpc_gravity_field(int dim, int64_t n, const double *positions,
                                     const double *masses, int64_t target_count,
                                     const double *targets, const hpc_gravity_options *options,
                                     double *accelerations, double *potentials);

#ifdef __cplusplus
}
#endif

#endif
