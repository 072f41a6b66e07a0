#include "ordered/engine.h"

#include "core/team.h"
#include "neighbours/skin.h"

#include <math.h>
#include <stdlib.h>

static const sparse_kernels *sparse(void) {
    static const sparse_kernels *const kernels[] = {LIST_PER_ISA(hpc_sparse_kernels)};
    return kernels[hpc_processor()->isa];
}

static const dense_kernels *dense(void) {
    static const dense_kernels *const kernels[] = {LIST_PER_ISA(hpc_dense_kernels)};
    return kernels[hpc_processor()->isa];
}

static void free_parts(pair_engine *e) {
    for (int part = 0; part < e->parts_allocated; part++) {
        dense_list *list = &e->dense[part];
        buffer *all[] = {&list->groups, &list->neighbours, &list->found, &list->keys, &list->batch};
        for (int i = 0; i < HPC_COUNT_OF(all); i++)
            hpc_buffer_free(all[i]);
        hpc_sparse_free(&e->sparse[part]);
        hpc_boundary_pairs_free(&e->boundary_pairs[part]);
    }
    free(e->shares), free(e->sparse), free(e->dense), free(e->boundary_pairs);
    *e = (pair_engine){.bins = e->bins};
}

void hpc_pairs_free(pair_engine *e) {
    free_parts(e);
    hpc_bins_free(&e->bins);
}

static bool allocate_parts(pair_engine *e, int parts, int64_t count) {
    if (parts > e->parts_allocated) {
        free_parts(e);
        e->shares = hpc_allocate_zeroed(parts, sizeof *e->shares);
        e->sparse = hpc_allocate_zeroed(parts, sizeof *e->sparse);
        e->dense = hpc_allocate_zeroed(parts, sizeof *e->dense);
        e->boundary_pairs = hpc_allocate_zeroed(parts, sizeof *e->boundary_pairs);
        if (!e->shares || !e->sparse || !e->dense || !e->boundary_pairs)
            return false;
        e->parts_allocated = parts;
    }
    hpc_draw_shares(e->shares, parts, count, parts == e->parts);
    e->parts = parts;
    return true;
}

/* The mean number within the list radius, from a sample. Negative if there is no memory. */
static double sample_neighbours(const bins *b, int64_t count, buffer *found) {
    const int64_t samples = min64(count, 512);
    surroundings around = {.key = -1};
    int64_t total = 0;
    for (int64_t s = 0; s < samples; s++) {
        int64_t particle = sample_index(count, s, samples);
        hpc_bins_look_around(b, particle, &around);
        if (!hpc_buffer_reserve(found, around.room, sizeof(uint32_t)))
            return -1;
        total += hpc_bin_kernels()->near(b, &around, particle, found->data) - 1;
    }
    return (double)total / (double)max64(samples, 1);
}

typedef struct build_job {
    pair_engine *engine;
    const pair_system *system;
    double cutoff, list_radius;
    atomic_bool failed;
} build_job;

static void search_part(void *context, int part) {
    build_job *job = context;
    pair_engine *e = job->engine;
    const int64_t first = e->shares[part].first, count = e->shares[part].count;
    boundary_pairs *own = &e->boundary_pairs[part];
    hpc_boundary_pairs_clear(own);
    e->dense[part].first = first;
    e->dense[part].count = count;
    bool done = hpc_boundary_pairs_find_ghosts(own, &e->bins, job->system, part, e->parts) &&
                (e->is_dense || (hpc_sparse_lay_out(&e->sparse[part], &e->bins, first, count,
                                                    job->cutoff, job->list_radius) &&
                                 sparse()->search(&e->sparse[part], &e->bins, own)));
    if (!done)
        job->failed = true;
}

static void complete_part(void *context, int part) {
    build_job *job = context;
    pair_engine *e = job->engine;
    const boundary_pairs *own = &e->boundary_pairs[part];
    bool done = hpc_boundary_pairs_collect(e->boundary_pairs, e->parts, part, e->shares[part].first,
                                           e->shares[part].count, e->is_dense ? 0 : CHUNK_SHIFT) &&
                (e->is_dense ? dense()->search(&e->dense[part], &e->bins, job->system, own,
                                               1.02 * (2 * job->list_radius - job->cutoff))
                             : hpc_sparse_reserve(&e->sparse[part], job->system, own->count));
    if (!done)
        job->failed = true;
}

bool hpc_pairs_build(pair_engine *e, const pair_system *system, double cutoff, double list_radius,
                     double neighbours, int parts) {
    if (!allocate_parts(e, parts, system->count) || !hpc_bins_index(&e->bins, system, parts))
        return false;
    if (neighbours < 0) {
        neighbours = sample_neighbours(&e->bins, system->count, &e->dense[0].found) *
                     pow(cutoff / list_radius, system->dim);
        if (neighbours < 0)
            return false;
    }
    e->is_dense = hpc_prefers_dense(neighbours);
    build_job job = {e, system, cutoff, list_radius, false};
    hpc_for_parts(parts, search_part, &job);
    if (!job.failed)
        hpc_for_parts(parts, complete_part, &job);
    e->listed = 0;
    for (int part = 0; part < parts && !job.failed; part++)
        e->listed += e->is_dense
                         ? e->dense[part].entries
                         : 2 * hpc_sparse_pairs(&e->sparse[part]) + e->boundary_pairs[part].count;
    return !job.failed;
}

typedef struct pass_job {
    pair_engine *engine;
    const pair_pass *pass;
    dense_scope scope;
} pass_job;

static double clock_of(const pair_engine *e) {
    return e->parts > 1 ? hpc_seconds() : 0;
}

static void read_part(void *context, int part) {
    const pass_job *job = context;
    pair_engine *e = job->engine;
    e->shares[part].seconds -= clock_of(e);
    if (e->is_dense)
        dense()->sum(&e->dense[part], job->pass, job->scope);
    else if (job->scope == DENSE_WITHOUT_GHOSTS)
        sparse()->head_start(&e->sparse[part], job->pass);
    else
        sparse()->cross(&e->sparse[part], &e->boundary_pairs[part], job->pass);
    e->shares[part].seconds += clock_of(e);
}

/* Until the barrier nothing moves, and after it no part reads the rows of another. */
static void finish_parts(void *context, int member, int members) {
    const pass_job *job = context;
    pair_engine *e = job->engine;
    const pair_pass *pass = job->pass;
    for (int part = member; part < e->parts; part += members)
        read_part(context, part);
    hpc_team_barrier(members);
    for (int part = member; part < e->parts; part += members) {
        const dense_list *list = &e->dense[part];
        e->shares[part].seconds -= clock_of(e);
        if (e->is_dense)
            pass->sink(pass->context, part, list->first, list->count,
                       pass->rows + list->first * row_width(pass->system->dim));
        else
            sparse()->sweep(&e->sparse[part], pass, part);
        e->shares[part].seconds += clock_of(e);
    }
}

static void fill_spare_row(const pair_system *system) {
    const double nowhere[WIDEST_ROW] = {NAN, NAN, NAN, NAN};
    copy_row(system->x + spare_row(system) * row_width(system->dim), nowhere,
             row_width(system->dim));
}

void hpc_pairs_start(pair_engine *e, const pair_pass *pass) {
    fill_spare_row(pass->system);
    hpc_for_parts(e->parts, read_part, &(pass_job){e, pass, DENSE_WITHOUT_GHOSTS});
}

void hpc_pairs_finish(pair_engine *e, const pair_pass *pass, bool started) {
    fill_spare_row(pass->system);
    hpc_team_run(e->parts, finish_parts,
                 &(pass_job){e, pass, started ? DENSE_WITH_GHOSTS : DENSE_ALL});
}
