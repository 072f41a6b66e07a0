/* What a path to be written to really names. */
#ifndef HPC_IO_DESTINATION_H
#define HPC_IO_DESTINATION_H

#include "core/base.h"

#include <limits.h>

typedef struct destination {
    char path[PATH_MAX]; /* at the end of any links; it need not exist */
    bool is_open_file;   /* a link in /proc, which stands for a descriptor rather than a name */
    int own_descriptor;  /* that descriptor if it is this process's, and else -1 */
} destination;

/* False, with errno set, if the links cannot be followed. */
bool hpc_find_destination(const char *path, destination *found);

/* Including the last slash. */
int hpc_folder_length(const char *path);

#endif
