/* The suite on many ranks within one process. */
#include "models/thread_ranks.h"
#include "ranks/suite.h"
#include "support/scratch.h"

static hpc_transport connect_threads(const world *w) {
    return thread_transport(w->rank);
}

static void meet(const world *w) {
    (void)w;
    meet_thread_ranks();
}

static ranks_test *current_test;

static void be_a_rank(void *everyone, int rank) {
    world w = *(const world *)everyone;
    w.rank = rank;
    current_test(&w);
}

static void run_on_threads(ranks_test *test) {
    static const int worlds[][2] = {{3, 24}, {7, 6}, {16, 6}, {64, 2}};
    /* cmocka cannot jump out of another thread. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    current_test = test;
    for (int k = 0; k < (SANITIZED ? 2 : HPC_COUNT_OF(worlds)); k++)
        assert_true(run_thread_ranks(worlds[k][0], be_a_rank,
                                     &(world){0, worlds[k][0], worlds[k][1], scratch_path("shared"),
                                              connect_threads, meet, NULL}));
}

#define DEFINE(name)                                                                               \
    TEST(name##_on_threads) {                                                                      \
        run_on_threads(name);                                                                      \
    }
#define LIST(name) CASE(name##_on_threads),
EACH_RANKS_TEST(DEFINE)

RUN_TESTS(EACH_RANKS_TEST(LIST))
