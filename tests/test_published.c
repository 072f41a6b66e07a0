/* Other people's results. Those that need files take them from HPCSIM_REFERENCE_DATA. */
#include "models/models.h"
#include "support/scenario.h"
#include "support/scratch.h"

static particle_sim *read_table(const char *name, const char *columns) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_read_table(reference_path(name), columns, &sim));
    return sim;
}

static double total_energy(particle_sim *sim) {
    return measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY);
}

/* FNV-1a. */
static uint64_t add_text(uint64_t hash, const char *text) {
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001B3U;
    return hash;
}

/* Of the published frames, so that the trajectory can be checked without the file. */
#define EMPTY_HASH 0xCBF29CE484222325U
#define CS267_HASH 0x6F0033D36922F05FU

TEST(the_cs267_hash_is_that_of_the_published_file) {
    size_t size = 0;
    char *published = read_whole_file(reference_path("cs267/verf.out"), &size);
    assert_int_equal(add_text(EMPTY_HASH, strchr(published, '\n') + 1), CS267_HASH);
    free(published);
}

TEST(the_cs267_trajectory_matches_in_every_digit) {
    model m = model_outline(SOFT_GAS, 1000);
    particle_sim *sim = NULL;
    uint64_t hash = EMPTY_HASH;
    assert_true(model_populate(&m, 1));
    assert_same_bits(m.x, ((double[]){0.04285495643554834, 0.29998469504883835}), 2);
    assert_ok(model_start(&m, 0, m.count, &sim));
    for (int frame = 0; frame < 100; frame++) {
        assert_ok(particle_sim_step(sim, frame ? 10 : 1));
        assert_ok(particle_sim_get(sim, HPC_POSITION, m.x, 2000));
        for (int64_t i = 0; i < 1000; i++) {
            char line[80];
            (void)snprintf(line, sizeof line, "%g %g\n", m.x[2 * i], m.x[2 * i + 1]);
            hash = add_text(hash, line);
        }
        hash = add_text(hash, "\n");
    }
    assert_int_equal(hash, CS267_HASH);
    particle_sim_destroy(sim);
    model_free(&m);
}

TEST(the_nist_energies_and_virials_are_reproduced) {
    static const struct {
        const char *file;
        double cutoff, energy, energy_digit, virial, virial_digit;
    } cases[] = {{"nist-lj/lj_sample_config_periodic1.txt", 3, -4351.5, 0.1, -568.67, 0.01},
                 {"nist-lj/lj_sample_config_periodic1.txt", 4, -4467.5, 0.1, -1263.9, 0.1},
                 {"nist-lj/lj_sample_config_periodic4.txt", 3, -16.790, 0.001, -46.249, 0.001},
                 {"nist-lj/lj_sample_config_periodic4.txt", 4, -17.060, 0.001, -47.869, 0.001}};
    for (int trial = 0; trial < 2 * HPC_COUNT_OF(cases); trial++) {
        const int k = trial / 2;
        size_t size = 0;
        char *text = read_whole_file(reference_path(cases[k].file), &size);
        const double half = strtod(text, NULL) / 2;
        particle_sim *sim = NULL;
        assert_ok(particle_sim_read_table(
            scratch_text("rows", strchr(strchr(text, '\n') + 1, '\n')), "id x y z", &sim));
        assert_ok(particle_sim_set_box(sim, (double[]){-half, -half, -half},
                                       (double[]){half, half, half},
                                       (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}));
        hpc_pair_options options = model_pair_options(MELT);
        options.cutoff = &cases[k].cutoff;
        assert_ok(trial % 2 ? particle_sim_set_pair_force(sim, &options)
                            : particle_sim_set_lennard_jones(sim, 1, 1, cases[k].cutoff));
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY), cases[k].energy,
                     cases[k].energy_digit / 2);
        assert_close(measure(sim, HPC_VIRIAL), cases[k].virial, cases[k].virial_digit / 2);
        free(text);
        particle_sim_destroy(sim);
    }
}

TEST(the_nbabel_energy_errors_are_reproduced) {
    static const char *const files[] = {"nbabel/input16", "nbabel/input128"};
    static const double errors[][2] = {{0.0082104, 5e-8}, {1.72732e-6, 5e-12}};
    for (int k = 0; k < 2; k++) {
        particle_sim *sim = read_table(files[k], "id mass x y z vx vy vz");
        assert_ok(model_configure(sim, PLUMMER_SPHERE));
        const double before = total_energy(sim);
        assert_close(before, -0.25, 1e-12);
        assert_ok(particle_sim_step(sim, 1000));
        assert_close((total_energy(sim) - before) / before, errors[k][0], errors[k][1]);
        particle_sim_destroy(sim);
    }
}

TEST(the_five_planet_energies_are_reproduced) {
    /* The Sun and the giant planets of the Computer Language Benchmarks Game. */
    const double x[] = {0.0,
                        0.0,
                        0.0,
                        4.841431442464721,
                        -1.1603200440274284,
                        -0.10362204447112311,
                        8.34336671824458,
                        4.124798564124305,
                        -0.4035234171143214,
                        12.894369562139131,
                        -15.111151401698631,
                        -0.22330757889265573,
                        15.379697114850917,
                        -25.919314609987964,
                        0.17925877295037118};
    double v[] = {0.0,
                  0.0,
                  0.0,
                  0.001660076642744037,
                  0.007699011184197404,
                  -6.90460016972063e-05,
                  -0.002767425107268624,
                  0.004998528012349172,
                  2.3041729757376393e-05,
                  0.002964601375647616,
                  0.0023784717395948095,
                  -2.9658956854023756e-05,
                  0.0026806777249038932,
                  0.001628241700382423,
                  -9.515922545197159e-05};
    double mass[] = {1.0, 0.0009547919384243266, 0.0002858859806661308, 4.366244043351563e-05,
                     5.1513890204661145e-05};
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(3, 5, &sim));
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, 15));
    for (int k = 3; k < 15; k++) {
        v[k] *= 365.24;
        v[k % 3] -= v[k] * mass[k / 3];
    }
    for (int i = 0; i < 5; i++)
        mass[i] *= 4 * M_PI * M_PI;
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, v, 15));
    assert_ok(particle_sim_set(sim, HPC_MASS, mass, 5));
    assert_ok(particle_sim_set_gravity(sim, NULL));
    assert_ok(particle_sim_set_integrator(sim, HPC_SYMPLECTIC_EULER, 0.01));
    assert_close(total_energy(sim), -0.169075164, 5e-10);
    assert_ok(particle_sim_step(sim, 1000));
    assert_close(total_energy(sim), -0.169087605, 5e-10);
    particle_sim_destroy(sim);
}

TEST(the_windy_disc_and_its_collisions_are_reproduced) {
    static const char columns[] = "mass radius drag x y z vx vy vz";
    static const char *const outputs[] = {"epcc-md/output.dat100", "epcc-md/output.dat200"};
    particle_sim *sim = read_table("epcc-md/input.dat", columns);
    assert_ok(model_configure(sim, WINDY_DISC));
    for (int k = 0; k < 2; k++) {
        particle_sim *published = read_table(outputs[k], columns);
        assert_ok(particle_sim_step(sim, 100));
        double *x = get_field(sim, HPC_POSITION), *expected = get_field(published, HPC_POSITION);
        for (int i = 0; i < 3 * 4096; i++)
            assert_close(x[i], expected[i], 5.1e-6);
        free(x), free(expected);
        particle_sim_destroy(published);
    }
    assert_close(measure(sim, HPC_COLLISIONS), 8661, 0);
    particle_sim_destroy(sim);
}

static void check_xyz(const char *name, int64_t frame, int64_t count, double first_x,
                      double period) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_read_xyz(reference_path(name), frame, &sim));
    const particle_sim_info info = describe(sim);
    double *x = get_field(sim, HPC_POSITION);
    assert_int_equal(info.count, count);
    assert_close(x[0], first_x, 0);
    assert_close(info.boundary[0] == HPC_PERIODIC ? info.hi[0] - info.lo[0] : 0, period, 0);
    free(x);
    particle_sim_destroy(sim);
}

TEST(other_programs_xyz_files_are_read) {
    particle_sim *sim = NULL;
    check_xyz("xyz/chemfiles_methane.xyz", 0, 5, 0, 0);
    check_xyz("xyz/chemfiles_spaces.xyz", -1, 64, 0.1668, 0);
    check_xyz("xyz/ovito_LiH.xyz", 0, 25, 20.093355234, 22);
    check_xyz("xyz/chemfiles_extended.xyz", 2, 8, 2.27130831832, 4);
    double cell[12];
    assert_ok(particle_sim_read(reference_path("xyz/chemfiles_extended.xyz"), 0, NULL, &sim));
    assert_ok(particle_sim_get_cell(sim, cell, cell + 3));
    assert_same_bits(cell + 9, ((double[]){1.16980663624, 4.4685149855, 14.9100096405}), 3);
    particle_sim_destroy(sim);
    check_xyz("xyz/janus_lj-traj.xyz", 0, 100, 4.023973, 0);
    const hpc_pair_options options = model_pair_options(KOB_ANDERSEN);
    assert_ok(particle_sim_read(reference_path("kob-andersen/ka256.xyz"), 0, NULL, &sim));
    assert_ok(particle_sim_set_pair_force(sim, &options));
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY) / 256, -6.40143713, 1e-7);
    particle_sim_destroy(sim);
}

TEST(the_kob_andersen_energy_and_forces_are_reproduced) {
    enum {
        N = 256,
        COLUMNS_IN_FILE = 15
    };
    size_t size = 0;
    char *text = read_whole_file(reference_path("kob-andersen/ka256.xyz"), &size),
         *at = strchr(strchr(text, '\n') + 1, '\n');
    double rows[N][COLUMNS_IN_FILE], x[N][3];
    int64_t species[N];
    for (int i = 0; i < N; i++) {
        for (int k = 0; k < COLUMNS_IN_FILE; k++)
            rows[i][k] = strtod(at, &at);
        species[i] = (int64_t)rows[i][0];
        memcpy(x[i], rows[i] + 1, sizeof x[i]);
    }
    particle_sim *sim = NULL;
    hpc_pair_options options = model_pair_options(KOB_ANDERSEN);
    assert_ok(particle_sim_create(3, N, &sim));
    assert_ok(particle_sim_set(sim, HPC_POSITION, *x, 3 * (int64_t)N));
    assert_ok(particle_sim_set_integers(sim, HPC_SPECIES, species, N));
    assert_ok(particle_sim_set_box(sim, (double[]){-3, -3, -3}, (double[]){3, 3, 3},
                                   (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}));
    for (options.precision = 0; options.precision <= HPC_PRECISION_MIXED; options.precision++) {
        assert_ok(particle_sim_set_pair_force(sim, &options));
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY) / N, -6.40143713,
                     options.precision == HPC_PRECISION_MIXED ? 1e-5 : 1e-7);
        /* The last published digit is not that of a plain loop in double, which gives this. */
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY) / N, -6.401437209939,
                     options.precision == HPC_PRECISION_MIXED ? 1e-5 : 1e-11);
        double *a = get_field(sim, HPC_ACCELERATION);
        for (int k = 0; k < 3 * N; k++)
            assert_close(a[k], rows[k / 3][10 + k % 3],
                         options.precision == HPC_PRECISION_MIXED ? 3e-3 : 1e-3);
        free(a);
    }
    particle_sim_destroy(sim);
    free(text);
}

/* NIST's canonical averages for 500 particles at cutoff 3, with the usual tail corrections. */
TEST(the_nist_state_points_are_reproduced) {
    enum {
        BLOCKS = 16,
        SAMPLES = 250
    };
    static const double points[][3] = {{0.776, -5.5121, 0.0068}, {0.9, -6.2391, 2.2314}};
    const double cutoff = 3, temperature = 0.85, tail = pow(cutoff, -3);
    if (SANITIZED)
        skip();
    for (int k = 0; k < 2; k++) {
        const double density = points[k][0], side = cbrt(500 / density),
                     tails[] = {8 * M_PI / 3 * density * (pow(tail, 3) / 3 - tail),
                                16 * M_PI / 3 * density * density * (2 * pow(tail, 3) / 3 - tail)};
        model m = model_outline(MELT, 500);
        assert_true(model_populate(&m, 1));
        for (int i = 0; i < 1500; i++)
            m.x[i] *= side / m.side;
        m.side = side;
        particle_sim *sim = NULL;
        hpc_pair_options options = model_pair_options(MELT);
        options.cutoff = &cutoff;
        assert_ok(model_start(&m, 0, m.count, &sim));
        assert_ok(particle_sim_set_pair_force(sim, &options));
        assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.004));
        /* The crystal is melted first. */
        for (int hot = 1; hot >= 0; hot--) {
            assert_ok(particle_sim_set_thermostat(sim, temperature + 2 * hot, 1, 7));
            assert_ok(particle_sim_step(sim, 4000));
        }
        double sum[2] = {0}, squares[2] = {0};
        for (int block = 0; block < BLOCKS; block++) {
            double mean[2] = {tails[0], tails[1]};
            for (int sample = 0; sample < SAMPLES; sample++) {
                assert_ok(particle_sim_step(sim, 10));
                mean[0] += measure(sim, HPC_POTENTIAL_ENERGY) / 500 / SAMPLES;
                mean[1] += measure(sim, HPC_PRESSURE) / SAMPLES;
            }
            for (int q = 0; q < 2; q++)
                sum[q] += mean[q] / BLOCKS, squares[q] += mean[q] * mean[q] / BLOCKS;
        }
        for (int q = 0; q < 2; q++) {
            const double error = sqrt((squares[q] - sum[q] * sum[q]) / (BLOCKS - 1));
            assert_close(error, 0, q == 0 ? 0.004 : 0.02);
            assert_close(sum[q], points[k][1 + q], 3 * error);
        }
        particle_sim_destroy(sim);
        model_free(&m);
    }
}

RUN_TESTS(CASE(the_cs267_hash_is_that_of_the_published_file),
          CASE(the_cs267_trajectory_matches_in_every_digit),
          CASE(the_nist_energies_and_virials_are_reproduced),
          CASE(the_nbabel_energy_errors_are_reproduced),
          CASE(the_five_planet_energies_are_reproduced),
          CASE(the_windy_disc_and_its_collisions_are_reproduced),
          CASE(other_programs_xyz_files_are_read),
          CASE(the_kob_andersen_energy_and_forces_are_reproduced),
          CASE(the_nist_state_points_are_reproduced))
