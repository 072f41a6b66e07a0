/* The command line. */
#ifndef COMMAND_OPTIONS_H
#define COMMAND_OPTIONS_H

#include "models/models.h"

#include <stdio.h>

typedef enum command {
    INFO = 1,
    PARTICLES = 2,
    NBODY = 4,
    CONVERT = 8
} command;
typedef enum file_kind {
    XYZ_FILE,
    CSV_FILE,
    TSV_FILE,
    TEXT_FILE,
    CHECKPOINT_FILE,
    UNKNOWN_FILE
} file_kind;

enum {
    MOST_OPTIONS = 64,
    PRECISION_ORDERED = HPC_PRECISION_MIXED + 1
};

/* What was not given is NULL, NaN or -1. */
typedef struct options {
    command command;
    const char *program;
    const char *given[MOST_OPTIONS]; /* the text of each option, by its row of the table */
    const char *input, *output, *columns, *checkpoint, *resume, *picture;
    int64_t count, seed, steps, every, threads, frame;
    int model, backend, integrator, precision, to, units;
    double dt, time, tolerance, cutoff, epsilon, sigma, g, softening, min_distance, gm, radius,
        drag, flow[3];
} options;

typedef enum parsing {
    PARSED,
    PARSED_HELP,
    NOT_PARSED
} parsing;

parsing parse_options(int argc, char **argv, options *o);

/* A line for the shell that takes the same run from its checkpoint to `last_step`. */
void print_resuming_command(FILE *to, const options *o, int ranks, int64_t last_step);

#endif
