/* Plans against libxsmm and MKL's packed product, and those with a flag against those without. */
#include "bench/product.h"
#include "bench/sections.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Bit 0 of `keep` keeps A, and bit 1 B. */
static hpc_dgemm_plan *plan_for(const product *p, int keep, double alpha, uint32_t flags) {
    hpc_dgemm_plan *plan = NULL;
    must(hpc_set_threads(1));
    must(hpc_dgemm_prepare(HPC_COL_MAJOR, HPC_NO_TRANS, p->form & 2 ? HPC_TRANS : HPC_NO_TRANS,
                           p->m, p->n, p->k, alpha, keep & 1 ? p->a : NULL, p->m,
                           keep & 2 ? p->b : NULL, p->form & 2 ? p->n : p->k, 1, p->m, flags,
                           &plan));
    return plan;
}

static void run_plan(void *context, int64_t repeats) {
    const product p = *(const product *)context;
    for (int64_t r = 0; r < repeats; r++)
        if (hpc_dgemm_run(p.prepared, p.a, p.b, p.c) != HPC_OK)
            require(false, hpc_last_error());
}

static void print_ratio(const char *name, spread s) {
    printf("  over %s %5.2f (%.2f to %.2f)", name, s.median, s.low, s.high);
}

static void race_small_plans(void) {
    static const char *const shapes[] = {"2",  "4",  "5",  "8",      "12",
                                         "16", "23", "32", "9x20x6", "30x7x17"};
    const int count = 2 * (int)(sizeof shapes / sizeof *shapes);
    double log_ratio = 0;
    announce_xsmm();
    for (int k = 0; k < count; k++) {
        product p = product_named(shapes[k / 2]);
        p.form = k % 2 * 2;
        p.prepared = plan_for(&p, 0, 1, 0);
        runner r[] = {{.run = run_plan, .context = &p},
                      {.run = xsmm_serves(&p) ? run_xsmm_prepared : NULL, .context = &p}};
        check_products(r, 2);
        race(r, 2, (race_rules){.rounds = 21, .turn = 0.002});
        printf("%6d %6d %6d N%c %8.1f ns", p.m, p.n, p.k, "NT"[k % 2], 1e9 * r[0].seconds);
        print_ratio("libxsmm", times_longer(&r[1], &r[0]));
        puts("");
        log_ratio += log(times_longer(&r[1], &r[0]).median);
        hpc_dgemm_plan_destroy(p.prepared);
        free_product(&p);
    }
    report_at_least("a plan over a prepared libxsmm kernel, geometric mean", exp(log_ratio / count),
                    1);
}

enum {
    MKL_PACKED = 151,
    MKL_A = 161,
    MKL_B = 162
};

static struct {
    size_t (*size)(int which, int m, int n, int k);
    void (*pack)(int layout, int which, int trans, int m, int n, int k, double alpha,
                 const double *from, int leading, double *to);
    void (*compute)(int layout, int trans_a, int trans_b, int m, int n, int k, const double *a,
                    int lda, const double *b, int ldb, double beta, double *c, int ldc);
} mkl;

static bool load_packed_mkl(void) {
    void *library = load_mkl() ? open_peer(NULL, "libmkl_rt.so*") : NULL;
    if (!library)
        return false;
    load_symbol(library, "cblas_dgemm_pack_get_size", &mkl.size);
    load_symbol(library, "cblas_dgemm_pack", &mkl.pack);
    load_symbol(library, "cblas_dgemm_compute", &mkl.compute);
    return true;
}

static double *pack_for_mkl(const product *p) {
    const bool of_a = p->m > p->n;
    double *packed = must_allocate((int64_t)mkl.size(of_a ? MKL_A : MKL_B, p->m, p->n, p->k), 1);
    mkl.pack(HPC_COL_MAJOR, of_a ? MKL_A : MKL_B, HPC_NO_TRANS, p->m, p->n, p->k, 1,
             of_a ? p->a : p->b, of_a ? p->m : p->k, packed);
    return packed;
}

static void run_packed_mkl(void *context, int64_t repeats) {
    const product *p = context;
    const bool of_a = p->m > p->n;
    for (int64_t r = 0; r < repeats; r++)
        mkl.compute(HPC_COL_MAJOR, of_a ? MKL_PACKED : HPC_NO_TRANS,
                    of_a ? HPC_NO_TRANS : MKL_PACKED, p->m, p->n, p->k, of_a ? p->prepared : p->a,
                    p->m, of_a ? p->b : p->prepared, p->k, 1, p->c, p->m);
}

/* The larger operand is kept. */
static void race_kept_operands(void) {
    static const char *const shapes[] = {"256x8x256", "512x16x512", "1024x32x1024", "2000x64x500",
                                         "8x256x256", "16x512x512", "32x1024x1024", "64x2000x500"};
    const int count = (int)(sizeof shapes / sizeof *shapes);
    const bool has_mkl = load_packed_mkl();
    double log_plain = 0, log_mkl = 0;
    for (int k = 0; k < count; k++) {
        product p = product_named(shapes[k]), peer = p;
        p.prepared = plan_for(&p, p.m > p.n ? 1 : 2, 1, 0);
        peer.prepared = has_mkl ? pack_for_mkl(&p) : NULL;
        runner r[] = {{.run = run_plan, .context = &p},
                      {.run = run_ours, .context = &p},
                      {.run = has_mkl ? run_packed_mkl : NULL, .context = &peer}};
        check_products(r, 3);
        race(r, 3, (race_rules){.rounds = 15, .turn = 0.01});
        printf("%6d %6d %6d %6.1f GFLOP/s", p.m, p.n, p.k, gflops(&p, r[0].seconds));
        print_ratio("hpc_dgemm", times_longer(&r[1], &r[0]));
        print_ratio("MKL packed", times_longer(&r[2], &r[0]));
        puts("");
        log_plain += log(times_longer(&r[1], &r[0]).median);
        log_mkl += log(times_longer(&r[2], &r[0]).median);
        hpc_dgemm_plan_destroy(p.prepared);
        free(peer.prepared);
        free_product(&p);
    }
    report_at_least("a kept operand over hpc_dgemm, geometric mean", exp(log_plain / count), 1.2);
    report_at_least("a kept operand over MKL's packed dgemm, geometric mean", exp(log_mkl / count),
                    1);
}

/* A portable plan over a usual one. */
static double race_portable(const char *shape, double alpha) {
    product p = product_named(shape), usual = p;
    p.prepared = plan_for(&p, 0, alpha, HPC_DGEMM_PORTABLE);
    usual.prepared = plan_for(&p, 0, alpha, 0);
    runner r[] = {{.run = run_plan, .context = &p}, {.run = run_plan, .context = &usual}};
    if (alpha == 1)
        check_products(r, 2);
    race(r, 2, (race_rules){.rounds = 11, .turn = 0.005});
    printf("%6d %6d %6d alpha %3.1f", p.m, p.n, p.k, alpha);
    print_ratio("the usual plan", times_longer(&r[1], &r[0]));
    puts("");
    hpc_dgemm_plan_destroy(p.prepared);
    hpc_dgemm_plan_destroy(usual.prepared);
    free_product(&p);
    return times_longer(&r[1], &r[0]).median;
}

void bench_portable(int count, char **words) {
    static const char *const broad[] = {"64",           "100",         "256",        "1000",
                                        "2000x2000x64", "64x2000x500", "2000x64x500"},
                             *const narrow[] = {"1x1x100000", "4x4x100000", "16x16x100000",
                                                "1x2000x2000", "2000x1x2000"};
    double least = INFINITY, least_scaled = INFINITY;
    for (int k = 0; k < (count ? count : (int)(sizeof broad / sizeof *broad)); k++) {
        least = fmin(least, race_portable(count ? words[k] : broad[k], 1));
        least_scaled = fmin(least_scaled, race_portable(count ? words[k] : broad[k], 0.3));
    }
    for (size_t k = 0; !count && k < sizeof narrow / sizeof *narrow; k++)
        race_portable(narrow[k], 1);
    report_at_least("a portable plan over the usual one, at worst", least, 0.9);
    report_at_least("the same with an alpha other than 1", least_scaled, 0.9);
}

void bench_prepared(int count, char **words) {
    (void)count, (void)words;
    race_small_plans();
    race_kept_operands();
}

void bench_strassen(int count, char **words) {
    static const char *const shapes[] = {"2400", "4096", "8192"};
    for (int k = 0; k < (count ? count : 3); k++) {
        product p = product_named(count ? words[k] : shapes[k]);
        p.prepared = plan_for(&p, 0, 1, HPC_DGEMM_STRASSEN);
        runner r[] = {{.run = run_plan, .context = &p}, {.run = run_ours, .context = &p}};
        const double error = product_error(&r[0]), plain_error = product_error(&r[1]);
        require(error < 1e-9 && plain_error < 1e-9, "a product is wrong");
        race(r, 2, (race_rules){.rounds = p.m > 6000 ? 3 : 7, .turn = 0.1});
        printf("%6d %6d %6d: the largest errors in a sample are %.1e, and %.1e without the flag\n",
               p.m, p.n, p.k, error, plain_error);
        report_ratio("Strassen's product over the plain one", times_longer(&r[1], &r[0]),
                     p.m >= 8192   ? 1.2
                     : p.m >= 4096 ? 1.1
                                   : 1);
        hpc_dgemm_plan_destroy(p.prepared);
        free_product(&p);
    }
}
