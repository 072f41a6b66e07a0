#include "io/checkpoint.h"
#include "io/checkpoint_layout.h"
#include "io/checkpoint_versions.h"

#include <inttypes.h>

static hpc_status read_file(checkpoint_stream *stream, sim_state *s) {
    int64_t version = 0;
    TRY(hpc_stream_open(stream, &version));
    if (version < 1 || version > CHECKPOINT_VERSION)
        return BAD_CHECKPOINT(stream,
                              "is of version %" PRId64 ", and this release reads up to version %d",
                              version, CHECKPOINT_VERSION);
    const hpc_status status =
        version == 1 ? hpc_read_version_1(stream, s) : hpc_read_version_2(stream, s);
    if (status == HPC_ERROR_ARGUMENT)
        return BAD_CHECKPOINT(stream, "holds an impossible value: %s", hpc_last_error());
    if (status == HPC_OK && stream->words_left > 0)
        return BAD_CHECKPOINT(stream, "is too long, by %" PRId64 " bytes", 8 * stream->words_left);
    return status;
}

hpc_status hpc_load_checkpoint(const char *path, comm *c, sim_state *s) {
    checkpoint_stream stream = {.comm = c, .path = path};
    const hpc_status status = read_file(&stream, s);
    hpc_input_close(&stream.in);
    hpc_shared_file_close(&stream.shared);
    return status;
}
