/* A pass over the list: each part sums into its force buffer, and then collects the sums of its own
 * rows. */
#include "core/team.h"
#include "fixed_point/engine.h"

#include <string.h>

const row_kernels *hpc_fixed_row_kernels(void) {
    static const row_kernels *const all[] = {LIST_PER_ISA(hpc_fixed_rows)};
    return all[hpc_processor()->isa];
}

const vector_kernel *hpc_fixed_vector_kernel(const fixed_law *law) {
    static const vector_kernel *const all[ISA_COUNT][2] = {
        {NULL, NULL},
#ifdef __x86_64__
        [ISA_AVX2] = {&hpc_vector_sums_avx2, &hpc_vector_sums_mixed_avx2},
        [ISA_AVX512] = {&hpc_vector_sums_avx512, &hpc_vector_sums_mixed_avx512}
#elif defined(__aarch64__)
        [ISA_NEON] = {&hpc_vector_sums_neon, &hpc_vector_sums_mixed_neon}
#endif
    };
    return all[hpc_processor()->isa][law->mixed];
}

const double *hpc_fixed_positions(const fixed_engine *e, int dim, const double *x,
                                  const uint32_t *order, int64_t count, double *scratch) {
    const int64_t width = row_width(dim);
    for (int64_t k = 0; order && k < padded_rows(count); k++)
        copy_row(scratch + k * width, x + order[k < count ? k : 0] * width, width);
    x = order ? scratch : x;
    if (e->cell)
        hpc_fixed_row_kernels()->fold(dim, e->cell, false, x, scratch, count);
    return e->cell ? scratch : x;
}

static double follow(const fixed_engine *e, int dim, const double *x, const uint32_t *order,
                     int64_t first_slot, int64_t count) {
    const fixed_law *law = e->pass.law;
    _Alignas(CACHE_LINE) double scratch[ROWS_AT_ONCE * WIDEST_ROW];
    double furthest2 = 0;
    for (int64_t done = 0; done < count; done += ROWS_AT_ONCE) {
        const int64_t slot = first_slot + done, rows = min64(ROWS_AT_ONCE, count - done);
        const scaled_rows to = {(char *)e->scaled_positions + slot * (law->mixed ? 16 : 32),
                                e->origins + 4 * slot};
        const double *positions = hpc_fixed_positions(e, dim, order ? x : x + done * row_width(dim),
                                                      order ? order + done : NULL, rows, scratch);
        const double moved2 =
            hpc_fixed_row_kernels()->follow(dim, law, &e->frame, positions, to, rows);
        furthest2 = moved2 > furthest2 ? moved2 : furthest2;
    }
    return furthest2 * law->length * law->length;
}

double hpc_fixed_follow(const fixed_engine *e, int dim, const double *x, int64_t first,
                        int64_t count) {
    return follow(e, dim, x + first * row_width(dim), NULL, first, count);
}

typedef struct pass_job {
    fixed_engine *engine;
    const pair_system *system;
    bool with[SOURCES];
    double *rows;
    row_sink *sink;
    void *context;
} pass_job;

static void follow_part(void *context, int part) {
    const pass_job *job = context;
    const fixed_engine *e = job->engine;
    const pair_system *s = job->system;
    const int64_t first = share_start(s->ghosts, part, e->parts);
    if (!e->follows)
        hpc_fixed_follow(e, s->dim, s->x, e->part[part].list.first, e->part[part].list.count);
    if (job->with[GHOSTS])
        follow(e, s->dim, s->x + padded_rows(s->count) * row_width(s->dim),
               e->sorted[GHOSTS].order + first, e->first_ghost + first,
               share_start(s->ghosts, part + 1, e->parts) - first);
}

void hpc_fixed_follow_all(fixed_engine *e, const pair_system *system) {
    if (!e->follows || system->ghosts > 0)
        hpc_for_parts(
            e->parts, follow_part,
            &(pass_job){.engine = e, .system = system, .with = {true, system->ghosts > 0}});
    e->follows = true;
}

static double clock_of(const fixed_engine *e) {
    return e->parts > 1 ? hpc_seconds() : 0;
}

static void sum_part(void *context, int number) {
    const pass_job *job = context;
    const fixed_engine *e = job->engine;
    const vector_kernel *kernel = hpc_fixed_vector_kernel(e->pass.law);
    fixed_part *part = &e->part[number];
    e->shares[number].seconds -= clock_of(e);
    if (job->with[OWN] && (e->pass.with_energy || e->pass.output != OUTPUT_ACCELERATIONS)) {
        part->quanta[0] = part->quanta[1] = 0;
        memset(part->large_totals, 0, sizeof part->large_totals);
    }
    for (pair_source source = OWN; source < SOURCES; source++) {
        const pair_list *list = &part->list.with[source];
        if (job->with[source] && kernel)
            kernel->sum(&e->pass, part, source);
        for (int shift_index = 0; shift_index < SHIFTS && job->with[source] && !kernel;
             shift_index++)
            pair_loop_for(e->pass.law)(&e->pass, part, source, shift_index,
                                       list->pairs[shift_index].data,
                                       list->pair_count[shift_index]);
    }
    e->shares[number].seconds += clock_of(e);
}

static void sum_terms(pass_job *job, pair_output output) {
    fixed_engine *e = job->engine;
    if (!e->follows || job->with[GHOSTS])
        hpc_for_parts(e->parts, follow_part, job);
    e->follows = true;
    e->has_energy = false;
    e->pass.output = output;
    hpc_for_parts(e->parts, sum_part, job);
}

void hpc_fixed_merge_buffers(const fixed_engine *e, int part) {
    const fixed_part *own = &e->part[part];
    for (const fixed_part *other = e->part; other < e->part + e->parts && e->parts > 1; other++)
        for (int64_t wrap_offset = other == own ? e->wrap_offset : 0; wrap_offset <= e->wrap_offset;
             wrap_offset += e->wrap_offset) {
            const int64_t first =
                              max64(own->list.first + wrap_offset, other->list.touched_first[OWN]),
                          end = min64(own->list.first + own->list.count + wrap_offset,
                                      other->list.touched_end[OWN]);
            if (first < end)
                hpc_fixed_row_kernels()->merge(own_sums(own, first - wrap_offset),
                                               own_sums(other, first), end - first);
        }
}

/* Moves the sums of rows that have wide terms over to those. */
static void widen_sums(const wide_sums *wide, const int64_t *sums, int64_t first, int64_t count) {
    for (int64_t k = 0; k < count; k++)
        for (int c = 0; c < 3 && atomic_load_explicit(&wide->state[first + k],
                                                      memory_order_relaxed) == WIDE_IN_USE;
             c++)
            wide->of[first + k][c] += sums[4 * k + c];
}

static void accelerate_wide_rows(const pass_job *job, int64_t first, int64_t count, double *rows) {
    const fixed_engine *e = job->engine;
    const pair_system *s = job->system;
    for (int64_t row = first; row < first + count; row++) {
        const unsigned char state = atomic_load_explicit(&e->wide.state[row], memory_order_relaxed);
        if (state == WIDE_UNUSED)
            continue;
        const double scale = e->pass.law->force_quantum / (s->mass ? s->mass[row] : s->common_mass);
        for (int c = 0; c < s->dim; c++)
            rows[(row - first) * row_width(s->dim) + c] =
                wide_value(&e->wide, row, c, state) * scale;
        atomic_store_explicit(&e->wide.state[row], WIDE_UNUSED, memory_order_relaxed);
    }
}

static void collect_part(void *context, int number) {
    enum {
        CHUNK = 128
    };
    const pass_job *job = context;
    const fixed_engine *e = job->engine;
    const pair_system *s = job->system;
    const fixed_part *part = &e->part[number];
    const int64_t width = row_width(s->dim), end = part->list.first + part->list.count;
    const double quantum = e->pass.law->force_quantum / (s->mass ? 1 : s->common_mass);
    const bool any_wide = e->wide.any;
    _Alignas(CACHE_LINE) double chunk[CHUNK * WIDEST_ROW];
    hpc_fixed_merge_buffers(e, number);
    sum_sink *shortcut = job->sink && !any_wide ? e->shortcut : NULL;
    for (int64_t first = part->list.first, count = 0; first < end; first += count) {
        first += shortcut
                     ? shortcut(job->context, number, first, end - first, own_sums(part, first))
                     : 0;
        count = min64(shortcut ? ROW_GROUP : CHUNK, end - first);
        int64_t *sums = own_sums(part, first);
        double *rows = job->sink ? chunk : job->rows + first * width;
        if (any_wide)
            widen_sums(&e->wide, sums, first, count);
        hpc_fixed_row_kernels()->accelerate(s->dim, sums, quantum, s->mass ? s->mass + first : NULL,
                                            rows, count);
        memset(rows + count * width, 0,
               (size_t)((padded_rows(count) - count) * width) * sizeof *rows);
        if (any_wide)
            accelerate_wide_rows(job, first, count, rows);
        if (job->sink)
            job->sink(job->context, number, first, count, rows);
    }
}

void hpc_fixed_start(fixed_engine *e, const pair_system *system, bool with_energy) {
    e->pass.with_energy = with_energy;
    sum_terms(&(pass_job){.engine = e, .system = system, .with = {true, false}},
              OUTPUT_ACCELERATIONS);
    e->started = true;
}

void hpc_fixed_accelerate(fixed_engine *e, const pair_system *system, bool with_energy,
                          double *rows, row_sink *sink, void *context) {
    e->pass.with_energy = e->started ? e->pass.with_energy : with_energy;
    pass_job job = {e, system, {!e->started, system->ghosts > 0}, rows, sink, context};
    sum_terms(&job, OUTPUT_ACCELERATIONS);
    if (HPC_RARELY(e->wide.any_coarse))
        hpc_fixed_sum_coarse(e, &e->pass);
    hpc_for_parts(e->parts, collect_part, &job);
    e->started = false;
    e->wide.any = e->wide.any_coarse = false;
    e->has_energy = e->pass.with_energy;
}

void hpc_fixed_totals(fixed_engine *e, const pair_system *system, pair_output output,
                      int finer_bits, exact_sum *two) {
    const fixed_law *usual = e->pass.law, law = with_finer_energy(*usual, finer_bits);
    e->pass.law = &law;
    if (output != OUTPUT_ENERGY || finer_bits > 0 || !e->has_energy)
        sum_terms(&(pass_job){.engine = e, .system = system, .with = {true, system->ghosts > 0}},
                  output);
    e->pass.law = usual;
    for (fixed_part *part = e->part; part < e->part + e->parts; part++)
        for (int slot = 0; slot < 2; slot++) {
            double pieces[WIDE_PIECES];
            split_wide(part->quanta[slot], 0.5 * law.energy_quantum, pieces);
            exact_sum sum = part->large_totals[slot];
            for (int k = 0; k < WIDE_PIECES; k++)
                exact_add(&sum, pieces[k]);
            hpc_exact_merge(&two[slot], &sum);
        }
}
