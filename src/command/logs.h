/* The CSV files whose rows begin with the step: --log and --table. All are collective, and report
 * their failures. */
#ifndef COMMAND_LOGS_H
#define COMMAND_LOGS_H

#include "command/options.h"

typedef struct step_file {
    const char *path; /* NULL if it was not asked for */
    FILE *file;       /* on the first rank */
    bool continues;
} step_file;

typedef struct logs {
    const options *options;
    step_file totals, bodies;
} logs;

/* Writes the headers and the first rows. A resumed run instead takes off the rows from after its
 * checkpoint. */
bool logs_open(logs *l, const options *o, particle_sim *sim, int64_t last_step);
bool logs_write(logs *l, particle_sim *sim);
bool logs_close(logs *l);

#endif
