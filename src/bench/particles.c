/* Short-range particles against LAMMPS and GROMACS, on threads, and on a GPU. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

typedef enum variant {
    AS_MODELLED,
    MIXED,
    ORDERED,
    TWO_THREADS,
    MEASURED,
    VARIANTS
} variant;

/* A target of 0 leaves a variant out. The first three are over LAMMPS, and the others over the
 * first. */
static const struct contest {
    const char *key, *name;
    model_kind kind;
    int64_t count, steps;
    double target[VARIANTS], avx512_target[VARIANTS]; /* the latter only where it is higher */
} contests[] = {
    {"gas", "soft gas", SOFT_GAS, 100000, 250, {10, [TWO_THREADS] = 1.8}, {0}},
    {"large-gas", "soft gas", SOFT_GAS, 1000000, 25, {10, [TWO_THREADS] = 1.85}, {0}},
    {"melt", "melt", MELT, 32000, 50, {5.5, 8, 3, 1.8, 1.6}, {10, 13}},
    {"mixture", "Kob-Andersen", KOB_ANDERSEN, 32000, 40, {4.5, 4.5}, {7, 7}},
    {"wca", "WCA liquid", WCA_LIQUID, 32000, 100, {5, 5}, {7, 7}},
    {"spheres", "harmonic spheres", SOFT_SPHERES, 32000, 100, {5, 5}, {7, 7}},
    {"dilute", "dilute Lennard-Jones", DILUTE_GAS, 32000, 400, {3, 3}, {0}},
};

static void run_measured(void *context, int64_t steps) {
    for (int64_t step = 0; step < steps; step++) {
        run_stepper(context, 1);
        measured(((stepper *)context)->sim, HPC_POTENTIAL_ENERGY);
        measured(((stepper *)context)->sim, HPC_VIRIAL);
    }
}

static stepper start_variant(const model *m, variant v) {
    stepper s = start_stepper(m, v == TWO_THREADS ? 2 : 1);
    hpc_pair_options options = model_pair_options(m->kind);
    options.precision = HPC_PRECISION_MIXED;
    if (v == MIXED)
        must(particle_sim_set_pair_force(s.sim, &options));
    if (v == ORDERED)
        must(particle_sim_set_lennard_jones(s.sim, 1, 1, MELT_CUTOFF));
    return s;
}

static void report_variant(const struct contest *c, variant v, const runner *runners) {
    static const char *const names[] = {"over LAMMPS", "MIXED, over LAMMPS",
                                        "ordered sum, over LAMMPS", "two threads over one",
                                        "a measured step, in plain ones"};
    char what[100];
    (void)snprintf(what, sizeof what, "%6.1f ns, %s", 1e9 * runners[v].seconds / (double)c->count,
                   names[v]);
    if (v == MEASURED)
        report_cost(what, times_longer(&runners[v], &runners[AS_MODELLED]), c->target[v]);
    else
        report_ratio(what,
                     times_longer(&runners[v == TWO_THREADS ? AS_MODELLED : VARIANTS], &runners[v]),
                     fmax(c->target[v], has_avx512() ? c->avx512_target[v] : 0));
}

/* Rivals run the same stretch of the same problem. */
static void race_lammps(const struct contest *c, bool with_lammps) {
    model m = new_model(c->kind, c->count);
    stepper ours[VARIANTS] = {{0}};
    lammps_tuning best = {0};
    void *lammps = with_lammps ? lammps_start(&m, c->steps, &best) : NULL;
    runner runners[VARIANTS + 1] = {
        [VARIANTS] = {.run = lammps ? run_lammps : NULL, .context = lammps, .repeats = c->steps}};
    for (variant v = 0; v < VARIANTS; v++) {
        if (c->target[v] == 0)
            continue;
        ours[v] = start_variant(&m, v);
        run_stepper(&ours[v], LAMMPS_TURNS * c->steps);
        runners[v] = (runner){.run = v == MEASURED ? run_measured : run_stepper,
                              .context = &ours[v],
                              .repeats = c->steps};
    }
    race(runners, VARIANTS + 1, (race_rules){.rounds = 13, .threaded = c->target[TWO_THREADS] > 0});
    const double kinetic = measured(ours[AS_MODELLED].sim, HPC_KINETIC_ENERGY);
    require(!lammps || fabs(lammps_kinetic_energy(lammps) / kinetic - 1) < 0.05,
            "LAMMPS's kinetic energy is not ours");
    printf("%s of %" PRId64 "; LAMMPS takes %.1f ns a particle-step with %s and skin %g\n", c->name,
           m.count, 1e9 * runners[VARIANTS].seconds / (double)m.count,
           lammps ? best.style : "nothing", best.skin);
    for (variant v = 0; v < VARIANTS; v++) {
        if (c->target[v] == 0)
            continue;
        require(fabs(measured(ours[v].sim, HPC_KINETIC_ENERGY) / kinetic - 1) <=
                    (v == MIXED || v == ORDERED ? 0.05 : 0),
                "our own runs disagree");
        report_variant(c, v, runners);
        particle_sim_destroy(ours[v].sim);
    }
    if (lammps)
        lammps_end(lammps);
    model_free(&m);
}

/* GROMACS computes in mixed precision, and its default list lets a few pairs slip. */
static void race_gromacs(void) {
    model m = new_model(MELT, 32000);
    stepper ours = start_variant(&m, MIXED);
    run_stepper(&ours, 500);
    must(particle_sim_write_xyz(ours.sim, "gromacs.xyz", 0));
    python_job job = {"gromacs", "gromacs.xyz", MELT_CUTOFF, m.count, 0, 0};
    runner runners[] = {{.run = run_stepper, .context = &ours, .repeats = 400},
                        python_runner(&job)};
    runners[1].repeats = 1;
    race(runners, 2, (race_rules){.rounds = 5});
    printf("melt of %" PRId64 "; GROMACS takes %.1f ns a particle-step\n", m.count,
           1e9 * runners[1].seconds / (double)m.count);
    report_ratio("MIXED, over GROMACS", times_longer(&runners[1], &runners[0]),
                 has_avx512() ? 2.5 : 1.7);
    (void)remove("gromacs.xyz");
    particle_sim_destroy(ours.sim);
    model_free(&m);
}

/* Words choose the contests. */
void bench_particles(int count, char **words) {
    const bool with_lammps = load_lammps(true);
    for (size_t k = 0; k < sizeof contests / sizeof *contests; k++)
        if (is_chosen(count, words, contests[k].key))
            race_lammps(&contests[k], with_lammps);
    if (is_chosen(count, words, "gromacs"))
        race_gromacs();
}

void bench_gpu(int count, char **words) {
    (void)count, (void)words;
    printf("GPU: %s\n", hpc_explain(HPC_TOPIC_GPU));
    static const model_kind kinds[] = {SOFT_GAS, MELT, PLUMMER_SPHERE};
    static const int64_t counts[] = {1000000, 256000, 65536};
    static const char *const names[] = {"soft gas", "melt", "gravity"};
    for (int k = 0; k < 3; k++) {
        model m = new_model(kinds[k], counts[k]);
        stepper cpu = start_stepper(&m, 0), gpu = start_stepper(&m, 0);
        runner runners[] = {{.run = run_stepper, .context = &cpu, .repeats = k < 2 ? 50 : 2},
                            {.run = run_stepper, .context = &gpu, .repeats = k < 2 ? 50 : 2}};
        if (particle_sim_set_backend(gpu.sim, HPC_BACKEND_CUDA) == HPC_OK) {
            race(runners, 2, (race_rules){.rounds = 4});
            require(fabs(total_energy(gpu.sim) / total_energy(cpu.sim) - 1) < 1e-9,
                    "the GPU's energy is not the CPU's");
            printf("%s of %" PRId64 ", ms a step: CPU %.3f, GPU %.3f\n", names[k], m.count,
                   1e3 * runners[0].seconds, 1e3 * runners[1].seconds);
        } else {
            printf("%s: not run\n", names[k]);
        }
        particle_sim_destroy(cpu.sim), particle_sim_destroy(gpu.sim);
        model_free(&m);
    }
}
