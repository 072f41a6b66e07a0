/* Short-range particles against LAMMPS, on threads, and at large sizes. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/resource.h>

/* Rivals run the same stretch of the same problem. Returns the speed-up on two threads. */
static double race_lammps(model_kind kind, int64_t count, int64_t steps, bool with_lammps,
                          double target) {
    model m = new_model(kind, count);
    stepper one = start_stepper(&m, 1), two = start_stepper(&m, 2);
    double skin = NAN;
    void *lammps = with_lammps ? lammps_start(&m, steps, &skin) : NULL;
    run_stepper(&one, (LAMMPS_TRIALS + 1) * steps);
    run_stepper(&two, (LAMMPS_TRIALS + 1) * steps);
    runner runners[] = {{run_stepper, &one, steps, 0},
                        {run_stepper, &two, steps, 0},
                        {lammps ? run_lammps : NULL, lammps, steps, 0}};
    race(runners, 3, (race_rules){.rounds = 6, .threaded = true});
    const double kinetic = measured(one.sim, HPC_KINETIC_ENERGY), each = 1e9 / (double)m.count;
    require(kinetic == measured(two.sim, HPC_KINETIC_ENERGY), "one thread and two disagree");
    require(!lammps || fabs(lammps_kinetic_energy(lammps) / kinetic - 1) < 0.1,
            "LAMMPS's kinetic energy is not ours");
    char what[100];
    printf("%s of %" PRId64
           ", ns a particle-step: %.2f on one thread, %.2f on two, LAMMPS %.1f with skin %g\n",
           kind == MELT ? "melt" : "soft gas", m.count, runners[0].seconds * each,
           runners[1].seconds * each, runners[2].seconds * each, skin);
    (void)snprintf(what, sizeof what, "%s of %" PRId64 " over LAMMPS",
                   kind == MELT ? "melt" : "soft gas", m.count);
    report_at_least(what, runners[2].seconds / runners[0].seconds, target);
    if (lammps)
        lammps_end(lammps);
    particle_sim_destroy(one.sim), particle_sim_destroy(two.sim);
    model_free(&m);
    return runners[0].seconds / runners[1].seconds;
}

void bench_particles(int count, char **words) {
    (void)count, (void)words;
    const bool with_lammps = load_lammps(true);
    report_at_least("soft gas of 100000 on two threads over one",
                    race_lammps(SOFT_GAS, 100000, 100, with_lammps, 7), 1.8);
    race_lammps(SOFT_GAS, 1000000, 25, with_lammps, 7);
    race_lammps(MELT, 32000, 40, with_lammps, 2);
}

static double peak_bytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024 * (double)usage.ru_maxrss;
}

void bench_scaling(int count, char **words) {
    const int64_t large = count_from(count, words, 0, 10000000), sizes[] = {large, large / 10};
    stepper steppers[2];
    runner runners[2];
    double bytes = 0;
    for (int k = 0; k < 2; k++) {
        model m = new_model(SOFT_GAS, sizes[k]);
        steppers[k] = start_stepper(&m, 1);
        model_free(&m);
        run_stepper(&steppers[k], 100);
        bytes = k == 0 ? peak_bytes() : bytes;
        runners[k] = (runner){run_stepper, &steppers[k], 25, 0};
    }
    race(runners, 2, (race_rules){.rounds = 4});
    const double each[] = {1e9 * runners[0].seconds / (double)sizes[0],
                           1e9 * runners[1].seconds / (double)sizes[1]};
    printf("soft gas, ns a particle-step: %.2f at %" PRId64 ", %.2f at %" PRId64 "\n", each[1],
           sizes[1], each[0], sizes[0]);
    report_at_most("growth of the time a particle", each[0] / each[1], 1.3);
    report_at_most("peak resident bytes a particle", bytes / (double)large, 160);
    particle_sim_destroy(steppers[0].sim), particle_sim_destroy(steppers[1].sim);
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
        runner runners[] = {{run_stepper, &cpu, k < 2 ? 50 : 2, 0},
                            {run_stepper, &gpu, k < 2 ? 50 : 2, 0}};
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
