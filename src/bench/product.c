#include "bench/product.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef WITH_LIBXSMM
#include <libxsmm.h>
#endif

product new_product(int m, int n, int k) {
    return (product){m,
                     n,
                     k,
                     0,
                     random_array((int64_t)m * k),
                     random_array((int64_t)k * n),
                     random_array((int64_t)m * n),
                     .threads = 1};
}

product product_named(const char *shape) {
    long size[3];
    for (int k = 0; k < 3; k++) {
        char *end = NULL;
        size[k] = strtol(shape, &end, 10);
        require(size[k] > 0 && size[k] <= 10000000, "a shape is N or MxNxK");
        shape = *end ? end + 1 : shape;
    }
    return new_product((int)size[0], (int)size[1], (int)size[2]);
}

void free_product(product *p) {
    free(p->a), free(p->b), free(p->c);
}

double gflops(const product *p, double seconds) {
    return 2e-9 * p->m * p->n * p->k / seconds;
}

#define BLAS_ARGUMENTS(p)                                                                          \
    HPC_COL_MAJOR, (p).form & 1 ? HPC_TRANS : HPC_NO_TRANS,                                        \
        (p).form & 2 ? HPC_TRANS : HPC_NO_TRANS, (p).m, (p).n, (p).k, 1, (p).a,                    \
        (p).form & 1 ? (p).k : (p).m, (p).b, (p).form & 2 ? (p).n : (p).k, 1, (p).c, (p).m

void run_ours(void *context, int64_t repeats) {
    const product p = *(const product *)context;
    must(hpc_set_threads(p.threads));
    must(hpc_dgemm_set_kernel(p.kernel));
    for (int64_t r = 0; r < repeats; r++)
        if (hpc_dgemm(BLAS_ARGUMENTS(p)) != HPC_OK)
            require(false, hpc_last_error());
}

void run_peer(void *context, int64_t repeats) {
    const product p = *(const product *)context;
    for (int64_t r = 0; r < repeats; r++)
        p.peer(BLAS_ARGUMENTS(p));
}

void run_openblas(void *context, int64_t repeats) {
    openblas_use_threads(((const product *)context)->threads);
    run_peer(context, repeats);
}

/* The plain loop in long double, whose own error does not count. */
static double exact_element(const product *p, int64_t i, int64_t j) {
    long double sum = 0;
    for (int64_t at = 0; at < p->k; at++)
        sum += (long double)p->a[p->form & 1 ? at + i * p->k : i + at * p->m] *
               p->b[p->form & 2 ? j + at * p->n : at + j * p->k];
    return (double)sum;
}

static double element(const product *p, int64_t i, int64_t j) {
    double sum = 0;
    for (int64_t at = 0; at < p->k; at++)
        sum += p->a[p->form & 1 ? at + i * p->k : i + at * p->m] *
               p->b[p->form & 2 ? j + at * p->n : at + j * p->k];
    return sum;
}

void run_naive(void *context, int64_t repeats) {
    const product *p = context;
    for (int64_t r = 0; r < repeats; r++)
        for (int64_t j = 0; j < p->n; j++)
            for (int64_t i = 0; i < p->m; i++)
                p->c[i + j * p->m] += element(p, i, j);
}

double product_error(const runner *r) {
    const product *p = r->context;
    memset(p->c, 0, (size_t)p->m * (size_t)p->n * sizeof *p->c);
    r->run(r->context, 1);
    double worst = 0;
    for (int64_t sample = 0; sample < 40; sample++) {
        const int64_t i = (sample * 7919 + p->m - 1) % p->m,
                      j = (sample * 104729 + p->n - 1) % p->n;
        const double error = fabs(p->c[i + j * p->m] - exact_element(p, i, j));
        worst = error > worst || isnan(error) ? error : worst;
    }
    return worst;
}

void check_products(const runner *runners, int count) {
    for (int r = 0; r < count; r++)
        require(!runners[r].run || product_error(&runners[r]) < 1e-9, "a rival's product is wrong");
}

#ifdef WITH_LIBXSMM

static libxsmm_dmmfunction xsmm_kernel(const product *p) {
    const int flags = p->form & 2 ? LIBXSMM_GEMM_FLAG_TRANS_B : 0,
              prefetch = LIBXSMM_GEMM_PREFETCH_NONE;
    return libxsmm_dmmdispatch(p->m, p->n, p->k, &p->m, p->form & 2 ? &p->n : &p->k, &p->m, NULL,
                               NULL, &flags, &prefetch);
}

void announce_xsmm(void) {
    libxsmm_init();
    printf("libxsmm %s; kernels for %s\n", LIBXSMM_VERSION, libxsmm_get_target_arch());
}

bool xsmm_serves(const product *p) {
    return !(p->form & 1) && p->m <= 64 && p->n <= 64 && p->k <= 64 && xsmm_kernel(p);
}

#else

typedef void (*libxsmm_dmmfunction)(const double *, const double *, double *);

static libxsmm_dmmfunction xsmm_kernel(const product *p) {
    require(!p, "built without libxsmm");
    return NULL;
}

void announce_xsmm(void) {
    puts("libxsmm: not found when this program was built, so not run");
}

bool xsmm_serves(const product *p) {
    (void)p;
    return false;
}

#endif

void run_xsmm(void *context, int64_t repeats) {
    const product *p = context;
    for (int64_t r = 0; r < repeats; r++)
        xsmm_kernel(p)(p->a, p->b, p->c);
}

void run_xsmm_prepared(void *context, int64_t repeats) {
    const product *p = context;
    const libxsmm_dmmfunction kernel = xsmm_kernel(p);
    for (int64_t r = 0; r < repeats; r++)
        kernel(p->a, p->b, p->c);
}
