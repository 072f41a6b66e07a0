/* The handle: setters, getters and what they leave alone. */
#include "sim/sim.h"
#include "support/all_pairs.h"

TEST(a_new_simulation_has_the_stated_defaults) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(3, 5, &sim));
    for (hpc_field f = 0; f <= HPC_DRAG; f++) {
        double *values = get_field(sim, f);
        for (int64_t k = 0; k < 5 * values_per_particle(3, f); k++)
            assert_close(values[k], f == HPC_MASS, 0);
        free(values);
    }
    for (hpc_quantity q = 0; q <= HPC_COLLISIONS; q++)
        assert_close(measure(sim, q), 0, 0);
    assert_int_equal(describe(sim).backend, HPC_BACKEND_SERIAL);
    particle_sim_destroy(sim);
    particle_sim_destroy(NULL);
}

static void change_something(generator *random, particle_sim *sim, scenario *s) {
    const hpc_field field = (hpc_field)random_below(random, FIELDS);
    const int64_t count = s->n * values_per_particle(s->dim, field);
    if (field != HPC_ACCELERATION && random_below(random, 2)) {
        const bool all_equal = field > HPC_VELOCITY && random_below(random, 3) == 0;
        const double low = field == HPC_MASS ? 0.5 : 0;
        free(s->field[field]);
        s->field[field] = random_doubles(random, count, low,
                                         all_equal               ? low
                                         : field == HPC_POSITION ? 9
                                                                 : 1);
        assert_ok(particle_sim_set(sim, field, s->field[field], count));
        return;
    }
    const int choice = random_below(random, 3);
    if (choice == 0) {
        s->boundary[random_below(random, s->dim)] =
            random_below(random, 2) ? HPC_PERIODIC : HPC_OPEN;
        s->hi[0] = random_between(random, 5, 12);
        assert_ok(particle_sim_set_box(sim, s->lo, s->hi, s->boundary));
    } else if (choice == 1) {
        static const scenario_force forces[] = {SOFT, TABLE, CALLBACK};
        s->force = forces[random_below(random, 3)];
        s->cutoff = 0.5 + 0.5 * random_below(random, 4);
        assert_ok(particle_sim_set_gravity(sim, NULL));
        assert_ok(apply_force(sim, s));
    } else {
        s->force = s->force == SOFT ? TABLE : SOFT;
        s->integrator = (hpc_integrator)random_below(random, 3);
        assert_ok(particle_sim_set_integrator(sim, s->integrator, s->dt = -s->dt));
        assert_ok(apply_force(sim, s));
    }
}

TEST(changes_between_steps_equal_a_new_simulation) {
    generator random = 41;
    for (int trial = 0; trial < 10; trial++) {
        scenario s = plain_scenario(&random, 2 + trial % 2, 120, 9);
        particle_sim *sim = start_scenario(&s);
        for (int round = 0; round < 30; round++) {
            for (int changes = random_below(&random, 4); changes > 0; changes--) {
                change_something(&random, sim, &s);
                measure(sim, HPC_VIRIAL);
            }
            assert_follows_plain_loop(sim, &s, 1 + random_below(&random, 3));
        }
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(gravity_after_a_short_range_force_equals_a_new_simulation) {
    generator random = 42;
    scenario s = plain_scenario(&random, 3, 300, 9);
    particle_sim *sim = start_scenario(&s);
    assert_follows_plain_loop(sim, &s, 3);
    s.force = GRAVITY;
    particle_sim *fresh = start_scenario(&s);
    assert_ok(apply_force(sim, &s));
    assert_ok(particle_sim_step(sim, 3));
    assert_ok(particle_sim_step(fresh, 3));
    assert_same_state(sim, fresh);
    particle_sim_destroy(sim), particle_sim_destroy(fresh);
    free_scenario(&s);
}

static void refuse_bad_fields(particle_sim *sim) {
    double values[20] = {0};
    assert_refused(particle_sim_set(sim, HPC_POSITION, values, 19), "count is 19");
    assert_refused(particle_sim_get(sim, HPC_MASS, values, 20), "count is 20");
    assert_refused(particle_sim_get(sim, HPC_MASS, NULL, 10), "values is NULL");
    assert_refused(particle_sim_set(sim, (hpc_field)77, values, 20), "field 77");
    assert_refused(particle_sim_set(sim, HPC_ACCELERATION, values, 20), "read only");
    values[7] = NAN;
    assert_refused(particle_sim_set(sim, HPC_VELOCITY, values, 20), "velocities, particle 3");
    values[7] = -1;
    assert_refused(particle_sim_set(sim, HPC_MASS, values, 10), "masses, particle 7");
    assert_refused(particle_sim_set(sim, HPC_RADIUS, values, 10), "not negative");
    assert_refused(particle_sim_measure(sim, (hpc_quantity)55, values), "quantity 55");
    assert_refused(particle_sim_measure(sim, HPC_TIME, NULL), "value is NULL");
    assert_refused(particle_sim_step(sim, -1), "steps is -1");
    assert_refused(particle_sim_step(NULL, 1), "sim is NULL");
}

static void refuse_bad_settings(particle_sim *sim) {
    const double lo[] = {0, 0}, hi[] = {1, 1}, bad[] = {1, NAN};
    const hpc_boundary walls[] = {HPC_REFLECT, HPC_REFLECT};
    assert_refused(particle_sim_set_box(sim, hi, lo, walls), "lo[0]");
    assert_refused(particle_sim_set_box(sim, lo, bad, walls), "hi[1] is nan");
    assert_refused(particle_sim_set_box(sim, lo, hi, (hpc_boundary[]){HPC_OPEN, (hpc_boundary)3}),
                   "boundary[1]");
    assert_refused(particle_sim_set_integrator(sim, (hpc_integrator)33, 1), "integrator 33");
    assert_refused(particle_sim_set_integrator(sim, HPC_EXPLICIT_EULER, 0), "dt is 0");
    assert_refused(particle_sim_set_backend(sim, (hpc_backend)4), "backend 4");
    assert_refused(particle_sim_set_soft_repulsion(sim, NAN, 0.1), "cutoff");
    assert_refused(particle_sim_set_soft_repulsion(sim, 1, 2), "min_distance");
    assert_refused(particle_sim_set_lennard_jones(sim, NAN, 1, 1), "epsilon");
    assert_refused(particle_sim_set_lennard_jones(sim, 1, 0, 1), "sigma");
    assert_refused(particle_sim_set_pair_table(sim, 0, 1, bad, 2), "forces[1]");
    assert_refused(particle_sim_set_pair_table(sim, 0, 1, hi, 1), "count");
    assert_refused(particle_sim_set_pair_table(sim, 1, 1, hi, 2), "first");
    assert_refused(particle_sim_set_pair_callback(sim, 1, NULL, NULL), "callback");
    assert_refused(particle_sim_set_central_mass(sim, INFINITY), "gm");
    assert_refused(particle_sim_set_flow(sim, bad), "velocity[1]");
}

TEST(bad_input_is_named_and_changes_nothing) {
    generator random = 43;
    scenario s = plain_scenario(&random, 2, 10, 3);
    particle_sim *sim = start_scenario(&s), *other = NULL;
    refuse_bad_fields(sim);
    refuse_bad_settings(sim);
    assert_follows_plain_loop(sim, &s, 3);
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[10]){1, 1}, 10));
    assert_refused(particle_sim_step(sim, 1), "has mass 0");
    assert_refused(particle_sim_create(4, 1, &other), "dim is 4");
    assert_refused(particle_sim_create(2, -1, &other), "n is -1");
    assert_fails(particle_sim_create(2, INT64_MAX, &other), HPC_ERROR_MEMORY, "at most");
    assert_null(other);
    assert_ok(particle_sim_create(2, 1, &other));
    assert_refused(particle_sim_step(other, 1), "no time step");
    particle_sim_destroy(sim), particle_sim_destroy(other);
    free_scenario(&s);
}

TEST(a_thermostat_pays_only_for_its_copies) {
    generator random = 44;
    scenario s = plain_scenario(&random, 3, 2000, 14);
    s.dt = 1e-4;
    s.field[HPC_EXTERNAL_FORCE] = random_doubles(&random, 3 * s.n, -1, 1);
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_step(sim, 1));
    const int64_t allocations = allocations_so_far();
    for (int step = 0; step < 20; step++) {
        assert_ok(particle_sim_get(sim, HPC_VELOCITY, s.field[HPC_VELOCITY], 3 * s.n));
        measure(sim, HPC_POTENTIAL_ENERGY);
        assert_ok(particle_sim_set(sim, HPC_VELOCITY, s.field[HPC_VELOCITY], 3 * s.n));
        assert_ok(particle_sim_set(sim, HPC_EXTERNAL_FORCE, s.field[HPC_EXTERNAL_FORCE], 3 * s.n));
        assert_false(sim->run.state.stale & STALE_FORCES);
        assert_ok(particle_sim_step(sim, 1));
    }
    assert_int_equal(allocations_so_far(), allocations);
    assert_int_equal(sim->run.list.steps, 21);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(time_follows_changes_of_dt) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(2, 0, &sim));
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.25));
    assert_ok(particle_sim_step(sim, 10));
    assert_ok(particle_sim_set_integrator(sim, HPC_EXPLICIT_EULER, -0.5));
    assert_ok(particle_sim_step(sim, 2));
    assert_close(measure(sim, HPC_TIME), 1.5, 0);
    particle_sim_destroy(sim);
}

TEST(listed_pairs_are_those_of_the_plain_loop) {
    generator random = 45;
    for (int trial = 0; trial < 30; trial++) {
        scenario s = random_scenario(&random, trial ? 300 : 3000, SOFT);
        particle_sim *sim = start_scenario(&s);
        const double distance = trial == 1   ? INFINITY
                                : trial == 2 ? 0
                                             : random_between(&random, 0, 3);
        int64_t count = 0, found = 0;
        assert_ok(particle_sim_list_pairs(sim, distance, 0, NULL, NULL, &count));
        int64_t *pairs = calloc((size_t)count + 1, 2 * sizeof *pairs);
        double *distances = new_doubles(count), d[3];
        assert_ok(particle_sim_list_pairs(sim, distance, count, pairs, distances, &count));
        for (int64_t i = 0; i < s.n; i++)
            for (int64_t j = i + 1; j < s.n; j++) {
                const double r2 = plain_separation(&s, i, j, d);
                if (r2 > distance * distance)
                    continue;
                assert_true(found < count && pairs[2 * found] == i && pairs[2 * found + 1] == j);
                assert_close(distances[found++], sqrt(r2), 0);
            }
        assert_int_equal(found, count);
        assert_refused(particle_sim_list_pairs(sim, NAN, 0, NULL, NULL, &count), "distance");
        free(pairs), free(distances);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(structs_of_other_releases_work) {
    struct {
        hpc_gravity_options known;
        double later;
    } options = {HPC_GRAVITY_OPTIONS_INIT, 0};
    const double x[] = {0, 0, 2, 0}, mass[] = {1, 1};
    double a[4];
    options.known.size = sizeof options;
    assert_ok(hpc_gravity(2, 2, x, mass, &options.known, a, NULL));
    options.later = 1;
    assert_fails(hpc_gravity(2, 2, x, mass, &options.known, a, NULL), HPC_ERROR_UNAVAILABLE,
                 "later release");
    options.known = (hpc_gravity_options){offsetof(hpc_gravity_options, softening), 0, 4, NAN, NAN};
    assert_ok(hpc_gravity(2, 2, x, mass, &options.known, a, NULL));
    assert_close(a[0], 1, 1e-14);
    options.known.size = 0;
    assert_refused(hpc_gravity(2, 2, x, mass, &options.known, a, NULL), "size");

    particle_sim *sim = NULL;
    particle_sim_info info[2] = {{.size = offsetof(particle_sim_info, first), .first = -7},
                                 {.dim = -7}};
    assert_ok(particle_sim_create(3, 9, &sim));
    assert_ok(particle_sim_describe(sim, info));
    assert_true(info[0].count == 9 && info[0].first == -7);
    info[0].size = sizeof info;
    assert_ok(particle_sim_describe(sim, info));
    assert_true(info[0].total == 9 && info[1].dim == -7);
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(a_new_simulation_has_the_stated_defaults),
          CASE(changes_between_steps_equal_a_new_simulation),
          CASE(gravity_after_a_short_range_force_equals_a_new_simulation),
          CASE(bad_input_is_named_and_changes_nothing), CASE(a_thermostat_pays_only_for_its_copies),
          CASE(time_follows_changes_of_dt), CASE(listed_pairs_are_those_of_the_plain_loop),
          CASE(structs_of_other_releases_work))
