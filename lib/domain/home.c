#include "domain/home.h"

#include "domain/route.h"

#include <stdlib.h>

int hpc_home_of(const comm *c, int64_t id) {
    int rank = 0;
    for (int left = comm_ranks(c); left > 1; left -= left / 2)
        rank += c->first_of_rank[rank + left / 2] <= id ? left / 2 : 0;
    return rank;
}

static hpc_status plan_way_home(comm *c, const store *s, route *r, int64_t width, bool allocated) {
    parcels list = {.incomplete = !allocated};
    for (int64_t row = 0; row < s->count; row++)
        parcels_add(&list, row, hpc_home_of(c, store_ids(s)[row]));
    hpc_status status = hpc_route_plan(c, r, &list, 1, width);
    hpc_buffer_free(&list.items);
    return status;
}

/* A record is a number, and then `count` values. */
static hpc_status send_records(comm *c, const store *s, route *r, const double *rows, int64_t width,
                               int64_t count) {
    const uint32_t *row = r->rows.data;
    double *record = r->out.data;
    for (int64_t k = 0; k < r->outgoing; k++, record += 1 + count) {
        copy_row(record, store_column(s, COLUMN_ID) + row[k], 1);
        if (count > 0)
            copy_row(record + 1, rows + row[k] * width, count);
    }
    hpc_route_start(c, r, false, r->out.data, r->in.data, 1 + count);
    return hpc_comm_wait(c);
}

hpc_status hpc_send_strided_home(comm *c, const store *s, strided what) {
    const int64_t count = what.count;
    for (int64_t row = 0; !c && row < s->count; row++)
        copy_row(what.values + store_ids(s)[row] * what.value_stride,
                 what.rows + row * what.row_stride, count);
    if (!c)
        return HPC_OK;
    route r = {0};
    hpc_status status = plan_way_home(c, s, &r, 1 + count, true);
    status = status == HPC_OK ? send_records(c, s, &r, what.rows, what.row_stride, count) : status;
    const double *record = r.in.data;
    for (int64_t k = 0; k < r.incoming && status == HPC_OK; k++, record += 1 + count)
        copy_row(what.values + (integer_at(record) - c->first_of_rank[c->rank]) * what.value_stride,
                 record + 1, count);
    hpc_route_free(&r);
    return status;
}

hpc_status hpc_send_home(comm *c, const store *s, column like, const double *rows, double *values,
                         int threads) {
    const int64_t count = column_values(s->dim, like);
    if (c)
        return hpc_send_strided_home(
            c, s, (strided){rows, column_width(s->dim, like), count, values, count});
    hpc_store_hand_out(s, like, rows, values, threads);
    return HPC_OK;
}

/* The answers replace the requests, from the back since they are longer. */
static hpc_status answer_requests(comm *c, route *r, const double *values, int64_t count) {
    double *in = r->in.data;
    for (int64_t k = r->incoming - 1; k >= 0; k--)
        copy_row(in + k * count, values + (integer_at(in + k) - c->first_of_rank[c->rank]) * count,
                 count);
    hpc_route_start(c, r, true, in, r->out.data, count);
    return hpc_comm_wait(c);
}

hpc_status hpc_take_from_home(comm *c, store *s, column to, const double *values, const box *b,
                              int threads, assignment *done) {
    if (!c) {
        *done = hpc_store_assign(s, to, values, store_ids(s), b, threads);
        return HPC_OK;
    }
    const int64_t count = column_values(s->dim, to);
    int64_t *answer_of_row = hpc_allocate(s->count, sizeof *answer_of_row);
    route r = {0};
    hpc_status status = plan_way_home(c, s, &r, count, answer_of_row != NULL);
    status = status == HPC_OK ? send_records(c, s, &r, NULL, 0, 0) : status;
    status = status == HPC_OK ? answer_requests(c, &r, values, count) : status;
    if (status == HPC_OK && answer_of_row) {
        for (int64_t k = 0; k < r.outgoing; k++)
            answer_of_row[((const uint32_t *)r.rows.data)[k]] = k;
        *done = hpc_store_assign(s, to, r.out.data, answer_of_row, b, threads);
    }
    free(answer_of_row);
    hpc_route_free(&r);
    return status;
}
