/* Files in a temporary folder that is removed when the test program ends. */
#ifndef TESTS_SUPPORT_SCRATCH_H
#define TESTS_SUPPORT_SCRATCH_H

#include <stddef.h>

/* Paths last for the next seven calls. Folders in the name are created. */
const char *scratch_path(const char *name);
const char *scratch_bytes(const char *name, const void *bytes, size_t size);
const char *scratch_text(const char *name, const char *text);

/* A whole file and a terminating zero, to be freed by the caller. */
char *read_whole_file(const char *path, size_t *size);

#endif
