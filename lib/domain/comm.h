/* The ranks of a distributed run, over a caller's transport. NULL stands for a single process
 * wherever a function is collective.
 *
 * No rank may leave a collective operation early. Local failures are therefore carried along, and
 * all ranks learn of them together in hpc_comm_agree. */
#ifndef HPC_DOMAIN_COMM_H
#define HPC_DOMAIN_COMM_H

#include "core/error.h"
#include "core/thread_count.h"

typedef struct comm {
    hpc_transport transport;
    int rank, ranks;
    cpu_sharing sharing;
    int64_t longest_message; /* in bytes; longer ones are split */
    int64_t messages, bytes;
    int rank_on_node;
    int failure;    /* the transport's first error code */
    bool is_broken; /* a failure has been reported, and nothing more is sent */
    int pending, most_pending;
    struct request {
        uint64_t handle;
        bool receives;
    } * requests;
    int64_t *first_of_rank; /* the number of the first particle that each brought, and the total */
    int64_t *per_rank;      /* scratch: two values for each rank */
} comm;

/* Collective. Takes over the transport's context, also on failure. */
hpc_status hpc_comm_open(const char *function, const hpc_transport *transport, comm **opened);
void hpc_comm_close(comm *c);

hpc_status hpc_comm_sum(comm *c, int64_t *values, int64_t count);

/* Numbers the particles in the order of the ranks, given how many this one brings. `first` gets
 * the first number of each rank, and then the total. */
hpc_status hpc_comm_number(comm *c, int64_t brought, int64_t *first);

/* Copies rank 0's words to all. */
hpc_status hpc_comm_broadcast(comm *c, void *words, int64_t count);

/* Gives every rank the status and message of the first rank that failed, and the maxima of at most
 * MOST_MAXIMA values. */
enum {
    MOST_MAXIMA = 8
};
hpc_status hpc_comm_agree_max(comm *c, hpc_status own, int64_t *maxima, int count);

HPC_INLINE hpc_status comm_agree(comm *c, hpc_status own) {
    hpc_status agreed = c ? hpc_comm_agree_max(c, own, NULL, 0) : own;
    return agreed != HPC_OK ? agreed : own;
}

HPC_INLINE hpc_status comm_agree_memory(comm *c, bool allocated, const char *what) {
    return comm_agree(c, allocated ? HPC_OK : OUT_OF_MEMORY(what));
}

/* Also refuses the call unless all ranks are in the same function with the same `arguments`. That
 * takes up four of the maxima. */
hpc_status hpc_comm_agree_on_max(comm *c, const char *function, hpc_status own, uint64_t arguments,
                                 int64_t *maxima, int count);

HPC_INLINE hpc_status comm_agree_on(comm *c, const char *function, hpc_status own,
                                    uint64_t arguments) {
    hpc_status agreed = c ? hpc_comm_agree_on_max(c, function, own, arguments, NULL, 0) : own;
    return agreed != HPC_OK ? agreed : own;
}

/* Takes the code that one of the transport's functions returned. */
hpc_status hpc_comm_note(comm *c, int code);

/* These start transfers, unless they are empty; hpc_comm_wait completes them all, even after a
 * failure, so that their buffers may be freed. */
void hpc_comm_send(comm *c, int peer, const void *data, int64_t bytes);
void hpc_comm_receive(comm *c, int peer, void *data, int64_t bytes);
hpc_status hpc_comm_wait(comm *c);

hpc_status hpc_comm_all_to_all(comm *c, const int64_t *out, int64_t *in);

HPC_INLINE int comm_rank(const comm *c) {
    return c ? c->rank : 0;
}

HPC_INLINE int comm_ranks(const comm *c) {
    return c ? c->ranks : 1;
}

#endif
