#include "models/thread_ranks.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_RANKS = 512
};

typedef struct letter {
    struct letter *next;
    int bytes;
    char data[];
} letter;

static struct {
    int ranks;
    pthread_barrier_t barrier;
    pthread_mutex_t lock;
    pthread_cond_t arrived[MOST_RANKS];
    letter *first[MOST_RANKS][MOST_RANKS]; /* by receiver, then sender */
    const void *offered[MOST_RANKS];
    traffic traffic[MOST_RANKS];
    void (*work)(void *context, int rank);
    void *context;
    bool all_started;
} post = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* A receive that has been started. */
typedef struct transfer {
    int peer, bytes;
    void *to;
} transfer;

static int start_send(uint64_t rank, int peer, const void *data, int bytes, uint64_t *request) {
    letter *sent = calloc(1, sizeof *sent + (size_t)bytes), **last = &post.first[peer][rank];
    if (!sent)
        return 1;
    sent->bytes = bytes;
    memcpy(sent->data, data, (size_t)bytes);
    pthread_mutex_lock(&post.lock);
    while (*last)
        last = &(*last)->next;
    *last = sent;
    pthread_cond_signal(&post.arrived[peer]);
    pthread_mutex_unlock(&post.lock);
    *request = 0;
    post.traffic[rank].messages++;
    post.traffic[rank].bytes += bytes;
    post.traffic[rank].open_requests++;
    return 0;
}

/* Until the wait the buffer holds NaN, so that reading it early shows. */
static int start_receive(uint64_t rank, int peer, void *data, int bytes, uint64_t *request) {
    transfer *t = malloc(sizeof *t);
    post.traffic[rank].open_requests += t != NULL;
    if (t)
        *t = (transfer){peer, bytes, memset(data, 0xFF, (size_t)bytes)};
    memcpy(request, &t, sizeof *request);
    return !t;
}

static int wait_for(uint64_t rank, uint64_t *request) {
    transfer *t = NULL;
    memcpy(&t, request, sizeof *request);
    post.traffic[rank].open_requests--;
    if (!t)
        return 0;
    pthread_mutex_lock(&post.lock);
    while (!post.first[rank][t->peer])
        pthread_cond_wait(&post.arrived[rank], &post.lock);
    letter *got = post.first[rank][t->peer];
    post.first[rank][t->peer] = got->next;
    pthread_mutex_unlock(&post.lock);
    const bool fits = got->bytes == t->bytes;
    memcpy(t->to, got->data, fits ? (size_t)t->bytes : 0);
    free(got), free(t);
    return !fits;
}

static int cancel(uint64_t rank, uint64_t *request) {
    transfer *t = NULL;
    (void)rank;
    memcpy(&t, request, sizeof *request);
    free(t);
    *request = 0;
    return 0;
}

void meet_thread_ranks(void) {
    pthread_barrier_wait(&post.barrier);
}

static void offer(uint64_t rank, const void *data, int64_t *counter) {
    post.offered[rank] = data;
    ++*counter;
    meet_thread_ranks();
}

static int reduce(uint64_t rank, int64_t *values, int count, int maximum) {
    offer(rank, values, &post.traffic[rank].reductions);
    for (int from = 1; rank == 0 && from < post.ranks; from++) {
        const int64_t *other = post.offered[from];
        for (int k = 0; k < count; k++)
            values[k] = !maximum               ? (int64_t)((uint64_t)values[k] + (uint64_t)other[k])
                        : other[k] > values[k] ? other[k]
                                               : values[k];
    }
    for (int to = 1; rank == 0 && to < post.ranks; to++)
        memcpy((void *)post.offered[to], values, (size_t)count * sizeof *values);
    meet_thread_ranks();
    return 0;
}

static int all_to_all(uint64_t rank, const int64_t *out, int64_t *in) {
    offer(rank, out, &post.traffic[rank].all_to_alls);
    for (int from = 0; from < post.ranks; from++)
        in[from] = ((const int64_t *)post.offered[from])[rank];
    meet_thread_ranks();
    return 0;
}

static int gather_shares(uint64_t rank, double *all, const int *counts, const int *starts) {
    offer(rank, all, &post.traffic[rank].share_collectives);
    for (int from = 0; from < post.ranks; from++)
        if (from != (int)rank)
            memcpy(all + starts[from], (const double *)post.offered[from] + starts[from],
                   (size_t)counts[from] * sizeof *all);
    meet_thread_ranks();
    return 0;
}

static int add_shares(uint64_t rank, const double *all, const int *counts, const int *starts,
                      double *own) {
    offer(rank, all, &post.traffic[rank].share_collectives);
    for (int from = 0; from < post.ranks; from++)
        for (int k = 0; k < counts[rank]; k++)
            own[k] =
                (from > 0 ? own[k] : 0) + ((const double *)post.offered[from])[starts[rank] + k];
    meet_thread_ranks();
    return 0;
}

static void release(uint64_t rank) {
    (void)rank;
}

hpc_transport thread_transport(int rank) {
    return (hpc_transport){sizeof(hpc_transport),
                           rank,
                           post.ranks,
                           .threaded = 1,
                           .context = (uint64_t)rank,
                           start_send,
                           start_receive,
                           wait_for,
                           reduce,
                           all_to_all,
                           release,
                           cancel,
                           gather_shares,
                           add_shares};
}

traffic traffic_of(int rank) {
    return post.traffic[rank];
}

static void *be_a_rank(void *own_traffic) {
    pthread_mutex_lock(&post.lock);
    const bool all_started = post.all_started;
    pthread_mutex_unlock(&post.lock);
    if (all_started)
        post.work(post.context, (int)((traffic *)own_traffic - post.traffic));
    return NULL;
}

bool run_thread_ranks(int ranks, void (*work)(void *context, int rank), void *context) {
    static pthread_t threads[MOST_RANKS];
    int started = 0;
    if (ranks > MOST_RANKS || pthread_barrier_init(&post.barrier, NULL, (unsigned)ranks) != 0)
        return false;
    post.ranks = ranks, post.work = work, post.context = context;
    memset(post.traffic, 0, sizeof post.traffic);
    pthread_mutex_lock(&post.lock);
    while (started < ranks &&
           pthread_create(&threads[started], NULL, be_a_rank, &post.traffic[started]) == 0)
        started++;
    post.all_started = started == ranks;
    pthread_mutex_unlock(&post.lock);
    for (int rank = 0; rank < started; rank++)
        pthread_join(threads[rank], NULL);
    pthread_barrier_destroy(&post.barrier);
    /* A failure may have left letters that nobody fetched. */
    for (int box = 0; box < ranks * ranks; box++)
        for (letter **first = &post.first[box / ranks][box % ranks], *next = NULL; *first;
             *first = next) {
            next = (*first)->next;
            free(*first);
        }
    return post.all_started;
}
