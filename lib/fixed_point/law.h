/* The law of particle_sim_set_pair_force, as the kernels take it. Each term of its sum is rounded
 * to a whole number of quanta, and integers add up to the same bits in any order (Le Grand, Gotz
 * and Walker 2013).
 *
 * Kernels work in units that are powers of two. The unit of length is at least the range of the
 * force. The unit of force over distance makes that quotient less than 2 for all but rare pairs. */
#ifndef HPC_FIXED_POINT_LAW_H
#define HPC_FIXED_POINT_LAW_H

#include "core/memory.h"
#include "neighbours/size_classes.h"
#include "space/space.h"

#include <math.h>

enum {
    MOST_SPECIES = 1024,
    COEFFICIENTS = 8, /* for each pair of species: four for the force, and four for the energy */
    DOUBLE_TERM_BITS = 49, /* a unit of force or energy is this many bits of quanta */
    MIXED_TERM_BITS = 24,  /* in MIXED, a unit of force and a unit of length are this many */
    WIDEST_TERM_BITS = 84, /* with a larger term, all of a particle's have coarser quanta: */
    COARSENING_BITS = 32,  /* by so many bits at a time, until they fit, */
    MOST_COARSENINGS = 8,  /* and if they never do, it has blown up */
    MOST_FINER_BITS = 100, /* for a small energy */
};

/* The values that define the force begin with these. Then come species by species values each of
 * epsilon, sigma, cutoff and first, and then the forces of the tables. What is not used is 0. */
enum {
    VALUE_LAW,
    VALUE_SHIFT,
    VALUE_PRECISION,
    VALUE_SPECIES,
    VALUE_POINTS,
    VALUE_USES_RADII,
    LEADING_VALUES
};

typedef enum pair_matrix {
    MATRIX_EPSILON,
    MATRIX_SIGMA,
    MATRIX_CUTOFF,
    MATRIX_FIRST,
    MATRIX_FORCES
} pair_matrix;

/* The least contact whose force MIXED gets right to 1%. All zero for any other force. */
typedef struct resolved_contact {
    double overlap, force, energy; /* the first is in diameters */
    double power;                  /* of the overlap in the energy */
} resolved_contact;

typedef struct fixed_law {
    int index; /* in EACH_LAW */
    bool mixed, uses_radii;
    int64_t species, points;
    double range; /* the longest of any pair */
    size_classes sizes;
    resolved_contact resolved;
    double length, force_unit, force_quantum,
        energy_quantum; /* the second is of force over distance */
    double to_energy;   /* takes force over distance times a squared length to units of energy */
    const double *coefficients; /* species by species by COEFFICIENTS */
    const float *float_coefficients;
    const double *table;
    int64_t table_rows;
} fixed_law;

/* One pair of species. */
typedef struct law_setting {
    double epsilon, sigma, cutoff, first;
    hpc_shift shift;
    int64_t points;
    const double *forces;
} law_setting;

enum {
    /* The force ends at sigma, which radii may give. */
    BY_CONTACT = 1 << 0,
    /* It takes tables in place of epsilon and sigma. Their loads cost more than the arithmetic, so
     * it is always DOUBLE. */
    TABULATED = 1 << 1
};

/* Each law has a file in laws/, and its name in the list in lib/meson.build. The file defines
 * NAME_spec, and the force and the energy as terms.h says. */
typedef struct law_spec {
    hpc_law number;
    unsigned shifts; /* a bit for each hpc_shift that this file serves */
    unsigned flags;
    /* A force over distance that few pairs pass. Those that do are still right, but slow. */
    double (*usual)(const law_setting *s);
    /* Writes the coefficients, from a setting in the kernels' units. */
    void (*prepare)(const law_setting *s, double *c);
    double power; /* BY_CONTACT: the energy is epsilon overlap^power / power */
} law_spec;

enum {
    ANY_SHIFT = 1 << HPC_SHIFT_NONE | 1 << HPC_SHIFT_ENERGY | 1 << HPC_SHIFT_FORCE
};

/* NULL if no law has that number and shift. */
const law_spec *hpc_fixed_spec(int64_t number, int64_t shift, int *index);

/* For values that have been checked. Before the first survey, `sizes` is NULL. */
hpc_status hpc_fixed_derive(const char *function, const double *values, const size_classes *sizes,
                            buffer *storage, fixed_law *law);

HPC_INLINE const double *matrix_in(const double *values, pair_matrix matrix) {
    const int64_t species = (int64_t)values[VALUE_SPECIES];
    return values + LEADING_VALUES + (int64_t)matrix * species * species;
}

HPC_INLINE fixed_law with_finer_energy(fixed_law law, int bits) {
    law.to_energy = ldexp(law.to_energy, bits);
    law.energy_quantum = ldexp(law.energy_quantum, -bits);
    return law;
}

#endif
