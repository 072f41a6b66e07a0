/* A star with its planets and test particles, in Jacobi coordinates (Wisdom and Holman 1991).
 *
 * Each planet is measured from the centre of mass of the star and the planets inside it, and each
 * test particle from that of all. The motion then splits exactly into Kepler orbits and small kicks
 * that depend on the positions alone. */
#ifndef HPC_PLANETS_SYSTEM_H
#define HPC_PLANETS_SYSTEM_H

#include "core/processor.h"
#include "encounters/crossing.h"

enum {
    PLANET_GROUP = 8, /* up to so many planets stay in registers */
    TEST_BLOCK = 32
};

/* A drift and then a kick, each as a fraction of dt. */
typedef struct split_stage {
    double drift, kick;
} split_stage;

/* Where a massive body is at a kick, from the centre of mass. */
typedef struct kick_source {
    point_mass at; /* with gm for its mass */
    double reach2; /* twice the square of the distance within which a step may miss a passage */
} kick_source;

/* When and why a test particle could no longer be followed. */
typedef struct lost_test {
    int64_t step,
        source; /* the former is -1 until it is lost, and LOST_EARLIER once that is told */
    double distance, speed;
} lost_test;

enum {
    LOST_EARLIER = -2
};

/* Lanes hold the planets from the inside out, and then the test particles. Each kind is padded with
 * distant bodies of no mass. The centre of mass comes last. All zero is empty. */
typedef struct planetary_system {
    int64_t planets, tests, first_test, centre, lanes;
    double dt, g, star_gm, star_radius, total_gm;
    primary_law primary;
    event_rules rules;
    bool has_callback;
    double *state;    /* x, y, z, vx, vy and vz, each with a value a lane */
    double *spare;    /* room for a copy of that */
    int64_t *body_in; /* by lane; -1 for padding, and 0 for the centre */
    double *radius;
    /* By planet: its own gm; that of it and all inside; the first over the second; one over the gm
     * inside; and how close it may be passed, over its distance from the star. */
    double *gm, *mu, *share, *per_inner, *hill;
    double *scratch, *excess; /* six values a planet, and three */
    lost_test *lost;          /* by test particle */
    kick_source *sources;     /* the star and the planets, for each kick of a batch */
    int64_t most_kicks;
    /* A pull of the star above this, times dt^2 / r^3, is too fast for the scheme. */
    double star_limit, star_reach;
    const struct split_kernels *kernels;
    buffer memory;
} planetary_system;

HPC_INLINE point_mass in_lane(const planetary_system *p, int64_t lane) {
    point_mass b = {.mass = lane < p->planets ? p->gm[lane] : 0, .radius = p->radius[lane]};
    for (int c = 0; c < 3; c++)
        b.x[c] = p->state[c * p->lanes + lane], b.v[c] = p->state[(3 + c) * p->lanes + lane];
    return b;
}

HPC_INLINE void put_in_lane(planetary_system *p, int64_t lane, const point_mass *b) {
    for (int c = 0; c < 3; c++)
        p->state[c * p->lanes + lane] = b->x[c], p->state[(3 + c) * p->lanes + lane] = b->v[c];
}

/* Some steps, each a list of stages. */
typedef struct split_batch {
    const split_stage *stages;
    int count;
    int judged; /* the stage after which test particles are checked for close passages, or -1 */
    int64_t steps;
} split_batch;

typedef struct split_kernels {
    void (*move_planets)(planetary_system *p, const split_batch *batch);
    /* Through the kicks that p->sources describes. Both ends are multiples of TEST_BLOCK. */
    void (*move_tests)(planetary_system *p, const split_batch *batch, int64_t first, int64_t end);
} split_kernels;

DECLARE_PER_ISA(split_kernels, hpc_split_kernels);

#endif
