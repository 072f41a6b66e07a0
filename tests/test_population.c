/* Particles that come and go. It is run on the emulated GPU too. */
#include "support/scenario.h"

/* The scenario takes the present state of the simulation, without the rows that `gone` marks. */
static void keep_the_rest(scenario *s, particle_sim *sim, const bool *gone) {
    for (hpc_field f = HPC_POSITION; f <= HPC_DRAG; f++) {
        const int64_t each = values_per_particle(s->dim, f);
        if (f == HPC_ACCELERATION)
            continue;
        free(s->field[f]);
        s->field[f] = get_field(sim, f);
        for (int64_t k = 0, kept = 0; k < s->n * each; k++)
            if (!gone[k / each])
                s->field[f][kept++] = s->field[f][k];
    }
    int64_t kept = 0;
    for (int64_t i = 0; i < s->n; i++)
        if (!gone[i] && s->species)
            s->species[kept++] = s->species[i];
        else
            kept += !gone[i];
    s->n = kept;
}

static void assert_like_new(particle_sim *sim, const scenario *s) {
    particle_sim *fresh = start_scenario(s);
    assert_int_equal(describe(sim).total, s->n);
    assert_ok(particle_sim_step(sim, 3));
    assert_ok(particle_sim_step(fresh, 3));
    for (hpc_field f = HPC_POSITION; f <= HPC_DRAG; f++) {
        double *values[] = {get_field(sim, f), get_field(fresh, f)};
        assert_same_bits(values[0], values[1], s->n * values_per_particle(s->dim, f));
        free(values[0]), free(values[1]);
    }
    particle_sim_destroy(fresh);
}

TEST(what_is_left_runs_as_a_new_simulation_would) {
    generator random = 701;
    for (int trial = 0; trial < 40; trial++) {
        const bool orbits = trial % 10 == 9 && !device_is_forced();
        scenario s = orbits ? random_cluster(&random, 40) : random_experiment(&random, 300);
        s.friction = 0;
        s.integrator = s.integrator == HPC_BROWNIAN ? HPC_VELOCITY_VERLET : s.integrator;
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 2));
        for (int round = 0; round < 3; round++) {
            bool gone[300] = {false};
            int64_t rows[300], count = 0;
            for (int64_t i = s.n - 1; i >= 0; i--)
                if ((gone[i] = round == 2 || i == 0 || random_below(&random, round ? 2 : 30) == 0))
                    rows[count++] = i;
            keep_the_rest(&s, sim, gone);
            assert_ok(particle_sim_remove(sim, count, rows));
            assert_like_new(sim, &s);
        }
        assert_close(measure(sim, HPC_TIME), 11 * s.dt, 0);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(new_rows_come_last_with_the_defaults_from_none_up) {
    generator random = 702;
    for (int trial = 0; trial < 12; trial++) {
        scenario all = plain_scenario(&random, 2 + trial % 2, 300, 7), s = {0};
        const bool none[300] = {false};
        set_all_boundaries(&all, (hpc_boundary)(trial % 3));
        all.force = trial % 3 == 0 ? GRAVITY : SOFT;
        all.gravity.softening = 1;
        all.gravity.precision = HPC_PRECISION_PORTABLE;
        s = all;
        s.n = 0;
        s.field[HPC_POSITION] = s.field[HPC_VELOCITY] = NULL;
        particle_sim *sim = start_scenario(&s);
        for (int64_t count = 1; s.n + count <= all.n; count *= 3) {
            double *heavy = random_doubles(&random, s.n, 2, trial < 6 ? 2 : 3);
            const int64_t old = s.n;
            assert_ok(particle_sim_set(sim, HPC_MASS, heavy, old));
            assert_ok(particle_sim_set(sim, HPC_DRAG, heavy, old));
            assert_ok(particle_sim_insert(
                sim, count, count > 1 ? all.field[HPC_POSITION] + old * s.dim : NULL,
                count > 3 ? all.field[HPC_VELOCITY] + old * s.dim : NULL));
            s.n += count;
            keep_the_rest(&s, sim, none);
            assert_same_bits(s.field[HPC_MASS], heavy, old);
            for (int64_t k = old * s.dim; k < s.n * s.dim; k++) {
                assert_close(s.field[HPC_POSITION][k], count > 1 ? all.field[HPC_POSITION][k] : 0,
                             0);
                assert_close(s.field[HPC_VELOCITY][k], count > 3 ? all.field[HPC_VELOCITY][k] : 0,
                             0);
                assert_true(s.field[HPC_MASS][k / s.dim] == 1 && s.field[HPC_DRAG][k / s.dim] == 0);
            }
            assert_like_new(sim, &s);
            free(heavy);
        }
        particle_sim_destroy(sim);
        free_scenario(&all), free_scenario(&s);
    }
}

TEST(tags_and_wraps_follow_their_particles) {
    generator random = 703;
    scenario s = plain_scenario(&random, 2, 4, 3);
    int64_t tags[4];
    set_all_boundaries(&s, HPC_PERIODIC);
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_set_integers(sim, HPC_TAG, (int64_t[]){10, 11, 12, 13}, 4));
    assert_ok(particle_sim_step(sim, 900));
    double *before = get_field(sim, HPC_UNWRAPPED_POSITION);
    assert_ok(particle_sim_remove(sim, 1, (int64_t[]){0}));
    assert_ok(particle_sim_insert(sim, 1, (double[]){-5, 1}, NULL));
    double *after = get_field(sim, HPC_UNWRAPPED_POSITION);
    assert_ok(particle_sim_get_integers(sim, HPC_TAG, tags, 4));
    assert_memory_equal(tags, ((int64_t[]){11, 12, 13, 0}), sizeof tags);
    assert_same_bits(after, before + 2, 6);
    assert_same_bits(after + 6, ((double[]){-5, 1}), 2);
    free(before), free(after);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(bad_rows_are_named_and_change_nothing) {
    generator random = 704;
    scenario s = plain_scenario(&random, 2, 5, 3);
    particle_sim *sim = start_scenario(&s);
    assert_refused(particle_sim_remove(sim, 3, (int64_t[]){4, 1, 4}),
                   "row 4 comes twice, as rows[0] and rows[2]");
    assert_refused(particle_sim_remove(sim, 2, (int64_t[]){1, 5}), "rows[1] is 5");
    assert_refused(particle_sim_remove(sim, 1, (int64_t[]){-1}), "rows[0] is -1");
    assert_refused(particle_sim_remove(sim, 1, NULL), "rows is NULL");
    assert_refused(particle_sim_insert(sim, -1, NULL, NULL), "count is -1");
    assert_refused(particle_sim_insert(sim, 1, NULL, (double[]){0, NAN}), "velocities[1] is nan");
    assert_fails(particle_sim_insert(sim, INT64_MAX, NULL, NULL), HPC_ERROR_MEMORY, "2^30");
    assert_int_equal(describe(sim).total, 5);
    assert_state(sim, &s);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(a_force_that_went_with_its_particle_stops_no_integrator) {
    static const hpc_field fields[] = {HPC_RADIUS, HPC_DRAG, HPC_EXTERNAL_FORCE};
    for (int k = 0; k < 2 * HPC_COUNT_OF(fields); k++) {
        const hpc_field field = fields[k / 2];
        particle_sim *sim = NULL;
        assert_ok(particle_sim_create(2, 3, &sim));
        assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_SERIAL));
        assert_ok(particle_sim_set(sim, HPC_POSITION, (double[]){0, 0, 5, 0, 0, 9}, 6));
        assert_ok(
            particle_sim_set(sim, field, (double[6]){0.5}, 3 * values_per_particle(2, field)));
        assert_ok(particle_sim_set_gravity(sim, NULL));
        assert_ok(particle_sim_set_thermostat(sim, 1, k % 2, 0));
        assert_ok(particle_sim_set_integrator(sim, k % 2 ? HPC_BROWNIAN : HPC_HERMITE, 0.01));
        if (k % 2 == 0 || field == HPC_DRAG)
            assert_refused(particle_sim_step(sim, 1), "cannot serve");
        assert_ok(particle_sim_remove(sim, 1, &(int64_t){0}));
        assert_ok(particle_sim_step(sim, 1));
        particle_sim_destroy(sim);
    }
}

RUN_TESTS(CASE(what_is_left_runs_as_a_new_simulation_would),
          CASE(new_rows_come_last_with_the_defaults_from_none_up),
          CASE(tags_and_wraps_follow_their_particles), CASE(bad_rows_are_named_and_change_nothing),
          CASE(a_force_that_went_with_its_particle_stops_no_integrator))
