/* Gravity against REBOUND, and its accuracy. Words replace the list of body counts. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const precision_names[] = {"DOUBLE", "PORTABLE", "MIXED"};

/* Equal masses would take a faster kernel, so they are made to differ. */
static model new_cluster(int64_t count) {
    model m = new_model(PLUMMER_SPHERE, count);
    for (int64_t i = 0; i < count; i++)
        m.mass[i] *= 0.5 + (double)(i % 5) / 4;
    return m;
}

static void race_rebound(int64_t count, bool with_rebound, double peak, double *ratios) {
    /* The usual count for an interaction, though the third law needs fewer. */
    const double flops_each = 20, interactions = (double)count * (double)count;
    model m = new_cluster(count);
    stepper ours[3];
    runner runners[4] = {[3] = {.run = with_rebound ? run_rebound : NULL,
                                .context = with_rebound ? rebound_start(&m, "leapfrog") : NULL}};
    for (int p = 0; p < 3; p++) {
        ours[p] = start_gravity(&m, (hpc_precision)p, 1);
        run_stepper(&ours[p], 1);
        runners[p] = (runner){.run = run_stepper, .context = &ours[p]};
    }
    if (with_rebound) {
        run_rebound(runners[3].context, 1);
        require(fabs(rebound_energy(runners[3].context) / total_energy(ours[0].sim) - 1) < 1e-4,
                "REBOUND's energy is not ours");
    }
    race(runners, 4, (race_rules){.rounds = count > 20000 ? 3 : 9, .turn = 0.03});
    printf("%6" PRId64, count);
    for (int r = 0; r < 4; r++)
        printf(" %9.3f", 1e-9 * interactions / runners[r].seconds);
    for (int p = 0; p < 3; p++) {
        const spread ratio = times_longer(&runners[3], &runners[p]);
        ratios[p] = ratio.median;
        printf(" %5.2f (%5.2f to %5.2f)", ratio.median, ratio.low, ratio.high);
        particle_sim_destroy(ours[p].sim);
    }
    printf(" %8.0f%%\n", 100 * 1e-9 * flops_each * interactions / runners[0].seconds / peak);
    if (with_rebound)
        rebound_free(runners[3].context);
    model_free(&m);
}

static spread time_ratio(stepper first, stepper second, bool threaded) {
    runner runners[] = {{.run = run_stepper, .context = &first},
                        {.run = run_stepper, .context = &second}};
    race(runners, 2, (race_rules){.rounds = 9, .turn = 0.1, .threaded = threaded});
    particle_sim_destroy(first.sim), particle_sim_destroy(second.sim);
    return times_longer(&runners[0], &runners[1]);
}

void bench_gravity(int count, char **words) {
    static const int64_t sizes[] = {5, 64, 200, 1024, 1501, 4099, 8192, 16384, 65536};
    const bool wide = has_avx512();
    const double targets[] = {wide ? 12 : 7, 4, wide ? 25 : 18};
    const bool with_rebound = load_rebound();
    const double peak = measure_peak();
    double worst[3] = {NAN, NAN, NAN}, few[2] = {NAN, NAN};
    puts("1e9 interactions (N^2) a second; the ratios to REBOUND; DOUBLE over the FMA peak, at 20 "
         "flops each");
    printf("%6s %9s %9s %9s %9s %22s %22s %22s %9s\n", "N", "DOUBLE", "PORTABLE", "MIXED",
           "REBOUND", "DOUBLE", "PORTABLE", "MIXED", "peak");
    for (int k = 0; k < (count ? count : (int)(sizeof sizes / sizeof *sizes)); k++) {
        const int64_t n = count ? count_from(count, words, k, 0) : sizes[k];
        double ratios[3];
        race_rebound(n, with_rebound, peak, ratios);
        for (int p = 0; p < 3 && n >= 1024; p++)
            worst[p] = fmin(worst[p], ratios[p]);
        few[n == 64] = n == 5 || n == 64 ? ratios[0] : few[0];
    }
    for (int p = 0; p < 3; p++) {
        char what[100];
        (void)snprintf(what, sizeof what, "%s over REBOUND, worst from 1024 bodies up",
                       precision_names[p]);
        report_at_least(what, worst[p], targets[p]);
    }
    report_at_least("5 bodies over REBOUND", few[0], 2);
    report_at_least("64 bodies over REBOUND", few[1], 4);
    model disc = new_model(WINDY_DISC, 4096), cluster = new_cluster(4096),
          larger = new_cluster(8192);
    report_ratio("the windy disc's rate over plain DOUBLE's",
                 time_ratio(start_stepper(&cluster, 1), start_stepper(&disc, 1), false), 0.6);
    report_ratio("8192 bodies on two threads over one",
                 time_ratio(start_stepper(&larger, 1), start_stepper(&larger, 2), true), 1.9);
    model_free(&disc), model_free(&cluster), model_free(&larger);
}

/* errors[p * n + i] is that of body i in precision p, over the sum of its terms' magnitudes. */
static void find_errors(const model *m, const double *pulls, double *errors) {
    for (int64_t i = 0; i < m->count; i++) {
        long double exact[3] = {0}, magnitudes = 0;
        for (int64_t j = 0; j < m->count; j++) {
            long double d[3], r2 = 0;
            for (int c = 0; c < 3; c++) {
                d[c] = (long double)m->x[3 * j + c] - m->x[3 * i + c];
                r2 += d[c] * d[c];
            }
            const long double size = j == i ? 0 : m->mass[j] / r2,
                              pull = j == i ? 0 : size / sqrtl(r2);
            for (int c = 0; c < 3; c++)
                exact[c] += pull * d[c];
            magnitudes += size;
        }
        for (int64_t p = 0; p < 3; p++) {
            const double *a = pulls + 3 * (p * m->count + i);
            errors[p * m->count + i] =
                (double)(hypotl(hypotl(a[0] - exact[0], a[1] - exact[1]), a[2] - exact[2]) /
                         magnitudes);
        }
    }
}

void bench_accuracy(int count, char **words) {
    model m = new_cluster(count_from(count, words, 0, 16384));
    const int64_t n = m.count;
    double *pulls = must_allocate(12 * n, sizeof *pulls), *errors = pulls + 9 * n;
    hpc_gravity_options options = HPC_GRAVITY_OPTIONS_INIT;
    for (options.precision = 0; options.precision < 3; options.precision++)
        must(hpc_gravity(3, n, m.x, m.mass, &options, pulls + 3 * n * options.precision, NULL));
    find_errors(&m, pulls, errors);
    printf("errors in a Plummer sphere of %" PRId64 " on %s: median, 99th percentile, worst\n", n,
           hpc_isa());
    for (int p = 0; p < 3; p++, errors += n) {
        qsort(errors, (size_t)n, sizeof *errors, ascending);
        printf("  %-8s %.1e %.1e %.1e\n", precision_names[p], errors[n / 2], errors[n * 99 / 100],
               errors[n - 1]);
    }
    free(pulls);
    model_free(&m);
}
