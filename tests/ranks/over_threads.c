/* The suite on many ranks within one process: each is a thread, and messages wait in mailboxes. */
#include "ranks/suite.h"
#include "support/scratch.h"

#include <pthread.h>

enum {
    MOST_RANKS = 64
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
    const int64_t *offered[MOST_RANKS];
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
    return 0;
}

/* Until the wait the buffer holds NaN, so that reading it early shows. */
static int start_receive(uint64_t rank, int peer, void *data, int bytes, uint64_t *request) {
    transfer *t = malloc(sizeof *t);
    (void)rank;
    if (t)
        *t = (transfer){peer, bytes, memset(data, 0xFF, (size_t)bytes)};
    memcpy(request, &t, sizeof *request);
    return !t;
}

static int wait_for(uint64_t rank, uint64_t *request) {
    transfer *t = NULL;
    memcpy(&t, request, sizeof *request);
    if (!t)
        return 0;
    pthread_mutex_lock(&post.lock);
    while (!post.first[rank][t->peer])
        pthread_cond_wait(&post.arrived[rank], &post.lock);
    letter *got = post.first[rank][t->peer];
    post.first[rank][t->peer] = got->next;
    pthread_mutex_unlock(&post.lock);
    assert_int_equal(got->bytes, t->bytes);
    memcpy(t->to, got->data, (size_t)t->bytes);
    free(got), free(t);
    return 0;
}

static int reduce(uint64_t rank, int64_t *values, int count, int maximum) {
    post.offered[rank] = values;
    pthread_barrier_wait(&post.barrier);
    for (int from = 1; rank == 0 && from < post.ranks; from++)
        for (int k = 0; k < count; k++)
            values[k] = maximum ? max64(values[k], post.offered[from][k])
                                : (int64_t)((uint64_t)values[k] + (uint64_t)post.offered[from][k]);
    for (int to = 1; rank == 0 && to < post.ranks; to++)
        memcpy((int64_t *)post.offered[to], values, (size_t)count * sizeof *values);
    pthread_barrier_wait(&post.barrier);
    return 0;
}

static int all_to_all(uint64_t rank, const int64_t *out, int64_t *in) {
    post.offered[rank] = out;
    pthread_barrier_wait(&post.barrier);
    for (int from = 0; from < post.ranks; from++)
        in[from] = post.offered[from][rank];
    pthread_barrier_wait(&post.barrier);
    return 0;
}

static void release(uint64_t rank) {
    (void)rank;
}

static hpc_transport connect_threads(const world *w) {
    return (hpc_transport){sizeof(hpc_transport),
                           w->rank,
                           w->ranks,
                           .threaded = 1,
                           .context = (uint64_t)w->rank,
                           start_send,
                           start_receive,
                           wait_for,
                           reduce,
                           all_to_all,
                           release};
}

static void meet(const world *w) {
    (void)w;
    pthread_barrier_wait(&post.barrier);
}

static ranks_test *current_test;

static void *be_a_rank(void *w) {
    current_test(w);
    return NULL;
}

static void run_on_threads(ranks_test *test) {
    static const int worlds[][2] = {{3, 24}, {7, 6}, {16, 6}, {64, 2}};
    /* cmocka cannot jump out of another thread. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    current_test = test;
    for (int k = 0; k < HPC_COUNT_OF(worlds); k++) {
        world ranks[MOST_RANKS];
        pthread_t threads[MOST_RANKS];
        const char *file = scratch_path("shared");
        post.ranks = worlds[k][0];
        pthread_barrier_init(&post.barrier, NULL, (unsigned)post.ranks);
        for (int rank = 0; rank < post.ranks; rank++) {
            ranks[rank] =
                (world){rank, post.ranks, worlds[k][1], file, connect_threads, meet, NULL};
            assert_int_equal(pthread_create(&threads[rank], NULL, be_a_rank, &ranks[rank]), 0);
        }
        for (int rank = 0; rank < post.ranks; rank++)
            assert_int_equal(pthread_join(threads[rank], NULL), 0);
        pthread_barrier_destroy(&post.barrier);
    }
}

static int refuse(uint64_t rank, const int64_t *out, int64_t *in) {
    *in = *out + (int64_t)rank;
    return 42;
}

TEST(a_failing_transport_becomes_a_status) {
    generator random = 190;
    scenario s = plain_scenario(&random, 2, 10, 3);
    particle_sim *sim = start_scenario(&s);
    hpc_transport transport = connect_threads(&(world){.ranks = 1});
    transport.all_to_all = refuse;
    post.ranks = 1;
    pthread_barrier_init(&post.barrier, NULL, 1);
    assert_ok(particle_sim_attach(sim, &transport));
    assert_refused(particle_sim_attach(sim, &transport), "already distributed");
    assert_fails(particle_sim_step(sim, 1), HPC_ERROR_TRANSPORT, "code 42");
    particle_sim_destroy(sim);
    free_scenario(&s);
}

#define DEFINE(name)                                                                               \
    TEST(name##_on_threads) {                                                                      \
        run_on_threads(name);                                                                      \
    }
#define LIST(name) CASE(name##_on_threads),

EACH_RANKS_TEST(DEFINE)
RUN_TESTS(EACH_RANKS_TEST(LIST) CASE(a_failing_transport_becomes_a_status))
