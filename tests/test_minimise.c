/* The minimiser. */
#include "support/check.h"
#include "support/device.h"

#include <math.h>
#include <stdlib.h>

static double largest_force(particle_sim *sim) {
    double *forces = get_field(sim, HPC_FORCE), largest = 0;
    for (int64_t k = 0, count = describe(sim).count * describe(sim).dim; k < count; k++)
        largest = fmax(largest, fabs(forces[k]));
    free(forces);
    return largest;
}

static int64_t assert_converges(particle_sim *sim, double tolerance, int64_t most) {
    int64_t evaluations = 0;
    const double energy = measure(sim, HPC_POTENTIAL_ENERGY),
                 kinetic = measure(sim, HPC_KINETIC_ENERGY);
    assert_ok(particle_sim_minimise(sim, tolerance, most, &evaluations));
    print_message("%d evaluations\n", (int)evaluations);
    assert_true(largest_force(sim) <= tolerance && measure(sim, HPC_POTENTIAL_ENERGY) < energy);
    assert_close(measure(sim, HPC_KINETIC_ENERGY), kinetic, 0);
    assert_close(measure(sim, HPC_TIME), 0, 0);
    return evaluations;
}

TEST(atoms_thrown_at_random_settle_into_a_glass) {
    generator random = 2911;
    for (int trial = 0; trial < (SANITIZED ? 1 : 3); trial++) {
        scenario s = plain_scenario(&random, 3, 900, 10);
        set_all_boundaries(&s, HPC_PERIODIC);
        use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, 2.5);
        particle_sim *sim = start_scenario(&s);
        assert_converges(sim, 1e-7, 5000);
        assert_true(measure(sim, HPC_POTENTIAL_ENERGY) < -6.5 * 900);
        double *x = get_field(sim, HPC_UNWRAPPED_POSITION);
        for (int64_t k = 0; k < 3 * s.n; k++)
            assert_close(x[k], s.field[HPC_POSITION][k], 4);
        free(x);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(soft_spheres_near_jamming_come_to_rest) {
    generator random = 2912;
    for (int trial = 0; trial < (SANITIZED ? 1 : 6); trial++) {
        const int dim = 2 + trial % 2;
        const double fraction = (dim == 2 ? 0.842 : 0.645) + (trial < 4 ? 0.005 : -0.02),
                     mean = dim == 2 ? M_PI * 0.37 : M_PI * 0.312;
        scenario s = plain_scenario(&random, dim, 256, pow(256 * mean / fraction, 1.0 / dim));
        set_all_boundaries(&s, HPC_PERIODIC);
        use_pair_law(&s, trial / 2 == 1 ? HPC_LAW_HERTZ : HPC_LAW_HARMONIC, 1, 1);
        s.pairs.sigma = NULL;
        s.field[HPC_RADIUS] = new_doubles(s.n);
        for (int64_t i = 0; i < s.n; i++)
            s.field[HPC_RADIUS][i] = i % 2 ? 0.5 : 0.7;
        particle_sim *sim = start_scenario(&s);
        assert_converges(sim, 1e-12, 50000);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_crystal_with_a_vacancy_takes_fewer_evaluations_than_fire) {
    generator random = 2913;
    particle_sim *sim = start_model(MELT, 500, HPC_BACKEND_AUTO);
    double *x = get_field(sim, HPC_POSITION);
    for (int64_t k = 0; k < 1500; k++)
        x[k] += random_between(&random, -0.05, 0.05);
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, 1500));
    assert_ok(particle_sim_remove(sim, 1, &(int64_t){7}));
    assert_converges(sim, 1e-9, 262);
    assert_fails(particle_sim_minimise(sim, 0, INT64_MAX, NULL), HPC_ERROR_UNCONVERGED,
                 "no longer falls");
    assert_true(largest_force(sim) < 1e-9);
    free(x);
    particle_sim_destroy(sim);
}

/* The first bead is held, and the second only across the chain. The last is pulled to a wall. */
TEST(held_axes_walls_and_bonds_are_honoured) {
    particle_sim *sim = NULL;
    int polls_left = 2;
    const hpc_bonded_options fene = {sizeof fene,     HPC_BOND_FENE, 1,   &(double){1},
                                     &(double){1.01}, NULL,          NULL};
    assert_ok(particle_sim_create(2, 3, &sim));
    assert_ok(particle_sim_set(sim, HPC_POSITION, (double[]){1, 1, 1.5, 1.5, 1.7, 2}, 6));
    assert_ok(particle_sim_set(sim, HPC_EXTERNAL_FORCE, (double[]){5, 5, 0, 0, 99, 0}, 6));
    assert_ok(particle_sim_set(sim, HPC_DRAG, (double[]){1, 1, 1}, 3));
    assert_ok(particle_sim_set_flow(sim, (double[]){9, 9}));
    assert_ok(particle_sim_set_integers(sim, HPC_HELD, (int64_t[]){3, 2, 0}, 3));
    assert_ok(particle_sim_set_box(sim, (double[]){0, 0}, (double[]){2.8, 9},
                                   (hpc_boundary[]){HPC_REFLECT, HPC_OPEN}));
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, 2, (int64_t[]){0, 1, 1, 2}, NULL));
    assert_ok(particle_sim_set_bonded_force(sim, &fene));
    assert_refused(particle_sim_minimise(sim, -1, 9, NULL), "force_tolerance is -1");
    assert_ok(particle_sim_set_interrupt_callback(sim, count_down, &polls_left));
    assert_fails(particle_sim_minimise(sim, 1e-10, 999, NULL), HPC_STOPPED, "interrupt");
    assert_ok(particle_sim_set_interrupt_callback(sim, NULL, NULL));
    assert_ok(particle_sim_minimise(sim, 1e-10, 999, NULL));
    double *x = get_field(sim, HPC_POSITION);
    const double left = x[2] - 1, right = 2.8 - x[2];
    assert_true(x[0] == 1 && x[1] == 1 && x[3] == 1.5 && x[4] == 2.8);
    assert_close(x[5], 1.5, 1e-9);
    assert_close(left / (1.0201 - left * left - 0.25), right / (1.0201 - right * right), 1e-9);
    free(x);
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(atoms_thrown_at_random_settle_into_a_glass),
          CASE(soft_spheres_near_jamming_come_to_rest),
          CASE(a_crystal_with_a_vacancy_takes_fewer_evaluations_than_fire),
          CASE(held_axes_walls_and_bonds_are_honoured))
