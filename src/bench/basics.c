/* The three jobs against textbook code, which needs no peers: as a demonstration, and as a race. */
#include "bench/product.h"
#include "bench/sections.h"
#include "bench/simulation.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The soft gas on linked lists in cutoff-sized bins. */
typedef struct linked_bins {
    model m;
    int across, *head, *next;
    double *a;
} linked_bins;

static linked_bins new_linked_bins(int64_t count) {
    linked_bins b = {.m = new_model(SOFT_GAS, count)};
    b.across = (int)(b.m.side / GAS_CUTOFF) + 3;
    b.head = must_allocate((int64_t)b.across * b.across + count, sizeof(int));
    b.next = b.head + (int64_t)b.across * b.across;
    b.a = must_allocate(2 * count, sizeof(double));
    return b;
}

static void free_linked_bins(linked_bins *b) {
    free(b->head), free(b->a);
    model_free(&b->m);
}

static int bin_of(const linked_bins *b, int64_t i) {
    return ((int)(b->m.x[2 * i + 1] / GAS_CUTOFF) + 1) * b->across +
           (int)(b->m.x[2 * i] / GAS_CUTOFF) + 1;
}

static void linked_forces(linked_bins *b) {
    const double *x = b->m.x;
    memset(b->head, -1, (size_t)b->across * (size_t)b->across * sizeof(int));
    for (int i = 0; i < b->m.count; i++) {
        b->next[i] = b->head[bin_of(b, i)];
        b->head[bin_of(b, i)] = i;
    }
    for (int64_t i = 0; i < b->m.count; i++) {
        double ax = 0, ay = 0;
        for (int near = 0, own = bin_of(b, i); near < 9; near++)
            for (int64_t j = b->head[own + (near / 3 - 1) * b->across + near % 3 - 1]; j >= 0;
                 j = b->next[j]) {
                double dx = x[2 * j] - x[2 * i], dy = x[2 * j + 1] - x[2 * i + 1],
                       r2 = dx * dx + dy * dy;
                if (r2 > GAS_CUTOFF * GAS_CUTOFF || j == i)
                    continue;
                r2 = r2 > GAS_MIN_DISTANCE * GAS_MIN_DISTANCE ? r2
                                                              : GAS_MIN_DISTANCE * GAS_MIN_DISTANCE;
                const double pull = (1 - GAS_CUTOFF / sqrt(r2)) / r2 / GAS_MASS;
                ax += pull * dx, ay += pull * dy;
            }
        b->a[2 * i] = ax, b->a[2 * i + 1] = ay;
    }
}

static void run_linked_bins(void *context, int64_t steps) {
    linked_bins *b = context;
    double *x = b->m.x, *v = b->m.v;
    for (int64_t step = 0; step < steps; step++) {
        linked_forces(b);
        for (int64_t k = 0; k < 2 * b->m.count; k++) {
            v[k] += b->a[k] * GAS_DT;
            x[k] += v[k] * GAS_DT;
            while (x[k] < 0 || x[k] > b->m.side) {
                x[k] = x[k] < 0 ? -x[k] : 2 * b->m.side - x[k];
                v[k] = -v[k];
            }
        }
    }
}

typedef struct pulls {
    model m;
    double *a;
} pulls;

static void run_scalar_gravity(void *context, int64_t repeats) {
    const pulls *p = context;
    const double *x = p->m.x, *mass = p->m.mass;
    for (int64_t r = 0; r < repeats; r++) {
        memset(p->a, 0, 3 * (size_t)p->m.count * sizeof *p->a);
        for (int64_t i = 0; i < p->m.count; i++) {
            double sum[3] = {0};
            for (int64_t j = 0; j < i; j++) {
                const double d[] = {x[3 * j] - x[3 * i], x[3 * j + 1] - x[3 * i + 1],
                                    x[3 * j + 2] - x[3 * i + 2]};
                const double r2 = d[0] * d[0] + d[1] * d[1] + d[2] * d[2],
                             cube = 1 / (r2 * sqrt(r2));
                const double pull = mass[j] * cube, push = mass[i] * cube;
                for (int c = 0; c < 3; c++)
                    sum[c] += pull * d[c], p->a[3 * j + c] -= push * d[c];
            }
            memcpy(p->a + 3 * i, sum, sizeof sum);
        }
    }
}

static void run_our_gravity(void *context, int64_t repeats) {
    const pulls *p = context;
    for (int64_t r = 0; r < repeats; r++)
        must(hpc_gravity(3, p->m.count, p->m.x, p->m.mass, NULL, p->a, NULL));
}

void bench_basics(int count, char **words) {
    (void)count, (void)words;
    product square = new_product(1024, 1024, 1024);
    linked_bins plain = new_linked_bins(100000);
    stepper gas = start_stepper(&plain.m, 1);
    pulls cluster = {new_model(PLUMMER_SPHERE, 8192),
                     must_allocate(INT64_C(3) * 8192, sizeof(double))};
    runner runners[] = {{.run = run_ours, .context = &square, .repeats = 1},
                        {.run = run_peak},
                        {.run = run_stepper, .context = &gas, .repeats = 50},
                        {.run = run_linked_bins, .context = &plain, .repeats = 50},
                        {.run = run_our_gravity, .context = &cluster, .repeats = 1},
                        {.run = run_scalar_gravity, .context = &cluster, .repeats = 1}};
    run_stepper(&gas, 100);
    run_linked_bins(&plain, 100);
    race(runners, 6, (race_rules){.rounds = 8, .turn = 0.03});
    const double peak = 1e-9 * peak_flops_per_repeat() / runners[1].seconds;
    printf("%s; FMA peak %.1f GFLOP/s\n", hpc_explain(HPC_TOPIC_CPU), peak);
    report_at_least("dgemm at 1024 over the FMA peak", gflops(&square, runners[0].seconds) / peak,
                    0.8);
    report_ratio("soft gas of 100000 over linked-list bins", times_longer(&runners[3], &runners[2]),
                 7);
    report_ratio("gravity on 8192 over a scalar third-law loop",
                 times_longer(&runners[5], &runners[4]), 6);
    free_product(&square);
    free_linked_bins(&plain);
    particle_sim_destroy(gas.sim);
    free(cluster.a);
    model_free(&cluster.m);
}

static void demo_product(void) {
    product square = new_product(1024, 1024, 1024);
    square.threads = 0;
    runner ours = {.run = run_ours, .context = &square, .repeats = 1};
    race(&ours, 1, (race_rules){.rounds = 10});
    const double error = product_error(&ours);
    printf("matrix product, 1024 x 1024  kernel %s, %d threads, %.1f GFLOP/s; largest error "
           "against plain loops %.1e\n",
           hpc_dgemm_kernel(), hpc_threads(), gflops(&square, ours.seconds), error);
    require(error < 1e-11, "the product is wrong");
    free_product(&square);
}

static void demo_gas(void) {
    enum {
        COUNT = 100000,
        CHECKED_STEPS = 40
    };
    linked_bins plain = new_linked_bins(COUNT);
    stepper gas = start_stepper(&plain.m, 0);
    run_stepper(&gas, CHECKED_STEPS);
    run_linked_bins(&plain, CHECKED_STEPS);
    must(particle_sim_get(gas.sim, HPC_POSITION, plain.a, INT64_C(2) * COUNT));
    double error = 0;
    for (int k = 0; k < 2 * COUNT; k++)
        error = fmax(error, fabs(plain.a[k] - plain.m.x[k]));
    runner ours = {.run = run_stepper, .context = &gas, .repeats = 200};
    race(&ours, 1, (race_rules){.rounds = 3});
    printf("soft gas of %d           kernel %s, %d threads, %.1f ns a particle-step; largest "
           "distance from plain bins after %d steps %.1e\n",
           COUNT, hpc_isa(), described(gas.sim).threads, 1e9 * ours.seconds / COUNT, CHECKED_STEPS,
           error);
    require(error < 1e-9, "the soft gas is wrong");
    free_linked_bins(&plain);
    particle_sim_destroy(gas.sim);
}

static void demo_cluster(void) {
    enum {
        COUNT = 512,
        MEETINGS = 8
    };
    model m = new_model(PLUMMER_SPHERE, COUNT);
    stepper cluster = start_stepper(&m, 0);
    must(particle_sim_set_integrator(cluster.sim, HPC_HERMITE, 1.0 / MEETINGS));
    const double before = total_energy(cluster.sim), start = seconds_now();
    run_stepper(&cluster, MEETINGS);
    const double took = seconds_now() - start, drift = total_energy(cluster.sim) / before - 1;
    printf("star cluster of %d          kernel %s, Hermite, unsoftened, to t = 1 in %.2f s; energy "
           "drift %.1e\n",
           COUNT, hpc_isa(), took, drift);
    require(fabs(drift) < 1e-8, "the cluster's energy drifts");
    particle_sim_destroy(cluster.sim);
    model_free(&m);
}

void bench_demo(int count, char **words) {
    (void)count, (void)words;
    demo_product();
    demo_gas();
    demo_cluster();
}
