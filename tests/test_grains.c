/* The contact force. */
#include "models/thread_ranks.h"
#include "support/check.h"
#include "support/everywhere.h"
#include "support/scenario.h"

#include <math.h>
#include <stdlib.h>

static hpc_contact_options material(hpc_law law, double stiffness, double damping,
                                    double friction) {
    return (hpc_contact_options){sizeof(hpc_contact_options),
                                 (int32_t)law,
                                 stiffness,
                                 stiffness * 2 / 7,
                                 damping,
                                 damping / 2,
                                 friction,
                                 0,
                                 NULL,
                                 NULL};
}

/* Of radius 1/2 and mass 1. */
static particle_sim *grains_at(int dim, int64_t n, const double *x, const double *v,
                               hpc_contact_options o, double dt) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(dim, n, &sim));
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, dim * n));
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, v, dim * n));
    assert_ok(particle_sim_set(sim, HPC_RADIUS, (double[]){0.5, 0.5, 0.5}, n));
    assert_ok(particle_sim_set_contact_force(sim, &o));
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, dt));
    return sim;
}

static double value_of(particle_sim *sim, hpc_field field, int64_t k) {
    double *values = get_field(sim, field);
    const double value = values[k];
    free(values);
    return value;
}

TEST(a_collision_has_the_restitution_of_a_damped_spring) {
    for (int64_t held = 0; held <= 3; held += 3) {
        particle_sim *sim = grains_at(2, 2, (double[]){0, 0, 1.001, 0}, (double[]){1, 0, 0, 0},
                                      material(HPC_LAW_HARMONIC, 1e4, 30, 0.5), 2e-6);
        assert_ok(particle_sim_set_integers(sim, HPC_HELD, (int64_t[]){0, held}, 2));
        assert_ok(particle_sim_step(sim, 20000));
        assert_close(value_of(sim, HPC_VELOCITY, 2) - value_of(sim, HPC_VELOCITY, 0),
                     exp(-15 * M_PI / sqrt((held ? 1e4 : 2e4) - 225)), 1e-4);
        particle_sim_destroy(sim);
    }
}

/* A steel ball of 1 mm on a steel floor. */
TEST(a_sliding_sphere_ends_rolling_at_five_sevenths_of_its_speed) {
    for (int dim = 2; dim <= 3; dim++) {
        const double radius = 1e-3, mass = 3.3e-5, weight = 9.81 * mass, stiffness = 1.5e11,
                     sunk = pow(weight / stiffness / sqrt(radius), 2.0 / 3);
        hpc_contact_options o = material(HPC_LAW_HERTZ, stiffness, 2e10, 0.3);
        o.walls = 1, o.points = (double[]){0, 0, 0}, o.normals = (double[]){0, 2, 0};
        particle_sim *sim =
            grains_at(dim, 1, (double[]){0, radius - sunk, 0}, (double[]){0.01, 0, 0}, o, 1e-7);
        assert_ok(particle_sim_set(sim, HPC_RADIUS, &radius, 1));
        assert_ok(particle_sim_set(sim, HPC_MASS, &mass, 1));
        assert_ok(particle_sim_set(sim, HPC_EXTERNAL_FORCE, (double[]){0, -weight, 0}, dim));
        assert_ok(particle_sim_step(sim, 20000));
        assert_close(value_of(sim, HPC_VELOCITY, 0), 0.01 * 5 / 7, 1e-9);
        assert_close(value_of(sim, HPC_SPIN, dim == 3 ? 2 : 0) * radius, -0.01 * 5 / 7, 1e-9);
        assert_close(value_of(sim, HPC_POSITION, 1), radius - sunk, 1e-6 * sunk);
        particle_sim_destroy(sim);
    }
}

static double angular_momentum(particle_sim *sim) {
    double *x = get_field(sim, HPC_POSITION), *v = get_field(sim, HPC_VELOCITY),
           *spin = get_field(sim, HPC_SPIN), sum = 0;
    for (int64_t i = 0; i < 2; i++)
        sum += x[3 * i] * v[3 * i + 1] - x[3 * i + 1] * v[3 * i] + 0.1 * spin[3 * i + 2];
    free(x), free(v), free(spin);
    return sum;
}

/* The arms are the radii, as in LAMMPS, so it holds to the order of the overlap. */
TEST(a_glancing_collision_keeps_the_angular_momentum) {
    particle_sim *sim =
        grains_at(3, 2, (double[]){0, 0, 0, 0.8, 0.6, 0.01}, (double[]){1, 0, 0, 0, 0, 0},
                  material(HPC_LAW_HARMONIC, 1e10, 1e4, 0.5), 2e-7);
    assert_ok(particle_sim_set(sim, HPC_SPIN, (double[]){1, 2, -3, 0, 0, 0}, 6));
    const double before = angular_momentum(sim);
    assert_ok(particle_sim_step(sim, 1000));
    assert_true(fabs(value_of(sim, HPC_SPIN, 5)) > 0.5);
    assert_close(angular_momentum(sim), before, 1e-5);
    particle_sim_destroy(sim);
}

/* Grains of many sizes that overlap a little, on a lattice. The last axis is open. */
static scenario packing(generator *random, int dim, int64_t across, bool skewed) {
    scenario s =
        plain_scenario(random, dim, across * across * (dim == 3 ? across : 1), (double)across);
    set_all_boundaries(&s, HPC_PERIODIC);
    free(s.field[HPC_VELOCITY]), free(s.field[HPC_MASS]);
    s.field[HPC_VELOCITY] = random_doubles(random, s.n * dim, -1, 3);
    s.field[HPC_MASS] = random_doubles(random, s.n, 0.5, 2);
    s.field[HPC_RADIUS] = random_doubles(random, s.n, 0.47, 0.55);
    for (int64_t k = 0, at = 0; k < s.n * dim; k++, at /= across) {
        at = k % dim == 0 ? k / dim : at;
        s.field[HPC_POSITION][k] = (double)(at % across) + random_between(random, 0.48, 0.52);
        s.field[HPC_RADIUS][k / dim] *= k % 31 == 0 ? 0.2 : 1;
    }
    use_pair_law(&s, HPC_LAW_HARMONIC, 1, 1);
    s.integrator = HPC_VELOCITY_VERLET, s.dt = 0.005, s.has_cell = skewed;
    for (int c = 0; c < dim; c++)
        s.edges[c][c] = (double)across;
    s.edges[1][0] = 2;
    return s;
}

static void set_contacts(particle_sim *sim, const scenario *s) {
    const particle_sim_info info = describe(sim);
    hpc_contact_options o = material(s->n % 2 ? HPC_LAW_HERTZ : HPC_LAW_HARMONIC, 2000, 5, 0.4);
    double normal[3] = {0};
    normal[s->dim - 1] = 1;
    o.walls = s->boundary[s->dim - 1] == HPC_OPEN, o.points = (double[]){0, 0, 0},
    o.normals = normal;
    int64_t *held = calloc((size_t)info.count + 1, sizeof *held);
    for (int64_t i = 0; i < info.count; i++)
        held[i] = (info.first + i) % 23 == 0 ? 7 : 0;
    assert_ok(particle_sim_set_contact_force(sim, &o));
    assert_ok(particle_sim_set_integers(sim, HPC_HELD, held, info.count));
    free(held);
}

TEST(grains_have_the_same_bits_everywhere) {
    generator random = 3101;
    for (int trial = 0; trial < 8; trial++) {
        scenario s = packing(&random, 2 + trial % 2, (int64_t[]){20, 7, 15, 8, 90, 6, 9, 21}[trial],
                             trial % 3 == 2);
        s.boundary[s.dim - 1] = trial % 3 == 0 ? HPC_OPEN : HPC_PERIODIC;
        s.integrator = trial == 5 ? HPC_SYMPLECTIC_EULER : s.integrator;
        assert_same_everywhere(
            &(recipe){&s, set_contacts, .steps = s.n > 5000 ? 20 : 100, .lacks_gpu = true});
        free_scenario(&s);
    }
}

/* Two held grains slide past each other, which stretches their spring by 0.01. */
static particle_sim *stretched(void) {
    particle_sim *sim =
        grains_at(2, 3, (double[]){9, 9, 0, 0, 0.9, 0}, (double[]){0, 0, 0, 0, 0, 0},
                  material(HPC_LAW_HARMONIC, 7, 0, 0.5), 0.001);
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_OPENMP));
    assert_ok(particle_sim_set_integers(sim, HPC_HELD, (int64_t[]){3, 3, 3}, 3));
    assert_ok(particle_sim_set(sim, HPC_SPIN, (double[]){0, 2, 0}, 3));
    assert_ok(particle_sim_step(sim, 10));
    assert_close(value_of(sim, HPC_FORCE, 5), 2 * 0.01, 1e-12);
    return sim;
}

static void change_numbers(void *context, int rank) {
    const hpc_transport transport = thread_transport(rank);
    particle_sim *sim = stretched();
    const double x[] = {9, 9 + 20 * rank, 0, 20 * rank, 0.9, 20 * rank};
    (void)context;
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, 6));
    assert_ok(particle_sim_attach(sim, &transport));
    assert_ok(particle_sim_step(sim, 10));
    assert_ok(particle_sim_remove(sim, 1, &(int64_t){0}));
    assert_ok(particle_sim_insert(sim, 1, (double[]){-5, 5 * rank}, NULL));
    assert_refused(particle_sim_step(sim, 1), "has radius 0");
    assert_ok(particle_sim_set(sim, HPC_RADIUS, (double[]){0.5, 0.5, 0.5}, 3));
    assert_ok(particle_sim_step(sim, 10));
    assert_close(value_of(sim, HPC_FORCE, 3), 2 * 0.03, 1e-12);
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), 2 * (3.5 * 0.01 + 0.03 * 0.03), 1e-12);
    particle_sim_destroy(sim);
}

TEST(a_spring_survives_new_ranks_and_numbers) {
    assert_true(run_thread_ranks(2, change_numbers, NULL));
}

TEST(reading_the_forces_before_a_change_leaves_the_run_as_it_was) {
    generator random = 3103;
    const hpc_integrator integrators[] = {HPC_VELOCITY_VERLET, HPC_SYMPLECTIC_EULER,
                                          HPC_EXPLICIT_EULER};
    for (int trial = 0; trial < 3; trial++) {
        scenario s = packing(&random, 3, 5, false);
        s.integrator = integrators[trial];
        particle_sim *sims[] = {start_scenario(&s), start_scenario(&s)};
        for (int k = 0; k < 2; k++) {
            assert_ok(particle_sim_set_backend(sims[k], HPC_BACKEND_OPENMP));
            set_contacts(sims[k], &s);
            assert_ok(particle_sim_step(sims[k], 10));
            if (k == 0)
                free(get_field(sims[k], HPC_FORCE));
            assert_ok(particle_sim_set(sims[k], HPC_VELOCITY, s.field[HPC_VELOCITY], 3 * s.n));
            assert_ok(particle_sim_step(sims[k], 10));
        }
        assert_same_state(sims[0], sims[1]);
        particle_sim_destroy(sims[0]), particle_sim_destroy(sims[1]);
        free_scenario(&s);
    }
}

static int fail_once(void *user, double time, int64_t count, const double *x, const double *v,
                     double *forces) {
    (void)time, (void)count, (void)x, (void)v;
    forces[0] = 1;
    return --*(int *)user == 0;
}

TEST(a_failed_callback_leaves_spins_and_springs_at_a_whole_step) {
    generator random = 3102;
    scenario s = packing(&random, 3, 5, false);
    particle_sim *sims[] = {start_scenario(&s), start_scenario(&s)};
    int calls_left[] = {12, -1};
    for (int k = 0; k < 2; k++) {
        assert_ok(particle_sim_set_backend(sims[k], HPC_BACKEND_OPENMP));
        set_contacts(sims[k], &s);
        assert_ok(particle_sim_set_force_callback(sims[k], fail_once, &calls_left[k]));
        assert_int_equal(particle_sim_step(sims[k], 30), k == 0 ? HPC_ERROR_CALLBACK : HPC_OK);
        assert_ok(particle_sim_step(sims[k], 40 - describe(sims[k]).steps));
    }
    assert_same_state(sims[0], sims[1]);
    particle_sim_destroy(sims[0]), particle_sim_destroy(sims[1]);
    free_scenario(&s);
}

TEST(what_the_contacts_cannot_serve_is_named) {
    hpc_contact_options o = material(HPC_LAW_HARMONIC, 1e6, 0, 0.5);
    particle_sim *sim = grains_at(2, 2, (double[]){0, 0, 1.5, 0}, (double[]){1, 0, 0, 0}, o, 0.01);
    assert_refused(particle_sim_step(sim, 1), "too long for the stiffness");
    o.law = HPC_LAW_HERTZ;
    assert_ok(particle_sim_set_contact_force(sim, &o));
    assert_fails(particle_sim_step(sim, 100), HPC_ERROR_NUMERIC, "after step 51");
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 1e-4));
    assert_ok(particle_sim_step(sim, 100));
    assert_int_equal(particle_sim_set_backend(sim, HPC_BACKEND_CUDA), HPC_ERROR_UNAVAILABLE);
    o.walls = 1, o.points = o.normals = (double[]){0, 0};
    assert_refused(particle_sim_set_contact_force(sim, &o), "the normal of wall 0");
    o.normals = (double[]){1, 1};
    assert_ok(particle_sim_set_contact_force(sim, &o));
    assert_ok(particle_sim_set_box(sim, (double[]){0, 0}, (double[]){9, 9},
                                   (hpc_boundary[]){HPC_OPEN, HPC_PERIODIC}));
    assert_refused(particle_sim_step(sim, 1), "cuts across the periodic axis y");
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){1, 0}, 2));
    assert_refused(particle_sim_step(sim, 1), "has mass 0");
    assert_ok(particle_sim_set(sim, HPC_RADIUS, (double[]){0, 0}, 2));
    assert_refused(particle_sim_step(sim, 1), "needs HPC_RADIUS");
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(a_collision_has_the_restitution_of_a_damped_spring),
          CASE(a_sliding_sphere_ends_rolling_at_five_sevenths_of_its_speed),
          CASE(a_glancing_collision_keeps_the_angular_momentum),
          CASE(grains_have_the_same_bits_everywhere), CASE(a_spring_survives_new_ranks_and_numbers),
          CASE(reading_the_forces_before_a_change_leaves_the_run_as_it_was),
          CASE(a_failed_callback_leaves_spins_and_springs_at_a_whole_step),
          CASE(what_the_contacts_cannot_serve_is_named))
