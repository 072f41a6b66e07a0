#include "io/checkpoint_stream.h"

#include "io/checkpoint_layout.h"
#include "io/crc32.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Gives the version, and then the words that follow it. */
static hpc_status read_start(checkpoint_stream *stream, int64_t *found) {
    int64_t start[2];
    size_t got = 0;
    TRY(hpc_input_open(&stream->in, stream->path));
    TRY(hpc_input_read(&stream->in, start, sizeof start, &got));
    if (got < sizeof *start || memcmp(start, CHECKPOINT_MAGIC, sizeof *start) != 0)
        return FAIL(HPC_ERROR_FORMAT, "%s: not a checkpoint: it does not begin with %s",
                    stream->path, CHECKPOINT_MAGIC);
    if (stream->in.size < 0)
        return FAIL(HPC_ERROR_IO, "%s: a checkpoint must be a regular file", stream->path);
    if (got < sizeof start || stream->in.size % 8 != 0)
        return BAD_CHECKPOINT(stream, "is cut short or too long: it has %" PRId64 " bytes",
                              stream->in.size);
    stream->crc = hpc_crc32(0, start, sizeof start);
    found[0] = start[1];
    found[1] = stream->in.size / 8 - 2;
    return HPC_OK;
}

hpc_status hpc_stream_open(checkpoint_stream *stream, int64_t *version) {
    int64_t found[2] = {0};
    TRY(comm_agree(stream->comm,
                   comm_rank(stream->comm) == 0 ? read_start(stream, found) : HPC_OK));
    TRY(hpc_comm_broadcast(stream->comm, found, 2));
    *version = found[0];
    stream->words_left = found[1];
    return comm_ranks(stream->comm) > 1
               ? hpc_share_input(stream->comm, stream->path, &stream->in, &stream->shared)
               : HPC_OK;
}

hpc_status hpc_stream_expect(const checkpoint_stream *stream, int64_t words) {
    if (words >= 0 && words <= stream->words_left)
        return HPC_OK;
    return BAD_CHECKPOINT(
        stream, "is cut short or damaged: it needs %" PRId64 " more words, and has %" PRId64, words,
        stream->words_left);
}

static hpc_status read_on_first_rank(checkpoint_stream *stream, void *words, int64_t count) {
    hpc_status status = HPC_OK;
    size_t bytes = (size_t)count * 8, got = 0;
    TRY(hpc_stream_expect(stream, count));
    stream->words_left -= count;
    if (comm_rank(stream->comm) == 0) {
        status = hpc_input_read(&stream->in, words, bytes, &got);
        if (status == HPC_OK && got < bytes)
            status = BAD_CHECKPOINT(stream, "%s", "was cut short while it was being read");
        stream->crc = status == HPC_OK ? hpc_crc32(stream->crc, words, bytes) : 0;
    }
    return comm_agree(stream->comm, status);
}

hpc_status hpc_stream_read(checkpoint_stream *stream, void *words, int64_t count) {
    TRY(read_on_first_rank(stream, words, count));
    return hpc_comm_broadcast(stream->comm, words, count);
}

static hpc_status deal_pieces(checkpoint_stream *stream, int64_t total, loading *share,
                              double *piece) {
    comm *c = stream->comm;
    const int64_t length = hpc_record_length(share->dim, share->columns);
    const int ranks = comm_ranks(c), rank = comm_rank(c);
    hpc_status status = HPC_OK;
    for (int owner = 0; owner < ranks; owner++) {
        const int64_t end = share_start(total, owner + 1, ranks);
        for (int64_t first = share_start(total, owner, ranks); first < end; first += PIECE) {
            const int64_t count = min64(PIECE, end - first);
            TRY(read_on_first_rank(stream, piece, count * length));
            if (owner > 0 && rank == 0)
                hpc_comm_send(c, owner, piece, count * length * 8);
            if (owner > 0 && rank == owner)
                hpc_comm_receive(c, 0, piece, count * length * 8);
            if (c)
                TRY(hpc_comm_wait(c));
            if (rank == owner && status == HPC_OK)
                status = hpc_loading_add(share, piece, count);
        }
    }
    return comm_agree(c, status);
}

static hpc_status read_own_share(checkpoint_stream *stream, int64_t total, int64_t size,
                                 loading *share, double *records) {
    comm *c = stream->comm;
    const int64_t first = share_start(total, c->rank, c->ranks),
                  count = share_start(total, c->rank + 1, c->ranks) - first;
    const int64_t end = c->rank == 0 ? lseek(stream->in.file, total * size, SEEK_CUR) : 0;
    stream->words_left -= total * size / 8;
    TRY(hpc_read_parts(
        c, &stream->shared,
        (file_part){end - total * size, total * size, first * size, count * size, records},
        &stream->crc));
    return comm_agree(c, hpc_loading_add(share, records, count));
}

hpc_status hpc_stream_read_shares(checkpoint_stream *stream, int64_t total, loading *share) {
    const int64_t length = hpc_record_length(share->dim, share->columns);
    TRY(hpc_stream_expect(stream, total * length));
    double *piece = hpc_allocate(
        (stream->shared.is_shared ? total / stream->comm->ranks + 1 : min64(total, PIECE)) * length,
        sizeof *piece);
    hpc_status status = comm_agree_memory(stream->comm, piece != NULL, "a checkpoint");
    if (status == HPC_OK)
        status = stream->shared.is_shared ? read_own_share(stream, total, 8 * length, share, piece)
                                          : deal_pieces(stream, total, share, piece);
    free(piece);
    return status;
}

hpc_status hpc_stream_check(checkpoint_stream *stream, const char *what) {
    uint64_t computed = stream->crc, stored = 0;
    TRY(read_on_first_rank(stream, &stored, 1));
    stream->crc = 0;
    return comm_agree(stream->comm,
                      stored == computed
                          ? HPC_OK
                          : BAD_CHECKPOINT(stream, "is damaged: %s fails its checksum", what));
}

hpc_status hpc_stream_create_state(checkpoint_stream *stream, int64_t dim, int64_t total,
                                   sim_state *s) {
    const int rank = comm_rank(stream->comm), ranks = comm_ranks(stream->comm);
    if (dim < 2 || dim > 3 || total < 0 || total > INT64_C(1) << 55)
        return BAD_ARGUMENT("%" PRId64 " particles in %" PRId64 " dimensions", total, dim);
    TRY(hpc_stream_expect(stream, 2 * dim * total));
    return comm_agree(stream->comm, hpc_state_create("particle_sim_load", s, (int)dim,
                                                     share_start(total, rank + 1, ranks) -
                                                         share_start(total, rank, ranks)));
}

hpc_status hpc_restore_settings(const checkpoint_stream *stream, sim_state *s,
                                const settings *saved, sim_clock clock) {
    TRY(hpc_check_settings("its settings", s->store.dim, saved));
    if (clock.steps > INT64_C(1) << 55 || clock.steps_at_base < 0 ||
        clock.steps_at_base > clock.steps || !isfinite(clock.base) || clock.half_collisions < 0 ||
        clock.half_collisions > INT64_MAX / 2)
        return BAD_ARGUMENT("its clock is at step %" PRId64, clock.steps);
    bool keeps_terms = false;
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        keeps_terms |= s->store.present[COLUMN_TERM_FORCE] && s->terms[slot].count > 0;
    hpc_state_set_settings(s, saved);
    s->store.present[COLUMN_TERM_FORCE] = keeps_terms;
    s->clock = clock;
    s->clock.half_collisions = comm_rank(stream->comm) == 0 ? clock.half_collisions : 0;
    return HPC_OK;
}
