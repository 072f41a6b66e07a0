#include "domain/comm.h"

#include "core/affinity.h"
#include "core/memory.h"
#include "core/sized.h"

#include <stdlib.h>
#include <string.h>

/* Room for this many further pieces of split messages: terabytes. */
enum {
    SPARE_REQUESTS = 4096,
    LONGEST_MESSAGE = 1 << 30,
    LONGEST_REDUCTION = 1 << 24
};

static hpc_status health(comm *c) {
    c->is_broken = c->failure != 0;
    if (c->failure == 0)
        return HPC_OK;
    return FAIL(HPC_ERROR_TRANSPORT, "rank %d: the transport failed with code %d", c->rank,
                c->failure);
}

hpc_status hpc_comm_note(comm *c, int code) {
    c->failure = c->failure != 0 ? c->failure : code;
    return health(c);
}

static hpc_status reduce(comm *c, int64_t *values, int64_t count, bool maximum) {
    for (int64_t at = 0; at < count && c->failure == 0; at += LONGEST_REDUCTION)
        c->failure = c->transport.reduce(c->transport.context, values + at,
                                         (int)min64(count - at, LONGEST_REDUCTION), maximum);
    return health(c);
}

hpc_status hpc_comm_sum(comm *c, int64_t *values, int64_t count) {
    return c ? reduce(c, values, count, false) : HPC_OK;
}

hpc_status hpc_comm_number(comm *c, int64_t brought, int64_t *first) {
    memset(first, 0, ((size_t)comm_ranks(c) + 1) * sizeof *first);
    first[comm_rank(c) + 1] = brought;
    TRY(hpc_comm_sum(c, first, comm_ranks(c) + 1));
    for (int rank = 0; rank < comm_ranks(c); rank++)
        first[rank + 1] += first[rank];
    return HPC_OK;
}

hpc_status hpc_comm_broadcast(comm *c, void *words, int64_t count) {
    if (comm_rank(c) != 0 && count > 0)
        memset(words, 0, (size_t)count * sizeof(int64_t));
    return hpc_comm_sum(c, words, count);
}

hpc_status hpc_comm_all_to_all(comm *c, const int64_t *out, int64_t *in) {
    if (c->transport.all_to_all) {
        if (c->failure == 0)
            c->failure = c->transport.all_to_all(c->transport.context, out, in);
        return health(c);
    }
    in[c->rank] = out[c->rank];
    for (int step = 1; step < c->ranks; step++) {
        const int to = (c->rank + step) % c->ranks, from = (c->rank + c->ranks - step) % c->ranks;
        hpc_comm_receive(c, from, in + from, sizeof *in);
        hpc_comm_send(c, to, out + to, sizeof *out);
    }
    return hpc_comm_wait(c);
}

static hpc_status share_failure(comm *c, int rank, hpc_status status) {
    int64_t text[ERROR_TEXT_SIZE / sizeof(int64_t)] = {0};
    if (rank == c->rank)
        memcpy(text, hpc_last_error(), strnlen(hpc_last_error(), sizeof text - 1));
    TRY(reduce(c, text, HPC_COUNT_OF(text), false));
    if (strncmp((const char *)text, "rank ", 5) == 0)
        return FAIL(status, "%s", (const char *)text);
    return FAIL(status, "rank %d: %s", rank, (const char *)text);
}

hpc_status hpc_comm_agree_max(comm *c, hpc_status own, int64_t *maxima, int count) {
    if (!c)
        return own;
    /* Always the same length, so that ranks in different calls still meet. */
    int64_t values[MOST_MAXIMA + 1] = {own == HPC_OK ? 0
                                                     : (int64_t)(c->ranks - c->rank) << 8 | own};
    for (int i = 0; i < count; i++)
        values[1 + i] = maxima[i];
    TRY(reduce(c, values, HPC_COUNT_OF(values), true));
    for (int i = 0; i < count; i++)
        maxima[i] = values[1 + i];
    return values[0] == 0
               ? HPC_OK
               : share_failure(c, c->ranks - (int)(values[0] >> 8), (hpc_status)(values[0] & 255));
}

hpc_status hpc_comm_agree_on_max(comm *c, const char *function, hpc_status own, uint64_t arguments,
                                 int64_t *maxima, int count) {
    const uint64_t name = hash_text(function);
    int64_t both_ways[MOST_MAXIMA] = {(int64_t)name, ~(int64_t)name, (int64_t)arguments,
                                      ~(int64_t)arguments};
    for (int k = 0; k < count; k++)
        both_ways[4 + k] = maxima[k];
    TRY(hpc_comm_agree_max(c, own, both_ways, 4 + count));
    for (int k = 0; k < count; k++)
        maxima[k] = both_ways[4 + k];
    if (both_ways[0] != ~both_ways[1])
        return BAD_ARGUMENT("the ranks disagree: they are in different calls");
    return both_ways[2] == ~both_ways[3]
               ? HPC_OK
               : BAD_ARGUMENT("%s: the ranks disagree on a setting", function);
}

/* After a failure the rest of an exchange is still started, since the other ranks wait for it. */
static void transfer(comm *c, int peer, const char *out, char *in, int64_t bytes) {
    for (int64_t at = 0; at < bytes && !c->is_broken; at += c->longest_message) {
        const int length = (int)min64(bytes - at, c->longest_message);
        struct request *request = &c->requests[c->pending];
        const int code = c->pending == c->most_pending ? -1
                         : out ? c->transport.send(c->transport.context, peer, out + at, length,
                                                   &request->handle)
                               : c->transport.receive(c->transport.context, peer, in + at, length,
                                                      &request->handle);
        if (code == 0)
            c->requests[c->pending++].receives = !out;
        c->failure = c->failure != 0 ? c->failure : code;
        c->messages += out != NULL;
        c->bytes += out ? length : 0;
    }
}

void hpc_comm_send(comm *c, int peer, const void *data, int64_t bytes) {
    transfer(c, peer, data, NULL, bytes);
}

void hpc_comm_receive(comm *c, int peer, void *data, int64_t bytes) {
    transfer(c, peer, NULL, data, bytes);
}

hpc_status hpc_comm_wait(comm *c) {
    for (struct request *r = c->requests; r < c->requests + c->pending; r++) {
        if (c->failure != 0 && r->receives && c->transport.cancel)
            (void)c->transport.cancel(c->transport.context, &r->handle);
        const int code = c->transport.wait(c->transport.context, &r->handle);
        c->failure = c->failure != 0 ? c->failure : code;
    }
    c->pending = 0;
    return health(c);
}

static hpc_status find_sharing(comm *c) {
    int64_t *node = c->per_rank, *affinity = node + c->ranks;
    node[c->rank] = c->transport.node;
    affinity[c->rank] = (int64_t)hpc_affinity_hash();
    TRY(reduce(c, c->per_rank, 2 * (int64_t)c->ranks, false));
    for (int rank = 0; rank < c->ranks; rank++) {
        c->rank_on_node += rank < c->rank && node[rank] == node[c->rank];
        c->sharing.same_node += node[rank] == node[c->rank];
        c->sharing.same_affinity +=
            node[rank] == node[c->rank] && affinity[rank] == affinity[c->rank];
    }
    return HPC_OK;
}

static hpc_status check_transport(const char *function, const hpc_transport *t) {
    if (t->ranks == 0 && !t->release)
        return BAD_ARGUMENT(
            "%s: comm is unusable: MPI is not running, or it is null or an intercommunicator",
            function);
    if (t->rank >= 0 && t->rank < t->ranks && t->send && t->receive && t->wait && t->reduce)
        return HPC_OK;
    if (t->release)
        t->release(t->context);
    return BAD_ARGUMENT("%s: transport has rank %d of %d, or lacks a function", function, t->rank,
                        t->ranks);
}

static void release(comm *c) {
    if (c->transport.release)
        c->transport.release(c->transport.context);
    free(c->requests);
    free(c->per_rank);
}

hpc_status hpc_comm_open(const char *function, const hpc_transport *transport, comm **opened) {
    hpc_transport known = {0};
    const hpc_status copied = hpc_copy_sized(function, "transport", transport, &known,
                                             offsetof(hpc_transport, all_to_all), sizeof known);
    if (copied == HPC_ERROR_ARGUMENT)
        return copied;
    TRY(check_transport(function, &known));
    comm c = {.transport = known,
              .rank = known.rank,
              .ranks = known.ranks,
              .longest_message = LONGEST_MESSAGE,
              .most_pending = 2 * known.ranks + SPARE_REQUESTS};
    c.requests = hpc_allocate(c.most_pending, sizeof *c.requests);
    c.per_rank = hpc_allocate_zeroed(3 * (int64_t)c.ranks + 1, sizeof *c.per_rank);
    c.first_of_rank = c.per_rank ? c.per_rank + 2 * (int64_t)c.ranks : NULL;
    comm *kept = hpc_allocate(1, sizeof *kept);
    /* A collective is of use only if every rank has it. */
    int64_t lacks[] = {!known.all_to_all, !known.gather_shares, !known.add_shares};
    const bool allocated = kept && c.requests && c.per_rank;
    hpc_status status = hpc_comm_agree_max(
        &c, allocated ? copied : OUT_OF_MEMORY("the table of ranks"), lacks, HPC_COUNT_OF(lacks));
    c.transport.all_to_all = lacks[0] ? NULL : known.all_to_all;
    c.transport.gather_shares = lacks[1] ? NULL : known.gather_shares;
    c.transport.add_shares = lacks[2] ? NULL : known.add_shares;
    status = status == HPC_OK && allocated ? find_sharing(&c) : status;
    if (status != HPC_OK || !allocated) {
        release(&c);
        free(kept);
        return status;
    }
    *kept = c;
    *opened = kept;
    return HPC_OK;
}

void hpc_comm_close(comm *c) {
    if (c)
        release(c);
    free(c);
}
