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
    CONVERT = 8,
    CHECK = 16
} command;
typedef enum file_kind {
    XYZ_FILE,
    CSV_FILE,
    TSV_FILE,
    TEXT_FILE,
    CHECKPOINT_FILE,
    UNKNOWN_FILE,
    /* The library alone knows these, by their endings. */
    GSD_FILE,
    DUMP_FILE,
    DATA_FILE
} file_kind;

enum {
    MOST_OPTIONS = 128,
    MOST_REPEATS = 256,
    PRECISION_ORDERED = HPC_PRECISION_MIXED + 1
};

enum {
    LATTICE_START,
    RANDOM_START
};

enum {
    LANGEVIN,
    RESCALING,
    PAIR_THERMOSTAT
};

/* The texts of an option that may be given many times. */
typedef struct repeated {
    const char *of[MOST_REPEATS];
    int count;
} repeated;

/* What was not given is NULL, NaN or -1. */
typedef struct options {
    command command;
    const char *program;
    const char *given[MOST_OPTIONS]; /* the text of each option, by its row of the table */
    const char *input, *output, *columns, *checkpoint, *resume, *picture, *log, *table, *trails;
    repeated pairs, bonded[3], holds, walls;
    const char *contact, *weight, *boundaries, *binaries, *j2, *on_event[3], *element_log, *events;
    const char *exclusions, *pressure, *axes, *strain_rate, *remove_drift, *eam, *elements;
    int dashes;       /* the outputs that are - */
    bool names_force; /* by a model or a law */
    int64_t count, seed, steps, every, threads, frame, checkpoint_every;
    int model, backend, integrator, precision, to, units, law, shift, start, thermostat;
    double dt, time, tolerance, cutoff, epsilon, sigma, g, softening, min_distance, gm, radius,
        drag, flow[3], temperature, friction, density, box[3], relaxation_time, barostat_time,
        compressibility, minimise, draw_velocities, lattice_constant, thermostat_cutoff,
        light_speed, migration;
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
