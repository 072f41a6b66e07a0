/* Reading version 1: a fixed header, the values of a table, and a record for each particle. */
#include "io/checkpoint_layout.h"
#include "io/checkpoint_versions.h"

#include <inttypes.h>
#include <string.h>

static hpc_status read_force(checkpoint_stream *stream, const version_1_header *h, pair_force *f) {
    static const int parameters[] = {0, 2, 3, 2, 1, 3};
    if (h->force < 0 || h->force >= HPC_COUNT_OF(parameters))
        return BAD_ARGUMENT("its force is of kind %" PRId64, h->force);
    const int64_t given = parameters[h->force],
                  points = h->force == FORCE_TABLE ? h->force_detail : 0;
    TRY(hpc_stream_expect(stream, points));
    TRY(comm_agree(stream->comm,
                   hpc_force_begin(f, h->force, given + points + (h->force == FORCE_GRAVITY),
                                   h->force_parameter, given)));
    if (h->force == FORCE_GRAVITY)
        f->values[given] = (double)h->force_detail;
    return hpc_stream_read(stream, f->values + given, points);
}

static hpc_status read_body(checkpoint_stream *stream, const version_1_header *h, loading *share,
                            sim_state *s) {
    TRY(read_force(stream, h, &s->force));
    TRY(hpc_stream_read_shares(stream, h->count, share));
    TRY(hpc_stream_check(stream, "its body"));
    TRY(comm_agree(stream->comm, hpc_force_finish("its force", &s->force)));
    TRY(hpc_check_column("its header", 2, COLUMN_MASS, &h->common_mass, 1, 0));
    s->store.fallback[COLUMN_MASS] = h->common_mass;
    return comm_agree(stream->comm, hpc_loading_put(share, s));
}

hpc_status hpc_read_version_1(checkpoint_stream *stream, sim_state *s) {
    version_1_header h;
    TRY(hpc_stream_read(stream, &h, sizeof h / 8));
    TRY(hpc_stream_check(stream, "its header"));
    if (h.columns < 0 || h.columns >= 1 << VERSION_1_COLUMNS || (h.columns & 3) != 3)
        return BAD_ARGUMENT("its mask of columns is %" PRId64, h.columns);
    TRY(hpc_stream_create_state(stream, h.dim, h.count, s));
    settings saved = s->settings;
    for (int c = 0; c < h.dim; c++) {
        saved.lo[c] = h.lo[c], saved.hi[c] = h.hi[c], saved.boundary[c] = h.boundary[c];
        saved.flow[c] = h.flow[c];
    }
    saved.integrator = h.integrator, saved.dt = h.dt, saved.gm = h.gm;
    TRY(hpc_restore_settings(stream, s, &saved, h.clock));
    loading share = {.dim = (int)h.dim, .columns = (column_set)h.columns};
    const hpc_status status = read_body(stream, &h, &share, s);
    hpc_loading_free(&share);
    return status;
}
