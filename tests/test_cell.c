/* Periodic cells of any shape. It is also run on the emulated GPU. */
#include "sim/sim.h"
#include "support/fixed_point.h"
#include "support/scratch.h"

static const hpc_boundary periodic[] = {HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC};
static const double zero[3];

static void drop_fields(scenario *s) {
    s->gm = 0;
    for (hpc_field f = HPC_MASS; f <= HPC_DRAG; f++)
        if (f != HPC_RADIUS)
            free(s->field[f]), s->field[f] = NULL;
}

TEST(forces_are_those_of_the_equivalent_cell) {
    generator random = 401;
    int tensors = 0;
    for (int trial = 0; trial < 80; trial++) {
        scenario s = random_mixture(&random, 90);
        drop_fields(&s);
        skew_scenario(&random, &s);
        scenario tilted = s;
        tilt_by_whole_edges(&random, &tilted);
        particle_sim *sim = start_scenario(&tilted);
        assert_ok(particle_sim_step(sim, trial % 3 * 7L));
        assert_ok(particle_sim_get(sim, HPC_POSITION, s.field[HPC_POSITION], s.n * s.dim));
        assert_ok(particle_sim_set(
            sim, HPC_VELOCITY,
            memset(s.field[HPC_VELOCITY], 0, (size_t)(s.n * s.dim) * sizeof(double)), s.n * s.dim));
        double *a = get_field(sim, HPC_ACCELERATION), *expected = new_doubles(s.n * s.dim),
               tensor[9];
        const textbook_totals totals = textbook_sums(&s, expected);
        const double error = s.pairs.precision == HPC_PRECISION_MIXED ? 3e-4 : 1e-9;
        for (int64_t k = 0; k < s.n * s.dim; k++)
            assert_close(a[k], expected[k], error);
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY), totals.energy, error * (double)s.n);
        if (particle_sim_pressure_tensor(sim, tensor) == HPC_OK) {
            const double volume =
                (s.hi[0] - s.lo[0]) * (s.hi[1] - s.lo[1]) * (s.dim == 3 ? s.hi[2] - s.lo[2] : 1);
            for (int k = 0; k < s.dim * s.dim; k++)
                assert_close(tensor[k] * volume, totals.tensor[k / s.dim][k % s.dim],
                             error * (double)s.n);
            tensors++;
        }
        free(a), free(expected);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
    assert_in_range(tensors, 20, 70);
}

TEST(runs_do_not_depend_on_the_back_end_the_batches_or_a_checkpoint) {
    generator random = 402;
    for (int trial = 0; trial < 40; trial++) {
        scenario s = random_experiment(&random, trial % 8 ? 400 : 15000);
        skew_scenario(&random, &s);
        tilt_by_whole_edges(&random, &s);
        particle_sim *alone = start_scenario(&s), *team = start_scenario(&s);
        assert_ok(particle_sim_set_backend(alone, HPC_BACKEND_SERIAL));
        assert_ok(particle_sim_step(alone, 24));
        for (int part = 0; part < 6; part++) {
            assert_ok(particle_sim_save(team, scratch_path("cell.ckpt")));
            particle_sim_destroy(team);
            assert_ok(particle_sim_load(scratch_path("cell.ckpt"), &team));
            assert_ok(hpc_set_threads(1 + part));
            assert_ok(particle_sim_step(team, 4));
        }
        assert_same_state(team, alone);
        assert_close(measure(team, HPC_VIRIAL), measure(alone, HPC_VIRIAL), 0);
        particle_sim_destroy(alone), particle_sim_destroy(team);
        free_scenario(&s);
    }
    assert_ok(hpc_set_threads(0));
}

TEST(a_rectangular_cell_is_the_box) {
    generator random = 403;
    for (int trial = 0; trial < 20; trial++) {
        scenario s = random_experiment(&random, 300), cell = s;
        cell.has_cell = true;
        for (int c = 0; c < s.dim; c++) {
            cell.edges[c][c] = nextafter(s.hi[c] - s.lo[c], INFINITY);
            s.hi[c] = s.lo[c] + cell.edges[c][c];
        }
        particle_sim *in_box = start_scenario(&s), *in_cell = start_scenario(&cell);
        assert_ok(particle_sim_step(in_box, 9));
        assert_ok(particle_sim_step(in_cell, 9));
        assert_same_state(in_cell, in_box);
        assert_false(in_cell->run.state.box.skewed);
        particle_sim_destroy(in_box), particle_sim_destroy(in_cell);
        free_scenario(&s);
    }
}

TEST(positions_wrap_into_the_callers_cell_and_unwrap_again) {
    const double origin[] = {1, -2}, vectors[] = {4, 0, 13, 3}, x[] = {-20.5, 7},
                 v[] = {1.25, -0.5};
    double got[2], back[6];
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(2, 1, &sim));
    assert_ok(particle_sim_set_cell(sim, origin, vectors, periodic));
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, 2));
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, v, 2));
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.5));
    for (int step = 1; step <= 100; step++) {
        assert_ok(particle_sim_step(sim, 1));
        assert_ok(particle_sim_get(sim, HPC_UNWRAPPED_POSITION, got, 2));
        assert_same_bits(got, ((double[]){x[0] + 0.625 * step, x[1] - 0.25 * step}), 2);
        assert_ok(particle_sim_get(sim, HPC_POSITION, got, 2));
        const double second = (got[1] + 2) / 3, first = (got[0] - 1 - 13 * second) / 4;
        assert_true(first > -1e-14 && first < 1 && second >= 0 && second < 1);
    }
    for (int file = 0; file < 2; file++) {
        particle_sim *read = NULL;
        const char *path = scratch_path("cell");
        assert_ok(file ? particle_sim_save(sim, path) : particle_sim_write_xyz(sim, path, 0));
        assert_ok(file ? particle_sim_load(path, &read) : particle_sim_read_xyz(path, 0, &read));
        assert_ok(particle_sim_get_cell(read, back, back + 2));
        assert_same_bits(back, origin, 2);
        assert_same_bits(back + 2, vectors, 4);
        assert_int_equal(describe(read).boundary[1], HPC_PERIODIC);
        particle_sim_destroy(read);
    }
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, (double[]){1e30, 0}, 2));
    assert_fails(particle_sim_step(sim, 1), HPC_ERROR_NUMERIC, "blew up");
    assert_ok(particle_sim_get(sim, HPC_POSITION, back, 2));
    assert_same_bits(back, got, 2);
    particle_sim_destroy(sim);
}

/* Each of the pair's two images is at the cutoff, give or take rounding. */
TEST(a_cell_of_just_two_cutoffs_counts_no_pair_twice) {
    generator random = 404;
    for (int trial = 0; trial < 60; trial++) {
        scenario s = plain_scenario(&random, 2, 2, 1);
        const double angle = random_between(&random, 0.1, 1.4);
        use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, 1.5);
        s.pairs.precision = trial % 2 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
        s.has_cell = true;
        set_all_boundaries(&s, HPC_PERIODIC);
        s.edges[0][0] = s.edges[1][1] = 3 * cos(angle);
        s.edges[1][0] = -(s.edges[0][1] = 3 * sin(angle));
        for (int c = 0; c < 2; c++)
            s.field[HPC_POSITION][2 + c] = s.field[HPC_POSITION][c] + s.edges[0][c] / 2;
        particle_sim *sim = start_scenario(&s), *cpu = start_scenario(&s);
        assert_ok(particle_sim_set_backend(cpu, HPC_BACKEND_SERIAL));
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY), -0.16, 0.17);
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY), measure(cpu, HPC_POTENTIAL_ENERGY), 0);
        particle_sim_destroy(sim), particle_sim_destroy(cpu);
        free_scenario(&s);
    }
}

TEST(bad_cells_are_refused_by_name) {
    generator random = 405;
    scenario s = plain_scenario(&random, 3, 20, 5);
    particle_sim *sim = start_scenario(&s);
    const double leaning[] = {5, 0, 0, 2, 5, 0, 0, 0, 5},
                 thin[] = {9, 0, 0, 0, 9, 0, 9.3, 0.3, 1.9};
    assert_refused(
        particle_sim_set_cell(sim, zero, (double[]){1, 2, 3, 4, 5, 6, 7, 8, 9}, periodic), "flat");
    assert_refused(
        particle_sim_set_cell(sim, zero, (double[]){5, 0, 0, 0, 0, 0, 0, 0, 5}, periodic), "flat");
    assert_refused(
        particle_sim_set_cell(sim, zero, (double[]){5, 0, 0, NAN, 5, 0, 0, 0, 5}, periodic),
        "vector 1");
    assert_refused(particle_sim_set_cell(sim, zero, NULL, periodic), "vectors is NULL");
    assert_refused(particle_sim_set_cell(sim, zero, leaning,
                                         (hpc_boundary[]){HPC_REFLECT, HPC_PERIODIC, HPC_OPEN}),
                   "are skewed");
    assert_ok(particle_sim_set_cell(sim, zero, leaning,
                                    (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_REFLECT}));
    assert_refused(particle_sim_step(sim, 1), "particle_sim_set_pair_force");
    assert_ok(particle_sim_set_gravity(sim, NULL));
    assert_refused(particle_sim_step(sim, 1), "gravity");
    use_pair_law(&s, HPC_LAW_HARMONIC, 1, 1);
    assert_ok(apply_force(sim, &s));
    assert_ok(particle_sim_step(sim, 300));
    assert_ok(particle_sim_set_cell(sim, zero, thin, periodic));
    assert_ok(particle_sim_step(sim, 1));
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(the_nist_triclinic_configuration_is_reproduced) {
    size_t size = 0;
    char *text = read_whole_file(reference_path("nist-lj/triclinic3.txt"), &size), *at = text;
    double head[8];
    for (int k = 0; k < 8; k++)
        head[k] = strtod(at, &at);
    particle_sim *sim = NULL;
    hpc_pair_options options = HPC_PAIR_OPTIONS_INIT;
    options.epsilon = options.sigma = &(double){1};
    options.cutoff = &(double){3};
    assert_ok(particle_sim_read_table(scratch_text("rows", at), "id x y z", &sim));
    assert_ok(particle_sim_set_cell(
        sim, zero, (double[]){head[2], 0, 0, head[5], head[3], 0, head[6], head[7], head[4]},
        periodic));
    assert_ok(particle_sim_set_pair_force(sim, &options));
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), -505.78567945268367, 1e-9);
    assert_close(measure(sim, HPC_VIRIAL), 557.53004, 5e-6);
    particle_sim_destroy(sim);
    free(text);
}

RUN_TESTS(CASE(forces_are_those_of_the_equivalent_cell),
          CASE(runs_do_not_depend_on_the_back_end_the_batches_or_a_checkpoint),
          CASE(a_rectangular_cell_is_the_box),
          CASE(positions_wrap_into_the_callers_cell_and_unwrap_again),
          CASE(a_cell_of_just_two_cutoffs_counts_no_pair_twice),
          CASE(bad_cells_are_refused_by_name), CASE(the_nist_triclinic_configuration_is_reproduced))
