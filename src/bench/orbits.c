/* HPC_HERMITE against REBOUND's IAS15, which is loosened until its error in energy is ours. Words
 * choose the problems.
 */
#include "bench/sections.h"
#include "bench/simulation.h"
#include "models/few_bodies.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct orbit_run {
    const model *model;
    double time;
    int64_t meetings;
    int threads;
    double drift, *x; /* at the end */
    double epsilon;
} orbit_run;

static void run_hermite(void *context, int64_t repeats) {
    orbit_run *r = context;
    for (int64_t k = 0; k < repeats; k++) {
        stepper s = start_stepper(r->model, r->threads);
        must(particle_sim_set_integrator(s.sim, HPC_HERMITE, r->time / (double)r->meetings));
        const double before = total_energy(s.sim);
        run_stepper(&s, r->meetings);
        r->drift = fabs(total_energy(s.sim) / before - 1);
        must(particle_sim_get(s.sim, HPC_POSITION, r->x, 3 * r->model->count));
        particle_sim_destroy(s.sim);
    }
}

static void run_ias15(void *context, int64_t repeats) {
    orbit_run *r = context;
    for (int64_t k = 0; k < repeats; k++) {
        void *sim = rebound_start_ias15(r->model, r->epsilon);
        const double before = rebound_energy(sim);
        rebound_run_to(sim, r->time, r->model->count, r->x);
        r->drift = fabs(rebound_energy(sim) / before - 1);
        rebound_free(sim);
    }
}

static double furthest_apart(const double *one, const double *other, int64_t count) {
    double furthest = 0;
    for (int64_t k = 0; k < 3 * count; k += 3)
        furthest = fmax(furthest, hypot(hypot(one[k] - other[k], one[k + 1] - other[k + 1]),
                                        one[k + 2] - other[k + 2]));
    return furthest;
}

static const struct problem {
    const char *key;
    int kind; /* a few_body_kind, or -1 for a Plummer sphere of 512 */
    double time;
    int64_t meetings;
    double most_drift, most_apart, target;
    int rounds;
} problems[] = {{"plummer", -1, 1, 8, 1e-9, INFINITY, 5, 3},
                {"planets", SOLAR_SYSTEM, 1000, 1000, 1e-7, 1e-4, 2, 3},
                {"binary", ECCENTRIC_BINARY, 200 * M_PI, 100, 1e-8, 1e-7, 1, 9},
                {"eight", FIGURE_EIGHT, 100 * FIGURE_EIGHT_PERIOD, 100, 1e-8, 1e-5, 2, 9},
                {"pythagorean", PYTHAGOREAN, 70, 70, 1e-8, 0.05, 1, 9}};

static void race_ias15(const struct problem *p, bool with_rebound) {
    model m = p->kind < 0 ? new_model(PLUMMER_SPHERE, 512) : few_bodies((few_body_kind)p->kind);
    require(m.x != NULL, "out of memory");
    double *x = must_allocate(6 * m.count, sizeof *x);
    orbit_run ours = {&m, p->time, p->meetings, 1, NAN, x, 0},
              theirs = {&m, p->time, 0, 1, INFINITY, x + 3 * m.count, 0.3};
    run_hermite(&ours, 1);
    while (with_rebound && theirs.drift > ours.drift && theirs.epsilon > 1e-9) {
        theirs.epsilon /= 2;
        run_ias15(&theirs, 1);
    }
    runner runners[] = {{.run = run_hermite, .context = &ours, .repeats = p->rounds < 9 ? 5 : 1},
                        {.run = with_rebound ? run_ias15 : NULL, .context = &theirs, .repeats = 1}};
    race(runners, 2, (race_rules){.rounds = p->rounds});
    const double their_drift = theirs.drift, their_epsilon = theirs.epsilon;
    /* Positions are checked against IAS15 at its best, where that takes no minutes. */
    theirs.epsilon = 1e-9;
    run_ias15(&theirs, with_rebound && p->kind >= 0);
    const double apart = with_rebound ? furthest_apart(ours.x, theirs.x, m.count) : 0;
    printf("%s: %.3g s, with an energy error of %.1e; IAS15 with epsilon %.1e, %.3g s and %.1e; "
           "bodies at most %.1e "
           "apart\n",
           p->key, runners[0].seconds, ours.drift, their_epsilon, runners[1].seconds, their_drift,
           apart);
    require(ours.drift <= p->most_drift && apart <= p->most_apart,
            "the orbits are not accurate enough");
    report_ratio("over IAS15", times_longer(&runners[1], &runners[0]), p->target);
    free(x);
    model_free(&m);
}

static void race_threads(void) {
    model m = new_model(PLUMMER_SPHERE, 8192);
    stepper steppers[] = {start_stepper(&m, 1), start_stepper(&m, 2)};
    runner runners[2];
    for (int k = 0; k < 2; k++) {
        must(particle_sim_set_integrator(steppers[k].sim, HPC_HERMITE, 0x1p-9));
        run_stepper(&steppers[k], 1);
        runners[k] = (runner){.run = run_stepper, .context = &steppers[k], .repeats = 1};
    }
    race(runners, 2, (race_rules){.rounds = 5, .threaded = true});
    require(total_energy(steppers[0].sim) == total_energy(steppers[1].sim),
            "one thread and two disagree");
    report_ratio("a cluster of 8192 on two threads over one",
                 times_longer(&runners[0], &runners[1]), 1.7);
    particle_sim_destroy(steppers[0].sim), particle_sim_destroy(steppers[1].sim);
    model_free(&m);
}

void bench_orbits(int count, char **words) {
    const bool with_rebound = load_rebound();
    for (size_t k = 0; k < sizeof problems / sizeof *problems; k++)
        if (is_chosen(count, words, problems[k].key))
            race_ias15(&problems[k], with_rebound);
    if (is_chosen(count, words, "threads"))
        race_threads();
}
