/* Tests of distributed runs, which every rank calls together, over MPI or over threads. */
#ifndef TESTS_RANKS_SUITE_H
#define TESTS_RANKS_SUITE_H

#include "support/trial.h"

typedef struct world {
    int rank, ranks;
    int effort;       /* scenarios to draw: collectives are slow with more ranks than cores */
    const char *file; /* the same scratch file on all ranks */
    hpc_transport (*connect)(const struct world *w);
    void (*barrier)(const struct world *w);
    void *context;
} world;

typedef void ranks_test(const world *w);

ranks_test short_range_equals_serial, gravity_equals_serial, a_droplet_keeps_all_ranks_busy,
    a_tiny_box_equals_serial, one_ranks_bad_input_fails_all, one_ranks_lack_of_memory_fails_all,
    transports_of_other_releases_work, files_cross_rank_counts, experiments_equal_serial,
    orbits_equal_serial, one_ranks_callback_fails_all;

// clang-format off
#define EACH_RANKS_TEST(DO) \
    DO(short_range_equals_serial) \
    DO(gravity_equals_serial) \
    DO(experiments_equal_serial) \
    DO(orbits_equal_serial) \
    DO(one_ranks_callback_fails_all) \
    DO(a_droplet_keeps_all_ranks_busy) \
    DO(a_tiny_box_equals_serial) \
    DO(one_ranks_bad_input_fails_all) \
    DO(one_ranks_lack_of_memory_fails_all) \
    DO(transports_of_other_releases_work) \
    DO(files_cross_rank_counts)
// clang-format on

#endif
