/* A file that all ranks can reach, of which each reads or writes its own part. Every function but
 * the last is collective. */
#ifndef HPC_IO_SHARED_FILE_H
#define HPC_IO_SHARED_FILE_H

#include "domain/comm.h"
#include "io/input.h"
#include "io/output.h"

/* All zero is one that is not shared. */
typedef struct shared_file {
    bool is_shared;
    int file;
    const char *path;
} shared_file;

/* Both take what rank 0 has open, and find out whether every rank's own path leads there. */
hpc_status hpc_share_input(comm *c, const char *path, const input *in, shared_file *f);
hpc_status hpc_share_output(comm *c, const char *path, output *out, shared_file *f);

/* This rank's part of a stretch of the file. */
typedef struct file_part {
    int64_t stretch; /* where that begins; only rank 0 need know */
    int64_t total, first, bytes;
    void *data;
} file_part;

/* Both extend *crc on rank 0 by the whole stretch. What is written is also synced. */
hpc_status hpc_read_parts(comm *c, const shared_file *f, file_part part, uint32_t *crc);
hpc_status hpc_write_parts(comm *c, const shared_file *f, file_part part, uint32_t *crc);

void hpc_shared_file_close(shared_file *f);

#endif
