/* Force terms, and each particle's force, energy and virial. */
#include "support/everywhere.h"

#include "support/scratch.h"

static void set_callbacks(particle_sim *sim, const scenario *s) {
    assert_ok(particle_sim_set_potential_callback(sim, spring_to_origin, (void *)&s->dim));
    if (s->n % 2)
        assert_ok(particle_sim_set_force_callback(sim, swirl, (void *)&s->dim));
}

TEST(callbacks_and_shares_have_the_same_bits_everywhere) {
    generator random = 2601;
    for (int trial = 0; trial < 24; trial++) {
        scenario s = random_experiment(&random, trial % 12 ? 300 : 3000);
        if (trial % 3 == 0)
            skew_scenario(&random, &s);
        assert_same_everywhere(&(recipe){&s, set_callbacks, set_callbacks, .steps = 8});
        free_scenario(&s);
    }
}

static void assert_sums_to(const double *values, int64_t count, int64_t stride, double total) {
    long double sum = 0, size = 0;
    for (int64_t i = 0; i < count; i++)
        sum += values[i * stride], size += fabs(values[i * stride]);
    assert_close(sum, total, 1e-13 * size);
}

TEST(the_shares_and_the_terms_sum_to_the_totals) {
    generator random = 2602;
    for (int trial = 0; trial < 60; trial++) {
        scenario s = random_experiment(&random, 300);
        particle_sim *sim = start_scenario(&s);
        set_callbacks(sim, &s);
        double *energies = get_field(sim, HPC_PARTICLE_ENERGY),
               *virials = get_field(sim, HPC_PARTICLE_VIRIAL), *traces = new_doubles(s.n * s.dim),
               sum[2] = {0};
        for (int64_t k = 0; k < s.n * s.dim; k++)
            traces[k] = virials[k * s.dim + k % s.dim];
        assert_sums_to(energies, s.n, 1, measure(sim, HPC_POTENTIAL_ENERGY));
        if (s.force != MIXTURE)
            assert_sums_to(traces, s.n * s.dim, 1, measure(sim, HPC_VIRIAL));
        for (hpc_term term = 0; term <= HPC_TERM_CALLER; term++) {
            double energy = NAN, virial = NAN;
            assert_ok(particle_sim_measure_term(sim, term, &energy, &virial));
            assert_true(term == HPC_TERM_PAIR || term == HPC_TERM_CALLER ||
                        (energy == 0 && virial == 0));
            sum[0] += energy, sum[1] += virial;
        }
        assert_close(sum[0], measure(sim, HPC_POTENTIAL_ENERGY), 0);
        assert_close(sum[1], measure(sim, HPC_VIRIAL), 0);
        free(energies), free(virials), free(traces);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(the_virials_sum_to_the_pressure_tensor) {
    generator random = 2603;
    for (int trial = 0; trial < 8; trial++) {
        scenario s = plain_scenario(&random, 2 + trial % 2, 200, trial % 2 ? 7 : 18);
        set_all_boundaries(&s, HPC_PERIODIC);
        memset(s.field[HPC_VELOCITY], 0, (size_t)(s.n * s.dim) * sizeof(double));
        use_pair_law(&s, trial < 4 ? HPC_LAW_LENNARD_JONES : HPC_LAW_HERTZ, 1, 2.5);
        s.pairs.precision = trial / 2 % 2 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
        particle_sim *sim = start_scenario(&s);
        set_callbacks(sim, &s);
        double tensor[9], *virials = get_field(sim, HPC_PARTICLE_VIRIAL);
        assert_ok(particle_sim_pressure_tensor(sim, tensor));
        for (int k = 0; k < s.dim * s.dim; k++)
            assert_sums_to(virials + k, s.n, (int64_t)s.dim * s.dim,
                           tensor[k] * pow(s.hi[0], s.dim));
        free(virials);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_pair_is_shared_equally_and_a_massless_particle_has_its_force) {
    scenario s = {.dim = 2,
                  .n = 3,
                  .field = {copy_of((double[]){0, 0, 3, 4, 0, -1}, 6),
                            copy_of((double[]){0, 0, 0, 0, 1, 0}, 6),
                            copy_of((double[]){5, 25, 0}, 3),
                            [HPC_EXTERNAL_FORCE] = copy_of((double[]){0, 0, 0, 0, 0, 7}, 6),
                            [HPC_DRAG] = copy_of((double[]){0, 0, 2}, 3)},
                  .dt = 1,
                  .force = GRAVITY,
                  .gravity = HPC_GRAVITY_OPTIONS_INIT};
    particle_sim *sim = start_scenario(&s);
    double *forces = get_field(sim, HPC_FORCE), *energies = get_field(sim, HPC_PARTICLE_ENERGY),
           *virials = get_field(sim, HPC_PARTICLE_VIRIAL);
    for (int k = 0; k < 6; k++)
        assert_close(forces[k], ((double[]){3, 4, -3, -4, -2, 7})[k], 1e-14);
    for (int64_t i = 0; i < 3; i++) {
        assert_close(energies[i], i < 2 ? -12.5 : 0, 1e-14);
        assert_close(virials[4 * i + 1], i < 2 ? -6 : 0, 1e-14);
    }
    assert_refused(particle_sim_set(sim, HPC_FORCE, forces, 6), "read only");
    assert_refused(particle_sim_measure_term(sim, (hpc_term)5, NULL, NULL), "not an hpc_term");
    free(forces), free(energies), free(virials);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

static int spoil_energy(void *user, double time, int64_t count, const double *positions,
                        double *forces, double *energies, double *virials) {
    spring_to_origin(user, time, count, positions, forces, energies, virials);
    if (energies)
        energies[3] = INFINITY;
    return time > 0.045;
}

TEST(a_potential_conserves_energy_and_fails_at_a_whole_step) {
    generator random = 2604;
    scenario s = plain_scenario(&random, 3, 50, 6);
    s.dt = 0.01, s.integrator = HPC_VELOCITY_VERLET, s.force = NO_FORCE;
    particle_sim *sim = start_scenario(&s), *failing = start_scenario(&s);
    set_callbacks(sim, &s);
    const double start = measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY);
    double energy = 0;
    assert_ok(particle_sim_set_potential_callback(failing, spoil_energy, &s.dim));
    assert_fails(particle_sim_measure(failing, HPC_POTENTIAL_ENERGY, &energy), HPC_ERROR_NUMERIC,
                 "gave particle 3 an energy of inf");
    assert_fails(particle_sim_step(failing, 9), HPC_ERROR_CALLBACK,
                 "potential callback returned 1");
    assert_ok(particle_sim_step(sim, 4));
    assert_same_state(failing, sim);
    assert_ok(particle_sim_step(sim, 300));
    assert_close(measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY), start,
                 2e-5 * start);
    assert_ok(particle_sim_save(sim, scratch_path("potential.ckpt")));
    particle_sim_destroy(sim), particle_sim_destroy(failing);
    assert_ok(particle_sim_load(scratch_path("potential.ckpt"), &sim));
    assert_refused(particle_sim_measure(sim, HPC_POTENTIAL_ENERGY, &energy),
                   "cannot hold a potential callback");
    assert_ok(particle_sim_set_potential_callback(sim, NULL, NULL));
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), 0, 0);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(callbacks_and_shares_have_the_same_bits_everywhere),
          CASE(the_shares_and_the_terms_sum_to_the_totals),
          CASE(the_virials_sum_to_the_pressure_tensor),
          CASE(a_pair_is_shared_equally_and_a_massless_particle_has_its_force),
          CASE(a_potential_conserves_energy_and_fails_at_a_whole_step))
