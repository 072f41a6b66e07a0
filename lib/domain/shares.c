#include "domain/shares.h"

#include <string.h>

static int64_t start_of(const comm *c, int64_t total, int64_t width, int rank) {
    return share_start(total, rank, c->ranks) * width;
}

static int64_t bytes_of(const comm *c, int64_t total, int64_t width, int rank) {
    return (start_of(c, total, width, rank + 1) - start_of(c, total, width, rank)) *
           (int64_t)sizeof(double);
}

hpc_status hpc_gather_shares(comm *c, int64_t total, int64_t width, const double *own,
                             double *all) {
    const int64_t own_bytes = bytes_of(c, total, width, c->rank);
    memcpy(all + start_of(c, total, width, c->rank), own, (size_t)own_bytes);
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
