/* The short-range laws against their definitions, and what they conserve. */
#include "core/exact_sum.h"
#include "models/models.h"
#include "support/all_pairs.h"

static long double exact_repulsion(const scenario *s, long double r) {
    if (s->force == LENNARD_JONES)
        return 24 * LJ_EPSILON * (2 * powl(LJ_SIGMA(s) / r, 12) - powl(LJ_SIGMA(s) / r, 6)) / r;
    const long double raised = fmaxl(r, SOFT_MIN_DISTANCE(s));
    return r * (s->cutoff / raised - 1) / (raised * raised);
}

TEST(forces_agree_with_a_long_double_sum) {
    generator random = 51;
    for (scenario_force force = SOFT; force <= LENNARD_JONES; force++) {
        scenario s = plain_scenario(&random, 3, 600, 4);
        s.force = force;
        particle_sim *sim = start_scenario(&s);
        double *a = get_field(sim, HPC_ACCELERATION), d[3];
        for (int64_t i = 0; i < s.n; i++) {
            long double sum = 0, typical = 0;
            for (int64_t j = 0; j < s.n; j++) {
                plain_separation(&s, i, j, d);
                const long double r = sqrtl((long double)d[0] * d[0] + (long double)d[1] * d[1] +
                                            (long double)d[2] * d[2]);
                const long double repulsion = j != i && r < s.cutoff ? exact_repulsion(&s, r) : 0;
                sum -= repulsion != 0 ? repulsion * d[0] / r : 0;
                typical = fmaxl(typical, fabsl(repulsion));
            }
            assert_close(a[3 * i], sum, 1e-12 * typical);
        }
        free(a);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

typedef struct pair_values {
    double repulsion, energy, virial;
} pair_values;

static pair_values at_distance(particle_sim *sim, double r) {
    double a[4];
    assert_ok(particle_sim_set(sim, HPC_POSITION, (double[]){0, 0, r, 0}, 4));
    assert_ok(particle_sim_get(sim, HPC_ACCELERATION, a, 4));
    return (pair_values){a[2], measure(sim, HPC_POTENTIAL_ENERGY), measure(sim, HPC_VIRIAL)};
}

TEST(each_potential_is_the_integral_of_its_force) {
    generator random = 52;
    for (scenario_force force = SOFT; force <= CALLBACK; force++) {
        scenario s = plain_scenario(&random, 2, 2, 1);
        s.force = force;
        particle_sim *sim = start_scenario(&s);
        for (int k = 0; k < 40; k++) {
            const double r = 0.013 + 0.024 * k, h = 1e-5 * r;
            const pair_values here = at_distance(sim, r);
            const double slope =
                (at_distance(sim, r + h).energy - at_distance(sim, r - h).energy) / (2 * h);
            assert_close(-slope, here.repulsion,
                         1e-6 * fabs(here.repulsion) + 1e-9 * fabs(here.energy) / r);
            assert_close(here.virial, r * here.repulsion, 1e-14 * fabs(here.virial));
        }
        const double edge = 1 - 1e-9, s6 = pow(LJ_SIGMA(&s) / edge, 6);
        assert_close(at_distance(sim, edge).energy,
                     force == LENNARD_JONES ? 4 * LJ_EPSILON * s6 * (s6 - 1) : 0, 1e-15);
        assert_close(at_distance(sim, 1.0001).energy, 0, 0);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

static double polynomial(double r, int degree) {
    return 2 - r + (degree > 1 ? 0.7 * r * r : 0) - (degree > 2 ? 0.3 * r * r * r : 0);
}

TEST(a_table_reproduces_polynomials) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(2, 2, &sim));
    for (int count = 2; count < 12; count++) {
        double forces[12];
        for (int k = 0; k < count; k++)
            forces[k] = polynomial(0.5 + 2.0 * k / (count - 1), count - 1);
        assert_ok(particle_sim_set_pair_table(sim, 0.5, 2.5, forces, count));
        for (int k = 1; k < 25; k++)
            assert_close(at_distance(sim, 0.1 * k).repulsion,
                         polynomial(fmax(0.1 * k, 0.5), count - 1), 1e-13);
        assert_close(at_distance(sim, 0).repulsion, 0, 0);
    }
    particle_sim_destroy(sim);
}

static double total_energy(particle_sim *sim) {
    return measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY);
}

TEST(verlet_conserves_momentum_and_its_energy_error_falls_as_dt_squared) {
    double error[3];
    for (int level = 0; level < 3; level++) {
        generator random = 53;
        scenario s = plain_scenario(&random, 3, 400, 6);
        set_all_boundaries(&s, HPC_PERIODIC);
        s.field[HPC_MASS] = random_doubles(&random, s.n, 0.5, 2);
        s.force = CALLBACK;
        s.dt = 0.01 / (1 << level);
        particle_sim *sim = start_scenario(&s);
        const double before = total_energy(sim);
        assert_ok(particle_sim_step(sim, 40 << level));
        error[level] = total_energy(sim) - before;
        double *v = get_field(sim, HPC_VELOCITY), gained[3] = {0};
        for (int64_t k = 0; k < 3 * s.n; k++)
            gained[k % 3] += s.field[HPC_MASS][k / 3] * (v[k] - s.field[HPC_VELOCITY][k]);
        assert_close(fabs(gained[0]) + fabs(gained[1]) + fabs(gained[2]), 0, 1e-11);
        free(v);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
    assert_close(error[0] / error[1], 4, 0.5);
    assert_close(error[1] / error[2], 4, 0.5);
}

TEST(an_orbit_round_the_central_mass_keeps_its_energy) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(2, 1, &sim));
    assert_ok(particle_sim_set(sim, HPC_POSITION, (double[]){4, 0}, 2));
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, (double[]){0, 1}, 2));
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){3}, 1));
    assert_ok(particle_sim_set_central_mass(sim, 8));
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.001));
    assert_close(total_energy(sim), -4.5, 1e-15);
    assert_ok(particle_sim_step(sim, 10000));
    assert_close(total_energy(sim), -4.5, 1e-5);
    particle_sim_destroy(sim);
}

TEST(the_melt_starts_at_the_published_energies_and_keeps_their_sum) {
    model m = model_outline(MELT, 4000);
    particle_sim *sim = NULL;
    assert_true(model_populate(&m, 1));
    assert_ok(model_start(&m, 0, m.count, &sim));
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY) / 4000, -6.7733681, 1e-7);
    assert_close(measure(sim, HPC_KINETIC_ENERGY) / 3999, 1.5 * 1.44, 1e-12);
    /* The potential jumps at the cutoff, so what is conserved counts the pairs within it. */
    const double jump = 4 * (pow(MELT_CUTOFF, -12) - pow(MELT_CUTOFF, -6));
    double conserved[5];
    for (int k = 0; k < HPC_COUNT_OF(conserved); k++) {
        int64_t pairs = 0;
        assert_ok(particle_sim_list_pairs(sim, MELT_CUTOFF, 0, NULL, NULL, &pairs));
        conserved[k] = (total_energy(sim) - jump * (double)pairs) / 4000;
        assert_close(conserved[k], conserved[0], 1e-3);
        assert_ok(particle_sim_step(sim, 25));
    }
    assert_close(measure(sim, HPC_KINETIC_ENERGY) / 3999 / 1.5, 0.75, 0.03);
    particle_sim_destroy(sim);
    model_free(&m);
}

TEST(exact_sums_lose_nothing) {
    static const double terms[] = {1e308,  -3.5, 0x1p-1074, 1e-200,
                                   -1e308, 3.5,  -1e-200,   -0x3p-1074};
    exact_sum sum = {{0}};
    for (int k = 0; k < HPC_COUNT_OF(terms); k++)
        exact_add(&sum, terms[k]);
    assert_close(hpc_exact_value(&sum), -0x2p-1074, 0);
    exact_add(&sum, -0.1);
    assert_close(hpc_exact_value(&sum), -0.1, 0);
    exact_add(&sum, INFINITY);
    assert_true(isnan(hpc_exact_value(&sum)));
}

static double lennard_jones_force(double r) {
    return 24 * (2 * pow(r, -13) - pow(r, -7));
}

TEST(a_steep_end_does_not_ring_through_a_table) {
    static const double firsts[] = {0.01, 1e-6, 0.1, 0.2};
    particle_sim *sim = NULL;
    double forces[100];
    assert_ok(particle_sim_create(2, 2, &sim));
    for (int trial = 0; trial < HPC_COUNT_OF(firsts); trial++) {
        for (int k = 0; k < 100; k++)
            forces[k] = lennard_jones_force(firsts[trial] + (2.5 - firsts[trial]) * k / 99);
        assert_ok(particle_sim_set_pair_table(sim, firsts[trial], 2.5, forces, 100));
        assert_close(at_distance(sim, 1).repulsion, 24, 0.24);
        assert_close(at_distance(sim, 1).energy, -4 * (pow(2.5, -12) - pow(2.5, -6)), 1e-3);
        for (int k = 1; k < 500; k++) {
            const double r = 0.005 * k, exact = lennard_jones_force(r);
            assert_true(r > 0.7 || at_distance(sim, r).repulsion > 0);
            assert_true(r < 0.7 ||
                        fabs(at_distance(sim, r).repulsion - exact) < 0.01 * (1 + fabs(exact)));
        }
    }
    assert_ok(particle_sim_set_pair_table(sim, 0, 2, (double[9]){1e10}, 9));
    for (int k = 26; k < 200; k++)
        assert_close(at_distance(sim, 0.01 * k).repulsion, 0, 0);
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(forces_agree_with_a_long_double_sum),
          CASE(each_potential_is_the_integral_of_its_force), CASE(a_table_reproduces_polynomials),
          CASE(verlet_conserves_momentum_and_its_energy_error_falls_as_dt_squared),
          CASE(an_orbit_round_the_central_mass_keeps_its_energy),
          CASE(the_melt_starts_at_the_published_energies_and_keeps_their_sum),
          CASE(exact_sums_lose_nothing), CASE(a_steep_end_does_not_ring_through_a_table))
