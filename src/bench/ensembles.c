/* What the thermostat, the force callback and other calls between steps cost. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    TURN = 50
};

static void race_langevin(void) {
    const double temperature = 0.9, friction = 1;
    model m = new_model(MELT, 32000);
    stepper ours = start_stepper(&m, 1);
    lammps_tuning best;
    void *lammps = load_lammps(true) ? lammps_start(&m, TURN, &best) : NULL;
    runner runners[] = {{.run = run_stepper, .context = &ours, .repeats = TURN},
                        {.run = lammps ? run_lammps : NULL, .context = lammps, .repeats = TURN}};
    run_stepper(&ours, (int64_t)LAMMPS_TURNS * TURN);
    must(particle_sim_set_thermostat(ours.sim, temperature, friction, 1));
    if (lammps)
        lammps_add_thermostat(lammps, temperature, friction);
    race(runners, 2, (race_rules){.rounds = 9});
    require(!lammps || fabs(lammps_kinetic_energy(lammps) / measured(ours.sim, HPC_KINETIC_ENERGY) -
                            1) < 0.05,
            "LAMMPS's temperature is not ours");
    report_ratio("melt with the thermostat, over LAMMPS with fix langevin",
                 times_longer(&runners[1], &runners[0]), 5);
    if (lammps)
        lammps_end(lammps);
    particle_sim_destroy(ours.sim);
    model_free(&m);
}

static int push_first(void *user, double time, int64_t count, const double *positions,
                      const double *velocities, double *forces) {
    (void)user, (void)time, (void)count, (void)positions, (void)velocities;
    forces[0] = 1e-9;
    return 0;
}

static void run_and_set_positions(void *context, int64_t steps) {
    particle_sim *sim = ((stepper *)context)->sim;
    const int64_t values = described(sim).count * described(sim).dim;
    double *x = must_allocate(values, sizeof *x);
    for (int64_t step = 0; step < steps; step++) {
        must(particle_sim_get(sim, HPC_POSITION, x, values));
        must(particle_sim_set(sim, HPC_POSITION, x, values));
        run_stepper(context, 1);
    }
    free(x);
}

/* The last particle is taken out and put back. */
static void run_and_replace(void *context, int64_t steps) {
    particle_sim *sim = ((stepper *)context)->sim;
    const int64_t last = described(sim).count - 1;
    double *x = must_allocate(3 * (last + 1), sizeof *x);
    for (int64_t step = 0; step < steps; step++) {
        must(particle_sim_get(sim, HPC_POSITION, x, 3 * (last + 1)));
        must(particle_sim_remove(sim, 1, &last));
        must(particle_sim_insert(sim, 1, x + 3 * last, NULL));
        run_stepper(context, 1);
    }
    free(x);
}

static void run_and_shear(void *context, int64_t steps) {
    particle_sim *sim = ((stepper *)context)->sim;
    for (double origin[3], vectors[9]; steps > 0; steps--) {
        must(particle_sim_get_cell(sim, origin, vectors));
        vectors[3] += 1e-4 * vectors[4];
        must(particle_sim_deform(sim, vectors));
        run_stepper(context, 1);
    }
}

static void add_callback(particle_sim *sim) {
    must(particle_sim_set_force_callback(sim, push_first, NULL));
}

static void add_rescaling(particle_sim *sim) {
    must(particle_sim_set_rescaling_thermostat(sim, 0.7, 0.5, 1));
}

/* At about the pressure that the melt has. */
static void add_barostat_of(particle_sim *sim, bool coupled) {
    add_rescaling(sim);
    must(particle_sim_set_barostat(
        sim, &(hpc_barostat_options){
                 sizeof(hpc_barostat_options), 7, coupled, 0, {0.7, 0.7, 0.7}, 0.1, 1}));
}

static void add_barostat(particle_sim *sim) {
    add_barostat_of(sim, true);
}

static void add_barostat_by_axis(particle_sim *sim) {
    add_barostat_of(sim, false);
}

static void race_plain_steps(const char *what, model_kind kind, void (*prepare)(particle_sim *),
                             void (*run)(void *, int64_t), double most) {
    model m = new_model(kind, kind == MELT ? 32000 : 100000);
    stepper steppers[] = {start_stepper(&m, 1), start_stepper(&m, 1)};
    runner runners[] = {{.run = run, .context = &steppers[0], .repeats = TURN},
                        {.run = run_stepper, .context = &steppers[1], .repeats = TURN}};
    if (prepare)
        prepare(steppers[0].sim);
    run_stepper(&steppers[0], 300), run_stepper(&steppers[1], 300);
    race(runners, 2, (race_rules){.rounds = 9});
    report_cost(what, times_longer(&runners[0], &runners[1]), most);
    particle_sim_destroy(steppers[0].sim), particle_sim_destroy(steppers[1].sim);
    model_free(&m);
}

void bench_ensembles(int count, char **words) {
    if (is_chosen(count, words, "thermostat"))
        race_langevin();
    if (is_chosen(count, words, "barostat")) {
        race_plain_steps("a melt step under rescaling, in plain ones", MELT, add_rescaling,
                         run_stepper, 1.1);
        race_plain_steps("the same with a barostat", MELT, add_barostat, run_stepper, 1.25);
        race_plain_steps("the same with each axis alone", MELT, add_barostat_by_axis, run_stepper,
                         1.25);
        race_plain_steps("a melt step after a shear", MELT, NULL, run_and_shear, 2.2);
    }
    if (!is_chosen(count, words, "calls"))
        return;
    puts("in plain steps:");
    race_plain_steps("a melt step with a trivial force callback", MELT, add_callback, run_stepper,
                     1.15);
    race_plain_steps("a gas step with a trivial force callback", SOFT_GAS, add_callback,
                     run_stepper, 2.5);
    race_plain_steps("a melt step after getting and setting the positions", MELT, NULL,
                     run_and_set_positions, 1.3);
    race_plain_steps("a melt step after a removal and an insertion", MELT, NULL, run_and_replace,
                     4);
}
