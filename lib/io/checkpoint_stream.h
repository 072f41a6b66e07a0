/* Reading a checkpoint's words: rank 0 reads them and passes them on, unless each rank can read its
 * own share of the particles. Every function is
 * collective, and gives all ranks the same status. */
#ifndef HPC_IO_CHECKPOINT_STREAM_H
#define HPC_IO_CHECKPOINT_STREAM_H

#include "io/records.h"
#include "io/shared_file.h"

typedef struct checkpoint_stream {
    comm *comm;
    const char *path;
    input in;
    shared_file shared;
    int64_t words_left;
    uint32_t crc; /* on rank 0: of the words since the last checksum */
} checkpoint_stream;

#define BAD_CHECKPOINT(stream, format, ...)                                                        \
    FAIL(HPC_ERROR_FORMAT, "%s: the checkpoint " format, (stream)->path, __VA_ARGS__)

/* Reads the first two words. `in` must be closed even after a failure. */
hpc_status hpc_stream_open(checkpoint_stream *stream, int64_t *version);

/* Refuses a file that has fewer words left, so that nothing is allocated for what is not there. */
hpc_status hpc_stream_expect(const checkpoint_stream *stream, int64_t words);

/* Every rank gets these words. */
hpc_status hpc_stream_read(checkpoint_stream *stream, void *words, int64_t count);

/* Each rank gets an equal share of `total` records, of the columns that `share` names. */
hpc_status hpc_stream_read_shares(checkpoint_stream *stream, int64_t total, loading *share);

/* Reads a checksum, and compares it with that of the words since the last. */
hpc_status hpc_stream_check(checkpoint_stream *stream, const char *what);

/* A new state of this rank's share of `total` particles. */
hpc_status hpc_stream_create_state(checkpoint_stream *stream, int64_t dim, int64_t total,
                                   sim_state *s);

/* Checks both, and sets them. */
hpc_status hpc_restore_settings(const checkpoint_stream *stream, sim_state *s,
                                const settings *saved, sim_clock clock);

#endif
