/* The CSV files that grow during a run. All are collective, and report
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
    step_file totals, bodies, elements, events;
    int64_t event_count;
    double event_energy; /* that the events of this run have taken out */
} logs;

/* Writes the headers and the first rows. A resumed run instead takes off the rows from after its
 * checkpoint. */
bool logs_open(logs *l, const options *o, particle_sim *sim, int64_t last_step);
bool logs_write(logs *l, particle_sim *sim);
/* Takes all that the simulation has, whether there is a file for them or not. */
bool logs_take_events(logs *l, particle_sim *sim);
bool logs_close(logs *l);

#endif
