/* Files of any kind. Failures have been reported when these return false. */
#ifndef COMMAND_FILES_H
#define COMMAND_FILES_H

#include "command/options.h"

#include <stdio.h>

/* By the ending of the name. */
file_kind kind_of_file(const char *path);
bool has_frames(file_kind kind);

/* That of --output, or of what is converted. */
file_kind kind_of_output(const options *o);

/* Reads o->input, and passes on the reader's notes. */
bool read_input(const options *o, particle_sim **sim);

/* The state, to o->output. The second is for the formats that the library alone knows. */
bool write_output(const options *o, particle_sim *sim);
bool write_by_ending(const options *o, particle_sim *sim, bool append);

/* Passes on the notes since the last such call: as notes on that file, or without one
 * as warnings. */
void show_new_notes(particle_sim *sim, const char *path);
void skip_notes(particle_sim *sim);

bool is_pipe(const char *path);

enum {
    START_BYTES = 4096
};

/* As a string. It is empty for a pipe, which would lose what was read. */
void read_start(const char *path, char start[START_BYTES]);

/* Whether the path leads to a file that is open already, such as a log on standard output. Opening
 * it for writing then goes on where that has got to. */
bool is_open_already(const char *path);
FILE *open_for_writing(const char *path, bool append);

/* For files that are written only at the end of a run, which would be lost if that failed. */
bool can_write_to(const char *path);

/* False if something of the run would be written over its input, or over another output. */
bool files_are_distinct(const options *o);

/* Above 0 if the input is a frame that one of our runs wrote on its way. */
int64_t step_of_input_frame(const options *o);

particle_sim_info info_of(particle_sim *sim);
bool has_volume(const particle_sim_info *info);

/* By a factor for each axis. */
bool scale_field(particle_sim *sim, hpc_field field, const double *factors);

/* Collective. On the first rank, *values becomes the rows of all particles, for the caller
 * to free. */
bool gather_field(particle_sim *sim, hpc_field field, double **values);
bool gather_species(particle_sim *sim, int64_t **species);

/* Its name, or else its number from 0 in `scratch`. */
const char *species_label(particle_sim *sim, int64_t species, char scratch[24]);

#endif
