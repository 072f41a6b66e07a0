/* As many runs at once as there are processors, on the default threads and on one each. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

typedef enum job {
    MELT_JOB,
    GRAVITY_JOB,
    HERMITE_JOB,
    DGEMM_JOB,
    JOBS
} job;

typedef struct crowd {
    job job;
    int processes, threads;
} crowd;

static void multiply(int threads) {
    const int64_t n = 256;
    double *a = random_array(3 * n * n);
    must(hpc_set_threads(threads));
    for (int k = 0; k < 1000; k++)
        must(hpc_dgemm(HPC_COL_MAJOR, HPC_NO_TRANS, HPC_NO_TRANS, n, n, n, 1, a, n, a + n * n, n, 0,
                       a + 2 * n * n, n));
}

/* Each takes about half a second on one thread. */
static void do_job(job j, int threads) {
    static const int64_t counts[] = {4000, 1024, 512}, steps[] = {1500, 1500, 8};
    if (j == DGEMM_JOB) {
        multiply(threads);
        return;
    }
    const model m = new_model(j == MELT_JOB ? MELT : PLUMMER_SPHERE, counts[j]);
    stepper s = start_stepper(&m, threads);
    if (j == HERMITE_JOB)
        must(particle_sim_set_integrator(s.sim, HPC_HERMITE, 0.125));
    run_stepper(&s, steps[j]);
}

/* Ends when the slowest does. This process itself starts no threads, so its children can. */
static void run_crowd(void *context, int64_t repeats) {
    const crowd *c = context;
    for (int64_t k = 0; k < repeats * c->processes; k++)
        if (fork() == 0) {
            do_job(c->job, c->threads);
            _exit(0);
        }
    for (int status = 0; wait(&status) > 0;)
        require(status == 0, "a run failed");
}

void bench_contention(int count, char **words) {
    static const char *const keys[] = {"melt", "gravity", "hermite", "dgemm"};
    const int processors = hpc_threads();
    for (job j = 0; j < JOBS; j++) {
        crowd crowds[] = {{j, processors, 0}, {j, processors, 1}, {j, 1, 0}, {j, 1, processors}};
        runner runners[4];
        if (!is_chosen(count, words, keys[j]))
            continue;
        for (int k = 0; k < 4; k++)
            runners[k] = (runner){.run = run_crowd, .context = &crowds[k], .repeats = 1};
        race(runners, 4, (race_rules){.rounds = 5});
        printf("%s: %.2f s for %d runs at once, and %.2f s alone\n", keys[j], runners[0].seconds,
               processors, runners[2].seconds);
        report_cost("at once, over one thread each", times_longer(&runners[0], &runners[1]), 1.5);
        report_cost("alone, over a team that never yields", times_longer(&runners[2], &runners[3]),
                    1.03);
    }
}
