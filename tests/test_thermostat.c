/* The thermostat, Brownian motion, the pressure and unwrapped positions. It is run on the emulated
 * GPU too. */
#include "motion/langevin.h"
#include "motion/noise.h"
#include "support/all_pairs.h"
#include "support/fixed_point.h"
#include "support/scratch.h"

TEST(the_generator_gives_its_published_words_and_normal_numbers) {
    static const uint32_t known[2][4] = {{0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8},
                                         {0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD}};
    for (uint64_t k = 0; k < 2; k++) {
        vec_bits word[4] = {-k, -k, -k, -k};
        philox(-k, word);
        for (int w = 0; w < 4; w++)
            assert_int_equal((uint32_t)word[w], known[k][w]);
    }
    for (uint64_t k = 0; k < 20000; k++) {
        const vec_bits word[] = {k < 2 ? -k : (uint32_t)scramble(k) >> k % 32,
                                 k < 2 ? -k : scramble(~k)};
        const double radius = sqrt(-2 * log(((uint32_t)word[0] + 0.5) * 0x1p-32)),
                     angle = M_PI * (((double)(word[1] & 0x7FFFFFFF) + 0.5) * 0x1p-31 - 0.5);
        double two[2];
        normal_pair(word, two);
        assert_close(two[0], radius * sin(angle), 1e-7);
        assert_close(two[1], radius * cos(angle) * (word[1] >> 31 & 1 ? -1 : 1), 1e-7);
    }
    for (int k = -30; k < 8; k++) {
        assert_close(hpc_langevin_factors(ldexp(1.3, k)).kept, exp(-ldexp(1.3, k)), 1e-15);
        assert_close(hpc_langevin_factors(ldexp(1.3, k)).renewed / expm1(-ldexp(2.6, k)), -1,
                     1e-14);
    }
}

static scenario free_particles(int dim, int64_t n) {
    generator random = 501;
    scenario s = plain_scenario(&random, dim, n, 3);
    s.force = NO_FORCE;
    s.field[HPC_MASS] = new_doubles(n);
    for (int64_t i = 0; i < n; i++)
        s.field[HPC_MASS][i] = i % 2 ? 9 : 0.25;
    set_all_boundaries(&s, HPC_PERIODIC);
    s.temperature = 1.7;
    s.friction = 4;
    return s;
}

TEST(each_mass_gets_gaussian_velocities_at_the_temperature) {
    static const hpc_integrator integrators[] = {HPC_VELOCITY_VERLET, HPC_SYMPLECTIC_EULER,
                                                 HPC_EXPLICIT_EULER, HPC_BROWNIAN};
    for (int k = 0; k < HPC_COUNT_OF(integrators); k++) {
        scenario s = free_particles(3 - k % 2, 20000);
        s.integrator = integrators[k];
        s.dt = 0.1;
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 25));
        double *v = get_field(sim, HPC_VELOCITY), moments[2][5] = {{0}};
        const double each = (double)(s.n * s.dim) / 2, error = 4 / sqrt(each);
        for (int64_t i = 0; i < s.n * s.dim; i++) {
            const double scale = sqrt(s.field[HPC_MASS][i / s.dim] / s.temperature);
            for (int power = 1; power <= 4; power++)
                moments[i / s.dim % 2][power] += pow(v[i] * scale, power) / each;
            moments[i / s.dim % 2][0] +=
                v[i] * v[i - i % s.dim + (i + 1) % s.dim] * scale * scale / each;
        }
        for (int heavy = 0; heavy < 2; heavy++)
            for (int power = 0; power <= 4; power++)
                assert_close(moments[heavy][power], ((double[]){0, 0, 1, 0, 3})[power],
                             error * ((double[]){1.4, 1, 1.4, 3.9, 9.8})[power]);
        assert_close(measure(sim, HPC_TEMPERATURE), s.temperature, error * s.temperature);
        assert_close(measure(sim, HPC_PRESSURE) * pow(3, s.dim) / (double)s.n,
                     measure(sim, HPC_TEMPERATURE), 1e-13);
        free(v);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(diffusion_has_einsteins_constant) {
    for (int overdamped = 0; overdamped < 2; overdamped++) {
        scenario s = free_particles(3, 6000);
        s.integrator = overdamped ? HPC_BROWNIAN : HPC_VELOCITY_VERLET;
        s.dt = 0.05;
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 30));
        double *from = get_field(sim, HPC_UNWRAPPED_POSITION), squares[2] = {0};
        assert_ok(particle_sim_step(sim, 200));
        double *to = get_field(sim, HPC_UNWRAPPED_POSITION);
        for (int64_t k = 0; k < 3 * s.n; k++)
            squares[k / 3 % 2] += pow(to[k] - from[k], 2) / (1.5 * (double)s.n);
        for (int heavy = 0; heavy < 2; heavy++)
            assert_close(squares[heavy] /
                             (2 * s.temperature / (s.field[HPC_MASS][heavy] * s.friction) *
                              (10 - !overdamped / s.friction)),
                         1, 0.06);
        free(from), free(to);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(without_temperature_there_is_only_friction_and_mobility) {
    scenario s = free_particles(2, 50);
    s.temperature = 0;
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_step(sim, 30));
    double *v = get_field(sim, HPC_VELOCITY), *from = get_field(sim, HPC_UNWRAPPED_POSITION);
    for (int64_t k = 0; k < 2 * s.n; k++)
        assert_close(v[k], s.field[HPC_VELOCITY][k] * exp(-30 * s.dt * s.friction), 1e-15);
    assert_ok(particle_sim_set(sim, HPC_EXTERNAL_FORCE, s.field[HPC_VELOCITY], 2 * s.n));
    assert_ok(particle_sim_set_integrator(sim, HPC_BROWNIAN, 1));
    assert_ok(particle_sim_step(sim, 20));
    double *to = get_field(sim, HPC_UNWRAPPED_POSITION);
    for (int64_t k = 0; k < 2 * s.n; k++)
        assert_close(to[k] - from[k],
                     20 * s.field[HPC_VELOCITY][k] / (s.field[HPC_MASS][k / 2] * s.friction),
                     1e-13);
    free(v), free(from), free(to);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(the_noise_depends_on_neither_back_end_batches_nor_checkpoints) {
    generator random = 502;
    for (int trial = 0; trial < 40; trial++) {
        scenario s = random_experiment(&random, trial % 8 ? 400 : 20000);
        particle_sim *alone = start_scenario(&s), *other = start_scenario(&s);
        assert_ok(particle_sim_set_backend(alone, HPC_BACKEND_SERIAL));
        assert_ok(particle_sim_step(alone, 9));
        for (int batch = 0; batch < 3; batch++) {
            assert_ok(particle_sim_save(other, scratch_path("bath.ckpt")));
            particle_sim_destroy(other);
            assert_ok(particle_sim_load(scratch_path("bath.ckpt"), &other));
            assert_ok(hpc_set_threads(1 + batch));
            assert_ok(particle_sim_step(other, 2 + batch));
        }
        assert_same_state(other, alone);
        particle_sim_destroy(alone), particle_sim_destroy(other);
        free_scenario(&s);
    }
}

TEST(a_bath_that_cannot_work_is_refused) {
    scenario s = free_particles(2, 4);
    particle_sim *sim = start_scenario(&s);
    assert_refused(particle_sim_set_thermostat(sim, -1, 1, 0), "temperature is -1");
    assert_refused(particle_sim_set_thermostat(sim, 1, NAN, 0), "friction is nan");
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, -1));
    assert_refused(particle_sim_step(sim, 1), "cannot run backwards");
    assert_ok(particle_sim_set_integrator(sim, HPC_BROWNIAN, 1));
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){1, 1, 0, 1}, 4));
    assert_refused(particle_sim_step(sim, 1), "particle 2 has mass 0, which a thermostat");
    assert_ok(particle_sim_set(sim, HPC_DRAG, s.field[HPC_MASS], 4));
    assert_refused(particle_sim_step(sim, 1), "HPC_DRAG");
    assert_ok(particle_sim_set_thermostat(sim, 1, 0, 0));
    assert_refused(particle_sim_step(sim, 1), "needs a friction");
    assert_state(sim, &s);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

/* The force of a pair is found from a simulation of those two alone. */
static void add_pair_to_tensor(const scenario *s, particle_sim *two, int64_t i, int64_t j,
                               double (*tensor)[3]) {
    double d[3], x[6] = {0};
    const double r2 = plain_separation(s, i, j, d);
    if (s->force != GRAVITY && r2 > 1)
        return;
    memcpy(x + s->dim, d, (size_t)s->dim * sizeof *d);
    assert_ok(particle_sim_set(two, HPC_POSITION, x, 2 * (int64_t)s->dim));
    for (hpc_field f = HPC_MASS; f <= HPC_RADIUS; f += 3)
        if (s->field[f])
            assert_ok(particle_sim_set(two, f, (double[]){s->field[f][i], s->field[f][j]}, 2));
    const double virial = measure(two, HPC_VIRIAL);
    for (int k = 0; k < s->dim * s->dim; k++)
        tensor[k / s->dim][k % s->dim] += virial * d[k / s->dim] * d[k % s->dim] / r2;
}

static void find_virial_tensor(const scenario *s, double (*tensor)[3]) {
    if (s->force == MIXTURE) {
        const textbook_totals totals = textbook_sums(s, NULL);
        for (int k = 0; k < 9; k++)
            tensor[k / 3][k % 3] = (double)totals.tensor[k / 3][k % 3];
        return;
    }
    particle_sim *two = NULL;
    assert_ok(particle_sim_create(s->dim, 2, &two));
    assert_ok(particle_sim_set_backend(two, HPC_BACKEND_SERIAL));
    assert_ok(apply_force(two, s));
    for (int64_t i = 0; i < s->n; i++)
        for (int64_t j = 0; j < i; j++)
            add_pair_to_tensor(s, two, i, j, tensor);
    particle_sim_destroy(two);
}

TEST(the_pressure_tensor_is_that_of_a_loop_over_all_pairs) {
    generator random = 503;
    for (int trial = 0; trial < 60; trial++) {
        scenario s = random_experiment(&random, 150);
        double expected[3][3] = {{0}}, found[2][9], volume = 1, trace = 0, largest = 1;
        particle_sim *sim = start_scenario(&s);
        if (s.boundary[0] == HPC_OPEN)
            assert_refused(particle_sim_measure(sim, HPC_PRESSURE, &trace), "axis x is open");
        for (int c = 0; c < s.dim; c++) {
            s.boundary[c] = s.boundary[c] == HPC_OPEN ? HPC_REFLECT : s.boundary[c];
            volume *= s.hi[c] - s.lo[c];
        }
        apply_scenario(sim, &s, 0, s.n);
        find_virial_tensor(&s, expected);
        for (int64_t k = 0, dim = s.dim; k < s.n * dim * dim; k++) {
            const double *v = s.field[HPC_VELOCITY] + k / (dim * dim) * dim;
            expected[k / dim % dim][k % dim] +=
                (s.field[HPC_MASS] ? s.field[HPC_MASS][k / (dim * dim)] : 1) * v[k / dim % dim] *
                v[k % dim];
            largest = fmax(largest, fabs(expected[k / dim % dim][k % dim]));
        }
        const double error =
            (s.pairs.precision == HPC_PRECISION_MIXED ? 1e-4 : 1e-10) * largest / volume;
        assert_ok(particle_sim_pressure_tensor(sim, found[0]));
        for (int k = 0; k < s.dim * s.dim; k++) {
            assert_close(found[0][k], expected[k / s.dim][k % s.dim] / volume, error);
            trace += k / s.dim == k % s.dim ? found[0][k] : 0;
        }
        assert_close(measure(sim, HPC_PRESSURE), trace / s.dim, error);
        assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_SERIAL));
        assert_ok(particle_sim_pressure_tensor(sim, found[1]));
        assert_same_bits(found[0], found[1], (int64_t)s.dim * s.dim);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(unwrapped_positions_fly_straight_until_they_are_set) {
    scenario s = free_particles(3, 100);
    s.friction = 0;
    s.dt = 1;
    s.boundary[2] = HPC_OPEN;
    s.field[HPC_POSITION][0] = -40;
    s.field[HPC_VELOCITY][1] = 1e4;
    particle_sim *sim = start_scenario(&s);
    double *x = NULL;
    for (int round = 0; round < 4; round++) {
        measure(sim, HPC_VIRIAL);
        x = get_field(sim, HPC_UNWRAPPED_POSITION);
        for (int64_t k = 0; k < 3 * s.n; k++)
            assert_close(x[k], s.field[HPC_POSITION][k] + 50 * round * s.field[HPC_VELOCITY][k],
                         round * 1e-8);
        free(x);
        assert_ok(particle_sim_step(sim, 50));
        s.hi[0] *= 0.9;
        assert_ok(particle_sim_set_box(sim, s.lo, s.hi, s.boundary));
    }
    double *before = get_field(sim, HPC_UNWRAPPED_POSITION);
    x = get_field(sim, HPC_POSITION);
    x[1] = 7;
    memcpy(before, x, 3 * sizeof *x);
    assert_refused(particle_sim_set(sim, HPC_UNWRAPPED_POSITION, x, 3 * s.n), "read only");
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, 3 * s.n));
    assert_ok(particle_sim_get(sim, HPC_UNWRAPPED_POSITION, x, 3 * s.n));
    assert_same_bits(x, before, 3 * s.n);
    free(x), free(before);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(the_generator_gives_its_published_words_and_normal_numbers),
          CASE(each_mass_gets_gaussian_velocities_at_the_temperature),
          CASE(diffusion_has_einsteins_constant),
          CASE(without_temperature_there_is_only_friction_and_mobility),
          CASE(the_noise_depends_on_neither_back_end_batches_nor_checkpoints),
          CASE(a_bath_that_cannot_work_is_refused),
          CASE(the_pressure_tensor_is_that_of_a_loop_over_all_pairs),
          CASE(unwrapped_positions_fly_straight_until_they_are_set))
