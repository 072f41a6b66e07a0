#include "domain/all_gather.h"
#include "core/memory.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static int64_t start_of(const comm *c, int64_t total, int64_t width, int rank) {
    return share_start(total, rank, c->ranks) * width;
}

static int64_t bytes_of(const comm *c, int64_t total, int64_t width, int rank) {
    return (start_of(c, total, width, rank + 1) - start_of(c, total, width, rank)) *
           (int64_t)sizeof(double);
}

/* The counts and then the starts of all shares, or NULL if the transport's collectives cannot
 * serve. */
static const int *table_of_shares(comm *c, int64_t total, int64_t width) {
    int *table = (int *)c->per_rank;
    if (total * width > INT_MAX || c->is_broken)
        return NULL;
    for (int rank = 0; rank < c->ranks; rank++) {
        table[c->ranks + rank] = (int)start_of(c, total, width, rank);
        table[rank] = (int)start_of(c, total, width, rank + 1) - table[c->ranks + rank];
    }
    return table;
}

hpc_status hpc_gather_shares(comm *c, int64_t total, int64_t width, const double *own,
                             double *all) {
    const int64_t own_bytes = bytes_of(c, total, width, c->rank);
    memcpy(all + start_of(c, total, width, c->rank), own, (size_t)own_bytes);
    const int *table = c->transport.gather_shares ? table_of_shares(c, total, width) : NULL;
    if (table)
        return hpc_comm_note(
            c, c->transport.gather_shares(c->transport.context, all, table, table + c->ranks));
    for (int step = 1; step < c->ranks; step++) {
        const int from = (c->rank + c->ranks - step) % c->ranks;
        hpc_comm_receive(c, from, all + start_of(c, total, width, from),
                         bytes_of(c, total, width, from));
        hpc_comm_send(c, (c->rank + step) % c->ranks, own, own_bytes);
    }
    return hpc_comm_wait(c);
}

hpc_status hpc_add_shares(comm *c, int64_t total, int64_t width, const double *partial,
                          double *received, double *own) {
    const int64_t own_bytes = bytes_of(c, total, width, c->rank),
                  own_doubles = own_bytes / (int64_t)sizeof(double);
    const int *table = c->transport.add_shares ? table_of_shares(c, total, width) : NULL;
    if (table)
        return hpc_comm_note(c, c->transport.add_shares(c->transport.context, partial, table,
                                                        table + c->ranks, own));
    for (int step = 1; step < c->ranks; step++) {
        const int from = (c->rank + c->ranks - step) % c->ranks, to = (c->rank + step) % c->ranks;
        hpc_comm_receive(c, from, received + from * own_doubles, own_bytes);
        hpc_comm_send(c, to, partial + start_of(c, total, width, to),
                      bytes_of(c, total, width, to));
    }
    TRY(hpc_comm_wait(c));
    memset(own, 0, (size_t)own_bytes);
    for (int rank = 0; rank < c->ranks; rank++) {
        const double *part = rank == c->rank ? partial + start_of(c, total, width, rank)
                                             : received + rank * own_doubles;
        for (int64_t i = 0; i < own_doubles; i++)
            own[i] += part[i];
    }
    return HPC_OK;
}

hpc_status hpc_gather_rows(comm *c, int64_t width, int64_t **rows, int64_t *count) {
    TRY(comm_agree_memory(c, *rows != NULL, "a list"));
    if (!c)
        return HPC_OK;
    TRY(hpc_comm_number(c, *count, c->per_rank));
    const int64_t first = c->per_rank[c->rank], total = c->per_rank[c->ranks];
    int64_t *all = hpc_allocate_zeroed(total, (size_t)width * sizeof *all);
    if (all)
        memcpy(all + first * width, *rows, (size_t)(*count * width) * sizeof *all);
    free(*rows);
    *rows = all, *count = total;
    TRY(comm_agree_memory(c, all != NULL, "a list"));
    return hpc_comm_sum(c, all, total * width);
}
