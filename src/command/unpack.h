/* Inputs that must be copied before the library can read them. The copy is a file in memory. */
#ifndef COMMAND_UNPACK_H
#define COMMAND_UNPACK_H

#include <stdbool.h>

/* The copy can be read twice. `path` gets its name. */
bool hold_standard_input(char path[32]);

/* If `path` is a regular file in gzip's format, `unpacked` gets the name of its contents, and may
 * be `path` itself. `shown` is what a message calls it. */
bool unpack_gzip(const char *path, const char *shown, char unpacked[32]);

#endif
