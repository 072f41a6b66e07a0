/* From a store, on any number of ranks, to a file: a piece of consecutive numbers at a time. */
#include "io/records.h"

#include "core/fpmode.h"
#include "domain/route.h"
#include "io/shared_file.h"

#include <stdlib.h>
#include <string.h>

typedef struct writing {
    const sim_state *state;
    comm *comm;
    column_set columns; /* those now being written */
    int64_t length;
    uint32_t *rows, *piece_end; /* own rows, grouped by piece */
    double *records;
    parcels list;
    route route;
    shared_file file;
    buffer share;
} writing;

static bool group_by_piece(writing *w) {
    const store *s = &w->state->store;
    const int64_t pieces = divide_up(w->state->total, PIECE);
    w->rows = hpc_allocate(s->count, sizeof *w->rows);
    w->piece_end = hpc_allocate_zeroed(pieces + 1, sizeof *w->piece_end);
    w->records = hpc_allocate(min64(w->state->total, PIECE) * w->length, sizeof(double));
    if (!w->rows || !w->piece_end || !w->records)
        return false;
    for (int64_t row = 0; row < s->count; row++)
        w->piece_end[store_ids(s)[row] / PIECE + 1]++;
    for (int64_t piece = 1; piece < pieces; piece++)
        w->piece_end[piece] += w->piece_end[piece - 1];
    for (int64_t row = 0; row < s->count; row++)
        w->rows[w->piece_end[store_ids(s)[row] / PIECE]++] = (uint32_t)row;
    return true;
}

static void fill_record(const writing *w, int64_t row, double *record) {
    const store *s = &w->state->store;
    for (column c = 0; c < COLUMNS; c++) {
        if (!(w->columns >> c & 1))
            continue;
        const double *rows = store_column(s, as_given(s, c));
        const double absent[WIDEST_ROW] = {s->fallback[c]};
        copy_row(record, rows ? rows + row * column_width(s->dim, c) : absent,
                 column_values(s->dim, c));
        record += column_values(s->dim, c);
    }
}

static hpc_status gather_piece(writing *w, int64_t piece) {
    const int64_t *id = store_ids(&w->state->store),
                  first = piece > 0 ? w->piece_end[piece - 1] : 0;
    comm *c = w->comm;
    for (int64_t k = first; k < w->piece_end[piece]; k++) {
        if (c)
            parcels_add(&w->list, w->rows[k], 0);
        else
            fill_record(w, w->rows[k], w->records + id[w->rows[k]] % PIECE * w->length);
    }
    if (!c)
        return HPC_OK;
    route *r = &w->route;
    TRY(hpc_route_plan(c, r, &w->list, 1, 1 + w->length));
    double *record = r->out.data;
    for (int64_t k = first; k < w->piece_end[piece]; k++, record += 1 + w->length) {
        record[0] = (double)(id[w->rows[k]] % PIECE);
        fill_record(w, w->rows[k], record + 1);
    }
    hpc_route_start(c, r, false, r->out.data, r->in.data, 1 + w->length);
    TRY(hpc_comm_wait(c));
    record = r->in.data;
    for (int64_t k = 0; k < r->incoming; k++, record += 1 + w->length)
        for (int64_t at = 0; at < w->length; at++)
            w->records[(int64_t)record[0] * w->length + at] = record[1 + at];
    return HPC_OK;
}

/* Each rank collects an equal share of the numbers, and writes it. */
static hpc_status write_shares(writing *w, file_format *format, output *out) {
    const store *s = &w->state->store;
    comm *c = w->comm;
    route *r = &w->route;
    const int64_t total = w->state->total, first = share_start(total, c->rank, c->ranks),
                  size = w->length * 8;
    for (int64_t row = 0; row < s->count; row++)
        parcels_add(&w->list, row, (int)share_of(total, store_ids(s)[row], c->ranks));
    w->list.incomplete |= !hpc_buffer_reserve(&w->share, total / c->ranks + 1, (size_t)size);
    TRY(hpc_route_plan(c, r, &w->list, 1, 1 + w->length));
    double *record = r->out.data;
    for (int64_t k = 0; k < r->outgoing; k++, record += 1 + w->length) {
        const uint32_t row = ((const uint32_t *)r->rows.data)[k];
        copy_row(record, store_column(s, COLUMN_ID) + row, 1);
        fill_record(w, row, record + 1);
    }
    hpc_route_start(c, r, false, r->out.data, r->in.data, 1 + w->length);
    TRY(hpc_comm_wait(c));
    record = r->in.data;
    for (int64_t k = 0; k < r->incoming; k++, record += 1 + w->length)
        copy_row((double *)w->share.data + (integer_at(record) - first) * w->length, record + 1,
                 w->length);
    const file_part part = {c->rank == 0 ? hpc_output_skip(out, total * size) : 0, total * size,
                            first * size, r->incoming * size, w->share.data};
    return hpc_write_parts(c, &w->file, part, format->crc);
}

static hpc_status write_pieces(writing *w, column_set columns, file_format *format, output *out) {
    const int64_t total = w->state->total;
    w->columns = columns;
    w->length = hpc_record_length(w->state->store.dim, columns);
    if (w->file.is_shared)
        return write_shares(w, format, out);
    for (int64_t first = 0; first < total; first += PIECE) {
        TRY(gather_piece(w, first / PIECE));
        if (comm_rank(w->comm) == 0)
            format->records(format, w->records, min64(PIECE, total - first), w->length, out);
        TRY(comm_agree(w->comm, hpc_output_status(out)));
    }
    return HPC_OK;
}

static hpc_status write_file(writing *w, const char *path, output_repair *repair,
                             file_format *format, output *out) {
    const bool writes = comm_rank(w->comm) == 0;

    TRY(comm_agree(w->comm, writes ? hpc_output_open(out, path, repair) : HPC_OK));
    if (format->crc && comm_ranks(w->comm) > 1)
        TRY(hpc_share_output(w->comm, path, out, &w->file));
    if (!w->file.is_shared)
        TRY(comm_agree_memory(w->comm, group_by_piece(w), "the particles to write"));
    if (writes)
        format->header(format, w->state, out);
    if (!format->begin_column)
        TRY(write_pieces(w, format->columns, format, out));
    for (column c = 0; c < COLUMNS && format->begin_column; c++) {
        if (!(format->columns >> c & 1))
            continue;
        if (writes)
            format->begin_column(format, w->state, c, out);
        TRY(write_pieces(w, 1U << c, format, out));
    }
    if (writes && format->trailer)
        format->trailer(format, out);
    return HPC_OK;
}

static void free_writing(writing *w) {
    hpc_buffer_free(&w->share);
    free(w->rows), free(w->piece_end), free(w->records);
    hpc_buffer_free(&w->list.items);
    hpc_route_free(&w->route);
}

static hpc_status gather_all(writing *w, double *all) {
    const store *s = &w->state->store;
    const bool has_room = all || comm_rank(w->comm) != 0;
    TRY(comm_agree_memory(w->comm, has_room && (!w->comm || group_by_piece(w)),
                          "the particles to write"));
    for (int64_t row = 0; all && !w->comm && row < s->count; row++)
        fill_record(w, row, all + store_ids(s)[row] * w->length);
    for (int64_t first = 0; w->comm && first < w->state->total; first += PIECE) {
        TRY(gather_piece(w, first / PIECE));
        if (all)
            memcpy(all + first * w->length, w->records,
                   (size_t)(min64(PIECE, w->state->total - first) * w->length) * sizeof *all);
    }
    return HPC_OK;
}

hpc_status hpc_gather_records(const sim_state *s, comm *c, column_set columns, double **all) {
    writing w = {s, c, columns, .length = hpc_record_length(s->store.dim, columns)};
    *all = comm_rank(c) == 0 ? hpc_allocate(s->total * w.length + 1, sizeof **all) : NULL;
    const hpc_status status = gather_all(&w, *all);
    free_writing(&w);
    return status;
}

hpc_status hpc_write_particles(const sim_state *s, comm *c, const char *path, output_repair *repair,
                               file_format *format) {
    DEFAULT_FP_ENVIRONMENT();
    writing w = {.state = s, .comm = c, .length = hpc_record_length(s->store.dim, format->columns)};
    output out = {0};
    hpc_status status = write_file(&w, path, repair, format, &out);
    hpc_shared_file_close(&w.file);
    status = hpc_output_close(&out, status);
    free_writing(&w);
    return comm_agree(c, status);
}
