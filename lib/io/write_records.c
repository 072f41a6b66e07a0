/* From a store, on any number of ranks, to a file: a piece of consecutive numbers at a time. */
#include "io/records.h"

#include <stdlib.h>

int64_t hpc_record_length(int dim, unsigned columns) {
    int64_t length = 0;
    for (column c = 0; c <= COLUMN_DRAG; c++)
        length += columns >> c & 1 ? column_values(dim, c) : 0;
    return length;
}

unsigned hpc_present_columns(const particle_sim *sim) {
    unsigned columns = 0;
    for (column c = 0; c <= COLUMN_DRAG; c++)
        columns |= (unsigned)sim->store.present[c] << c;
    return columns;
}

typedef struct writing {
    particle_sim *sim;
    unsigned columns;
    int64_t length;
    uint32_t *rows, *piece_end; /* own rows, grouped by piece */
    double *records;
    parcels list;
    route route;
} writing;

static bool group_by_piece(writing *w) {
    const store *s = &w->sim->store;
    const int64_t pieces = divide_up(w->sim->total, PIECE);
    w->rows = hpc_allocate(s->count, sizeof *w->rows);
    w->piece_end = hpc_allocate_zeroed(pieces + 1, sizeof *w->piece_end);
    w->records = hpc_allocate(min64(w->sim->total, PIECE) * w->length, sizeof(double));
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
    const store *s = &w->sim->store;
    for (column c = 0; c <= COLUMN_DRAG; c++) {
        if (!(w->columns >> c & 1))
            continue;
        const double *rows =
            store_column(s, c == COLUMN_POSITION && s->present[COLUMN_GIVEN] ? COLUMN_GIVEN : c);
        const double absent[WIDEST_ROW] = {c == COLUMN_MASS ? w->sim->common_mass : 0};
        copy_row(record, rows ? rows + row * column_width(s->dim, c) : absent,
                 column_values(s->dim, c));
        record += column_values(s->dim, c);
    }
}

static hpc_status gather_piece(writing *w, int64_t piece) {
    const int64_t *id = store_ids(&w->sim->store), first = piece > 0 ? w->piece_end[piece - 1] : 0;
    comm *c = w->sim->comm;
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

static hpc_status write_pieces(writing *w, const char *path, output_repair *repair,
                               file_format *format, output *out) {
    const particle_sim *sim = w->sim;
    const bool writes = comm_rank(sim->comm) == 0;
    TRY(comm_agree_memory(sim->comm, group_by_piece(w), "the particles to write"));
    TRY(comm_agree(sim->comm, writes ? hpc_output_open(out, path, repair) : HPC_OK));
    if (writes)
        format->header(format, sim, out);
    for (int64_t first = 0; first < sim->total; first += PIECE) {
        TRY(gather_piece(w, first / PIECE));
        if (writes)
            format->records(format, w->records, min64(PIECE, sim->total - first), out);
        TRY(comm_agree(sim->comm, hpc_output_status(out)));
    }
    if (writes && format->trailer)
        format->trailer(format, out);
    return HPC_OK;
}

hpc_status hpc_write_particles(particle_sim *sim, const char *function, const char *path,
                               output_repair *repair, file_format *format) {
    DEFAULT_FP_ENVIRONMENT();
    TRY(comm_agree_on(sim->comm, function,
                      path ? HPC_OK : BAD_ARGUMENT("%s: path is NULL", function), 0));
    TRY(hpc_sim_catch_up(sim));
    format->dim = sim->store.dim;
    writing w = {.sim = sim,
                 .columns = format->columns,
                 .length = hpc_record_length(format->dim, format->columns)};
    output out = {0};
    hpc_status status = hpc_output_close(&out, write_pieces(&w, path, repair, format, &out));
    free(w.rows), free(w.piece_end), free(w.records);
    hpc_buffer_free(&w.list.items);
    hpc_route_free(&w.route);
    return comm_agree(sim->comm, status);
}
