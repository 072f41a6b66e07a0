/* hpc_dgemm and hpc_dgemm_batch. */
#include "core/error.h"
#include "core/memory.h"
#include "core/team.h"
#include "gemm/call.h"

/* A macro, so that the struct is only built in memory on the way to an error. */
#define THIS_CALL                                                                                  \
    ((gemm_call){layout, trans_a, trans_b, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc})

hpc_status hpc_dgemm(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b, int64_t m,
                     int64_t n, int64_t k, double alpha, const double *a, int64_t lda,
                     const double *b, int64_t ldb, double beta, double *c, int64_t ldc) {
    if (HPC_RARELY(first_bad_argument(&THIS_CALL)))
        return hpc_gemm_refuse("hpc_dgemm", THIS_CALL);
    gemm_problem p = problem_of(THIS_CALL);
    return gemm_multiply(&p) ? HPC_OK : OUT_OF_MEMORY("the packed panels of hpc_dgemm");
}

typedef struct batch {
    gemm_problem first;
    int64_t stride_a, stride_b, stride_c, count;
    gemm_plan plan;
    double *workspace;
    int64_t workspace_each;
} batch;

static void run_batch_share(void *context, int member, int members) {
    const batch *job = context;
    double *workspace = job->workspace ? job->workspace + member * job->workspace_each : NULL;
    gemm_problem p = job->first;
    const bool tiny = is_tiny(&p);
    const int64_t end = share_start(job->count, member + 1, members);
    for (int64_t i = share_start(job->count, member, members); i < end; i++) {
        p.a = job->first.a + i * job->stride_a;
        p.b = job->first.b + i * job->stride_b;
        p.c = job->first.c + i * job->stride_c;
        if (tiny)
            multiply_tiny(job->plan.kernel, &p);
        else
            hpc_gemm_run_alone(&job->plan, &p, workspace);
    }
}

static bool run_batch(batch *job) {
    gemm_problem p = job->first;
    if (has_no_terms(&p)) {
        for (int64_t i = 0; i < job->count && p.m > 0 && p.n > 0; i++) {
            p.c = job->first.c + i * job->stride_c;
            hpc_gemm_scale(&p);
        }
        return true;
    }
    job->plan = hpc_gemm_plan(hpc_gemm_kernel(), hpc_processor(), &p);
    int threads = (int)min64(hpc_gemm_threads(&p, job->count), job->count);
    if (hpc_gemm_threads(&p, 1) > threads) {
        /* A few large products. Only the first can fail, since the others reuse its workspace. */
        for (int64_t i = 0; i < job->count; i++) {
            p.a = job->first.a + i * job->stride_a;
            p.b = job->first.b + i * job->stride_b;
            p.c = job->first.c + i * job->stride_c;
            if (!hpc_gemm_run(&job->plan, &p))
                return false;
        }
        return true;
    }
    job->plan = hpc_gemm_plan_unshared(&job->plan, threads);
    job->workspace_each = round_up(hpc_gemm_workspace(&job->plan, &p), LINE_DOUBLES);
    if (job->workspace_each > 0) {
        job->workspace = hpc_thread_workspace(threads * job->workspace_each);
        if (!job->workspace)
            return false;
    }
    hpc_team_run(threads, run_batch_share, job);
    return true;
}

hpc_status hpc_dgemm_batch(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b,
                           int64_t m, int64_t n, int64_t k, double alpha, const double *a,
                           int64_t lda, int64_t stride_a, const double *b, int64_t ldb,
                           int64_t stride_b, double beta, double *c, int64_t ldc, int64_t stride_c,
                           int64_t count) {
    static const char function[] = "hpc_dgemm_batch";
    gemm_argument bad = first_bad_argument(&THIS_CALL);
    if (bad && !(count == 0 && (bad == GEMM_A || bad == GEMM_B || bad == GEMM_C)))
        return hpc_gemm_refuse(function, THIS_CALL);
    if (count < 0)
        return hpc_gemm_too_small(function, "count", count, 0);
    if (stride_a < 0 || stride_b < 0)
        return hpc_gemm_too_small(function, stride_a < 0 ? "stride_a" : "stride_b",
                                  stride_a < 0 ? stride_a : stride_b, 0);
    bool swapped = layout == HPC_ROW_MAJOR;
    batch job = {.first = problem_of(THIS_CALL),
                 .stride_a = swapped ? stride_b : stride_a,
                 .stride_b = swapped ? stride_a : stride_b,
                 .stride_c = stride_c,
                 .count = count};
    /* The Cs either follow each other, or interleave in the gaps that ldc leaves. */
    const gemm_problem *p = &job.first;
    int64_t extent = m == 0 || n == 0 ? 0 : (p->n - 1) * ldc + p->m;
    bool interleaved = stride_c >= p->m && count > 1 && stride_c <= (ldc - p->m) / (count - 1);
    if (count > 1 && stride_c < extent && !interleaved)
        return hpc_gemm_too_small(function, "stride_c", stride_c, extent);
    return count == 0 || run_batch(&job) ? HPC_OK : OUT_OF_MEMORY("the panels of hpc_dgemm_batch");
}
