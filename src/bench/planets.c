/* Planets against REBOUND's WHFast, SABA and TRACE, and what hard binaries cost. Words choose the
 * problems. */
#include "bench/sections.h"
#include "bench/simulation.h"
#include "models/embryos.h"
#include "models/few_bodies.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BODIES_FILE "bodies.bin"
#define FOUR_DAYS (4 / 365.25)

static void hand_to_peer(const model *m, double g) {
    FILE *file = fopen(BODIES_FILE, "wb");
    require(file != NULL, "the bodies cannot be written");
    for (int64_t i = 0; i < m->count; i++) {
        const double *x = m->x + 3 * i, *v = m->v + 3 * i,
                     row[] = {x[0], x[1], x[2],           v[0],
                              v[1], v[2], g * m->mass[i], m->radius ? m->radius[i] : 0};
        require(fwrite(row, sizeof row, 1, file) == 1, "the bodies cannot be written");
    }
    require(fclose(file) == 0, "the bodies cannot be written");
}

/* The solar system, and that many asteroids of the main belt. */
static model with_asteroids(int64_t count) {
    model planets = few_bodies(SOLAR_SYSTEM), m = new_model(PLUMMER_SPHERE, planets.count + count);
    twister random;
    twister_seed(&random, 1);
    require(planets.x != NULL, "out of memory");
    for (int64_t i = 0; i < m.count; i++) {
        double elements[] = {2.1 + 1.1 * twister_fraction(&random), 0.15, 0.2, 6.28, 6.28, 6.28};
        for (int k = 1; k < 6; k++)
            elements[k] *= twister_fraction(&random);
        must(hpc_elements_to_state(1, planets.mass, elements, m.x + 3 * i, m.v + 3 * i));
        m.mass[i] = i < planets.count ? planets.mass[i] : 0;
    }
    memcpy(m.x, planets.x, 3 * (size_t)planets.count * sizeof *m.x),
        memcpy(m.v, planets.v, 3 * (size_t)planets.count * sizeof *m.v);
    model_free(&planets);
    return m;
}

typedef struct fixed_run {
    stepper stepper;
    int64_t steps;
} fixed_run;

static void run_fixed(void *context, int64_t repeats) {
    fixed_run *r = context;
    run_stepper(&r->stepper, repeats * r->steps);
}

static void race_fixed(const char *peer, hpc_integrator integrator, int64_t asteroids,
                       double target) {
    model m = with_asteroids(asteroids);
    fixed_run ours[] = {{start_stepper(&m, 1), 400000 / m.count},
                        {start_stepper(&m, 2), 400000 / m.count}};
    python_job job = {peer, BODIES_FILE, FOUR_DAYS, m.count, 0, 0};
    hand_to_peer(&m, 1);
    for (int k = 0; k < 2; k++)
        must(particle_sim_set_integrator(ours[k].stepper.sim, integrator, FOUR_DAYS));
    const double before = total_energy(ours[0].stepper.sim);
    runner runners[] = {
        {.run = run_fixed, .context = ours, .repeats = 1},
        python_runner(&job),
        {.run = asteroids > 0 ? run_fixed : NULL, .context = ours + 1, .repeats = 1}};
    runners[1].repeats = 1;
    race(runners, 3, (race_rules){.rounds = 9, .threaded = asteroids > 0});
    const double error = fabs(total_energy(ours[0].stepper.sim) / before - 1);
    printf("8 planets and %d test particles: %.0f ns a step, with an energy error of %.1e; %s, "
           "%.0f ns and %.1e\n",
           (int)asteroids, 1e9 * runners[0].seconds / (double)ours->steps, error, peer,
           1e9 * runners[1].seconds / (double)ours->steps, job.error);
    require(error < 1e-12, "the planets are not accurate enough");
    report_ratio("over REBOUND", times_longer(&runners[1], &runners[0]), target);
    if (asteroids > 0)
        report_ratio("two threads over one", times_longer(&runners[0], &runners[2]), 1.5);
    particle_sim_destroy(ours[0].stepper.sim), particle_sim_destroy(ours[1].stepper.sim);
    model_free(&m);
}

typedef struct adaptive_run {
    model model;
    hpc_integrator integrator;
    double time, tolerance, error;
    int events;
} adaptive_run;

static void run_adaptive(void *context, int64_t repeats) {
    adaptive_run *r = context;
    for (int64_t k = 0; k < repeats; k++) {
        stepper s = start_stepper(&r->model, 1);
        hpc_event e = HPC_EVENT_INIT;
        must(particle_sim_set_integrator(s.sim, r->integrator, r->time / 8));
        must(particle_sim_set_tolerance(s.sim, r->tolerance));
        const double before = total_energy(s.sim);
        run_stepper(&s, 8);
        double after = total_energy(s.sim);
        for (r->events = 0; must(particle_sim_take_event(s.sim, &e)), e.kind; r->events++)
            after += e.energy;
        r->error = fabs(after / before - 1);
        particle_sim_destroy(s.sim);
    }
}

/* TRACE's step is set, and our tolerance is tightened until our error is no larger. */
static void race_embryos(double dt) {
    adaptive_run ours = {new_model(EMBRYOS, 101), HPC_HERMITE, 100, 1e-5, INFINITY, 0};
    python_job job = {"trace", BODIES_FILE, dt, ours.model.count, 0, 0};
    hand_to_peer(&ours.model, G_IN_AU_AND_YEARS);
    runner runners[] = {{.run = run_adaptive, .context = &ours, .repeats = 1}, python_runner(&job)};
    runners[1].repeats = 1;
    if (runners[1].run)
        runners[1].run(&job, 1);
    while (ours.error > job.error && ours.tolerance > 1e-13)
        ours.tolerance /= 10, run_adaptive(&ours, 1);
    race(runners, 2, (race_rules){.rounds = 3});
    printf("100 embryos for 100 years: %.2f s at a tolerance of %.0e, with %d mergers and an "
           "energy error of %.1e; TRACE with steps of %.2g years, %.2f s and %.1e\n",
           runners[0].seconds, ours.tolerance, ours.events, ours.error, dt, runners[1].seconds,
           job.error);
    report_ratio("over TRACE", times_longer(&runners[1], &runners[0]), 5);
    model_free(&ours.model);
}

static void race_binaries(int64_t count, bool with_wide) {
    static const double axes[] = {0, 0, 1e-5, 1e-4, 1e-3};
    adaptive_run runs[5];
    runner runners[5];
    const int kinds = 4 + with_wide;
    for (int k = 0; k < kinds; k++) {
        runs[k] = (adaptive_run){new_model(PLUMMER_SPHERE, count),
                                 k == 0 ? HPC_HERMITE : HPC_REGULARISED,
                                 1,
                                 1e-10,
                                 0,
                                 0};
        pair_stars(&runs[k].model, axes[k] > 0 ? 0.1 : 0, axes[k], 1);
        runners[k] = (runner){.run = run_adaptive, .context = &runs[k], .repeats = 1};
    }
    race(runners, kinds, (race_rules){.rounds = 3});
    for (int k = 1; k < kinds; k++) {
        printf("%d stars, with binaries of %g: %.2f s, and an energy error of %.1e\n", (int)count,
               axes[k], runners[k].seconds, runs[k].error);
        report_cost("over Hermite without binaries", times_longer(&runners[k], &runners[0]),
                    k == 1  ? 1.2
                    : k < 4 ? 10
                            : INFINITY);
    }
    for (int k = 0; k < kinds; k++)
        model_free(&runs[k].model);
}

void bench_planets(int count, char **words) {
    const bool is_wide = strcmp(hpc_isa(), "avx512") == 0;
    if (is_chosen(count, words, "whfast")) {
        race_fixed("whfast", HPC_WISDOM_HOLMAN, 0, is_wide ? 8 : 4);
        race_fixed("whfast", HPC_WISDOM_HOLMAN, 1000, is_wide ? 20 : 8);
    }
    if (is_chosen(count, words, "whfast512") && is_wide)
        race_fixed("whfast512", HPC_WISDOM_HOLMAN, 0, 1.1);
    if (is_chosen(count, words, "saba"))
        race_fixed("saba", HPC_SABA, 0, 1);
    for (int k = 0; k < 2 && is_chosen(count, words, "embryos"); k++)
        race_embryos(k == 0 ? 0.02 : 0.005);
    for (int k = 0; k < 2 && is_chosen(count, words, "binaries"); k++)
        race_binaries(k == 0 ? 256 : 1024, k == 0);
    (void)remove(BODIES_FILE);
}
