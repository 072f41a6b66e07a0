#include "bench/race.h"

#include "models/random.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double take_turn(const runner *r) {
    const double start = seconds_now();
    r->run(r->context, r->repeats);
    return r->own_seconds && *r->own_seconds > 0 ? *r->own_seconds * (double)r->repeats
                                                 : seconds_now() - start;
}

static void find_repeats(runner *r, double turn) {
    double took = 0;
    for (r->repeats = 1; (took = take_turn(r)) < turn / 8;)
        r->repeats *= 4;
    r->seconds = took / (double)r->repeats;
    r->repeats = (int64_t)ceil(turn / r->seconds);
}

static spread quartiles(double *values, int count) {
    if (count == 0)
        return (spread){NAN, NAN, NAN};
    qsort(values, (size_t)count, sizeof *values, ascending);
    return (spread){0.5 * (values[(count - 1) / 2] + values[count / 2]), values[count / 4],
                    values[count - 1 - count / 4]};
}

void race(runner *runners, int count, race_rules rules) {
    require(rules.rounds <= MOST_ROUNDS, "too many rounds");
    for (int round = 0; round < rules.rounds; round++)
        for (int k = 0; k < count; k++) {
            runner *r = &runners[round % 2 ? count - 1 - k : k];
            if (!r->run)
                continue;
            if (rules.threaded)
                nanosleep(&(struct timespec){.tv_nsec = 50000000}, NULL);
            const bool untried = r->repeats == 0;
            if (untried)
                find_repeats(r, rules.turn);
            r->turns[round] =
                untried && r->seconds > 1 ? r->seconds : take_turn(r) / (double)r->repeats;
        }
    for (runner *r = runners; r < runners + count; r++) {
        runner sorted = *r;
        r->rounds = r->run ? rules.rounds : 0;
        r->seconds = quartiles(sorted.turns, r->rounds).median;
    }
}

spread times_longer(const runner *one, const runner *other) {
    const int rounds = one->rounds < other->rounds ? one->rounds : other->rounds;
    double ratios[MOST_ROUNDS];
    for (int round = 0; round < rounds; round++)
        ratios[round] = one->turns[round] / other->turns[round];
    return quartiles(ratios, rounds);
}

void run_stepper(void *context, int64_t steps) {
    const stepper *s = context;
    must(hpc_set_threads(s->threads));
    must(particle_sim_step(s->sim, steps));
}

void require(bool holds, const char *what) {
    if (holds)
        return;
    (void)fprintf(stderr, "benchmark failed: %s\n", what);
    exit(1);
}

void must(hpc_status status) {
    if (status != HPC_OK)
        require(false, hpc_last_error());
}

void *must_allocate(int64_t count, int64_t item_size) {
    void *memory = NULL;
    require(posix_memalign(&memory, 64, (size_t)(count * item_size)) == 0, "out of memory");
    return memory;
}

double *random_array(int64_t count) {
    static twister random;
    static bool seeded;
    if (!seeded)
        twister_seed(&random, 1);
    seeded = true;
    double *values = must_allocate(count, sizeof *values);
    for (int64_t i = 0; i < count; i++)
        values[i] = twister_fraction(&random) - 0.5;
    return values;
}

static void report(const char *what, double figure, const char *relation, double target, bool met) {
    if (isnan(figure))
        printf("  %-66s  not run\n", what);
    else
        printf("  %-66s %8.2f   target %s %g: %s\n", what, figure, relation, target,
               met ? "met" : "MISSED");
}

void report_at_least(const char *what, double figure, double target) {
    report(what, figure, ">=", target, figure >= target);
}

void report_at_most(const char *what, double figure, double target) {
    report(what, figure, "<=", target, figure <= target);
}

static const char *with_quartiles(const char *what, spread r) {
    static char text[160];
    (void)snprintf(text, sizeof text, isnan(r.median) ? "%s" : "%s (%.2f to %.2f)", what, r.low,
                   r.high);
    return text;
}

void report_ratio(const char *what, spread r, double least) {
    report_at_least(with_quartiles(what, r), r.median, least);
}

void report_cost(const char *what, spread r, double most) {
    report_at_most(with_quartiles(what, r), r.median, most);
}
