/* Reading a file from start to end. */
#ifndef HPC_IO_INPUT_H
#define HPC_IO_INPUT_H

#include "core/base.h"
#include "core/error.h"

/* All zero is closed. */
typedef struct input {
    const char *path;
    bool is_open;
    int file;
    int64_t size; /* -1 unless it is a regular file */
} input;

hpc_status hpc_input_open(input *in, const char *path);

/* *got is less than `bytes` only at the end of the file. */
hpc_status hpc_input_read(input *in, void *data, size_t bytes, size_t *got);
void hpc_input_close(input *in);

#endif
