/* Every field of the table, and what setting one costs. */
#include "sim/sim.h"
#include "support/all_pairs.h"
#include "support/columns.h"
#include "support/scratch.h"

TEST(every_field_follows_its_particle_through_steps_and_a_checkpoint) {
    generator random = 401;
    scenario s = plain_scenario(&random, 3, 700, 9);
    particle_sim *sim = start_scenario(&s), *loaded = NULL;
    label_every_column(sim);
    assert_ok(particle_sim_step(sim, 20));
    assert_every_label(sim);
    assert_ok(particle_sim_save(sim, scratch_path("run")));
    assert_ok(particle_sim_load(scratch_path("run"), &loaded));
    assert_every_label(loaded);
    particle_sim_destroy(sim), particle_sim_destroy(loaded);
    free_scenario(&s);
}

TEST(integers_and_names_are_checked) {
    particle_sim *sim = NULL;
    int64_t values[2] = {7, 7};
    char long_name[300] = "";
    assert_ok(particle_sim_create(2, 2, &sim));
    assert_ok(particle_sim_get_integers(sim, HPC_SPECIES, values, 2));
    assert_true(values[0] == 0 && values[1] == 0);
    assert_refused(particle_sim_set_integers(sim, HPC_SPECIES, (int64_t[]){0, -1}, 2),
                   "species, particle 1");
    assert_refused(particle_sim_set_integers(sim, HPC_MASS, values, 2), "holds doubles");
    assert_refused(particle_sim_get(sim, HPC_TAG, (double[2]){0}, 2), "holds integers");
    assert_refused(particle_sim_name_species(sim, -1, "Ar"), "species is -1");
    assert_refused(particle_sim_name_species(sim, 0, "two\nlines"), "control");
    assert_refused(particle_sim_name_species(sim, 0, memset(long_name, 'x', 256)), "255");
    assert_ok(particle_sim_name_species(sim, 5, "Ar"));
    assert_ok(particle_sim_name_species(sim, 1, "Kr"));
    assert_ok(particle_sim_name_species(sim, 5, "Xe"));
    assert_ok(particle_sim_name_species(sim, 1, NULL));
    assert_string_equal(particle_sim_species_name(sim, 5), "Xe");
    assert_null(particle_sim_species_name(sim, 1));
    particle_sim_destroy(sim);
}

TEST(setting_what_has_not_changed_makes_nothing_stale) {
    generator random = 402;
    for (scenario_force force = SOFT; force <= GRAVITY; force += force == TABLE ? 2 : 1) {
        scenario s = plain_scenario(&random, 3, 300, 9);
        s.force = force;
        s.dt = 1e-4;
        s.field[HPC_MASS] = random_doubles(&random, s.n, 1, 2);
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 2));
        assert_ok(particle_sim_get(sim, HPC_POSITION, s.field[HPC_POSITION], 3 * s.n));
        assert_ok(particle_sim_get(sim, HPC_VELOCITY, s.field[HPC_VELOCITY], 3 * s.n));
        const unsigned stale = sim->run.state.stale;
        apply_scenario(sim, &s, 0, s.n);
        assert_int_equal(sim->run.state.stale, stale);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(small_moves_keep_the_list_until_they_add_up) {
    generator random = 403;
    for (int trial = 0; trial < 4; trial++) {
        scenario s = plain_scenario(&random, 2 + trial % 2, 400, trial < 2 ? 6 : 16);
        set_all_boundaries(&s, HPC_PERIODIC);
        s.dt = 1e-4;
        particle_sim *sim = start_scenario(&s);
        int kept = 0;
        for (int round = 0; round < 40; round++) {
            assert_follows_plain_loop(sim, &s, 1);
            kept += sim->run.list.steps > 1;
            for (int64_t k = 0; k < s.n * s.dim; k++)
                s.field[HPC_POSITION][k] += k % 3 ? 0.003 : -0.003;
            assert_ok(particle_sim_set(sim, HPC_POSITION, s.field[HPC_POSITION], s.n * s.dim));
        }
        assert_in_range(kept, 20, 38);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

RUN_TESTS(CASE(every_field_follows_its_particle_through_steps_and_a_checkpoint),
          CASE(integers_and_names_are_checked),
          CASE(setting_what_has_not_changed_makes_nothing_stale),
          CASE(small_moves_keep_the_list_until_they_add_up))
