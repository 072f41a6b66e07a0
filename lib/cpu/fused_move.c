/* Compiled once per instruction set. Rows are taken as they lie, so each quad of a vector is one
 * particle. */
#include "cpu/fused_move.h"
#include "motion/plain.h"
#include "simd/transpose.h"

#if VEC_WIDTH >= 4

#include "simd/quads.h"

enum {
    VECTORS = ROW_GROUP / QUADS
};

/* Each half of an integer is put in the digits of a double, and their sum is rounded once. */
HPC_INLINE vec vec_of_sums(vec_bits sums) {
    const vec high = (vec)(sums >> 32 ^ (bits_of(0x1p84) | 0x80000000)),
              low = (vec)((sums & 0xFFFFFFFF) | bits_of(0x1p52));
    return (high - (0x1p84 + 0x1p63 + 0x1p52)) + low;
}

HPC_INLINE void store_scaled(bool mixed, void *to, int64_t row, vec scaled) {
    typedef uint32_t steps __attribute__((vector_size(VEC_BYTES / 2), aligned(16), may_alias));
    if (mixed)
        *(steps *)((uint32_t *)to + 4 * row) = __builtin_convertvector(
            (vec_bits)((scaled - ((scaled + 0x1.8p60) - 0x1.8p60)) + 0x1.8p28), steps);
    else
        vec_store((double *)to + 4 * row, scaled);
}

/* The largest sum over a quad. */
HPC_INLINE vec longest_of(const vec *squares, vec so_far) {
    UNROLL
    for (int k = 0; k < VECTORS; k += 4)
        so_far = vec_max(so_far, quads_sum_four(squares + k));
    return so_far;
}

HPC_INLINE int64_t move_groups(bool mixed, plain_form form, const move_job *job,
                               const fixed_engine *e, int64_t *sums, int64_t first, int64_t count,
                               move_report *report) {
    static const uint64_t first_three[] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, 0};
    const scaled_frame *f = &e->frame;
    const vec_bits xyz = (vec_bits)quads_repeat((const double *)first_three);
    const vec least = vec_load(job->rule->least), most = vec_load(job->rule->most),
              quantum =
                  (vec)((vec_bits)vec_set(e->pass.law->force_quantum / job->rule->common_mass) &
                        xyz);
    const vec centre = quads_repeat(f->centre), scale = quads_repeat(f->scale),
              rounder = quads_repeat(f->rounder), period = quads_repeat(f->period),
              per_period = quads_repeat(f->per_period);
    double *all_x = job->rows.x, *all_v = job->rows.v;
    const double *origins = e->origins;
    void *all_scaled = e->scaled_positions;
    vec in_step = vec_set(0), since_build = vec_set(0);
    int64_t row = first;
    for (; row + ROW_GROUP <= first + count; row += ROW_GROUP, sums += (int64_t)PLACE * ROW_GROUP) {
        vec x[VECTORS], v[VECTORS], squares[VECTORS];
        vmask plain = vec_less(vec_set(0), vec_set(1));
        UNROLL
        for (int64_t k = 0; k < VECTORS; k++) {
            const vec a = vec_of_sums((vec_bits)vec_load((const double *)sums + k * VEC_WIDTH)) *
                          quantum,
                      old_x = vec_load(all_x + 4 * row + k * VEC_WIDTH);
            v[k] = vec_load(all_v + 4 * row + k * VEC_WIDTH) + a * form.kick[0];
            v[k] = form.kicks == 2 ? v[k] + a * form.kick[1] : v[k];
            x[k] = old_x + v[k] * form.drift;
            squares[k] = (x[k] - old_x) * (x[k] - old_x);
            plain = mask_and(plain, needs_no_rule(x[k], v[k], least, most));
        }
        if (HPC_RARELY(mask_bits(plain) != (1U << VEC_WIDTH) - 1))
            break;
        in_step = longest_of(squares, in_step);
        UNROLL
        for (int64_t k = 0; k < VECTORS; k++) {
            const int64_t at = 4 * row + k * VEC_WIDTH;
            const vec origin = vec_load(origins + at);
            vec scaled =
                (((x[k] - centre) * scale + rounder) - rounder) + (vec)((vec_bits)origin & ~xyz);
            scaled =
                vec_fma(-period, vec_fma(scaled - origin, per_period, vec_set(0x1.8p52)) - 0x1.8p52,
                        scaled);
            squares[k] = (scaled - origin) * (scaled - origin);
            vec_store((double *)sums + k * VEC_WIDTH, vec_set(0));
            vec_store(all_x + at, x[k]), vec_store(all_v + at, v[k]);
            store_scaled(mixed, all_scaled, at / 4, scaled);
        }
        since_build = longest_of(squares, since_build);
    }
    const double length = e->pass.law->length;
    report->displacement2 = fmax(report->displacement2, vec_largest(in_step));
    report->since_build2 = fmax(report->since_build2, vec_largest(since_build) * length * length);
    return row - first;
}

static int64_t move(const move_job *job, const fixed_engine *e, int64_t *sums, int64_t first,
                    int64_t count, move_report *report) {
    const plain_form form = plain_stages_of(job->rule);
    return e->pass.law->mixed ? move_groups(true, form, job, e, sums, first, count, report)
                              : move_groups(false, form, job, e, sums, first, count, report);
}

const fused_kernel PER_ISA(hpc_fused_move) = {move};

#else

const fused_kernel PER_ISA(hpc_fused_move) = {NULL};

#endif
