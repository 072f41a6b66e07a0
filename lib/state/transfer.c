#include "state/transfer.h"

#include "core/error.h"
#include "core/team.h"
#include "core/values.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

hpc_status hpc_check_column(const char *function, int dim, column c, const double *values,
                            int64_t particles, int64_t first) {
    const int64_t count = particles * column_values(dim, c);
    const bool any_sign = !column_has(c, NOT_NEGATIVE);
    int64_t bad = 0;
    if (column_has(c, INTEGER)) {
        const int64_t most = c == COLUMN_HELD ? ALL_AXES : INT64_MAX;
        while (bad < count &&
               (any_sign || (integer_at(values + bad) >= 0 && integer_at(values + bad) <= most)))
            bad++;
        if (bad == count)
            return HPC_OK;
        hpc_error_record("%s: values[%" PRId64 "] is %" PRId64 "; it must be %s", function, bad,
                         integer_at(values + bad), c == COLUMN_HELD ? "from 0 to 7" : "0 or more");
    } else {
        if (hpc_check_values(function, "values", values, count, any_sign) == HPC_OK)
            return HPC_OK;
        bad = hpc_first_outside(values, count, any_sign ? -DBL_MAX : 0, DBL_MAX);
    }
    return BAD_ARGUMENT("%s (the %s, particle %" PRId64 ")", hpc_last_error(),
                        column_specs[c].plural, first + bad / column_values(dim, c));
}

bool hpc_is_uniform(int dim, column c, const double *values, int64_t particles) {
    if (column_has(c, ALWAYS))
        return false;
    const int64_t count = particles * column_values(dim, c);
    const int64_t shared =
        integer_at(count > 0 && column_has(c, ANY_DEFAULT) ? values : &column_specs[c].fallback);
    int64_t k = 0;
    while (k < count && integer_at(values + k) == shared)
        k++;
    return k == count;
}

/* The caller's rows lie in no order, so they are fetched this far ahead. */
enum {
    AHEAD = 24
};

typedef struct transfer {
    const store *store;
    int64_t values;
    const int64_t *index;
    const double *from;
    double *to;
    const box *box; /* if moves are measured */
    double *wraps;  /* to be cleared for those that move, or NULL */
    bool compares;
    int parts;
    atomic_bool changed;
    atomic_llong furthest2; /* the bits of a double that is not negative */
} transfer;

HPC_INLINE void assign_rows(transfer *job, int part, int64_t values, int64_t width) {
    const int64_t *index = job->index, end = share_start(job->store->count, part + 1, job->parts);
    const box *b = job->box;
    const bool compares = job->compares;
    const double *all = job->from;
    double *rows = job->to, furthest2 = 0;
    int64_t differences = 0;
    for (int64_t row = share_start(job->store->count, part, job->parts); row < end; row++) {
        const double *from = all + index[row] * values;
        double *to = rows + row * width;
        int64_t differs = 0;
        __builtin_prefetch(all + index[min64(row + AHEAD, end - 1)] * values);
        if (!compares) {
            copy_row(to, from, values);
            if (values < width)
                to[values] = 0;
            continue;
        }
        UNROLL
        for (int64_t c = 0; c < values; c++)
            differs |= integer_at(from + c) ^ integer_at(to + c);
        if (b && differs) {
            const double squared = nearest_distance2((int)values, b, to, from);
            furthest2 = squared > furthest2 ? squared : furthest2;
            if (job->wraps)
                copy_row(job->wraps + row * width, (const double[WIDEST_ROW]){0}, width);
        }
        differences |= differs;
        copy_row(to, from, values);
    }
    if (differences)
        job->changed = true;
    for (long long seen = job->furthest2; seen < (long long)bits_of(furthest2);)
        atomic_compare_exchange_weak(&job->furthest2, &seen, (long long)bits_of(furthest2));
}

static void assign_part(void *context, int part) {
    transfer *job = context;
    if (job->values == 1)
        assign_rows(job, part, 1, 1);
    else if (job->values == 2)
        assign_rows(job, part, 2, 2);
    else
        assign_rows(job, part, 3, WIDEST_ROW);
}

assignment hpc_store_assign(store *s, column c, const double *values, const int64_t *index,
                            const box *b, int parts) {
    transfer job = {s,
                    column_values(s->dim, c),
                    index,
                    values,
                    store_column(s, c),
                    c == COLUMN_POSITION ? b : NULL,
                    store_column(s, COLUMN_WRAPS),
                    !column_has(c, CARRIED),
                    parts,
                    false,
                    0};
    hpc_for_parts(parts, assign_part, &job);
    return (assignment){job.changed, double_of((uint64_t)job.furthest2)};
}

HPC_INLINE void hand_out_rows(const transfer *job, int part, int64_t values, int64_t width) {
    const int64_t *index = job->index, end = share_start(job->store->count, part + 1, job->parts);
    const double *from = job->from;
    double *to = job->to;
    for (int64_t row = share_start(job->store->count, part, job->parts); row < end; row++) {
        __builtin_prefetch(to + index[min64(row + AHEAD, end - 1)] * values, 1);
        copy_row(to + index[row] * values, from + row * width, values);
    }
}

static void hand_out_part(void *context, int part) {
    const transfer *job = context;
    if (job->values == 1)
        hand_out_rows(job, part, 1, 1);
    else if (job->values == 2)
        hand_out_rows(job, part, 2, 2);
    else
        hand_out_rows(job, part, 3, WIDEST_ROW);
}

void hpc_store_hand_out(const store *s, column like, const double *rows, double *values,
                        int parts) {
    hpc_for_parts(parts, hand_out_part,
                  &(transfer){.store = s,
                              .values = column_values(s->dim, like),
                              .index = store_ids(s),
                              .from = rows,
                              .to = values,
                              .parts = parts});
}
