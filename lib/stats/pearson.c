/* Pearson's r in one pass over memory. Each block is summed about its own centre, and blocks are
 * joined by Chan's update, so a large mean costs no accuracy. */
#include "core/error.h"
#include "core/fpmode.h"
#include "core/team.h"
#include "core/thread_count.h"
#include "core/values.h"
#include "stats/moments.h"

#include <inttypes.h>
#include <math.h>

/* The segments are what threads share out. They depend on n alone. */
enum {
    BLOCK = 1024,
    MOST_SEGMENTS = 128
};

/* Means are measured from the first element. */
typedef struct moments {
    double count, mean[2], square[2], product;
} moments;

typedef struct correlation {
    int64_t n, segments;
    const double *array[2];
    double scale[2]; /* 1, unless squares would overflow or underflow */
    moments of_segment[MOST_SEGMENTS];
} correlation;

static void join(moments *all, const moments *more) {
    double share = more->count / (all->count + more->count), weight = all->count * share, step[2];
    for (int k = 0; k < 2; k++) {
        step[k] = more->mean[k] - all->mean[k];
        all->mean[k] += step[k] * share;
        all->square[k] += more->square[k] + step[k] * step[k] * weight;
    }
    all->product += more->product + step[0] * step[1] * weight;
    all->count += more->count;
}

static double add_lanes(const double *v) {
    return ((v[0] + v[1]) + (v[2] + v[3])) + ((v[4] + v[5]) + (v[6] + v[7]));
}

/* Exactly the common value if the first few are equal. */
static double rough_mean(const double *values, int64_t count) {
    double offsets = 0;
    for (int64_t i = 1; i < min64(count, SUM_LANES); i++)
        offsets += values[i] - values[0];
    return values[0] + offsets / SUM_LANES;
}

static moments block_moments(const correlation *job, int64_t first, int64_t count) {
    static const moment_kernel *const kernels[] = {LIST_PER_ISA(hpc_moments)};
    const int64_t padded = round_up(count, SUM_LANES);
    double copy[2][BLOCK], shift[2], lanes[SUM_KINDS][SUM_LANES];
    const double *values[2];
    for (int k = 0; k < 2; k++) {
        values[k] = job->array[k] + first;
        if (job->scale[k] != 1 || padded != count) {
            copy[k][0] = values[k][0] * job->scale[k];
            for (int64_t i = 1; i < count; i++)
                copy[k][i] = values[k][i] * job->scale[k];
            values[k] = copy[k];
        }
        shift[k] = rough_mean(values[k], count);
        for (int64_t i = count; i < padded; i++)
            copy[k][i] = shift[k];
    }
    kernels[hpc_processor()->isa]->sum(values[0], values[1], padded, shift, lanes);
    moments m = {.count = (double)count};
    double sum[2];
    for (int k = 0; k < 2; k++) {
        sum[k] = add_lanes(lanes[SUM_X + k]);
        m.mean[k] = (shift[k] - job->array[k][0] * job->scale[k]) + sum[k] / m.count;
        m.square[k] = add_lanes(lanes[SUM_XX + k]) - sum[k] * (sum[k] / m.count);
    }
    m.product = add_lanes(lanes[SUM_XY]) - sum[0] * (sum[1] / m.count);
    return m;
}

static void sum_segment(void *context, int64_t segment, int member) {
    correlation *job = context;
    const int64_t blocks = divide_up(job->n, BLOCK),
                  end = share_start(blocks, segment + 1, job->segments);
    moments all = {0};
    (void)member;
    for (int64_t block = share_start(blocks, segment, job->segments); block < end; block++) {
        moments more = block_moments(job, block * BLOCK, min64(BLOCK, job->n - block * BLOCK));
        join(&all, &more);
    }
    job->of_segment[segment] = all;
}

static moments sum_all(correlation *job) {
    const double grain = 1e5;
    int threads =
        (double)job->n < 2 * grain ? 1 : threads_for((double)job->n, grain, hpc_threads());
    hpc_for_items(threads, job->segments, sum_segment, job);
    moments all = {0};
    for (int64_t segment = 0; segment < job->segments; segment++)
        join(&all, &job->of_segment[segment]);
    return all;
}

static bool in_safe_range(double square) {
    return square > 0x1p-500 && square < 0x1p500;
}

/* Finds out why a sum of squares is unusable: bad input, or a scale that can be mended. */
static hpc_status rescale(correlation *job) {
    static const char *const names[] = {"x", "y"};
    for (int k = 0; k < 2; k++)
        TRY(hpc_check_values("hpc_pearson", names[k], job->array[k], job->n, true));
    for (int k = 0; k < 2; k++) {
        const double *values = job->array[k];
        if (hpc_first_outside(values, job->n, values[0], values[0]) == job->n)
            return FAIL(HPC_ERROR_NUMERIC, "hpc_pearson: %s is constant (%g), so r is undefined",
                        names[k], values[0]);
        double largest = 0;
        for (int64_t i = 0; i < job->n; i++)
            largest = fmax(largest, fabs(values[i]));
        job->scale[k] = ldexp(1, (int)clamp64(-ilogb(largest), -1000, 1000));
    }
    return HPC_OK;
}

hpc_status hpc_pearson(int64_t n, const double *x, const double *y, double *r) {
    if (n < 2)
        return BAD_ARGUMENT("hpc_pearson: n is %" PRId64 "; it must be at least 2", n);
    if (!x || !y || !r)
        return BAD_ARGUMENT("hpc_pearson: %s is NULL", !x ? "x" : !y ? "y" : "r");
    DEFAULT_FP_MODE();
    correlation job;
    job.n = n;
    job.segments = clamp64(n / BLOCK / 16, 1, MOST_SEGMENTS);
    job.array[0] = x, job.array[1] = y;
    job.scale[0] = job.scale[1] = 1;
    moments m = sum_all(&job);
    if (!in_safe_range(m.square[0]) || !in_safe_range(m.square[1])) {
        TRY(rescale(&job));
        m = sum_all(&job);
    }
    *r = fmax(-1, fmin(1, m.product / sqrt(m.square[0] * m.square[1])));
    return HPC_OK;
}
