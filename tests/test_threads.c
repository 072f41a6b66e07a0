/* How many threads the library starts, and when. */
#include "support/product.h"
#include "support/scenario.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

static atomic_int threads_started;

/* Exported under the C library's name, so that OpenMP's runtime calls it too. */
__attribute__((visibility("default"))) int counted_create(pthread_t *thread,
                                                          const pthread_attr_t *attributes,
                                                          void *(*start)(void *),
                                                          void *argument) __asm__("pthread_create");

int counted_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *),
                   void *argument) {
    __typeof__(counted_create) *create = NULL;
    void *symbol = dlsym(RTLD_NEXT, "pthread_create");
    memcpy(&create, &symbol, sizeof symbol);
    threads_started++;
    return create(thread, attributes, start, argument);
}

TEST(no_thread_is_started_after_the_first_step) {
    generator random = 311;
    scenario runs[] = {plain_scenario(&random, 3, 32768, 40), plain_scenario(&random, 3, 20000, 17),
                       plain_scenario(&random, 2, 70000, 600)};
    gemm_call small = random_product(&random, 0, 130, 130, 130),
              large = random_product(&random, 0, 300, 300, 300);
    runs[0].force = GRAVITY;
    runs[0].gravity.precision = HPC_PRECISION_MIXED;
    assert_ok(hpc_set_threads(16));
    for (int k = 0, after_first = 0; k < HPC_COUNT_OF(runs); k++) {
        particle_sim *sim = start_scenario(&runs[k]);
        assert_ok(particle_sim_step(sim, 1));
        after_first = k == 0 ? threads_started : after_first;
        for (int step = 0; step < (k == 0 ? 1 : 8); step++) {
            assert_ok(particle_sim_step(sim, 1));
            measure(sim, HPC_KINETIC_ENERGY);
            assert_ok(run_product(step % 2 ? &small : &large));
        }
        assert_true(after_first >= 15);
        assert_int_equal(threads_started, after_first);
        particle_sim_destroy(sim);
        free_scenario(&runs[k]);
    }
    free_product(&small), free_product(&large);
    assert_ok(hpc_set_threads(0));
}

static void *count_when_pinned(void *count) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    *(int *)count = sched_setaffinity(0, sizeof one, &one) == 0 ? hpc_threads() : -1;
    return NULL;
}

/* This must stay the first test, since it makes the process's first call. */
TEST(a_pinned_thread_does_not_hold_back_the_others) {
    pthread_t thread = 0;
    int pinned = 0;
    assert_int_equal(pthread_create(&thread, NULL, count_when_pinned, &pinned), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    assert_int_equal(pinned, 1);
    assert_null(strstr(hpc_explain(HPC_TOPIC_THREADS), "affinity"));
}

RUN_TESTS(CASE(a_pinned_thread_does_not_hold_back_the_others),
          CASE(no_thread_is_started_after_the_first_step))
