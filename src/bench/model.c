/* A model of runs on many ranks. Messages and collectives are counted on ranks that are threads,
 * and one rank's computing is timed alone. The network's two numbers are assumed. */
#include "bench/sections.h"
#include "bench/simulation.h"
#include "models/thread_ranks.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum {
    STEPS = 100
};

static const double latency = 2e-6, bytes_per_second = 5e9;

typedef struct census {
    const model *model;
    int ranks;
    traffic used[512];
    int64_t held[512], single_reductions;
} census;

static void count_traffic(void *context, int rank) {
    census *c = context;
    const int64_t first = c->model->count * rank / c->ranks;
    const hpc_transport transport = thread_transport(rank);
    particle_sim *sim = NULL;
    must(hpc_set_threads(1));
    must(model_start(c->model, first, c->model->count * (rank + 1) / c->ranks - first, &sim));
    must(particle_sim_attach(sim, &transport));
    must(particle_sim_step(sim, STEPS));
    const traffic before = traffic_of(rank);
    must(particle_sim_step(sim, STEPS));
    const traffic after = traffic_of(rank);
    c->used[rank] = (traffic){after.reductions - before.reductions,
                              after.all_to_alls - before.all_to_alls,
                              0,
                              after.messages - before.messages,
                              after.bytes - before.bytes,
                              0};
    for (int step = 0; step < STEPS; step++)
        must(particle_sim_step(sim, 1));
    if (rank == 0)
        c->single_reductions = traffic_of(rank).reductions - after.reductions;
    c->held[rank] = described(sim).held;
    particle_sim_destroy(sim);
}

static void model_ranks(const char *name, model_kind kind, int64_t each) {
    model alone = new_model(kind, each);
    stepper one = start_stepper(&alone, 1);
    runner timed = {.run = run_stepper, .context = &one};
    run_stepper(&one, 300);
    race(&timed, 1, (race_rules){.rounds = 9, .turn = 0.05});
    for (int ranks = 64; ranks <= 512; ranks *= 8) {
        model all = new_model(kind, alone.count * ranks);
        static census c;
        c = (census){.model = &all, .ranks = ranks};
        require(run_thread_ranks(ranks, count_traffic, &c),
                "the ranks' threads could not be started");
        double messages = 0, bytes = 0, fullest = 0;
        for (int rank = 0; rank < ranks; rank++) {
            messages = fmax(messages, (double)c.used[rank].messages / STEPS);
            bytes = fmax(bytes, (double)c.used[rank].bytes / STEPS);
            fullest = fmax(fullest, (double)c.held[rank] * ranks / (double)all.count);
        }
        const double reductions = (double)c.used[0].reductions / STEPS,
                     all_to_alls = (double)c.used[0].all_to_alls / STEPS;
        /* A collective is a tree, and a neighbour's message costs a quarter of a latency. */
        const double network = (reductions + all_to_alls) * log2(ranks) * latency +
                               (1 + messages / 4) * latency +
                               (bytes + 4 * all_to_alls * ranks * log2(ranks)) / bytes_per_second;
        printf("%s, %" PRId64 " on each of %d ranks, a step: %.2f all-reduces (%.2f if stepped "
               "singly), %.2f all-to-alls, %.1f messages, %.0f kB; fullest %.3f\n"
               "  computing %.0f us, network %.0f us: efficiency at most %.2f\n",
               name, alone.count, ranks, reductions, (double)c.single_reductions / STEPS,
               all_to_alls, messages, bytes / 1e3, fullest, 1e6 * timed.seconds, 1e6 * network,
               timed.seconds / (fullest * timed.seconds + network));
        model_free(&all);
    }
    particle_sim_destroy(one.sim);
    model_free(&alone);
}

void bench_model(int count, char **words) {
    printf("assuming a latency of %g us and %g GB/s for each rank; pairs across a border, which "
           "both ranks compute, are left out\n",
           1e6 * latency, bytes_per_second / 1e9);
    if (is_chosen(count, words, "gas"))
        model_ranks("gas", SOFT_GAS, 8000);
    if (is_chosen(count, words, "melt"))
        model_ranks("melt", MELT, 864);
}
