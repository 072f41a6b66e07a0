/* Contacts, encounters and escapes. */
#include "models/models.h"
#include "models/thread_ranks.h"
#include "support/orbits.h"
#include "support/scratch.h"

static const hpc_integrator all_kinds[] = {HPC_HERMITE, HPC_REGULARISED,     HPC_WISDOM_HOLMAN,
                                           HPC_SABA,    HPC_VELOCITY_VERLET, HPC_SYMPLECTIC_EULER};

TEST(two_falling_bodies_touch_at_the_time_of_theory) {
    static const double rows[][8] = {{1, 0.05}, {1, 0.05, 1}};
    for (int k = 0; k < 12; k++) {
        const double sign = k < 6 ? 1 : -1;
        particle_sim *sim = bodies_from(2, rows, all_kinds[k % 6], sign * (k % 6 < 2 ? 10 : 1e-4));
        assert_ok(particle_sim_set_integers(sim, HPC_TAG, (int64_t[]){7, 9}, 2));
        assert_ok(particle_sim_on_event(sim, HPC_EVENT_CONTACT, 0, HPC_ACTION_STOP));
        assert_fails(particle_sim_step(sim, 100000), HPC_STOPPED, "bodies 0 and 1 touched");
        const hpc_event e = next_event(sim);
        assert_close(sign * e.time, 0.7745228861991, k % 6 < 4 ? 1e-10 : 1e-4);
        assert_close(measure(sim, HPC_TIME), e.time, k % 6 < 2 ? 1e-15 : 1e-4);
        assert_close(e.distance, 0.1, 1e-13), assert_close(e.speed, 6, k % 6 < 4 ? 1e-8 : 0.02);
        assert_true(e.kind == HPC_EVENT_CONTACT && e.tag[0] == 7 && e.tag[1] == 9 && e.energy == 0);
        assert_int_equal(next_event(sim).kind, HPC_EVENT_NONE);
        particle_sim_destroy(sim);
    }
}

TEST(a_fast_body_cannot_pass_through_another) {
    static const double rows[][8] = {{1},
                                     {1e-9, 1e-4, 10, 0, 0, 0, 0.3},
                                     {0, 0, 10 + 5e-5, 0, -53.7, 0, 0.3, 1000},
                                     {0, 0, 10 + 3e-4, 0, -53.7, 0, 0.3, 1000}};
    for (int k = 0; k < 6; k++) {
        particle_sim *sim = bodies_from(4, rows, all_kinds[k], 0.01);
        assert_ok(particle_sim_on_event(sim, HPC_EVENT_CONTACT, 0, HPC_ACTION_REMOVE));
        assert_ok(particle_sim_step(sim, 10));
        hpc_event e = next_event(sim);
        while (e.kind == HPC_EVENT_ENCOUNTER)
            e = next_event(sim);
        assert_true(e.kind == HPC_EVENT_CONTACT && e.particle[0] == 1 && e.particle[1] == 2);
        assert_close(e.time, 0.0537, 1e-6);
        assert_true(describe(sim).count == 3 && describe(sim).steps == 10 &&
                    measure(sim, HPC_TIME) == 0.1);
        particle_sim_destroy(sim);
    }
}

TEST(a_comet_hits_the_star_within_a_long_step) {
    for (int k = 0; k < 4; k++) {
        particle_sim *sim = planets_from(
            2, (const double[][7]){{1e-6, 5}, {0, 1, 0.999, 1, 0, 0, -2.1}}, all_kinds[k], 0.25);
        assert_ok(particle_sim_set(sim, HPC_RADIUS, (double[]){0.005, 0, 0}, 3));
        assert_ok(particle_sim_on_event(sim, HPC_EVENT_CONTACT, 0, HPC_ACTION_MERGE));
        assert_ok(particle_sim_step(sim, 20));
        const hpc_event e = next_event(sim);
        assert_true(e.kind == HPC_EVENT_CONTACT && e.particle[0] == 0 && e.particle[1] == 2);
        assert_close(e.time, 2.1, 1e-3);
        particle_sim_destroy(sim);
    }
}

TEST(a_crossing_is_recorded_once_in_each_orbit) {
    for (int k = 0; k < 5; k++) {
        particle_sim *sim =
            planets_from(1, (const double[][7]){{0, 1, 0.5, 1, 2, 3, M_PI}}, all_kinds[k],
                         k < 2   ? 7
                         : k < 4 ? 0.05
                                 : 0.001);
        assert_ok(particle_sim_on_event(sim, HPC_EVENT_ENCOUNTER, 1, HPC_ACTION_RECORD));
        assert_ok(particle_sim_on_event(sim, HPC_EVENT_ESCAPE, 1, HPC_ACTION_RECORD));
        assert_ok(particle_sim_run_to(sim, 10 * M_PI));
        for (int turn = 0; turn < 10; turn++) {
            const hpc_event e = next_event(sim);
            assert_int_equal(e.kind, turn % 2 ? HPC_EVENT_ESCAPE : HPC_EVENT_ENCOUNTER);
            assert_close(e.time, (turn + 0.5) * M_PI + (turn % 2 ? -0.5 : 0.5),
                         k < 2 ? 1e-6 : 1e-3);
        }
        assert_int_equal(next_event(sim).kind, HPC_EVENT_NONE);
        particle_sim_destroy(sim);
    }
}

typedef struct merging {
    model model;
    hpc_integrator integrator;
    hpc_event events[64];
    int count;
    double *x;
} merging;

static particle_sim *start_merging(const merging *m, int64_t first, int64_t count,
                                   const hpc_transport *transport) {
    particle_sim *sim = NULL;
    assert_ok(model_start(&m->model, first, count, &sim));
    assert_ok(transport ? particle_sim_attach(sim, transport) : HPC_OK);
    assert_ok(particle_sim_set_gravity(
        sim, &(hpc_gravity_options){sizeof(hpc_gravity_options), HPC_PRECISION_PORTABLE, 1, 0, 0}));
    assert_ok(particle_sim_set_integrator(sim, m->integrator,
                                          m->integrator == HPC_VELOCITY_VERLET ? 0.002 : 0.01));
    assert_ok(particle_sim_on_event(sim, HPC_EVENT_CONTACT, 0, HPC_ACTION_MERGE));
    assert_ok(particle_sim_on_event(sim, HPC_EVENT_ESCAPE, 2, HPC_ACTION_REMOVE));
    return sim;
}

static void merge_on_ranks(void *context, int rank) {
    const merging *m = context;
    const hpc_transport transport = thread_transport(rank);
    particle_sim *sim = start_merging(m, 20 * (int64_t)rank, 20, &transport);
    for (int batch = 0; batch < 20; batch++) {
        assert_ok(particle_sim_step(sim, 10));
        assert_ok(batch == 9 ? particle_sim_save(sim, scratch_path("events.ckpt")) : HPC_OK);
        if (batch == 9)
            particle_sim_destroy(sim), assert_ok(particle_sim_load_attached(
                                           scratch_path("events.ckpt"), &transport, &sim));
    }
    for (int k = 0; k < m->count; k++) {
        const hpc_event e = next_event(sim);
        assert_memory_equal(&e, &m->events[k], sizeof e);
    }
    double *x = get_field(sim, HPC_POSITION);
    assert_same_bits(x, m->x + 3 * describe(sim).first, 3 * describe(sim).count);
    free(x);
    particle_sim_destroy(sim);
}

TEST(mergers_close_the_budget_with_the_same_bits_everywhere) {
    generator random = 3301;
    merging m = {.model = model_outline(PLUMMER_SPHERE, 60)};
    assert_true(model_populate(&m.model, 3));
    m.model.radius = random_doubles(&random, 60, 0.02, 0.08);
    (void)scratch_path("events.ckpt");
    for (int k = 0; k < 3; k++) {
        m.integrator = k < 2 ? all_kinds[k] : HPC_VELOCITY_VERLET;
        particle_sim *sim = start_merging(&m, 0, 60, NULL);
        double energy = total_energy(sim);
        assert_ok(particle_sim_step(sim, 200));
        for (m.count = 0; (m.events[m.count] = next_event(sim)).kind; m.count++) {
            energy -= m.events[m.count].energy;
            assert_true(m.count == 0 || m.events[m.count].time >= m.events[m.count - 1].time);
        }
        assert_true(m.count > 10 && describe(sim).count == 60 - m.count);
        assert_close(total_energy(sim), energy, k < 2 ? 1e-9 : 1e-5);
        m.x = get_field(sim, HPC_POSITION);
        assert_true(run_thread_ranks(3, merge_on_ranks, &m));
        free(m.x);
        particle_sim_destroy(sim);
    }
    free(m.model.radius);
    model_free(&m.model);
}

TEST(three_bodies_that_touch_at_once_keep_mass_momentum_and_volume) {
    static const double rows[][8] = {
        {1, 0.1, -1, 0, 0, 1, 1}, {2, 0.2, 0, 0, 0, 0, 1}, {1, 0.1, 1, 0, 0, -1, 1}};
    for (int k = 0; k < 2; k++) {
        particle_sim *sim = bodies_from(3, rows, k ? HPC_HERMITE : HPC_VELOCITY_VERLET, 0.01);
        assert_ok(particle_sim_on_event(sim, HPC_EVENT_CONTACT, 0, HPC_ACTION_MERGE));
        assert_ok(particle_sim_step(sim, 100));
        double mass = 0, radius = 0, v[3];
        assert_ok(particle_sim_get(sim, HPC_MASS, &mass, 1)),
            assert_ok(particle_sim_get(sim, HPC_RADIUS, &radius, 1)),
            assert_ok(particle_sim_get(sim, HPC_VELOCITY, v, 3));
        assert_close(mass, 4, 0), assert_close(radius, cbrt(0.01), 1e-15),
            assert_close(v[0], 0, 1e-15), assert_close(v[1], 1, 1e-15);
        assert_int_equal(next_event(sim).particle[1], 1);
        assert_int_equal(next_event(sim).particle[1], 1);
        particle_sim_destroy(sim);
    }
}

TEST(a_stop_within_a_step_goes_on_from_a_checkpoint_as_if_unbroken) {
    particle_sim *sims[2];
    for (int k = 0; k < 2; k++) {
        sims[k] = planets_from(2, (const double[][7]){{1e-3, 1, 0.5, 1, 2, 3, M_PI}, {1e-3, 4}},
                               HPC_HERMITE, 3);
        assert_ok(particle_sim_on_event(sims[k], HPC_EVENT_ENCOUNTER, 1,
                                        k ? HPC_ACTION_STOP : HPC_ACTION_RECORD));
        assert_int_equal(particle_sim_step(sims[k], 2), k ? HPC_STOPPED : HPC_OK);
    }
    assert_ok(particle_sim_save(sims[1], scratch_path("stopped.ckpt")));
    particle_sim_destroy(sims[1]);
    assert_ok(particle_sim_load(scratch_path("stopped.ckpt"), &sims[1]));
    assert_close(measure(sims[1], HPC_TIME), next_event(sims[1]).time, 0);
    assert_ok(particle_sim_step(sims[1], 2));
    assert_close(measure(sims[1], HPC_TIME), 6, 0);
    assert_same_state(sims[1], sims[0]);
    particle_sim_destroy(sims[0]), particle_sim_destroy(sims[1]);
}

TEST(a_table_with_radii_runs_once_contacts_have_an_action) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_read(TEST_DATA "/inputs/planet_radii.csv", 0, NULL, &sim));
    assert_ok(particle_sim_set_integrator(sim, HPC_HERMITE, 1));
    assert_ok(particle_sim_on_event(sim, HPC_EVENT_ESCAPE, 9, HPC_ACTION_STOP));
    assert_refused(particle_sim_step(sim, 1), "events need gravity");
    assert_ok(particle_sim_set_gravity(
        sim, &(hpc_gravity_options){sizeof(hpc_gravity_options), 0, 39.5, 0, 0}));
    assert_refused(particle_sim_step(sim, 1), "particle_sim_on_event");
    assert_ok(particle_sim_on_event(sim, HPC_EVENT_CONTACT, NAN, HPC_ACTION_MERGE));
    assert_ok(particle_sim_step(sim, 10));
    assert_refused(particle_sim_on_event(sim, HPC_EVENT_ESCAPE, 1, HPC_ACTION_MERGE),
                   "nothing to merge with");
    assert_refused(particle_sim_on_event(sim, HPC_EVENT_ENCOUNTER, 0, HPC_ACTION_STOP),
                   "distance is 0");
    assert_refused(particle_sim_on_event(sim, HPC_EVENT_NONE, 1, HPC_ACTION_STOP), "kind 0");
    assert_refused(particle_sim_take_event(sim, &(hpc_event){0}), "size");
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(two_falling_bodies_touch_at_the_time_of_theory),
          CASE(a_fast_body_cannot_pass_through_another),
          CASE(a_comet_hits_the_star_within_a_long_step),
          CASE(a_crossing_is_recorded_once_in_each_orbit),
          CASE(mergers_close_the_budget_with_the_same_bits_everywhere),
          CASE(three_bodies_that_touch_at_once_keep_mass_momentum_and_volume),
          CASE(a_stop_within_a_step_goes_on_from_a_checkpoint_as_if_unbroken),
          CASE(a_table_with_radii_runs_once_contacts_have_an_action))
