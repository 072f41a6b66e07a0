/* The standard problems that the command, the benchmark and the tests share. */
#ifndef MODELS_MODELS_H
#define MODELS_MODELS_H

#include <hpcsim.h>

#include <stdbool.h>

typedef enum model_kind {
    SOFT_GAS,       /* UC Berkeley's CS267 particle assignment */
    MELT,           /* Lennard-Jones on a cubic lattice, which is fcc for a count of 4 k^3 */
    PLUMMER_SPHERE, /* G = 1, total mass 1, energy about -1/4 */
    SQUARE_LATTICE, /* 10,000 kg each, 1 cm apart, at rest */
    WINDY_DISC,     /* after EPCC's MD exercise */
    KOB_ANDERSEN,   /* this and the rest start as the melt does */
    WCA_LIQUID,
    SOFT_SPHERES,      /* harmonic, with radii spread by 20% either way */
    DILUTE_GAS,        /* Lennard-Jones at density 0.01 */
    BEAD_SPRING,       /* Kremer and Grest's melt, with chains of CHAIN_LENGTH on a cubic lattice */
    DISSIPATIVE_FLUID, /* Groot and Warren's */
    HEAP,              /* in a plane: a stream of grains above a rough floor */
    EMBRYOS            /* of planets, round a star in row 0; in AU, years and solar masses */
} model_kind;

#define GAS_CUTOFF 0.01
#define GAS_MIN_DISTANCE 0.0001
#define GAS_MASS 0.01
#define GAS_DT 0.0005
#define MELT_CUTOFF 2.5
#define MELT_DT 0.005
#define SPHERE_SIZES 16
#define CHAIN_LENGTH 100
#define FLUID_FRICTION 4.5

/* The settings that go with a kind. */
typedef struct model_defaults {
    int64_t count, steps;
    hpc_integrator integrator;
    double dt, g, gm, flow[3];
    double density, temperature; /* of one that starts on an fcc lattice */
} model_defaults;

typedef struct model {
    model_kind kind;
    int dim;
    int64_t count;
    double side; /* of the box, or 0 */
    double *x, *v, *mass, *radius, *drag;
    int64_t *species;
} model;

const model_defaults *model_defaults_of(model_kind kind);

/* For a kind that starts on an fcc lattice. The arrays are static. */
hpc_pair_options model_pair_options(model_kind kind);

/* The size and the box, without particles. */
model model_outline(model_kind kind, int64_t count);

/* Fills in the particles of an outline. False if there is no memory. */
bool model_populate(model *m, uint32_t seed);
/* Moves them anywhere in the box. */
void model_scatter(model *m, uint32_t seed);
void model_free(model *m);

/* Sets the force, the integrator and the fields of a kind. */
hpc_status model_configure(particle_sim *sim, model_kind kind);

/* A simulation that is ready to step, of `count` particles from `first` on. */
hpc_status model_start(const model *m, int64_t first, int64_t count, particle_sim **sim);

#endif
