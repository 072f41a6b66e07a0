/* Timing rivals against each other. They take turns, so that all meet the same machine. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include "common/numbers.h"

#include <hpcsim.h>

#include <stdbool.h>

enum {
    MOST_ROUNDS = 64
};

typedef struct runner {
    void (*run)(void *context, int64_t repeats); /* NULL for a rival that is absent */
    void *context;
    int64_t repeats; /* in a turn; 0 to have enough found for `turn` seconds */
    double seconds;  /* the result: one repeat in the median turn, or NaN */
    int rounds;
    double turns[MOST_ROUNDS]; /* one repeat in each */
    const double *own_seconds; /* of a repeat, where a rival must time itself; else NULL or 0 */
} runner;

typedef struct race_rules {
    int rounds;
    double turn;
    bool threaded; /* then idle threads get time to stop spinning before the next turn */
} race_rules;

void race(runner *runners, int count, race_rules rules);

/* The median over the rounds of how many times longer one runner took than another, and the
 * quartiles. All are NaN if either was absent. */
typedef struct spread {
    double median, low, high;
} spread;

spread times_longer(const runner *one, const runner *other);

/* Steps a simulation on a given number of threads. */
typedef struct stepper {
    particle_sim *sim;
    int threads;
} stepper;

void run_stepper(void *context, int64_t steps);

/* These end the program with a message: a benchmark of wrong results is worthless. */
void must(hpc_status status);
void require(bool holds, const char *what);
void *must_allocate(int64_t count, int64_t item_size);
double *random_array(int64_t count);

/* Prints a figure beside its target. A NaN was not measured. */
void report_at_least(const char *what, double figure, double target);
void report_at_most(const char *what, double figure, double target);
void report_ratio(const char *what, spread r, double least);
void report_cost(const char *what, spread r, double most);

/* GFLOP/s of independent multiply-adds on one core, with the instruction set in use. */
double measure_peak(void);
void run_peak(void *context, int64_t repeats);
double peak_flops_per_repeat(void);

#endif
