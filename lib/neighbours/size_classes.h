/* Particles are searched for by classes of size, so that the large do not widen the search for all
 * (Ogarko and Luding 2012). A size is a diameter, or else the range between two of a species. */
#ifndef HPC_NEIGHBOURS_SIZE_CLASSES_H
#define HPC_NEIGHBOURS_SIZE_CLASSES_H

#include "core/base.h"

enum {
    MOST_SIZE_CLASSES = 12
};

typedef struct size_classes {
    double largest, usual; /* the latter leaves out a few that are much larger than the rest */
    int classes;
    double top[MOST_SIZE_CLASSES]; /* the largest size in each, in ascending order */

    /* The force gives the rest. */
    bool by_radius, by_species;
    const double *ranges; /* MOST_SIZE_CLASSES squared: the longest between two classes */
    const double *of_species;
} size_classes;

HPC_INLINE double class_range(const size_classes *sizes, int one, int other) {
    return sizes->ranges[one * MOST_SIZE_CLASSES + other];
}

HPC_INLINE int class_of_size(const size_classes *sizes, double size) {
    int k = 0;
    while (k + 1 < sizes->classes && size > sizes->top[k])
        k++;
    return k;
}

/* `radius` and `species` are columns, or NULL. */
HPC_INLINE double size_of_particle(const size_classes *sizes, const double *radius,
                                   const int64_t *species, int64_t row) {
    if (sizes->by_radius)
        return radius ? 2 * radius[row] : 0;
    return sizes->of_species[species && sizes->by_species ? species[row] : 0];
}

#endif
