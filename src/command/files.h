/* Files of any kind. Failures have been reported when these return false. */
#ifndef COMMAND_FILES_H
#define COMMAND_FILES_H

#include "command/options.h"

#include <stdio.h>

/* By the ending of the name. */
file_kind kind_of_file(const char *path);

/* That of --output, or of what is converted. */
file_kind kind_of_output(const options *o);

/* Copies it to a file in memory, which can be read twice, and gives that file's path. */
bool hold_standard_input(char path[32]);

/* Reads o->input, and passes on the reader's notes. */
bool read_input(const options *o, particle_sim **sim);
bool write_state(particle_sim *sim, const char *path, file_kind kind);

bool is_pipe(const char *path);

/* Whether the path leads to a file that is open already, such as a log on standard output. Opening
 * it for writing then goes on where that has got to. */
bool is_open_already(const char *path);
FILE *open_for_writing(const char *path, bool append);

/* For files that are written only at the end of a run, which would be lost if that failed. */
bool can_write_to(const char *path);

particle_sim_info info_of(particle_sim *sim);
bool has_volume(const particle_sim_info *info);

/* Collective. On the first rank, *values becomes the rows of all particles, for the caller to free.
 */
bool gather_field(particle_sim *sim, hpc_field field, double **values);
bool gather_species(particle_sim *sim, int64_t **species);

/* Its name, or else its number from 0 in `scratch`. */
const char *species_label(particle_sim *sim, int64_t species, char scratch[24]);

#endif
