/* What the integrator needs to know, as plain data. */
#ifndef HPC_MOTION_RULE_H
#define HPC_MOTION_RULE_H

#include "core/space.h"

typedef struct motion_rule {
    int dim;
    int32_t integrator;
    double dt;
    bool second_kick, moves; /* finishes the last Verlet step; takes a new step */
    box bounds;
    /* Coordinates between these need no boundary rule. They repeat to fill the widest vector with
     * rows. */
    double least[ROW_GROUP], most[ROW_GROUP];
    double gm, flow[3], common_mass;
    bool has_own_forces; /* external forces or drag */
} motion_rule;

/* The last three may be NULL. */
typedef struct motion_rows {
    double *x, *v;
    const double *mass, *external, *drag;
} motion_rows;

#endif
