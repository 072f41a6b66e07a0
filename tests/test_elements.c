/* Orbital elements, and the files that give orbits. */
#include "support/orbits.h"
#include "support/scratch.h"

static double apart(const double *one, const double *other) {
    return hypot(hypot(one[0] - other[0], one[1] - other[1]), one[2] - other[2]) /
           hypot(hypot(one[0], one[1]), one[2]);
}

TEST(states_go_there_and_back_for_every_kind_of_orbit) {
    static const double eccentricities[] = {0,        1e-17,    1e-9,  0.3, 0.6, 0.995,
                                            1 - 1e-9, 1 + 1e-9, 1.005, 3,   1e4},
                        inclinations[] = {0, 1e-9, 1, M_PI / 2, 2.5, M_PI};
    generator random = 3201;
    for (int trial = 0; trial < 66 * 30; trial++) {
        const double e = eccentricities[trial % 11], gm = exp(random_between(&random, -20, 20)),
                     scale = fabs(e - 1) < 0.01 ? pow(fabs(e - 1), 1.5) : 1;
        double given[] = {exp(random_between(&random, -9, 9)) / (1 - e),
                          e,
                          inclinations[trial / 11 % 6],
                          0,
                          0,
                          0},
               found[6], x[2][3], v[2][3];
        for (int k = 3; k < 6; k++)
            given[k] = random_between(&random, -7, 7) * (k == 5 ? scale : 1);
        assert_ok(hpc_elements_to_state(1, &gm, given, x[0], v[0]));
        assert_ok(hpc_state_to_elements(1, &gm, x[0], v[0], found));
        assert_ok(hpc_elements_to_state(1, &gm, found, x[1], v[1]));
        assert_close(apart(x[0], x[1]) + apart(v[0], v[1]), 0, 1e-12);
        assert_close(found[1], e, 1e-13 * (1 + e));
        assert_close(found[2], given[2], 1e-13);
        for (int k = 3; k < 6 && e == 0.3 && given[2] == 1; k++)
            assert_close(remainder(found[k] - given[k], 2 * M_PI), 0, 1e-13);
    }
}

TEST(a_bad_row_is_named_and_nothing_is_written) {
    double x[6] = {0}, v[6] = {0}, elements[12] = {1, 0, 0, 0, 0, 0, 1, 1.5};
    assert_refused(hpc_elements_to_state(2, (double[]){1, 1}, elements, x, v),
                   "in row 1, an ellipse");
    assert_close(x[0], 0, 0);
    assert_refused(hpc_state_to_elements(1, (double[]){1}, x, v, elements), "centre");
    assert_refused(hpc_elements_to_state(1, (double[]){0}, elements, x, v), "gm");
    assert_refused(hpc_elements_to_state(1, NULL, elements, x, v), "NULL");
}

static hpc_status read_text(const char *text, particle_sim **sim) {
    FILE *file = fopen(scratch_path("orbits.txt"), "w");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
    return particle_sim_read(scratch_path("orbits.txt"), 0, NULL, sim);
}

TEST(a_table_of_elements_follows_the_g_that_is_set) {
    static const double expected[] = {5.2, 0.05, 1.3, 100, 274, 20};
    particle_sim *sim = NULL;
    assert_ok(particle_sim_read(TEST_DATA "/inputs/elements.csv", 0, NULL, &sim));
    assert_non_null(strstr(particle_sim_notes(sim), "degrees"));
    for (int round = 0; round < 2; round++) {
        assert_ok(particle_sim_set_gravity(
            sim, &(hpc_gravity_options){sizeof(hpc_gravity_options), 0, round ? 39.5 : 2, 0, 0}));
        for (int k = 0; k < 6; k++)
            assert_close(element_of(sim, 1, k) * (k < 2 ? 1 : 180 / M_PI), expected[k], 1e-11);
    }
    particle_sim_destroy(sim);
    assert_ok(read_text("name m a(AU) ecc i[rad]\nStar 2\nb 0 3 0.1 0.5\n", &sim));
    assert_ok(particle_sim_set_gravity(sim, NULL));
    assert_close(element_of(sim, 1, 2), 0.5, 1e-15);
    particle_sim_destroy(sim);
    assert_fails(read_text("mass,a,e\n1,1,0\n", &sim), HPC_ERROR_FORMAT, "must be the primary");
    assert_fails(read_text("mass,a,e\n1,,\n0,1,1\n", &sim), HPC_ERROR_FORMAT, ":3: an ellipse");
    assert_fails(read_text("mass,a,e,varpi\n1,,,\n0,1,0,2\n", &sim), HPC_ERROR_FORMAT, "varpi");
}

TEST(horizons_gives_a_body_for_each_table) {
    particle_sim *sim = NULL;
    for (int frame = -1; frame < 2; frame++) {
        assert_ok(particle_sim_read(TEST_DATA "/horizons.txt", frame, NULL, &sim));
        double *x = get_field(sim, HPC_POSITION), *v = get_field(sim, HPC_VELOCITY),
               *mass = get_field(sim, HPC_MASS);
        assert_same_bits(
            x, ((double[]){frame ? -6e-3 : -7e-3, -2e-3, 2e-4, frame ? -0.2 : -0.18, 0.96, 2e-4}),
            6);
        assert_same_bits(v, ((double[]){5e-6, -7e-6, -9e-8, -1.7e-2}), 4);
        assert_close(mass[0], 1, 0), assert_close(1 / mass[1], 332946, 1);
        assert_string_equal(particle_sim_species_name(sim, 1), "Earth");
        assert_non_null(strstr(particle_sim_notes(sim), "AU and days"));
        free(x), free(v), free(mass);
        particle_sim_destroy(sim);
    }
    assert_refused(particle_sim_read(TEST_DATA "/horizons.txt", 2, NULL, &sim), "no frame 2");
    assert_fails(read_text("a\n$$SOE\n1 = A.D.\n X = 1 Y = 2 Z = 3\n$$EOE\n", &sim),
                 HPC_ERROR_FORMAT, "velocities");
    assert_fails(read_text("a\n$$SOE\n1 = A.D.\n", &sim), HPC_ERROR_FORMAT, "$$EOE");
    assert_fails(read_text("Output units: AU-D\nOutput units: KM-S\n$$SOE\n", &sim),
                 HPC_ERROR_FORMAT, "earlier body");
}

RUN_TESTS(CASE(states_go_there_and_back_for_every_kind_of_orbit),
          CASE(a_bad_row_is_named_and_nothing_is_written),
          CASE(a_table_of_elements_follows_the_g_that_is_set),
          CASE(horizons_gives_a_body_for_each_table))
