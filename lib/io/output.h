/* Writing a file so that a failure leaves what was there before. */
#ifndef HPC_IO_OUTPUT_H
#define HPC_IO_OUTPUT_H

#include "core/base.h"
#include "core/error.h"

#include <sys/types.h>

/* All zero is closed. */
typedef struct output {
    const char *path;
    int file;
    char *memory; /* the buffer, then the real path, then the one written aside */
    size_t used;
    bool aside;
    off_t length_before; /* of a regular file that is appended to, or -1 */
    int error;           /* the first errno */
} output;

/* Unless it appends, or the path is a device or a pipe, this writes aside. */
hpc_status hpc_output_open(output *out, const char *path, bool append);
void hpc_output_write(output *out, const void *data, size_t bytes);
void hpc_output_text(output *out, const char *text);
hpc_status hpc_output_status(const output *out);

/* If `status` and all writes are good, syncs the file and puts it in place. Otherwise undoes it. */
hpc_status hpc_output_close(output *out, hpc_status status);

/* HPC_ERROR_IO, with the system's words for an errno. */
hpc_status hpc_io_failure(const char *path, const char *action, int error);

#endif
