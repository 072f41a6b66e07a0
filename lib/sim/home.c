#include "sim/home.h"

#include "core/team.h"

int hpc_sim_home_of(const particle_sim *sim, int64_t id) {
    int rank = 0;
    for (int left = comm_ranks(sim->comm); left > 1; left -= left / 2)
        rank += sim->first_of_rank[rank + left / 2] <= id ? left / 2 : 0;
    return rank;
}

typedef struct local_copy {
    const store *store;
    int64_t values;
    const double *from;
    double *to;
    bool to_home;
    int parts;
} local_copy;

HPC_INLINE void copy_rows(const local_copy *job, int part, int64_t values, int64_t width) {
    const int64_t *id = store_ids(job->store),
                  end = share_start(job->store->count, part + 1, job->parts);
    const double *from = job->from;
    double *to = job->to;
    const bool to_home = job->to_home;
    for (int64_t row = share_start(job->store->count, part, job->parts); row < end; row++) {
        int64_t home = id[row] * values, stored = row * width;
        copy_row(to + (to_home ? home : stored), from + (to_home ? stored : home), values);
    }
}

static void copy_part(void *context, int part) {
    const local_copy *job = context;
    if (job->values == 1)
        copy_rows(job, part, 1, 1);
    else if (job->values == 2)
        copy_rows(job, part, 2, 2);
    else
        copy_rows(job, part, 3, WIDEST_ROW);
}

static hpc_status copy_locally(const particle_sim *sim, column like, const double *from, double *to,
                               bool to_home) {
    local_copy job = {&sim->store, column_values(sim->store.dim, like), from, to,
                      to_home,     hpc_sim_light_threads(sim)};
    hpc_for_parts(job.parts, copy_part, &job);
    return HPC_OK;
}

static hpc_status plan_way_home(particle_sim *sim, route *r, int64_t width) {
    parcels list = {0};
    for (int64_t row = 0; row < sim->store.count; row++)
        parcels_add(&list, row, hpc_sim_home_of(sim, store_ids(&sim->store)[row]));
    hpc_status status = hpc_route_plan(sim->comm, r, &list, 1, width);
    hpc_buffer_free(&list.items);
    return status;
}

/* A record is a number, and then `count` values. */
static hpc_status send_records(particle_sim *sim, route *r, const double *rows, int64_t width,
                               int64_t count) {
    const uint32_t *row = r->rows.data;
    double *record = r->out.data;
    for (int64_t k = 0; k < r->outgoing; k++, record += 1 + count) {
        copy_row(record, store_column(&sim->store, COLUMN_ID) + row[k], 1);
        if (count > 0)
            copy_row(record + 1, rows + row[k] * width, count);
    }
    hpc_route_start(sim->comm, r, false, r->out.data, r->in.data, 1 + count);
    return hpc_comm_wait(sim->comm);
}

hpc_status hpc_sim_send_home(particle_sim *sim, column like, const double *rows, double *values) {
    if (!sim->comm)
        return copy_locally(sim, like, rows, values, true);
    const int64_t count = column_values(sim->store.dim, like);
    route r = {0};
    hpc_status status = plan_way_home(sim, &r, 1 + count);
    status = status == HPC_OK
                 ? send_records(sim, &r, rows, column_width(sim->store.dim, like), count)
                 : status;
    const double *record = r.in.data;
    for (int64_t k = 0; k < r.incoming && status == HPC_OK; k++, record += 1 + count)
        copy_row(values + ((int64_t)bits_of(*record) - sim->first) * count, record + 1, count);
    hpc_route_free(&r);
    return status;
}

/* The answers replace the requests, from the back since they are longer. */
static hpc_status answer_requests(particle_sim *sim, route *r, const double *values,
                                  int64_t count) {
    double *in = r->in.data;
    for (int64_t k = r->incoming - 1; k >= 0; k--)
        copy_row(in + k * count, values + ((int64_t)bits_of(in[k]) - sim->first) * count, count);
    hpc_route_start(sim->comm, r, true, in, r->out.data, count);
    return hpc_comm_wait(sim->comm);
}

hpc_status hpc_sim_take_from_home(particle_sim *sim, column like, const double *values,
                                  double *rows) {
    if (!sim->comm)
        return copy_locally(sim, like, values, rows, false);
    const int64_t count = column_values(sim->store.dim, like),
                  width = column_width(sim->store.dim, like);
    route r = {0};
    hpc_status status = plan_way_home(sim, &r, count);
    status = status == HPC_OK ? send_records(sim, &r, NULL, 0, 0) : status;
    status = status == HPC_OK ? answer_requests(sim, &r, values, count) : status;
    for (int64_t k = 0; k < r.outgoing && status == HPC_OK; k++)
        copy_row(rows + ((const uint32_t *)r.rows.data)[k] * width,
                 (const double *)r.out.data + k * count, count);
    hpc_route_free(&r);
    return status;
}
