/* hpc_dgemm against the tuned BLAS libraries. Words such as 64x64x8 replace the list of shapes. */
#include "bench/product.h"
#include "bench/sections.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const standard_shapes[] = {
    "2",           "3",           "4",           "5",           "8",
    "12",          "16",          "23",          "32",          "47",
    "64",          "97",          "128",         "200",         "256",
    "383",         "512",         "1000",        "1024",        "2048",
    "4096",        "1024x1024x1", "1024x1024x4", "500x500x16",  "2000x2000x64",
    "10000x8x8",   "4096x16x256", "20000x64x64", "8x10000x8",   "16x4096x256",
    "64x20000x64", "1x1x100000",  "4x4x100000",  "16x16x20000", "64x64x10000",
    "256x1x256",   "2000x1x2000", "1x2000x2000", "6000x12x200", "24x24x30000"};
enum {
    STANDARD_SHAPES = sizeof standard_shapes / sizeof *standard_shapes
};

enum {
    OURS,
    OPENBLAS,
    MKL,
    AOCL,
    XSMM,
    PEAK,
    RIVALS,
    BEST = PEAK /* in the standings: the best BLAS at each shape */
};

typedef struct standings {
    double log_ratio[RIVALS], races[RIVALS];
    double worst_ratio, worst_square, worst_share;
} standings;

static void race_form(const product *shape, const char *kernel, cblas_function *const *peers,
                      standings *s) {
    product p[RIVALS];
    runner runners[RIVALS] = {{.run = run_ours},
                              {.run = peers[0] ? run_peer : NULL},
                              {.run = peers[1] ? run_peer : NULL},
                              {.run = peers[2] ? run_peer : NULL}};
    const bool large_square = shape->m >= 1024 && shape->m == shape->n && shape->m == shape->k;
    runners[XSMM].run = !kernel && xsmm_serves(shape) ? run_xsmm : NULL;

    for (int r = 0; r < PEAK; r++) {
        p[r] = *shape;
        p[r].kernel = kernel;
        p[r].peer = r >= OPENBLAS && r <= AOCL ? peers[r - OPENBLAS] : NULL;
        runners[r].context = &p[r];
    }
    check_products(runners, PEAK);
    runners[PEAK].run = large_square && !kernel ? run_peak : NULL;
    const double work = gflops(shape, 1);
    race(runners, RIVALS, (race_rules){.rounds = work > 50 ? 3 : work > 5 ? 5 : 11, .turn = 0.004});
    printf("%6d %6d %6d %c%c", shape->m, shape->n, shape->k, "NT"[shape->form & 1],
           "NT"[shape->form >> 1]);
    spread best = {NAN, NAN, NAN};
    for (int r = 0; r < PEAK; r++) {
        const spread ratio = times_longer(&runners[r], &runners[OURS]);
        printf(runners[r].run ? " %9.2f" : "         -", gflops(shape, runners[r].seconds));
        s->log_ratio[r] += runners[r].run ? log(ratio.median) : 0;
        s->races[r] += runners[r].run != NULL;
        best = runners[r].run && r >= OPENBLAS && r <= AOCL && !(ratio.median >= best.median)
                   ? ratio
                   : best;
    }
    const double share = 1e9 * gflops(shape, 1) / peak_flops_per_repeat() *
                         times_longer(&runners[PEAK], &runners[OURS]).median;
    printf(" %7.2f (%.2f to %.2f)", best.median, best.low, best.high);
    printf(runners[PEAK].run ? "  %.0f%% of peak\n" : "\n", 100 * share);
    s->log_ratio[BEST] += log(best.median);
    s->races[BEST]++;
    s->worst_ratio = fmin(s->worst_ratio, best.median);
    s->worst_square = large_square ? fmin(s->worst_square, best.median) : s->worst_square;
    s->worst_share = fmin(s->worst_share, share);
}

static standings race_shapes(int count, char **words, const char *kernel,
                             cblas_function *const *peers) {
    standings s = {.worst_ratio = NAN, .worst_square = NAN, .worst_share = NAN};
    puts("     m      n      k form   hpcsim  OpenBLAS       MKL      AOCL   libxsmm   "
         "GFLOP/s, and the ratio to the best of the first three");
    for (int k = 0; k < (count ? count : STANDARD_SHAPES); k++) {
        product shape = product_named(count ? words[k] : standard_shapes[k]);
        for (; shape.form < 4 && !(kernel && gflops(&shape, 1) > 50); shape.form++)
            race_form(&shape, kernel, peers, &s);
        free_product(&shape);
    }
    return s;
}

static double mean_ratio(const standings *s, int rival) {
    return exp(s->log_ratio[rival] / s->races[rival]);
}

void bench_dgemm(int count, char **words) {
    cblas_function *const peers[] = {load_openblas(), load_mkl(), load_aocl()};
    announce_xsmm();
    printf("hpcsim kernel %s; FMA peak %.1f GFLOP/s\n", hpc_dgemm_kernel(), measure_peak());
    const standings s = race_shapes(count, words, NULL, peers);
    report_at_least("dgemm over OpenBLAS, geometric mean", mean_ratio(&s, OPENBLAS), 1.2);
    report_at_least("dgemm over the best BLAS at each shape, geometric mean", mean_ratio(&s, BEST),
                    1.25);
    report_at_least("dgemm over the best BLAS, worst shape", s.worst_ratio, 0.95);
    report_at_least("dgemm over AOCL-BLIS, geometric mean", mean_ratio(&s, AOCL), 1);
    report_at_least("dgemm over MKL, geometric mean", mean_ratio(&s, MKL), 1);
    report_at_least("dgemm over libxsmm, geometric mean", mean_ratio(&s, XSMM), 1);
    report_at_least("dgemm over the best BLAS, worst square from 1024 up", s.worst_square, 1.03);
    report_at_least("dgemm over the FMA peak, worst square from 1024 up", s.worst_share, 0.93);
}

void bench_dgemm_avx2(int count, char **words) {
    static const char kernel[] = "avx2-8x6";
    if (strcmp(hpc_dgemm_kernel(), kernel) == 0) {
        puts("not run: the section dgemm already uses this kernel");
        return;
    }
    if (hpc_dgemm_set_kernel(kernel) != HPC_OK) {
        printf("not run: %s\n", hpc_last_error());
        return;
    }
    setenv("OPENBLAS_CORETYPE", "Haswell", 1);
    cblas_function *const peers[] = {load_openblas(), NULL, NULL};
    const standings s = race_shapes(count, words, kernel, peers);
    report_at_least("the AVX2 kernel over OpenBLAS's Haswell kernel, geometric mean",
                    mean_ratio(&s, OPENBLAS), 1);
}

/* All shapes are in one race, so that a slow minute falls on each of them alike. */
void bench_dgemm_threads(int count, char **words) {
    static const char *const shapes[] = {"16",          "64",          "128",         "256",
                                         "512",         "1000",        "2048",        "20000x64x64",
                                         "2000x1x2000", "64x64x10000", "24x24x100000"};
    cblas_function *openblas = load_openblas();
    double worst_large = NAN, worst_deep = NAN, worst_any = NAN, log_ratio = 0;
    const int shape_count = count ? count : (int)(sizeof shapes / sizeof *shapes);
    product(*p)[2] = must_allocate(shape_count, sizeof *p);
    runner(*runners)[3] = must_allocate(shape_count, sizeof *runners);
    for (int k = 0; k < shape_count; k++) {
        p[k][0] = p[k][1] = product_named(count ? words[k] : shapes[k]);
        p[k][1].threads = 2;
        p[k][1].peer = openblas;
        runners[k][0] = (runner){.run = run_ours, .context = &p[k][0]};
        runners[k][1] = (runner){.run = run_ours, .context = &p[k][1]};
        runners[k][2] = (runner){.run = openblas ? run_openblas : NULL, .context = &p[k][1]};
    }
    check_products(*runners, 3 * shape_count);
    race(*runners, 3 * shape_count, (race_rules){.rounds = 9, .turn = 0.05, .threaded = true});
    puts("     m      n      k  1 thread 2 threads  OpenBLAS on 2   GFLOP/s, and two threads over "
         "one");
    for (int k = 0; k < shape_count; k++) {
        const runner *r = runners[k];
        product *one = p[k];
        const spread gain = times_longer(&r[0], &r[1]);
        printf("%6d %6d %6d %9.1f %9.1f %9.1f %12.2f (%.2f to %.2f)\n", one->m, one->n, one->k,
               gflops(one, r[0].seconds), gflops(one, r[1].seconds), gflops(one, r[2].seconds),
               gain.median, gain.low, gain.high);
        worst_any = fmin(worst_any, gain.median);
        worst_large = one->m >= 512 && one->n >= 512 ? fmin(worst_large, gain.median) : worst_large;
        worst_deep = one->k >= 100 * one->m && one->k >= 100 * one->n
                         ? fmin(worst_deep, gain.median)
                         : worst_deep;
        log_ratio += log(times_longer(&r[2], &r[1]).median);
        free_product(one);
    }
    free(p), free(runners);
    report_at_least("dgemm on two threads over one, worst square from 512 up", worst_large, 1.8);
    report_at_least("dgemm on two threads over one, worst with a long k", worst_deep, 1.85);
    report_at_least("dgemm on two threads over one, worst of any size", worst_any, 0.98);
    report_at_least("dgemm over OpenBLAS on two threads, geometric mean",
                    exp(log_ratio / shape_count), 1);
}

/* Writes CSV to the file that the first word names. All sizes are in one race. */
void bench_ladder(int count, char **words) {
    static const int sizes[] = {4,  8,   12,  16,  24,  32,  48,  64,
                                96, 128, 192, 256, 384, 512, 768, 1024};
    enum {
        MOST = 16,
        OTHERS = 4,
        SIZES = sizeof sizes / sizeof *sizes,
        LARGEST_NAIVE = 512
    };
    const char *path = count ? words[0] : "ladder.csv",
               *names[MOST] = {"naive", "OpenBLAS", "MKL", "AOCL-BLIS"};
    cblas_function *const peers[] = {NULL, load_openblas(), load_mkl(), load_aocl()};
    int rivals = OTHERS;
    for (int k = 0; rivals < MOST && hpc_dgemm_kernel_name(k); k++)
        if (hpc_dgemm_set_kernel(hpc_dgemm_kernel_name(k)) == HPC_OK)
            names[rivals++] = hpc_dgemm_kernel_name(k);
    static product p[SIZES][MOST];
    static runner runners[SIZES][MOST];
    for (int s = 0; s < SIZES; s++) {
        const product shape = new_product(sizes[s], sizes[s], sizes[s]);
        for (int r = 0; r < rivals; r++) {
            p[s][r] = shape;
            p[s][r].peer = r < OTHERS ? peers[r] : NULL;
            p[s][r].kernel = names[r];
            runners[s][r] = (runner){.run = r >= OTHERS    ? run_ours
                                            : p[s][r].peer ? run_peer
                                                           : NULL,
                                     .context = &p[s][r]};
        }
        runners[s][0].run = sizes[s] <= LARGEST_NAIVE ? run_naive : NULL;
    }
    check_products(*runners, SIZES * MOST);
    race(*runners, SIZES * MOST, (race_rules){.rounds = 7, .turn = 0.01});
    FILE *csv = fopen(path, "w");
    require(csv != NULL, path);
    for (int r = -1; r < rivals; r++)
        (void)fprintf(csv, "%s%c", r < 0 ? "n" : names[r], r + 1 < rivals ? ',' : '\n');
    for (int s = 0; s < SIZES; s++) {
        (void)fprintf(csv, "%d", sizes[s]);
        for (int r = 0; r < rivals; r++)
            (void)fprintf(csv, ",%.2f%s", gflops(p[s], runners[s][r].seconds),
                          r + 1 < rivals ? "" : "\n");
        free_product(p[s]);
    }
    require(fclose(csv) == 0, path);
    printf("wrote %s\n", path);
}
