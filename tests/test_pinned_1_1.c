/* The bits of what release 1.1 added, on whichever instruction set or device is in use. The hashes
 * and the checkpoints never change. */
#include "pinned/hashes.h"
#include "support/check.h"

enum {
    N = 125,
    POINTS = 3,
    RUNS = 6
};

static const char *const names[RUNS] = {"mixture", "mixed",    "spheres",
                                        "tables",  "brownian", "orbits"};
static const uint64_t hashes[RUNS] = {0x92EF8E7F9D588D15U, 0xC5352C7C34C7F8C6U,
                                      0x57171CA789B51699U, 0x793D64433BE69574U,
                                      0xC7084DF5DD040A50U, 0x7214C7DA735CF5C1U};

static void set_pair_force(particle_sim *sim, int run) {
    static const double epsilon[] = {1, 1.5, 1.5, 0.5}, sigma[] = {1, 0.8, 0.8, 0.88},
                        cutoff[] = {2.5, 2, 2, 2.2},
                        forces[4 * POINTS] = {9, 2, 0, 5, -1, 1, 5, -1, 1, 3, 0, 0};
    static const hpc_law laws[] = {HPC_LAW_LENNARD_JONES, HPC_LAW_LENNARD_JONES, HPC_LAW_HERTZ,
                                   HPC_LAW_TABLE, HPC_LAW_HARMONIC};
    const hpc_pair_options options = {sizeof options,
                                      (int32_t)laws[run],
                                      run % 3,
                                      run == 1 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE,
                                      2,
                                      epsilon,
                                      run == 2 ? NULL : sigma,
                                      cutoff,
                                      POINTS,
                                      sigma,
                                      forces};
    int64_t species[N];
    double radius[N];
    for (int i = 0; i < N; i++) {
        species[i] = i % 5 == 0;
        radius[i] = i == 7 ? 1.25 : 0.5 + i / 1024.0;
    }
    assert_ok(particle_sim_set_integers(sim, HPC_SPECIES, species, N));
    assert_ok(particle_sim_set(sim, HPC_RADIUS, radius, N));
    assert_ok(particle_sim_name_species(sim, 1, "B"));
    assert_ok(particle_sim_set_pair_force(sim, &options));
    assert_ok(particle_sim_set_thermostat(sim, 0.75, run == 4 ? 0.25 : run % 2, 12345));
}

static particle_sim *start(int run) {
    particle_sim *sim =
        pinned_start(run == 5 ? PINNED_GRAVITY : PINNED_MELT, run == 5   ? HPC_HERMITE
                                                              : run == 4 ? HPC_BROWNIAN
                                                                         : HPC_VELOCITY_VERLET);
    if (run < 5) {
        set_pair_force(sim, run);
        return sim;
    }
    assert_ok(particle_sim_set_tolerance(sim, 1e-9));
    assert_ok(particle_sim_set_integrator(sim, HPC_HERMITE, 0.03));
    return sim;
}

static uint64_t finish(particle_sim *sim) {
    double unwrapped[3 * N];
    assert_ok(particle_sim_step(sim, PINNED_STEPS - PINNED_CHECKPOINT_STEP));
    assert_ok(particle_sim_get(sim, HPC_UNWRAPPED_POSITION, unwrapped, HPC_COUNT_OF(unwrapped)));
    const uint64_t hash = pinned_hash(sim) + hash_words(unwrapped, sizeof unwrapped);
    particle_sim_destroy(sim);
    return hash;
}

static void assert_keeps_its_bits(particle_sim *sim, const char *name, uint64_t hash) {
    char path[4096];
    (void)snprintf(path, sizeof path, TEST_DATA "/version-2/%s.ckpt", name);
    assert_ok(particle_sim_step(sim, PINNED_CHECKPOINT_STEP));
    assert_int_equal(finish(sim), hash);
    assert_ok(particle_sim_load(path, &sim));
    assert_int_equal(finish(sim), hash);
}

TEST(runs_and_version_2_checkpoints_keep_their_bits) {
    for (int run = 0; run < RUNS - 1; run++)
        assert_keeps_its_bits(start(run), names[run], hashes[run]);
}

static void check_later_problem(later_problem problem) {
    char path[4096];
    particle_sim *sims[] = {later_start(problem), NULL};
    (void)snprintf(path, sizeof path, TEST_DATA "/version-2/%s.ckpt", later_name(problem));
    assert_ok(particle_sim_step(sims[0], PINNED_CHECKPOINT_STEP));
    assert_ok(particle_sim_load(path, &sims[1]));
    if (problem == PINNED_TETHERS)
        assert_ok(later_set_callback(sims[1]));
    for (int k = 0; k < 2; k++) {
        assert_ok(particle_sim_step(sims[k], PINNED_STEPS - PINNED_CHECKPOINT_STEP));
        assert_int_equal(later_hash(sims[k]), later_hashes[problem]);
        particle_sim_destroy(sims[k]);
    }
}

TEST(sizes_overlaps_and_insertions_keep_their_bits) {
    check_later_problem(PINNED_DISCS);
    check_later_problem(PINNED_BOULDERS);
    check_later_problem(PINNED_OVERLAP);
    check_later_problem(PINNED_POPULATION);
}

TEST(a_force_callback_keeps_its_bits) {
    if (device_is_forced())
        skip();
    check_later_problem(PINNED_TETHERS);
}

TEST(orbits_keep_their_bits) {
    if (device_is_forced())
        skip();
    assert_keeps_its_bits(start(RUNS - 1), names[RUNS - 1], hashes[RUNS - 1]);
    check_later_problem(PINNED_PLANETS);
}

TEST(a_skewed_cell_keeps_its_bits) {
    const double origin[] = {-0.25, 0.5, 0}, edges[] = {6, 0.5, 0, 1.5, 6, 0.25, -1, 0.75, 6};
    const hpc_boundary periodic[] = {HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC};
    particle_sim *sim = start(1);
    assert_ok(particle_sim_set_cell(sim, origin, edges, periodic));
    assert_keeps_its_bits(sim, "cell", 0x51EE43EED549F968U);
}

RUN_TESTS(CASE(runs_and_version_2_checkpoints_keep_their_bits),
          CASE(sizes_overlaps_and_insertions_keep_their_bits),
          CASE(a_force_callback_keeps_its_bits), CASE(orbits_keep_their_bits),
          CASE(a_skewed_cell_keeps_its_bits))
