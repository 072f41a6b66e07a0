/* How time and memory grow with the count of particles, and with the spread of their sizes. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static void make_rough(particle_sim *sim) {
    must(particle_sim_set_contact_force(sim, &(hpc_contact_options){sizeof(hpc_contact_options),
                                                                    HPC_LAW_HARMONIC, 1, 2.0 / 7,
                                                                    0.1, .friction = 0.5}));
}

static const struct growth {
    const char *key, *name;
    model_kind kind;
    void (*prepare)(particle_sim *sim); /* or NULL */
    int64_t sizes[2];
    double most_growth, most_bytes;
} growths[] = {
    {"chains", "bead-spring melt", BEAD_SPRING, NULL, {320000, 32000}, 1.15, 500},
    {"melt", "melt", MELT, NULL, {1000188, 32000}, 1.15, 320},
    {"gas", "soft gas", SOFT_GAS, NULL, {10000000, 1000000}, 1.3, 160},
    {"grains", "spheres with friction", SOFT_SPHERES, make_rough, {1000188, 32000}, 1.3, 600},
};

static double peak_bytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024 * (double)usage.ru_maxrss;
}

static void race_sizes(const struct growth *g) {
    stepper steppers[2];
    runner runners[2];
    double bytes = 0, count[2];
    for (int k = 0; k < 2; k++) {
        model m = new_model(g->kind, g->sizes[k]);
        count[k] = (double)m.count;
        steppers[k] = start_stepper(&m, 1);
        model_free(&m);
        if (g->prepare)
            g->prepare(steppers[k].sim);
        run_stepper(&steppers[k], 100);
        bytes = k == 0 ? peak_bytes() : bytes;
        runners[k] =
            (runner){.run = run_stepper, .context = &steppers[k], .repeats = k == 0 ? 30 : 120};
    }
    race(runners, 2, (race_rules){.rounds = 5});
    printf("%s, ns a particle-step: %.2f at %.0f, %.2f at %.0f\n", g->name,
           1e9 * runners[1].seconds / count[1], count[1], 1e9 * runners[0].seconds / count[0],
           count[0]);
    const spread growth = times_longer(&runners[0], &runners[1]);
    const double share = count[1] / count[0];
    report_cost("growth of the time a particle",
                (spread){growth.median * share, growth.low * share, growth.high * share},
                g->most_growth);
    report_at_most("peak resident bytes a particle", bytes / count[0], g->most_bytes);
    particle_sim_destroy(steppers[0].sim), particle_sim_destroy(steppers[1].sim);
}

static void race_one_large_sphere(void) {
    model m = new_model(SOFT_SPHERES, 108000);
    stepper steppers[2];
    runner runners[2];
    for (int k = 0; k < 2; k++) {
        m.radius[0] = k == 0 ? 0.5 : 5;
        steppers[k] = start_stepper(&m, 1);
        run_stepper(&steppers[k], 200);
        runners[k] = (runner){.run = run_stepper, .context = &steppers[k], .repeats = 50};
    }
    race(runners, 2, (race_rules){.rounds = 5});
    report_cost("spheres with one that is ten times as wide, over those without",
                times_longer(&runners[1], &runners[0]), 3);
    particle_sim_destroy(steppers[0].sim), particle_sim_destroy(steppers[1].sim);
    model_free(&m);
}

/* The peak of memory is the process's, so each problem gets one of its own. */
void bench_scaling(int count, char **words) {
    for (size_t k = 0; k < sizeof growths / sizeof *growths; k++) {
        if (!is_chosen(count, words, growths[k].key))
            continue;
        int status = 1;
        const pid_t child = fork();
        if (child == 0) {
            race_sizes(&growths[k]);
            exit(0);
        }
        require(child > 0 && waitpid(child, &status, 0) == child && status == 0, growths[k].name);
    }
    if (is_chosen(count, words, "spheres"))
        race_one_large_sphere();
}
