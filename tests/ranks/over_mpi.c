/* The suite under mpiexec. usage: over_mpi RANKS */
#include "ranks/suite.h"
#include "support/scratch.h"

#include <hpcsim_mpi.h>

static hpc_transport connect_mpi(const world *w) {
    return hpc_mpi_transport(*(MPI_Comm *)w->context);
}

static void meet(const world *w) {
    MPI_Barrier(*(MPI_Comm *)w->context);
}

static world everyone;

#define DEFINE(name)                                                                               \
    TEST(name##_over_mpi) {                                                                        \
        name(&everyone);                                                                           \
    }
#define LIST(name) CASE(name##_over_mpi),
EACH_RANKS_TEST(DEFINE)

TEST(halves_of_a_split_communicator_run_apart) {
    MPI_Comm half = MPI_COMM_NULL;
    world w = everyone;
    MPI_Comm_split(MPI_COMM_WORLD, w.rank % 2, -w.rank, &half);
    MPI_Comm_rank(half, &w.rank);
    MPI_Comm_size(half, &w.ranks);
    w.context = &half;
    (everyone.rank % 2 ? a_tiny_box_equals_serial : one_ranks_bad_input_fails_all)(&w);
    MPI_Comm_free(&half);
}

TEST(ranks_on_one_node_share_its_processors) {
    generator random = 195;
    scenario s = plain_scenario(&random, 2, 50000, 400);
    particle_sim *sim = start_scenario(&s);
    assert_refused(particle_sim_distribute(sim, MPI_COMM_NULL), "comm is unusable");
    assert_ok(particle_sim_distribute(sim, MPI_COMM_WORLD));
    assert_int_equal(describe(sim).first, everyone.rank * s.n);
    assert_in_range(describe(sim).threads, 1, max64(1, hpc_threads() / everyone.ranks));
    particle_sim_destroy(sim);
    free_scenario(&s);
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {EACH_RANKS_TEST(LIST)
                                           CASE(halves_of_a_split_communicator_run_apart),
                                       CASE(ranks_on_one_node_share_its_processors)};
    static char file[2048];
    MPI_Comm all = MPI_COMM_WORLD;
    int provided = 0;
    /* A rank that went on to the next test would leave the others waiting. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    everyone = (world){.file = file, .connect = connect_mpi, .barrier = meet, .context = &all};
    MPI_Comm_rank(all, &everyone.rank);
    MPI_Comm_size(all, &everyone.ranks);
    /* Another MPI's mpiexec starts each process as a world of its own. */
    assert_true(argc == 2 && everyone.ranks == strtol(argv[1], NULL, 10));
    everyone.effort = everyone.ranks <= 2 ? 12 : 2;
    (void)snprintf(file, sizeof file, "%s", scratch_path("shared"));
    MPI_Bcast(file, sizeof file, MPI_CHAR, 0, all);
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failed;
}
