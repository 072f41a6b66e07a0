/* LAMMPS's own benchmarks, with its scripts and its files. */
#include "bench/peers.h"
#include "bench/sections.h"
#include "bench/simulation.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static particle_sim *start_model(model_kind kind, int64_t count) {
    model m = new_model(kind, count);
    particle_sim *sim = start_stepper(&m, 1).sim;
    model_free(&m);
    return sim;
}

static particle_sim *start_melt(void) {
    return start_model(MELT, 32000);
}

static particle_sim *start_chains(void) {
    particle_sim *sim = NULL;
    must(particle_sim_read("data.chain", 0, NULL, &sim));
    must(model_configure(sim, BEAD_SPRING));
    must(particle_sim_set_thermostat(sim, 1, 0.1, 1));
    return sim;
}

/* LAMMPS's metal units have their own unit of time. */
static particle_sim *start_copper(void) {
    particle_sim *sim = start_model(MELT, 32000);
    const double side = 20 * 3.615;
    double *mass = must_allocate(32000, sizeof *mass);
    for (int i = 0; i < 32000; i++)
        mass[i] = 63.55;
    must(particle_sim_deform(sim, (double[]){side, 0, 0, 0, side, 0, 0, 0, side}));
    must(particle_sim_set(sim, HPC_MASS, mass, 32000));
    must(particle_sim_read_eam(sim, "Cu_u3.eam", HPC_PRECISION_DOUBLE));
    must(particle_sim_draw_velocities(sim, 1600 * 8.617333e-5, 1));
    must(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 5 / 10.1805));
    free(mass);
    return sim;
}

static particle_sim *start_chute(void) {
    particle_sim *sim = NULL;
    int64_t *held = must_allocate(32000, sizeof *held);
    double(*weight)[3] = must_allocate(32000, sizeof *weight);
    must(particle_sim_read("data.chute", 0, NULL, &sim));
    must(particle_sim_get_integers(sim, HPC_SPECIES, held, 32000));
    for (int i = 0; i < 32000; i++) {
        held[i] *= 7;
        weight[i][0] = M_PI / 6 * sin(M_PI * 26 / 180), weight[i][1] = 0,
        weight[i][2] = -M_PI / 6 * cos(M_PI * 26 / 180);
    }
    must(particle_sim_set_integers(sim, HPC_HELD, held, 32000));
    must(particle_sim_set(sim, HPC_EXTERNAL_FORCE, *weight, 96000));
    must(particle_sim_set_box(sim, (double[]){0, 0, 0}, (double[]){40, 20, 40},
                              (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_OPEN}));
    must(particle_sim_set_contact_force(
        sim, &(hpc_contact_options){sizeof(hpc_contact_options), HPC_LAW_HARMONIC, 2e5, 2e5 * 2 / 7,
                                    50, .friction = 0.5}));
    must(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 1e-4));
    free(held), free(weight);
    return sim;
}

static particle_sim *start_fluid(void) {
    return start_model(DISSIPATIVE_FLUID, 32000);
}

static const struct benchmark {
    const char *key, *script;
    particle_sim *(*start)(void);
    int64_t steps;
    double target[2]; /* without AVX-512 and with it */
} benchmarks[] = {
    {"lj", "in.lj", start_melt, 40, {5.5, 10}},
    {"chain", "in.chain", start_chains, 60, {3, 4.5}},
    {"eam", "in.eam", start_copper, 10, {4, 6}},
    {"chute", "in.chute", start_chute, 50, {2, 2}},
    {"dpd", "POTENTIALS/in.dpd", start_fluid, 15, {3, 3}},
};

static void race_benchmark(const struct benchmark *b) {
    lammps_tuning best = {0};
    stepper ours = {b->start(), 1};
    void *lammps = lammps_start_script(fopen(b->script, "r"), b->steps, &best);
    runner runners[] = {{.run = run_stepper, .context = &ours, .repeats = b->steps},
                        {.run = run_lammps, .context = lammps, .repeats = b->steps}};
    const double count = (double)described(ours.sim).total;
    run_stepper(&ours, LAMMPS_TURNS * b->steps);
    race(runners, 2, (race_rules){.rounds = 9});
    require(fabs(lammps_kinetic_energy(lammps) / measured(ours.sim, HPC_KINETIC_ENERGY) - 1) < 0.05,
            "LAMMPS's kinetic energy is not ours");
    printf("%s: %.1f ns a particle-step; LAMMPS takes %.1f with skin %g\n", b->key,
           1e9 * runners[0].seconds / count, 1e9 * runners[1].seconds / count, best.skin);
    report_ratio("over LAMMPS", times_longer(&runners[1], &runners[0]), b->target[has_avx512()]);
    lammps_end(lammps);
    particle_sim_destroy(ours.sim);
}

/* The scripts name their files from their own folder. */
void bench_standard(int count, char **words) {
    char folder[PATH_MAX];
    if (!load_lammps(true))
        return;
    require(find_peer_file("python3*/site-packages/lammps/share/lammps/bench", folder) &&
                chdir(folder) == 0,
            "LAMMPS's benchmarks are missing");
    for (size_t k = 0; k < sizeof benchmarks / sizeof *benchmarks; k++)
        if (is_chosen(count, words, benchmarks[k].key))
            race_benchmark(&benchmarks[k]);
}
