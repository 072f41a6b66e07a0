/* What many ranks cost, by counting. */
#include "domain/regions.h"
#include "models/models.h"
#include "models/thread_ranks.h"
#include "support/scenario.h"
#include "support/scratch.h"

enum {
    RANKS = 8
};

static void on_ranks(void (*work)(void *context, int rank), void *context) {
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    assert_true(run_thread_ranks(RANKS, work, context));
}

static particle_sim *start_share(const model *m, int rank, hpc_transport transport) {
    particle_sim *sim = NULL;
    const int64_t first = share_start(m->count, rank, RANKS);
    assert_ok(hpc_set_threads(1));
    assert_ok(model_start(m, first, share_start(m->count, rank + 1, RANKS) - first, &sim));
    assert_ok(particle_sim_attach(sim, &transport));
    return sim;
}

static model populated(model_kind kind, int64_t count) {
    model m = model_outline(kind, count);
    assert_true(model_populate(&m, 1));
    return m;
}

static void count_reductions(void *context, int rank) {
    const model *m = context;
    particle_sim *sim = start_share(m, rank, thread_transport(rank)), *serial = NULL;
    assert_ok(particle_sim_step(sim, 100));
    const traffic before = traffic_of(rank);
    for (int step = 0; step < 200; step++)
        assert_ok(particle_sim_step(sim, 1));
    const traffic between = traffic_of(rank);
    assert_ok(particle_sim_step(sim, 200));
    const traffic after = traffic_of(rank);
    assert_in_range(between.reductions - before.reductions, 200, 2.5 * 200);
    assert_in_range(after.reductions - between.reductions, 200, 1.2 * 200);
    if (m->kind == PLUMMER_SPHERE) {
        assert_int_equal(after.messages, before.messages);
        assert_int_equal(after.share_collectives - between.share_collectives, 2 * 200);
    } else {
        const double kinetic = measure(sim, HPC_KINETIC_ENERGY);
        assert_true(after.all_to_alls > between.all_to_alls + 10);
        assert_ok(model_start(m, 0, rank == 0 ? m->count : 0, &serial));
        assert_ok(particle_sim_step(serial, 500));
        assert_true(rank > 0 || measure(serial, HPC_KINETIC_ENERGY) == kinetic);
    }
    particle_sim_destroy(sim), particle_sim_destroy(serial);
}

TEST(steps_take_few_reductions) {
    static const model_kind kinds[] = {MELT, SOFT_GAS, PLUMMER_SPHERE};
    for (int k = 0; k < HPC_COUNT_OF(kinds); k++) {
        model m = populated(kinds[k], kinds[k] == PLUMMER_SPHERE ? 600 : 8000);
        on_ranks(count_reductions, &m);
        model_free(&m);
    }
}

static const char *checkpoint;

static void count_saving(void *context, int rank) {
    const model *m = context;
    particle_sim *sim = start_share(m, rank, thread_transport(rank)), *loaded = NULL;
    const hpc_transport transport = thread_transport(rank);
    const traffic before = traffic_of(rank);
    assert_ok(particle_sim_save(sim, checkpoint));
    const traffic between = traffic_of(rank);
    assert_ok(particle_sim_load_attached(checkpoint, &transport, &loaded));
    assert_in_range(between.reductions - before.reductions, 1, 20);
    assert_int_equal(traffic_of(rank).messages, before.messages);
    assert_close(measure(loaded, HPC_KINETIC_ENERGY), measure(sim, HPC_KINETIC_ENERGY), 0);
    particle_sim_destroy(sim), particle_sim_destroy(loaded);
}

static void refuse_damage(void *context, int rank) {
    particle_sim *loaded = NULL;
    const hpc_transport transport = thread_transport(rank);
    assert_fails(particle_sim_load_attached(context, &transport, &loaded), HPC_ERROR_FORMAT,
                 "fails its checksum");
}

TEST(ranks_write_and_read_their_own_parts_of_the_same_checkpoint) {
    model m = populated(SOFT_GAS, 400000);
    particle_sim *serial = NULL;
    size_t sizes[2];
    checkpoint = scratch_path("by ranks");
    on_ranks(count_saving, &m);
    assert_ok(model_start(&m, 0, m.count, &serial));
    assert_ok(particle_sim_save(serial, scratch_path("alone")));
    char *by_ranks = read_whole_file(checkpoint, &sizes[0]),
         *alone = read_whole_file(scratch_path("alone"), &sizes[1]);
    assert_int_equal(sizes[0], sizes[1]);
    assert_true(memcmp(by_ranks, alone, sizes[0]) == 0);
    alone[sizes[1] / 3] ^= 1;
    on_ranks(refuse_damage, (void *)scratch_bytes("damaged", alone, sizes[1]));
    free(by_ranks), free(alone);
    particle_sim_destroy(serial);
    model_free(&m);
}

static int keep_values(uint64_t context, int64_t *values, int count, int maximum) {
    (void)context, (void)values, (void)count, (void)maximum;
    return 0;
}

/* One rank holds every particle, so a reduction over all leaves its values as they are. */
TEST(regions_are_even_on_thousands_of_ranks) {
    generator random = 421;
    for (int trial = 0; trial < (SANITIZED ? 1 : 3); trial++) {
        const int ranks = trial == 0 ? 4096 : trial == 1 ? 1024 : 1001;
        hpc_transport transport = thread_transport(0);
        transport.ranks = ranks;
        transport.reduce = keep_values;
        comm *c = NULL;
        regions r = {0};
        store s = {.dim = 3, .count = 150L * ranks};
        int64_t *held = calloc((size_t)ranks, sizeof *held), fullest = 0;
        assert_ok(hpc_comm_open("the test", &transport, &c));
        assert_true(hpc_store_add_column(&s, COLUMN_POSITION));
        double *x = store_column(&s, COLUMN_POSITION);
        for (int64_t k = 0; k < 4 * s.count; k++)
            x[k] = k % 4 == 3   ? 0
                   : trial == 0 ? random_between(&random, 0, 50)
                                : 7 + pow(random_between(&random, -1, 1), 3);
        x[2] = trial == 2 ? -1e90 : x[2];
        assert_ok(hpc_regions_draw(c, &r, &s, &(box){0}, s.count));
        for (int64_t row = 0; row < s.count; row++)
            fullest = max64(fullest, ++held[hpc_regions_owner(&r, x + 4 * row)]);
        assert_in_range(fullest, 150, 153);
        free(held);
        hpc_buffer_free(&r.of_rank);
        hpc_store_free(&s);
        hpc_comm_close(c);
    }
}

static _Thread_local bool sends_fail;

static int send_or_fail(uint64_t rank, int peer, const void *data, int bytes, uint64_t *request) {
    return sends_fail ? 42 : thread_transport((int)rank).send(rank, peer, data, bytes, request);
}

static void fail_in_an_exchange(void *context, int rank) {
    hpc_transport transport = thread_transport(rank);
    transport.send = send_or_fail;
    particle_sim *sim = start_share(context, rank, transport);
    assert_refused(particle_sim_attach(sim, &transport), "already distributed");
    assert_ok(particle_sim_step(sim, 2));
    sends_fail = true;
    assert_fails(particle_sim_step(sim, 5), HPC_ERROR_TRANSPORT, "code 42");
    assert_int_equal(traffic_of(rank).open_requests, 0);
    particle_sim_destroy(sim);
}

TEST(a_failing_transport_becomes_a_status_and_leaves_no_request_open) {
    model m = populated(MELT, 2000);
    on_ranks(fail_in_an_exchange, &m);
    model_free(&m);
}

RUN_TESTS(CASE(steps_take_few_reductions),
          CASE(ranks_write_and_read_their_own_parts_of_the_same_checkpoint),
          CASE(regions_are_even_on_thousands_of_ranks),
          CASE(a_failing_transport_becomes_a_status_and_leaves_no_request_open))
