/* Writing a file so that a failure leaves what was there before. */
#ifndef HPC_IO_OUTPUT_H
#define HPC_IO_OUTPUT_H

#include "core/error.h"
#include "io/destination.h"

#include <sys/types.h>

typedef enum output_way {
    OUTPUT_THROUGH,   /* a pipe, a device or an open descriptor, where nothing can be undone */
    OUTPUT_APPENDED,  /* a failure is cut off again */
    OUTPUT_ASIDE,     /* a new file is renamed over the old one */
    OUTPUT_IN_MEMORY, /* the folder takes no new file, so the old one is overwritten at the end */
} output_way;

/* All zero is closed. */
typedef struct output {
    const char *path;
    output_way way;
    int file;
    struct output_memory *memory;
    size_t used;
    off_t length_before; /* of a file that is appended to */
    int error;           /* the first errno */
} output;

/* Before an append: sets *whole to the bytes of a file that are worth keeping, and gives the text
 * that must follow them. */
typedef const char *output_repair(int file, off_t size, off_t *whole);

/* Appends if there is a `repair`, and else replaces. Links are followed, and permissions heeded. */
hpc_status hpc_output_open(output *out, const char *path, output_repair *repair);
void hpc_output_write(output *out, const void *data, size_t bytes);
void hpc_output_text(output *out, const char *text);
hpc_status hpc_output_status(const output *out);

/* The name of the new file that will be renamed, or NULL if the output takes another way. */
const char *hpc_output_aside(const output *out);
/* Leaves that many bytes of such a file for others to write, and returns where they begin. */
int64_t hpc_output_skip(output *out, int64_t bytes);

/* If `status` and all writes are good, syncs the file and puts it in place. Otherwise undoes it. */
hpc_status hpc_output_close(output *out, hpc_status status);

/* HPC_ERROR_IO, with the system's words for an errno. */
hpc_status hpc_io_failure(const char *path, const char *action, int error);

#endif
