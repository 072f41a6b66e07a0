#include "domain/halo.h"

/* A single column arrives in its place. */
static bool is_single(column_set columns) {
    return (columns & (columns - 1)) == 0;
}

/* Between records and `count` rows: the listed ones, or else those of the ghosts. */
static void copy_columns(const store *s, column_set columns, const uint32_t *listed, int64_t count,
                         double *records) {
    const int64_t length = hpc_record_width(s, columns);
    for (; columns != 0 && count > 0; columns &= columns - 1) {
        const column c = (column)__builtin_ctz(columns);
        const int64_t width = column_width(s->dim, c);
        double *values = store_column(s, c);
        for (int64_t k = 0; k < count && listed; k++)
            copy_row(records + k * length, values + listed[k] * width, width);
        for (int64_t k = 0; k < count && !listed; k++)
            copy_row(values + (padded_rows(s->count) + k) * width, records + k * length, width);
        records += width;
    }
}

void hpc_halo_pack(route *r, const store *s, column_set columns) {
    copy_columns(s, columns, r->rows.data, r->outgoing, r->out.data);
}

void hpc_halo_send(comm *c, route *r, store *s, column_set columns) {
    const int64_t width = hpc_record_width(s, columns);
    hpc_route_start(c, r, false, r->out.data,
                    is_single(columns) ? store_column(s, (column)__builtin_ctz(columns)) +
                                             padded_rows(s->count) * width
                                       : r->in.data,
                    width);
}

hpc_status hpc_halo_receive(comm *c, route *r, store *s, column_set columns) {
    TRY(hpc_comm_wait(c));
    if (!is_single(columns))
        copy_columns(s, columns, NULL, r->incoming, r->in.data);
    return HPC_OK;
}

hpc_status hpc_halo_exchange(comm *c, route *r, store *s, column_set columns) {
    hpc_halo_pack(r, s, columns);
    hpc_halo_send(c, r, s, columns);
    return hpc_halo_receive(c, r, s, columns);
}
