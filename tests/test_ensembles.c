/* Held particles, the rescaling thermostat, the barostat and strains. */
#include "sim/sim.h"
#include "support/check.h"
#include "support/device.h"
#include "support/everywhere.h"
#include "support/scratch.h"

#include <math.h>
#include <stdlib.h>

static double volume_of(particle_sim *sim) {
    double origin[3], v[9];
    assert_ok(particle_sim_get_cell(sim, origin, v));
    return describe(sim).dim == 2 ? v[0] * v[3] : v[0] * v[4] * v[8];
}

/* Of one species near a lattice, with unequal masses. */
static scenario liquid(generator *random, int dim, bool skewed) {
    const int64_t across = dim == 2 ? 20 : 8;
    const double side = 1.1 * (double)across;
    scenario s = plain_scenario(random, dim, across * across * (dim == 3 ? across : 1), side);
    set_all_boundaries(&s, HPC_PERIODIC);
    for (int64_t k = 0, at = 0; k < s.n * dim; k++, at /= across) {
        at = k % dim == 0 ? k / dim : at;
        s.field[HPC_POSITION][k] = 1.1 * (double)(at % across) + random_between(random, 0.01, 0.1);
    }
    s.field[HPC_MASS] = random_doubles(random, s.n, 1, 2);
    use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, 2);
    s.integrator = HPC_VELOCITY_VERLET, s.dt = 0.005, s.has_cell = skewed;
    for (int c = 0; c < dim; c++)
        s.edges[c][c] = side;
    s.edges[1][0] = 2.2;
    return s;
}

static void hold_some(particle_sim *sim) {
    const particle_sim_info info = describe(sim);
    int64_t *held = calloc((size_t)info.count + 1, sizeof *held);
    for (int64_t i = 0; i < info.count; i++)
        held[i] = (info.first + i) % 31 < 8 ? (info.first + i) % 31 : 0;
    assert_ok(particle_sim_set_integers(sim, HPC_HELD, held, info.count));
    free(held);
}

static void set_barostat(particle_sim *sim, unsigned axes, bool coupled, double compressibility,
                         double time) {
    const hpc_barostat_options o = {sizeof o, axes, coupled, 0, {1, 1, 1}, compressibility, time};
    assert_ok(particle_sim_set_barostat(sim, &o));
}

static void prepare_and_couple(particle_sim *sim, const scenario *s) {
    const int variant = (int)s->temperature;
    hold_some(sim);
    assert_fails(particle_sim_minimise(sim, 0, 7, NULL), HPC_ERROR_UNCONVERGED,
                 "after 7 evaluations");
    assert_ok(particle_sim_draw_velocities(sim, 1, 5));
    assert_ok(variant % 2 ? particle_sim_set_thermostat(sim, 1, 30, 3)
                          : particle_sim_set_rescaling_thermostat(sim, 1.2, 0.2, 3));
    set_barostat(sim, variant % 3 ? 7 : 5, variant % 4 < 2, 0.03, 0.3);
}

TEST(a_controlled_run_has_the_same_bits_everywhere) {
    generator random = 2901;
    for (int trial = 0; trial < 8; trial++) {
        scenario s = liquid(&random, 2 + (trial % 3 > 0), trial / 2 == 1);
        s.temperature = trial;
        s.pairs.precision = trial == 1 || trial == 2 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
        s.force = trial == 4 ? SOFT : s.force, s.cutoff = 1.5;
        s.integrator = trial == 5 ? HPC_BROWNIAN : s.integrator;
        s.boundary[1] = trial == 6 ? HPC_REFLECT : HPC_PERIODIC;
        assert_same_everywhere(
            &(recipe){&s, prepare_and_couple, .steps = device_is_forced() ? 8 : 45});
        free_scenario(&s);
    }
}

TEST(held_axes_keep_their_velocity_and_show_their_load) {
    generator random = 2902;
    for (int trial = 0; trial < 4; trial++) {
        scenario s = liquid(&random, 3, false);
        s.integrator = trial == 3 ? HPC_BROWNIAN : s.integrator;
        s.temperature = 1, s.friction = trial % 2 * 100;
        particle_sim *sim = start_scenario(&s);
        double *loads = get_field(sim, HPC_FORCE), squares = 0, freedoms = 0;
        hold_some(sim);
        double *forces = get_field(sim, HPC_FORCE);
        assert_same_bits(forces, loads, 3 * s.n);
        if (trial == 2)
            assert_ok(particle_sim_set_rescaling_thermostat(sim, 1, 0.01, 1));
        assert_ok(particle_sim_step(sim, 10));
        double *x = get_field(sim, HPC_UNWRAPPED_POSITION), *v = get_field(sim, HPC_VELOCITY),
               tensor[9];
        for (int64_t k = 0; k < 3 * s.n; k++) {
            const bool held = k / 3 % 31 < 8 && k / 3 % 31 >> k % 3 & 1;
            assert_true((v[k] == s.field[HPC_VELOCITY][k]) == held);
            if (held)
                assert_close(x[k], s.field[HPC_POSITION][k] + 0.05 * v[k], 1e-13);
            squares += held ? 0 : s.field[HPC_MASS][k / 3] * v[k] * v[k], freedoms += !held;
        }
        const double pressure = (squares + measure(sim, HPC_VIRIAL)) / 3 / volume_of(sim);
        assert_close(measure(sim, HPC_TEMPERATURE), squares / freedoms, 1e-13);
        assert_close(measure(sim, HPC_PRESSURE), pressure, 1e-12);
        assert_ok(particle_sim_pressure_tensor(sim, tensor));
        assert_close((tensor[0] + tensor[4] + tensor[8]) / 3, pressure, 1e-11);
        free(x), free(v), free(forces), free(loads);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

static double momentum_of(particle_sim *sim, const scenario *s) {
    double *v = get_field(sim, HPC_VELOCITY), sum = 0;
    for (int64_t i = 0; i < s->n; i++)
        sum += s->field[HPC_MASS][i] * v[i * s->dim];
    free(v);
    return sum;
}

TEST(drawn_velocities_follow_maxwell_without_a_drift) {
    generator random = 2903;
    scenario s = plain_scenario(&random, 3, 20000, 1);
    s.field[HPC_MASS] = random_doubles(&random, s.n, 1, 50);
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_remove_drift(sim));
    assert_close(momentum_of(sim, &s), 0, 1e-9);
    assert_ok(particle_sim_draw_velocities(sim, 3, 1));
    assert_close(momentum_of(sim, &s), 0, 1e-9);
    assert_close(measure(sim, HPC_TEMPERATURE), 3, 1e-13);
    double *v = get_field(sim, HPC_VELOCITY), fourth = 0;
    for (int64_t k = 0; k < 3 * s.n; k++)
        fourth += pow(s.field[HPC_MASS][k / 3] * v[k] * v[k] / 3, 2) / 3 / (double)s.n;
    assert_close(fourth, 3, 0.08);
    free(v);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

typedef struct moments {
    double count, sum, squares;
} moments;

static void sample(moments *m, double value) {
    m->count++, m->sum += value, m->squares += value * value;
}

static double mean_of(moments m) {
    return m.sum / m.count;
}

static double variance_of(moments m) {
    return m.squares / m.count - mean_of(m) * mean_of(m);
}

static particle_sim *start_ideal_gas(scenario *s, int dim, int64_t n) {
    generator random = 2904;
    *s = plain_scenario(&random, dim, n, dim == 2 ? 4 : 2.5);
    s->field[HPC_MASS] = random_doubles(&random, n, 1, 5);
    s->force = NO_FORCE, s->dt = 0.01, s->integrator = HPC_VELOCITY_VERLET;
    set_all_boundaries(s, HPC_PERIODIC);
    return start_scenario(s);
}

TEST(rescaling_keeps_the_momentum_and_gives_the_canonical_variance) {
    for (int64_t n = 2; n <= 20 && !device_is_forced(); n += 18) {
        scenario s;
        particle_sim *sim = start_ideal_gas(&s, 2, n);
        const double momentum = momentum_of(sim, &s), half_freedoms = (double)n - 1;
        assert_ok(particle_sim_set_rescaling_thermostat(sim, 0, 1e-9, 1));
        double *v = get_field(sim, HPC_VELOCITY);
        assert_ok(particle_sim_step(sim, 1));
        const double of_drift = measure(sim, HPC_KINETIC_ENERGY);
        assert_ok(particle_sim_set(sim, HPC_VELOCITY, v, 2 * n));
        assert_ok(particle_sim_set_rescaling_thermostat(sim, 2, 0.02, 1));
        moments kinetic = {0};
        for (int k = 0; k < 20000; k++) {
            assert_ok(particle_sim_step(sim, 3));
            sample(&kinetic, (measure(sim, HPC_KINETIC_ENERGY) - of_drift) / 2);
        }
        assert_close(mean_of(kinetic) / half_freedoms, 1, 0.03);
        assert_close(variance_of(kinetic) / half_freedoms, 1, 0.07);
        assert_close(momentum_of(sim, &s), momentum, 1e-9);
        free(v);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

/* Its volume has a gamma distribution, with a mean of (n + 1) kT / P. */
TEST(an_ideal_gas_has_its_volume_under_every_barostat) {
    for (int trial = 0; trial < 3 && !device_is_forced(); trial++) {
        scenario s;
        particle_sim *sim = start_ideal_gas(&s, 2 + trial % 2, 10);
        moments volume = {0};
        assert_ok(particle_sim_set_thermostat(sim, 1.5, 1, 7));
        set_barostat(sim, trial == 2 ? 2 : 7, trial < 2, 1, 0.1);
        for (int k = 0; k < (SANITIZED ? 100 : 30000); k++) {
            assert_ok(particle_sim_step(sim, 8));
            sample(&volume, volume_of(sim) / 1.5);
        }
        assert_close(mean_of(volume), 11, SANITIZED ? 3 : 0.12);
        assert_true(SANITIZED || fabs(variance_of(volume) - 11) < 0.7);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_liquid_has_the_density_energy_and_compressibility_that_lammps_finds) {
    if (SANITIZED || device_is_forced())
        skip();
    particle_sim *sim = start_model(MELT, 500, HPC_BACKEND_SERIAL);
    hpc_pair_options pairs = model_pair_options(MELT);
    moments volume = {0}, energy = {0};
    pairs.cutoff = &(double){3};
    assert_ok(particle_sim_set_pair_force(sim, &pairs));
    assert_ok(particle_sim_set_rescaling_thermostat(sim, 1, 0.5, 1));
    set_barostat(sim, 7, true, 0.1, 0.5);
    assert_ok(particle_sim_step(sim, 3000));
    for (int k = 0; k < 3000; k++) {
        assert_ok(particle_sim_step(sim, 20));
        sample(&volume, volume_of(sim)), sample(&energy, measure(sim, HPC_POTENTIAL_ENERGY) / 500);
    }
    assert_close(500 / mean_of(volume), 0.771, 0.004);
    assert_close(mean_of(energy), -5.111, 0.03);
    assert_close(variance_of(volume) / mean_of(volume), 0.11, 0.025);
    particle_sim_destroy(sim);
}

TEST(each_face_of_a_skewed_crystal_gets_its_own_pressure) {
    generator random = 2905;
    scenario s = liquid(&random, 2, true);
    s.friction = 3, s.temperature = 0;
    particle_sim *sim = start_scenario(&s);
    const hpc_barostat_options o = {sizeof o, 3, false, 0, {2, 2.5}, 0.02, 0.2};
    double origin[2], e[4], p[4];
    assert_ok(particle_sim_set_barostat(sim, &o));
    assert_ok(particle_sim_step(sim, 8000));
    assert_ok(particle_sim_get_cell(sim, origin, e));
    assert_ok(particle_sim_pressure_tensor(sim, p));
    assert_close(e[2] / e[3], 0.1, 1e-12);
    assert_close(p[0] - 0.1 * p[2], 2, 0.02);
    assert_close(p[3] + 0.1 * p[2], 2.5, 0.02);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

/* The twin forgets its list in every step, by way of another force. */
TEST(shear_goes_on_for_many_cells_and_keeps_its_list) {
    generator random = 2906;
    for (int trial = 0; trial < 4; trial++) {
        scenario s = liquid(&random, 2 + trial % 2, false);
        s.pairs.precision = trial < 2 ? HPC_PRECISION_DOUBLE : HPC_PRECISION_MIXED;
        s.friction = 5, s.temperature = 0.2;
        particle_sim *sim = start_scenario(&s), *twin = start_scenario(&s);
        const int steps = device_is_forced() ? 4 : SANITIZED ? 60 : 700;
        int64_t builds = 0;
        for (int step = 0; step < steps; step++) {
            double origin[3], e[9], *before = get_field(sim, HPC_UNWRAPPED_POSITION);
            const int64_t arrangement = sim->run.state.arrangement;
            assert_ok(particle_sim_get_cell(sim, origin, e));
            e[s.dim] += 0.003 * e[s.dim + 1];
            assert_ok(particle_sim_deform(sim, e));
            assert_ok(particle_sim_deform(twin, e));
            double *after = get_field(sim, HPC_UNWRAPPED_POSITION);
            for (int64_t k = 0; k < s.n * s.dim; k++)
                assert_close(after[k], before[k] + (k % s.dim == 0 ? 0.003 * before[k + 1] : 0),
                             1e-12);
            free(before), free(after);
            assert_ok(particle_sim_set_soft_repulsion(twin, 1, 0));
            assert_ok(apply_force(twin, &s));
            assert_ok(particle_sim_step(sim, 1));
            assert_ok(particle_sim_step(twin, 1));
            builds += sim->run.state.arrangement != arrangement;
        }
        assert_same_state(sim, twin);
        assert_true(device_is_forced() || builds < steps / 4);
        particle_sim_destroy(sim), particle_sim_destroy(twin);
        free_scenario(&s);
    }
}

TEST(bad_settings_are_named_and_lose_nothing) {
    scenario s;
    particle_sim *sim = start_ideal_gas(&s, 2, 3);
    hpc_barostat_options o = HPC_BAROSTAT_OPTIONS_INIT;
    hpc_ensemble_info info = {.size = sizeof info};
    o.pressure[0] = 1e6;
    assert_ok(particle_sim_set_barostat(sim, &o));
    assert_refused(particle_sim_step(sim, 1), "needs a thermostat");
    o.compressibility = 0;
    assert_refused(particle_sim_set_barostat(sim, &o), "compressibility is 0");
    o.axes = 4;
    assert_refused(particle_sim_set_barostat(sim, &o), "names no edge");
    assert_refused(particle_sim_set_rescaling_thermostat(sim, 1, -1, 0), "time is -1");
    assert_refused(particle_sim_set_integers(sim, HPC_HELD, (int64_t[]){0, 8, 0}, 3),
                   "from 0 to 7");
    assert_refused(particle_sim_draw_velocities(sim, NAN, 0), "temperature is");
    assert_refused(particle_sim_deform(sim, (double[]){4, 0, 8, 0}), "flat");
    assert_refused(particle_sim_deform(sim, (double[]){4, 0, 0, -4}), "inside out");
    assert_state(sim, &s);

    assert_ok(particle_sim_set_thermostat(sim, 1, 1, 0));
    assert_ok(particle_sim_set_rescaling_thermostat(sim, 2, 3, 0));
    assert_ok(particle_sim_describe_ensemble(sim, &info));
    assert_true(info.friction == 0 && info.relaxation_time == 3 && info.barostat_axes == 3);
    assert_fails(particle_sim_step(sim, 100), HPC_ERROR_NUMERIC, "collapse after step 5");
    assert_close(volume_of(sim), 16, 0);
    assert_ok(particle_sim_set_soft_repulsion(sim, 1.5, 0));
    assert_refused(particle_sim_deform(sim, (double[]){2, 0, 0, 4}), "less than two cutoffs");
    set_barostat(sim, 7, true, 1, 1);
    assert_ok(particle_sim_set_rescaling_thermostat(sim, 0, 1, 0));
    assert_fails(particle_sim_step(sim, 1000), HPC_ERROR_NUMERIC, "the cell has collapsed");
    assert_ok(particle_sim_set_box(sim, s.lo, s.hi, (hpc_boundary[]){HPC_PERIODIC, HPC_OPEN}));
    assert_refused(particle_sim_step(sim, 1), "axis y is open");
    assert_ok(particle_sim_set_barostat(sim, NULL));
    assert_ok(particle_sim_step(sim, 1));
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(a_controlled_run_has_the_same_bits_everywhere),
          CASE(held_axes_keep_their_velocity_and_show_their_load),
          CASE(drawn_velocities_follow_maxwell_without_a_drift),
          CASE(rescaling_keeps_the_momentum_and_gives_the_canonical_variance),
          CASE(an_ideal_gas_has_its_volume_under_every_barostat),
          CASE(a_liquid_has_the_density_energy_and_compressibility_that_lammps_finds),
          CASE(each_face_of_a_skewed_crystal_gets_its_own_pressure),
          CASE(shear_goes_on_for_many_cells_and_keeps_its_list),
          CASE(bad_settings_are_named_and_lose_nothing))
