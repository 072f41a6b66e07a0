/* One matrix product, for any of the rivals. */
#ifndef BENCH_PRODUCT_H
#define BENCH_PRODUCT_H

#include "bench/peers.h"

/* C += op(A) op(B), column-major. Bit 0 of `form` transposes A, and bit 1 B. */
typedef struct product {
    int m, n, k, form;
    double *a, *b, *c;
    cblas_function *peer; /* for run_peer */
    const char *kernel;   /* for run_ours; NULL is automatic */
    int threads;          /* for run_ours and run_openblas */
    void *prepared;       /* for the runners of plans */
} product;

product new_product(int m, int n, int k);
product product_named(const char *shape); /* N, or MxNxK */
void free_product(product *p);
double gflops(const product *p, double seconds);

void run_ours(void *context, int64_t repeats);
void run_peer(void *context, int64_t repeats);
void run_openblas(void *context, int64_t repeats);
void run_naive(void *context, int64_t repeats);

/* libxsmm, with its kernel looked up in each call as a BLAS would, or once ahead. */
bool xsmm_serves(const product *p);
void announce_xsmm(void);
void run_xsmm(void *context, int64_t repeats);
void run_xsmm_prepared(void *context, int64_t repeats);

/* Runs once, and returns the largest error in a sample of C. */
double product_error(const runner *r);

/* Ends the program unless each runner that is present has a small error. */
void check_products(const runner *runners, int count);

#endif
