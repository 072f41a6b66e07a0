/* Timing rivals against each other. They take turns, so that all meet the same machine. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include "common/numbers.h"

#include <hpcsim.h>

#include <stdbool.h>

typedef struct runner {
    void (*run)(void *context, int64_t repeats); /* NULL for a rival that is absent */
    void *context;
    int64_t repeats; /* in a turn; 0 to have enough found for `turn` seconds */
    double seconds;  /* the result: one repeat in the best turn, or NaN */
} runner;

typedef struct race_rules {
    int rounds;
    double turn;
    bool threaded; /* then idle threads get time to stop spinning before the next turn */
} race_rules;

void race(runner *runners, int count, race_rules rules);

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

/* GFLOP/s of independent multiply-adds on one core, with the instruction set in use. */
double measure_peak(void);
void run_peak(void *context, int64_t repeats);
double peak_flops_per_repeat(void);

#endif
