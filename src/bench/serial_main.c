/* hpcsim-bench-serial: the part of a step that one thread does alone, which limits the gain from
 * many (Amdahl 1967). It is a program of its own, since it stands in for libgomp's entry point. */
#include "bench/simulation.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static double seconds_in_regions;
static int64_t regions;

typedef void region_function(void (*body)(void *), void *data, unsigned threads, unsigned flags);

__attribute__((visibility("default"))) region_function GOMP_parallel;

void GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
    static region_function *real;
    if (!real)
        memcpy(&real, &(void *){dlsym(RTLD_NEXT, "GOMP_parallel")}, sizeof real);
    const double start = seconds_now();
    real(body, data, threads, flags);
    seconds_in_regions += seconds_now() - start, regions++;
}

double slowest_of_all(double seconds) {
    return seconds;
}

typedef struct watched_stepper {
    stepper team;
    double seconds_alone, regions; /* in a step of the last turn */
} watched_stepper;

static void run_watched(void *context, int64_t steps) {
    watched_stepper *w = context;
    seconds_in_regions = 0, regions = 0;
    const double start = seconds_now();
    run_stepper(&w->team, steps);
    w->seconds_alone = (seconds_now() - start - seconds_in_regions) / (double)steps;
    w->regions = (double)regions / (double)steps;
}

static void find_serial_part(const char *name, model_kind kind, int64_t count, int64_t steps) {
    model m = new_model(kind, count);
    stepper one = start_stepper(&m, 1);
    watched_stepper two = {.team = start_stepper(&m, 2)};
    runner runners[] = {
        {.run = run_stepper, .context = &one, .repeats = steps},
        {.run = run_watched, .context = &two, .repeats = steps, .own_seconds = &two.seconds_alone}};
    run_stepper(&one, steps), run_stepper(&two.team, steps);
    race(runners, 2, (race_rules){.rounds = 7, .threaded = true});
    const spread part = times_longer(&runners[1], &runners[0]);
    if (two.regions > 0) {
        printf("%s of %" PRId64 ": %.1f parallel regions a step; 64 threads gain at most %.0f\n",
               name, m.count, two.regions, 1 / (part.median + (1 - part.median) / 64));
        report_cost("time outside them, in % of a step on one thread",
                    (spread){100 * part.median, 100 * part.low, 100 * part.high}, 1);
    } else {
        printf("%s: not run; it needs libgomp and two cores\n", name);
    }
    particle_sim_destroy(one.sim), particle_sim_destroy(two.team.sim);
    model_free(&m);
}

int main(void) {
    find_serial_part("melt", MELT, 32000, 100);
    find_serial_part("melt", MELT, 256000, 40);
    find_serial_part("gas", SOFT_GAS, 1000000, 40);
    find_serial_part("bead-spring melt", BEAD_SPRING, 256000, 40);
    return 0;
}
