/* Steel beads in SI units, whose overlaps are tiny. */
#include "support/fixed_point.h"

static scenario steel_beads(hpc_law law, double overlap) {
    generator random = 311;
    scenario s = plain_scenario(&random, 3, 2, 1);
    use_pair_law(&s, law, 1, 0);
    *entries_of(&s, s.pairs.epsilon) = 73.3, *entries_of(&s, s.pairs.sigma) = 1e-3;
    for (int k = 0; k < 6; k++)
        s.field[HPC_POSITION][k] = s.field[HPC_VELOCITY][k] = 0;
    s.field[HPC_POSITION][3] = 1e-3 * (1 - overlap);
    return s;
}

TEST(spheres_that_barely_touch_have_their_energy) {
    for (hpc_law law = HPC_LAW_HARMONIC; law <= HPC_LAW_HERTZ; law++)
        for (int digits = 2; digits <= 13; digits++) {
            scenario s = steel_beads(law, pow(10, -digits));
            particle_sim *sim = start_scenario(&s);
            const textbook_totals totals = textbook_sums(&s, NULL);
            assert_close(measure(sim, HPC_POTENTIAL_ENERGY) / totals.energy, 1, 0.01);
            assert_close(measure(sim, HPC_VIRIAL) / totals.virial, 1, 0.01);
            particle_sim_destroy(sim);
            free_scenario(&s);
        }
}

TEST(mixed_gets_a_contact_right_or_names_double) {
    for (hpc_law law = HPC_LAW_HARMONIC; law <= HPC_LAW_HERTZ; law++)
        for (int k = 0; k < 12; k++) {
            const double overlap = 1e-2 / pow(2.3, k);
            scenario s = steel_beads(law, overlap);
            double a[6], forces[6];
            s.pairs.precision = HPC_PRECISION_MIXED;
            particle_sim *sim = start_scenario(&s);
            textbook_sums(&s, forces);
            if (particle_sim_get(sim, HPC_ACCELERATION, a, 6) == HPC_OK) {
                assert_close(a[3] / forces[3], 1, 0.01);
            } else {
                assert_true(overlap < 2e-3);
                assert_refused(particle_sim_step(sim, 1), "use HPC_PRECISION_DOUBLE");
                /* Such a contact is only the beginning of a collision. */
                assert_ok(particle_sim_set(sim, HPC_VELOCITY, (double[]){1, 0, 0, -1, 0, 0}, 6));
                assert_ok(particle_sim_step(sim, 0));
            }
            particle_sim_destroy(sim);
            free_scenario(&s);
        }
}

TEST(mixed_notices_grains_that_have_come_to_rest) {
    scenario s = steel_beads(HPC_LAW_HERTZ, 0);
    s.pairs.precision = HPC_PRECISION_MIXED;
    s.dt = 1e-5;
    s.field[HPC_VELOCITY][0] = 0.01;
    s.field[HPC_EXTERNAL_FORCE] = copy_of((double[]){0.05, 0, 0, -0.05, 0, 0}, 6);
    s.field[HPC_DRAG] = copy_of((double[]){4000, 4000}, 2);
    particle_sim *sim = start_scenario(&s);
    assert_refused(particle_sim_step(sim, 100000), "use HPC_PRECISION_DOUBLE");
    assert_int_equal(describe(sim).steps, 4096);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(spheres_that_barely_touch_have_their_energy),
          CASE(mixed_gets_a_contact_right_or_names_double),
          CASE(mixed_notices_grains_that_have_come_to_rest))
