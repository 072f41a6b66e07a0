/* HPC_REGULARISED. */
#include "models/embryos.h"
#include "support/everywhere.h"
#include "support/orbits.h"

/* A cluster with a tenth of its stars in binaries. */
static scenario cluster(int64_t n, double axis, uint32_t seed) {
    model m = model_outline(PLUMMER_SPHERE, n);
    assert_true(model_populate(&m, seed));
    pair_stars(&m, 0.1, axis, seed);
    scenario s = {.dim = 3,
                  .n = n,
                  .field = {copy_of(m.x, 3 * n), copy_of(m.v, 3 * n), copy_of(m.mass, n)},
                  .integrator = HPC_REGULARISED,
                  .dt = 0.125,
                  .force = GRAVITY,
                  .gravity = HPC_GRAVITY_OPTIONS_INIT};
    s.gravity.precision = HPC_PRECISION_PORTABLE;
    model_free(&m);
    return s;
}

TEST(a_cluster_with_hard_binaries_keeps_its_energy) {
    for (int k = 0; k < (SANITIZED ? 1 : 3); k++) {
        scenario s = cluster(SANITIZED ? 32 : 256, 1e-5 * pow(10, k), 33);
        particle_sim *sim = start_scenario(&s);
        const double before = total_energy(sim);
        for (int meeting = 0; meeting < 8; meeting++) {
            assert_ok(particle_sim_step(sim, 1));
            assert_close(total_energy(sim) / before, 1, 1e-8);
        }
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

static void add_nothing(particle_sim *sim, const scenario *s) {
    (void)sim, (void)s;
}

TEST(pairs_have_the_same_bits_everywhere_and_survive_an_interrupt) {
    if (SANITIZED)
        skip();
    scenario s = cluster(200, 3e-4, 34);
    s.dt = 0.1;
    assert_same_everywhere(&(recipe){&s, add_nothing, .steps = 9, .lacks_gpu = true});
    particle_sim *sim = start_scenario(&s), *unbroken = start_scenario(&s);
    int calls = 0;
    assert_ok(particle_sim_step(unbroken, 9));
    assert_ok(particle_sim_set_interrupt_callback(sim, count_down, &calls));
    assert_int_equal(particle_sim_step(sim, 9), HPC_STOPPED);
    assert_ok(particle_sim_set_interrupt_callback(sim, NULL, NULL));
    assert_ok(particle_sim_step(sim, 9 - describe(sim).steps));
    assert_same_state(sim, unbroken);
    particle_sim_destroy(sim), particle_sim_destroy(unbroken);
    free_scenario(&s);
}

/* The reference is plain Hermite at its tightest. Returns how far the third body is from that. */
static double compare_with_hermite(const double (*rows)[7], double time, double tolerance,
                                   double *eccentricity) {
    /* Distant specks make it a crowd, in which pairs bear more before they part. */
    double crowd[255][7] = {{0}};
    for (int k = 0; k < 255; k++)
        crowd[k][1] = 1e7 * (k + 1);
    scenario s =
        planetary_scenario(255, memcpy(crowd, rows, 2 * sizeof *rows), HPC_REGULARISED, time / 3);
    for (int c = 0; c < 3; c++)
        s.field[HPC_VELOCITY][6 + c] +=
            rows[0][0] / (1 + rows[0][0]) * s.field[HPC_VELOCITY][3 + c];
    particle_sim *sim = start_scenario(&s), *exact = start_scenario(&s);
    assert_ok(particle_sim_set_integrator(exact, HPC_HERMITE, s.dt));
    free_scenario(&s);
    const double before = total_energy(sim);
    assert_ok(particle_sim_set_tolerance(exact, 1e-13));
    assert_ok(particle_sim_step(sim, 3)), assert_ok(particle_sim_step(exact, 3));
    for (int k = 0; k < 5; k++)
        assert_close(element_of(sim, 1, k), element_of(exact, 1, k), tolerance);
    assert_close(total_energy(sim) / before, 1, 1e-8);
    const double apart = distance_between(sim, exact);
    *eccentricity = element_of(sim, 1, 1);
    particle_sim_destroy(sim), particle_sim_destroy(exact);
    return apart;
}

TEST(a_distant_companion_pumps_the_eccentricity_of_a_pair) {
    double eccentricity = 0;
    if (SANITIZED)
        skip();
    assert_close(compare_with_hermite(
                     (const double[][7]){{0.5, 1, 0.3, 1.2, 1, 0.8, 0}, {1, 100, 0.1, 0, 0, 0, 0}},
                     3e4, 3e-5, &eccentricity),
                 0, 1e-2);

    assert_true(eccentricity > 0.31);
}

TEST(a_pair_parts_for_a_passing_star_and_forms_again) {
    double eccentricity = 0;
    assert_close(compare_with_hermite((const double[][7]){{0.5, 1, 0.3, 1.2, 1, 0.8, 0},
                                                          {1, -300, 1.015, 0.3, 0, 0, -0.3}},
                                      2000, 1e-3, &eccentricity),
                 0, 0.05);

    assert_true(fabs(eccentricity - 0.3) > 0.005);
}

TEST(the_members_of_a_pair_escape_together) {
    particle_sim *sim =
        bodies_from(2, (const double[][8]){{1, 0, 0, 0, 0, 1, -100}, {1, 0, 1e-4, 0, 0, 1, 40}},
                    HPC_REGULARISED, 1);
    assert_ok(particle_sim_on_event(sim, HPC_EVENT_ESCAPE, 3000, HPC_ACTION_REMOVE));
    assert_ok(particle_sim_step(sim, 200));
    assert_int_equal(describe(sim).count, 0);
    assert_close(next_event(sim).time, 3000 / hypot(1, 30), 1e-5);
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(a_cluster_with_hard_binaries_keeps_its_energy),
          CASE(pairs_have_the_same_bits_everywhere_and_survive_an_interrupt),
          CASE(a_distant_companion_pumps_the_eccentricity_of_a_pair),
          CASE(a_pair_parts_for_a_passing_star_and_forms_again),
          CASE(the_members_of_a_pair_escape_together))
