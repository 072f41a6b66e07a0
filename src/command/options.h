/* The command line. */
#ifndef COMMAND_OPTIONS_H
#define COMMAND_OPTIONS_H

#include "models/models.h"

#include <math.h>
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
    MOST_PAIRS = 256,
    PRECISION_ORDERED = HPC_PRECISION_MIXED + 1
};

/* What was not given is NULL, NaN or -1. */
typedef struct options {
    command command;
    const char *program;
    const char *given[MOST_OPTIONS]; /* the text of each option, by its row of the table */
    const char *input, *output, *columns, *checkpoint, *resume, *picture, *log, *table, *trails;
    const char *pairs[MOST_PAIRS];
    int pair_count, dashes; /* the latter counts the outputs that are - */
    bool names_force;       /* by a model or a law */
    int64_t count, seed, steps, every, threads, frame, checkpoint_every;
    int model, backend, integrator, precision, to, units, law, shift;
    double dt, time, tolerance, cutoff, epsilon, sigma, g, softening, min_distance, gm, radius,
        drag, flow[3], temperature, friction, density, box[3];
} options;

/* What an output of - becomes. */
#define STANDARD_OUTPUT "/dev/stdout"

static inline double given_or(double given, double otherwise) {
    return isnan(given) ? otherwise : given;
}

typedef enum parsing {
    PARSED,
    PARSED_HELP,
    NOT_PARSED
} parsing;

parsing parse_options(int argc, char **argv, options *o);

/* From `least` to `most` finite numbers, with commas between them. */
bool read_numbers(const char *text, int least, int most, double *values);

/* A line for the shell that takes the same run from its checkpoint to `last_step`. */
void print_resuming_command(FILE *to, const options *o, int ranks, int64_t last_step);

#endif
