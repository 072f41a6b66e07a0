/* The short files in which Linux describes a process. */
#ifndef HPC_CORE_SMALL_FILE_H
#define HPC_CORE_SMALL_FILE_H

#include "core/base.h"

/* As much as fits, with a terminating zero. False if there is nothing to read. */
bool hpc_read_small_file(const char *folder, const char *name, char *text, size_t size);

#endif
