/* The library as a guest: odd threads, small stacks, traps, forks and no memory. */
#include "support/product.h"
#include "support/scenario.h"
#include "support/scratch.h"

#include <fenv.h>
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef _OPENMP
#include <omp.h>
#endif

enum {
    SIDE = 170,
    RUNS = 6,
    MAX_TEAM = 200
};

static scenario runs[RUNS];
static double *matrix;

static void prepare_inputs(void) {
    generator random = 101;
    if (matrix)
        return;
    matrix = random_doubles(&random, (int64_t)SIDE * SIDE, -1, 1);
    for (int k = 0; k < RUNS; k++) {
        runs[k] = plain_scenario(&random, 3, (int64_t[]){7001, 2001, 601, 601, 5, 403}[k],
                                 k == 0 ? 40 : 9);
        runs[k].force =
            (scenario_force[]){SOFT, LENNARD_JONES, GRAVITY, GRAVITY, GRAVITY, CALLBACK}[k];
        runs[k].gravity.precision = k == 3 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
    }
}

static uint64_t hash_of_run(const scenario *s) {
    particle_sim *sim = start_scenario(s);
    assert_ok(particle_sim_step(sim, 3));
    double *x = get_field(sim, HPC_POSITION);
    const uint64_t hash =
        hash_words(x, (size_t)s->n * 3 * sizeof *x) + bits_of(measure(sim, HPC_POTENTIAL_ENERGY));
    free(x);
    particle_sim_destroy(sim);
    return hash;
}

static uint64_t hash_of_products(void) {
    static const int64_t shapes[][3] = {
        {SIDE, SIDE, SIDE}, {3, 5, 7}, {37, 37, 80}, {1, SIDE, SIDE}, {SIDE, 2, SIDE}};
    double *c = new_doubles((int64_t)SIDE * SIDE);
    for (int trial = 0; trial < 4 * HPC_COUNT_OF(shapes); trial++) {
        const int64_t *shape = shapes[trial / 4];
        gemm_call call = product_shape(trial % 4, shape[0], shape[1], shape[2], 0);
        call.a = call.b = matrix, call.c = c, call.beta = 1;
        assert_ok(run_product(&call));
    }
    const uint64_t hash = hash_words(c, sizeof *c * SIDE * SIDE);
    free(c);
    return hash;
}

static uint64_t hash_of_particles(void) {
    double r = 0;
    assert_ok(hpc_pearson(1001, matrix, matrix + 1, &r));
    uint64_t hash = bits_of(r);
    for (int k = 0; k < RUNS; k++)
        hash = scramble(hash + hash_of_run(&runs[k]));
    return hash;
}

static uint64_t hash_of_everything(void) {
    return hash_of_products() + hash_of_particles();
}

static void *hash_after_barrier(void *barrier) {
    uint64_t *hash = malloc(sizeof *hash);
    if (barrier)
        pthread_barrier_wait(barrier);
    if (hash)
        *hash = hash_of_everything();
    return hash;
}

static void assert_thread_gave(pthread_t thread, uint64_t expected) {
    void *hash = NULL;
    assert_int_equal(pthread_join(thread, &hash), 0);
    assert_true(hash && *(uint64_t *)hash == expected);
    free(hash);
}

/* This must stay the first test, since it makes the process's first calls. */
TEST(many_threads_make_their_first_call_together) {
    enum {
        THREADS = 64
    };
    pthread_t threads[THREADS];
    pthread_barrier_t barrier;
    prepare_inputs();
    pthread_barrier_init(&barrier, NULL, THREADS + 1);
    for (int t = 0; t < THREADS; t++)
        assert_int_equal(pthread_create(&threads[t], NULL, hash_after_barrier, &barrier), 0);
    pthread_barrier_wait(&barrier);
    const uint64_t expected = hash_of_everything();
    for (int t = 0; t < THREADS; t++)
        assert_thread_gave(threads[t], expected);
}

static void *use_files(void *hash) {
    particle_sim *sim = start_scenario(&runs[5]), *read[3] = {0};
    assert_ok(particle_sim_save(sim, scratch_path("file")));
    assert_ok(particle_sim_load(scratch_path("file"), &read[0]));
    assert_ok(particle_sim_write_xyz(sim, scratch_path("file"), 0));
    assert_ok(particle_sim_read_xyz(scratch_path("file"), -1, &read[1]));
    assert_ok(particle_sim_write_table(sim, scratch_path("file"), ','));
    assert_ok(particle_sim_read_table(scratch_path("file"), NULL, &read[2]));
    for (int k = 0; k < 3; k++) {
        assert_same_state(read[k], sim);
        particle_sim_destroy(read[k]);
    }
    particle_sim_destroy(sim);
    return hash_after_barrier(hash);
}

TEST(a_64_kib_stack_is_enough) {
#if defined(HPC_SANITIZED) || !defined(__OPTIMIZE__)
    skip();
#endif
    pthread_attr_t attributes;
    pthread_t thread = 0;
    pthread_attr_init(&attributes);
    if (pthread_attr_setstacksize(&attributes, 64 << 10) != 0)
        skip();
    assert_int_equal(pthread_create(&thread, &attributes, use_files, NULL), 0);
    assert_thread_gave(thread, hash_of_everything());
}

TEST(calls_from_a_parallel_region_or_with_a_short_team_give_the_same_bits) {
#ifdef _OPENMP
    const uint64_t expected = hash_of_everything();
    const int levels = omp_get_max_active_levels();
    for (int nested = 1; nested <= 2; nested++) {
        int matches = 0;
        omp_set_max_active_levels(nested);
#pragma omp parallel num_threads(3) reduction(+ : matches)
        matches += omp_get_thread_num() != 1 && hpc_set_threads(2) == HPC_OK &&
                   hash_of_everything() == expected;
        assert_int_equal(matches, 2);
    }
    omp_set_max_active_levels(levels);
    /* With dynamic teams, OpenMP grants no more threads than there are processors. */
    omp_set_dynamic(1);
    assert_ok(hpc_set_threads(MAX_TEAM));
    assert_true(hash_of_everything() == expected);
    omp_set_dynamic(0);
    assert_ok(hpc_set_threads(0));
#else
    skip();
#endif
}

TEST(a_forked_child_gets_the_same_bits) {
    assert_ok(hpc_set_threads(2));
    const uint64_t expected = hash_of_everything();
    int status = -1;
    const pid_t child = fork();
    if (child == 0) {
        alarm(100);
        _exit(hash_of_everything() != expected);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    assert_ok(hpc_set_threads(0));
}

TEST(traps_do_not_fire) {
    const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    const uint64_t expected = hash_of_everything();
    feclearexcept(FE_ALL_EXCEPT);
    if (feenableexcept(traps) < 0)
        skip();
    const uint64_t hash = hash_of_everything();
    assert_int_equal(fedisableexcept(traps), traps);
    assert_true(hash == expected);
}

typedef struct host_settings {
    int rounding, threads, dynamic, levels;
    void (*handler[32])(int);
    sigset_t mask;
    locale_t locale;
} host_settings;

static void read_settings(host_settings *s) {
    memset(s, 0, sizeof *s);
    s->rounding = fegetround();
    s->locale = uselocale(NULL);
#ifdef _OPENMP
    s->threads = omp_get_max_threads(), s->dynamic = omp_get_dynamic(),
    s->levels = omp_get_max_active_levels();
#endif
    for (int number = 1; number < 32; number++) {
        struct sigaction action;
        sigaction(number, NULL, &action);
        s->handler[number] = action.sa_handler;
    }
    pthread_sigmask(SIG_SETMASK, NULL, &s->mask);
}

TEST(the_hosts_settings_stay_and_do_not_affect_a_run) {
    const uint64_t expected = hash_of_run(&runs[0]) + hash_of_run(&runs[2]);
    host_settings before, after;
    fesetround(FE_UPWARD);
    assert_ok(hpc_set_threads(3));
    read_settings(&before);
    free(use_files(NULL));
    const uint64_t hash = hash_of_run(&runs[0]) + hash_of_run(&runs[2]);
    read_settings(&after);
    volatile double third = 1;
    third /= 3;
    fesetround(FE_TONEAREST);
    assert_memory_equal(&before, &after, sizeof before);
    assert_true(hash == expected && third > 1.0 / 3);
    assert_ok(hpc_set_threads(0));
}

TEST(tiny_problems_stay_on_one_thread) {
    generator random = 102;
    assert_ok(hpc_set_threads(64));
    for (int k = 0; k < 2; k++) {
        scenario s = plain_scenario(&random, 2, k ? 300 : 1000, 100);
        s.force = k ? GRAVITY : SOFT;
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 1));
        assert_int_equal(describe(sim).threads, 1);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
    assert_ok(hpc_set_threads(0));
}

RUN_TESTS(CASE(many_threads_make_their_first_call_together), CASE(a_64_kib_stack_is_enough),
          CASE(calls_from_a_parallel_region_or_with_a_short_team_give_the_same_bits),
          CASE(a_forked_child_gets_the_same_bits), CASE(traps_do_not_fire),
          CASE(the_hosts_settings_stay_and_do_not_affect_a_run),
          CASE(tiny_problems_stay_on_one_thread))
