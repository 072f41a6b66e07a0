/* Finding the place in an existing trajectory at which a resumed run goes on. */
#ifndef COMMAND_REWIND_H
#define COMMAND_REWIND_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* The bytes before the first frame of `count` particles that is of a later step than `last_step`.
 */
int64_t xyz_length_up_to(FILE *file, int64_t count, int64_t last_step);

/* The bytes of the header and of at most `frames` whole frames, or -1 if the file is not in the
 * course's format for `count` particles. */
int64_t course_length_up_to(FILE *file, int64_t count, int64_t frames);

/* The bytes of the header and of the whole rows up to `last_step`, or -1 if it has another header.
 */
int64_t csv_length_up_to(FILE *file, const char *header, int64_t last_step);

/* Whether the file has these bytes from `offset` on. */
bool continues_with(FILE *file, int64_t offset, const char *bytes, size_t size);

#endif
