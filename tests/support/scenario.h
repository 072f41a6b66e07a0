/* A simulation as plain data, and random ones. */
#ifndef TESTS_SUPPORT_SCENARIO_H
#define TESTS_SUPPORT_SCENARIO_H

#include "support/check.h"

typedef enum scenario_force {
    NO_FORCE,
    SOFT,
    LENNARD_JONES,
    TABLE,
    CALLBACK,
    GRAVITY,
    MIXTURE /* particle_sim_set_pair_force */
} scenario_force;

enum {
    TABLE_POINTS = 40,
    FIELDS = HPC_DRAG + 1
};

typedef struct scenario {
    int dim;
    int64_t n;
    double *field[FIELDS]; /* by hpc_field; those after the velocity may be NULL */
    double lo[3], hi[3];
    hpc_boundary boundary[3];
    bool has_cell; /* which then has these edges from lo on, and no use for hi */
    double edges[3][3];
    hpc_integrator integrator;
    double dt;
    scenario_force force;
    double cutoff, sigma; /* the other parameters of a short-range force follow from these */
    hpc_gravity_options gravity;
    double gm, flow[3];
    double temperature, friction;
    hpc_force_callback callback; /* its `user` points to the dim */
    hpc_pair_options pairs;      /* its arrays lie in `matrices` */
    double *matrices;
    int64_t *species; /* or NULL */
} scenario;

#define SOFT_MIN_DISTANCE(s) (0.1 * (s)->cutoff)
#define LJ_EPSILON 0.75
#define LJ_SIGMA(s) ((s)->sigma)
#define TABLE_FIRST(s) (0.2 * (s)->cutoff)

void table_forces(double *forces);

/* A mixture of two species. `user` points to the cutoff. */
void mixture_force(void *user, int64_t count, const int64_t *i, const int64_t *j, const double *r2,
                   double *force_over_r, double *energy);

/* A force callback that depends on the time, the position and the velocity. */
int swirl(void *user, double time, int64_t count, const double *positions, const double *velocities,
          double *forces);

/* An interrupt callback that stops the run once its int is used up. */
int count_down(void *calls_left);

int64_t values_per_particle(int dim, hpc_field field);

/* Soft particles of cutoff 1, spread evenly through an open cube from 0 to `side`. */
scenario plain_scenario(generator *random, int dim, int64_t n, double side);

/* The same near a periodic lattice of spacing 1.1. Its edges are ready for has_cell. */
scenario lattice_scenario(generator *random, int dim, int64_t across);

/* Draws everything. The force is one from SOFT to `last_force`. */
scenario random_scenario(generator *random, int64_t most, scenario_force last_force);
scenario random_gravity(generator *random, int64_t most, hpc_precision precision);

scenario random_cluster(generator *random, int64_t n); /* under HPC_HERMITE */
scenario random_mixture(generator *random, int64_t most);

/* Gives it that law, with every coefficient 1 but the cutoff. Entries may then be changed. */
void use_pair_law(scenario *s, hpc_law law, int64_t species, double cutoff);

/* One of the arrays of `pairs`, to be written to. */
double *entries_of(scenario *s, const double *array);

/* Any force that has the same bits everywhere, in a bath or not. */
scenario random_experiment(generator *random, int64_t most);

/* Shears and turns the box of a MIXTURE with its particles, and draws new boundaries.
 * Any other scenario is left as it is. */
void skew_scenario(generator *random, scenario *s);
void tilt_by_whole_edges(generator *random, scenario *s); /* which repeats space in the same way */
void set_all_boundaries(scenario *s, hpc_boundary boundary);
void free_scenario(scenario *s);

/* Sets everything, on a simulation of the particles from `first` on. */
void apply_scenario(particle_sim *sim, const scenario *s, int64_t first, int64_t count);
hpc_status apply_force(particle_sim *sim, const scenario *s);
particle_sim *start_scenario(const scenario *s);

particle_sim_info describe(particle_sim *sim);
double measure(particle_sim *sim, hpc_quantity quantity);

/* To be freed by the caller. */
double *get_field(particle_sim *sim, hpc_field field);

/* Compare positions and velocities, and the second unwrapped positions too: those that this rank
 * brought. */
void assert_state(particle_sim *sim, const scenario *s);
void assert_same_state(particle_sim *sim, particle_sim *whole);

#endif
