/* Finding the place in an existing trajectory at which a resumed run goes on. */
#ifndef COMMAND_REWIND_H
#define COMMAND_REWIND_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* The bytes before the first frame of up to `count` particles that is of a later step than
 * `last_step`.
 */
int64_t xyz_length_up_to(FILE *file, int64_t count, int64_t last_step);

/* Likewise for a LAMMPS dump. */
int64_t dump_length_up_to(FILE *file, int64_t last_step);

/* Takes the later frames off a GSD file of ours, and leaves any other file alone. */
bool rewind_gsd(int file, int64_t last_step);

/* The bytes of the header and of at most `frames` whole frames, or -1 if the file is not in the
 * course's format for `count` particles. */
int64_t course_length_up_to(FILE *file, int64_t count, int64_t frames);

/* The bytes of the header and of the whole rows whose first number is up to `last`, or -1 if it has
 * another header.
 */
int64_t csv_length_up_to(FILE *file, const char *header, double last, double direction);

/* Whether the file has these bytes from `offset` on. */
bool continues_with(FILE *file, int64_t offset, const char *bytes, size_t size);

/* The step of that frame, or of the last one if it counts from the end. 0 for any other file. */
int64_t last_xyz_step(FILE *file, int64_t frame);

#endif
