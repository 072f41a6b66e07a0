/* Units in which pair terms neither overflow nor underflow. Scales are powers of two, and
 * so exact. */
#ifndef HPC_GRAVITY_FRAME_H
#define HPC_GRAVITY_FRAME_H

#include "gravity/law.h"

typedef struct gravity_frame {
    bool in_floats;
    double centre[3]; /* 0 unless in_floats */
    double per_length, per_mass;
    bool equal_masses; /* then each counts as 1 */
    double largest_radius;
} gravity_frame;

/* For at least one body, all of them massive. Floats are used if the law allows it and they can
 * span the masses and the lengths. */
gravity_frame hpc_gravity_frame(int dim, const gravity_law *law, const bodies *massive);

/* Whether lengths or masses are so extreme that 1 / r^3, or a mass times it, could leave the range
 * of a double although the force does not. `others` are further points, and may be NULL. */
bool hpc_gravity_needs_care(int dim, const gravity_law *law, const bodies *all,
                            const bodies *others);

#endif
