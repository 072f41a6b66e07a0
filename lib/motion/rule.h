/* What one sweep over the particles does, as plain data. */
#ifndef HPC_MOTION_RULE_H
#define HPC_MOTION_RULE_H

#include "space/space.h"

/* Accelerations are those at the positions where the sweep begins. */
typedef enum stage_kind {
    STAGE_KICK,     /* v += a time */
    STAGE_DRIFT,    /* x += v time */
    STAGE_LANGEVIN, /* the thermostat's friction and noise act on v, for a whole step */
    STAGE_DIFFUSE   /* x takes an overdamped step under the thermostat, and v is drawn afresh */
} stage_kind;

typedef struct stage {
    stage_kind kind;
    double time;
} stage;

enum {
    MOST_STAGES = 6
};

typedef struct stage_list {
    int count;
    stage of[MOST_STAGES];
} stage_list;

/* What friction does in one step: v keeps the first part of itself, and its variance loses the
 * second. */
typedef struct langevin_factors {
    double kept, renewed;
} langevin_factors;

typedef struct langevin_thermostat {
    double temperature, friction; /* there is none if the friction is 0 */
    langevin_factors over_step;
    uint64_t seed, step;
} langevin_thermostat;

/* The friction and the largest noise are in `unit`, a power of two that few forces reach. */
typedef struct pair_thermostat {
    double cutoff, friction, noise, unit;
} pair_thermostat;

typedef struct motion_rule {
    int dim;
    stage_list stages;
    bool moves;       /* the stages begin a new step, and do not only close the last */
    bool finds_terms; /* a device must first fill the column of the terms */
    box bounds;
    /* Coordinates between these need no boundary rule. They repeat to fill the widest vector with
     * rows. */
    double least[ROW_GROUP], most[ROW_GROUP];
    double gm, flow[3], common_mass;
    bool has_own_forces;               /* external forces, drag, terms or held axes */
    bool skips_held, skips_velocities; /* in the kinetic energy; in the tensor */
    langevin_thermostat thermostat;
    pair_thermostat pair_thermostat; /* if one is set; with the seed and step of the other */
} motion_rule;

HPC_INLINE bool has_fields(const motion_rule *rule) {
    return rule->gm != 0 || rule->has_own_forces || (rule->thermostat.friction > 0 && rule->moves);
}

/* All but the first two may be NULL. */
typedef struct motion_rows {
    double *x, *v;
    const double *mass, *external, *drag, *terms, *held; /* the last has integers */
    double *wraps;
} motion_rows;

#endif
