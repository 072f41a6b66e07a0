/* Compiled once per instruction set. */
#include "sim/move.h"

#include "sim/motion.h"

/* Lane by lane, for a vector in which some particle met a boundary or blew up. */
HPC_NOINLINE static void confine_lanes(const move_job *job, int64_t first, int64_t lanes, double *x, double *v,
                                       move_report *report) {
    const int dim = job->rule.dim;
    const int64_t width = row_width(dim);
    for (int64_t row = first; row < first + lanes; row++, x += width, v += width) {
        double *old_x = job->rows.x + row * width, stride[3] = {0};
        for (int c = 0; c < dim; c++)
            stride[c] = x[c] - old_x[c];
        if (!(dim == 2 ? confine(2, &job->rule.bounds, x, v) : confine(3, &job->rule.bounds, x, v))) {
            report->blown = min64(report->blown, job->id[row]);
            continue;
        }
        report->stride2 = fmax(report->stride2, row_length2(dim, stride));
        copy_row(old_x, x, width);
        copy_row(job->rows.v + row * width, v, width);
    }
}

/* Padding lanes stay at zero. Returns the squares of the strides. */
HPC_INLINE vec move_vector(int dim, bool fields, const move_job *job, const motion_rule *rule,
                           const motion_rows *rows, int64_t row, int64_t lanes, const double *pair,
                           move_report *report) {
    static const double lane_number[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    const int width = row_width(dim);
    particles p;
    vec stride[3];
    load_particles(dim, fields, rule, rows, row, pair, &p);
    UNROLL for (int c = 0; c < dim; c++)
        stride[c] = p.x[c];
    integrate(dim, fields, rule, &p);
    if (lanes < VEC_WIDTH) {
        vmask real_lane = vec_less(vec_load(lane_number), vec_set((double)lanes));
        UNROLL for (int c = 0; c < dim; c++) {
            p.x[c] = vec_keep(real_lane, p.x[c]);
            p.v[c] = vec_keep(real_lane, p.v[c]);
        }
    }
    vmask plain = vec_less(length2(dim, p.v), vec_set(0.5 * LARGEST_COORDINATE * LARGEST_COORDINATE));
    UNROLL for (int c = 0; c < dim; c++) {
        stride[c] = p.x[c] - stride[c];
        plain = mask_and(plain, mask_and(vec_at_most(vec_set(rule->least[c]), p.x[c]),
                                         vec_at_most(p.x[c], vec_set(rule->most[c]))));
    }
    if (dim == 3)
        p.x[3] = p.v[3] = vec_set(0);
    if (HPC_RARELY(~mask_bits(plain) & ((1U << lanes) - 1))) {
        double x[VEC_WIDTH * WIDEST_ROW], v[VEC_WIDTH * WIDEST_ROW];
        vec_store_rows(x, width, p.x);
        vec_store_rows(v, width, p.v);
        confine_lanes(job, row, lanes, x, v, report);
        return vec_set(0);
    }
    vec_store_rows(rows->x + row * width, width, p.x);
    vec_store_rows(rows->v + row * width, width, p.v);
    return length2(dim, stride);
}

HPC_INLINE void move_rows(int dim, bool fields, const move_job *job, int64_t first, int64_t count,
                          const double *pair, move_report *report) {
    const motion_rows rows = job->rows;
    const int64_t width = row_width(dim);
    vec stride2 = vec_set(0);
    int64_t i = 0;
    for (; i + VEC_WIDTH <= count; i += VEC_WIDTH)
        stride2 = vec_max(stride2, move_vector(dim, fields, job, &job->rule, &rows, first + i, VEC_WIDTH,
                                               pair ? pair + i * width : NULL, report));
    if (i < count)
        stride2 = vec_max(stride2, move_vector(dim, fields, job, &job->rule, &rows, first + i, count - i,
                                               pair ? pair + i * width : NULL, report));
    const double longest = vec_largest(stride2);
    report->stride2 = longest > report->stride2 ? longest : report->stride2;
}

static void move(const move_job *job, int64_t first, int64_t count, const double *pair, move_report *report) {
    const bool fields = job->rule.gm != 0 || job->rule.has_own_forces;
    if (job->rule.dim == 2 && fields)
        move_rows(2, true, job, first, count, pair, report);
    else if (job->rule.dim == 2)
        move_rows(2, false, job, first, count, pair, report);
    else if (fields)
        move_rows(3, true, job, first, count, pair, report);
    else
        move_rows(3, false, job, first, count, pair, report);
}

HPC_INLINE void accelerate_rows(int dim, const move_job *job, int64_t first, int64_t count, const double *pair,
                                double *out) {
    const int width = row_width(dim);
    for (int64_t i = 0; i < count; i += VEC_WIDTH) {
        particles p;
        vec a[WIDEST_ROW] = {0};
        load_particles(dim, true, &job->rule, &job->rows, first + i, pair ? pair + i * width : NULL, &p);
        accelerate(dim, true, &job->rule, &p, a);
        vec_store_rows(out + i * width, width, a);
    }
}

static void accelerations(const move_job *job, int64_t first, int64_t count, const double *pair, double *out) {
    if (job->rule.dim == 2)
        accelerate_rows(2, job, first, count, pair, out);
    else
        accelerate_rows(3, job, first, count, pair, out);
}

const move_kernels PER_ISA(hpc_move_kernels) = {move, accelerations};
