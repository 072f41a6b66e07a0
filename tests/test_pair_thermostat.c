/* Dissipative particle dynamics. */
#include "support/check.h"
#include "support/everywhere.h"
#include "support/scenario.h"

#include <math.h>
#include <stdlib.h>

/* That of Groot and Warren. */
static scenario fluid(generator *random, int dim, int64_t n) {
    scenario s = plain_scenario(random, dim, n, pow((double)n / 3, 1.0 / dim));
    set_all_boundaries(&s, HPC_PERIODIC);
    use_pair_law(&s, HPC_LAW_HARMONIC, 1, 1);
    *entries_of(&s, s.pairs.epsilon) = 25;
    for (int64_t i = 0; i < n && s.field[HPC_MASS]; i++)
        s.field[HPC_MASS][i] = 1;
    s.integrator = HPC_VELOCITY_VERLET, s.dt = 0.01;
    return s;
}

static void set_thermostat(particle_sim *sim, const scenario *s) {
    const particle_sim_info info = describe(sim);
    assert_ok(particle_sim_set_pair_thermostat(sim, 1, 4.5, s->n % 5 == 1 ? 1.3 : 1, 7));
    if (s->n % 5 < 2 || s->force != MIXTURE)
        return;
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, info.first == 0 ? 2 : 0,
                                        (int64_t[]){0, 1, 1, 2}, NULL));
    assert_ok(particle_sim_set_bonded_force(
        sim, &(hpc_bonded_options){sizeof(hpc_bonded_options), HPC_BOND_HARMONIC, 1, &(double){4},
                                   &(double){0}, NULL, NULL}));
    assert_ok(particle_sim_set_exclusions(sim, (double[]){s->n % 5 > 2, 1, 1}));
}

TEST(a_dissipative_fluid_has_the_same_bits_everywhere) {
    generator random = 3111;
    for (int trial = 0; trial < 9; trial++) {
        scenario s = fluid(&random, 2 + trial % 2, trial == 5 ? 3000 : 250 + trial);
        for (int64_t k = 0; k < 3 * (int64_t)s.dim; k++)
            s.field[HPC_POSITION][k] = random_between(&random, 1, 2);
        s.force = trial == 6 ? NO_FORCE : trial == 7 ? SOFT : s.force;
        if (trial == 1 || trial == 4)
            s.has_cell = true, s.edges[0][0] = s.edges[1][1] = s.edges[2][2] = s.hi[0],
            s.edges[1][0] = 1;
        assert_same_everywhere(&(recipe){&s, set_thermostat, .steps = trial == 5 ? 6 : 20});
        free_scenario(&s);
    }
}

TEST(the_drag_is_that_of_the_formula) {
    generator random = 3112;
    scenario s = fluid(&random, 3, 100);
    particle_sim *sim = start_scenario(&s);
    double *without = get_field(sim, HPC_FORCE);
    const double *x = s.field[HPC_POSITION], *v = s.field[HPC_VELOCITY];
    assert_ok(particle_sim_set_pair_thermostat(sim, 0, 3, 0.9, 0));
    double *forces = get_field(sim, HPC_FORCE);
    for (int64_t pair = 0; pair < s.n * s.n; pair++) {
        const int64_t i = pair / s.n, j = pair % s.n;
        double d[3], r2 = 0, along = 0;
        for (int c = 0; c < 3; c++) {
            d[c] = remainder(x[3 * i + c] - x[3 * j + c], s.hi[0]);
            r2 += d[c] * d[c], along += d[c] * (v[3 * i + c] - v[3 * j + c]);
        }
        for (int c = 0; c < 3 && i != j && r2 < 0.81; c++)
            without[3 * i + c] -= 3 * pow(1 - sqrt(r2) / 0.9, 2) * along * d[c] / r2;
    }
    for (int64_t k = 0; k < 3 * s.n; k++)
        assert_close(forces[k], without[k], 1e-10);
    assert_refused(particle_sim_set_pair_thermostat(sim, 1, 1, 0, 0), "cutoff is 0");
    assert_ok(particle_sim_set_pair_thermostat(sim, 1, 1, 2, 0));
    assert_refused(particle_sim_step(sim, 1), "which the pair thermostat needs");
    free(without), free(forces);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(the_standard_fluid_has_its_pressure_and_keeps_its_momentum) {
    generator random = 3113;
    scenario s = fluid(&random, 3, 1500);
    particle_sim *sim = start_scenario(&s);
    double pressure = 0, temperature = 0, momentum = 0;
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_OPENMP));
    set_thermostat(sim, &s);
    assert_ok(particle_sim_step(sim, 600));
    for (int sample = 0; sample < 200; sample++) {
        assert_ok(particle_sim_step(sim, 15));
        pressure += measure(sim, HPC_PRESSURE) / 200,
            temperature += measure(sim, HPC_TEMPERATURE) / 200;
    }
    double *v = get_field(sim, HPC_VELOCITY);
    for (int64_t i = 0; i < s.n; i++)
        momentum += v[3 * i] - s.field[HPC_VELOCITY][3 * i];
    assert_close(pressure, 23.67, 0.06);
    assert_close(temperature, 1, 0.015);
    assert_close(momentum, 0, 1e-9);
    free(v);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(a_dissipative_fluid_has_the_same_bits_everywhere),
          CASE(the_drag_is_that_of_the_formula),
          CASE(the_standard_fluid_has_its_pressure_and_keeps_its_momentum))
