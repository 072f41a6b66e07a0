/* The term that computes an embedded-atom force. */
#include "metal/kernels.h"
#include "pair_terms/replica.h"
#include "simd/transpose.h"
#include "state/fit.h"
#include "step/term_totals.h"

#include <inttypes.h>
#include <stdlib.h>

#include "metal/formulas.h"

typedef struct metal_term {
    force_term base;
    pair_walk walk;
    buffer batches;
    replica *replica;
} metal_term;

typedef struct metal_job {
    metal_pass pass;
    double *shares; /* by row, or NULL */
} metal_job;

static bool is_needed(const sim_state *s) {
    return s->force.kind == FORCE_METAL;
}

static hpc_status derive(force_term *t, const sim_state *s, const char *function) {
    (void)s, (void)function;
    t->measured_as = 1U << HPC_TERM_PAIR;
    return HPC_OK;
}

static hpc_status check(const force_term *t, const sim_state *s, const char *function) {
    const int64_t *all = store_integers(&s->store, COLUMN_SPECIES);
    (void)t;
    for (int64_t row = 0; row < (all ? s->store.count : min64(s->store.count, 1)); row++) {
        const int64_t species = all ? all[row] : 0;
        if (species >= s->force.metal.species || s->force.values[EAM_LEADING_VALUES + species] != 1)
            return BAD_ARGUMENT("%s: particle %" PRId64 " is of species %" PRId64
                                ", for which the metal has no tables; set or read it again",
                                function, store_ids(&s->store)[row], species);
    }
    return HPC_OK;
}

static const metal_kernels *kernels(void) {
    static const metal_kernels *const all[] = {LIST_PER_ISA(hpc_metal_kernels)};
    return all[hpc_processor()->isa];
}

static void embed_rows(void *context, int part, int64_t first, int64_t count,
                       const double *const *sums) {
    const metal_job *job = context;
    const eam_tables tables = *job->pass.tables;
    const double *species = job->pass.species[OWN];
    double *positions = job->pass.walk->engine->scaled_positions, energy = 0;
    (void)part;
    for (int64_t row = first; row < first + count; row++) {
        positions[PLACE * row + 3] =
            embed(&tables, species ? integer_at(species + row) : 0,
                  sums[0][PLACE * (row - first)] * tables.density_unit, &energy);
        if (job->shares)
            job->shares[row * SHARE_WIDTH] = energy;
    }
}

static hpc_status exchange_slopes(sim_run *run, const fixed_engine *e) {
    route *r = &run->domain.ghosts;
    double *positions = e->scaled_positions, *out = r->out.data, *in = r->in.data;
    for (int64_t k = 0; k < r->outgoing; k++)
        out[k] = positions[PLACE * (int64_t)((const uint32_t *)r->rows.data)[k] + 3];
    hpc_route_start(run->comm, r, false, out, in, 1);
    TRY(hpc_comm_wait(run->comm));
    for (int64_t k = 0; k < r->incoming; k++)
        positions[PLACE * (e->first_ghost + k) + 3] = in[e->sorted[GHOSTS].order[k]];
    return HPC_OK;
}

static hpc_status find_slopes(metal_term *t, sim_run *run, const char *function, metal_job *job) {
    const pair_force *f = &run->state.force;
    job->pass = (metal_pass){&t->walk, &f->metal, .length = f->fixed.length};
    TRY(hpc_walk_begin(&t->walk, run, job->shares ? 2 : 1, METAL_KEPT_SIZE));
    TRY(hpc_walk_check(
        &t->walk, function,
        hpc_walk_column(&t->walk, COLUMN_SPECIES, job->pass.species) &&
            hpc_buffer_reserve(&t->batches, t->walk.engine->parts, sizeof(metal_batch))));
    job->pass.batches = t->batches.data;
    hpc_walk_parts(&t->walk, kernels()->densities, &job->pass);
    TRY(hpc_walk_collect_scalar(&t->walk, embed_rows, job));
    return run->comm ? exchange_slopes(run, t->walk.engine) : HPC_OK;
}

static hpc_status add_forces(force_term *term, sim_run *run, const char *function) {
    metal_term *t = (metal_term *)term;
    metal_job job = {.shares = NULL};
    if (!hpc_can_walk(run))
        return hpc_replica_add_forces((replica_task){.kept = &t->replica}, run, function);
    TRY(find_slopes(t, run, function, &job));
    hpc_walk_parts(&t->walk, kernels()->forces, &job.pass);
    return hpc_walk_add_forces(&t->walk, job.pass.tables->force_unit);
}

static void share_rows(void *context, int part, int64_t first, int64_t count,
                       const double *const *sums) {
    static const int lane_of[] = {1, 4, 5, 4, 2, 6, 5, 6, 3};
    const metal_job *job = context;
    const double unit = job->pass.tables->force_unit * job->pass.length;
    (void)part;
    for (int64_t k = 0; k < count; k++) {
        double *row = job->shares + (first + k) * SHARE_WIDTH;
        row[0] += sums[0][PLACE * k] * unit;
        for (int c = 0; c < 9; c++)
            row[1 + c] = sums[lane_of[c] / PLACE][PLACE * k + lane_of[c] % PLACE] * unit;
    }
}

static hpc_status share_out(metal_term *t, sim_run *run, const char *function, metal_job *job,
                            term_shares shares) {
    TRY(comm_agree_memory(run->comm, job->shares != NULL, "the particles' energies"));
    TRY(find_slopes(t, run, function, job));
    hpc_walk_parts(&t->walk, kernels()->shares, &job->pass);
    TRY(hpc_walk_collect(&t->walk, 2, share_rows, job));
    return hpc_send_shares_home(run, job->shares, shares);
}

static hpc_status find_shares(force_term *term, sim_run *run, const char *function, hpc_term part,
                              term_shares shares) {
    metal_term *t = (metal_term *)term;
    (void)part;
    if (!hpc_can_walk(run))
        return hpc_replica_find_shares((replica_task){.kept = &t->replica}, run, function, shares);
    metal_job job = {.shares = hpc_allocate(run->state.store.count, SHARE_WIDTH * sizeof(double))};
    const hpc_status status = share_out(t, run, function, &job, shares);
    free(job.shares);
    return status;
}

static bool to_device(const force_term *t, const sim_state *s, device_term *d) {
    const eam_tables *tables = &s->force.metal;
    (void)t;
    *d = (device_term){.view = tables, .size = sizeof *tables};
    add_device_array(d, &tables->by_distance,
                     tables->species * tables->species * tables->r_pieces * 2 * PIECE_COEFFICIENTS,
                     sizeof(double));
    add_device_array(d, &tables->embedding,
                     tables->species * tables->density_pieces * PIECE_COEFFICIENTS, sizeof(double));
    return !hpc_needs_supercell(s->store.dim, &s->force, &s->box);
}

static void release(force_term *t) {
    hpc_walk_free(&((metal_term *)t)->walk);
    hpc_buffer_free(&((metal_term *)t)->batches);
    hpc_replica_free(((metal_term *)t)->replica);
}

const term_kind hpc_metal_term = {.name = "a metal",
                                  .size = sizeof(metal_term),
                                  .flags = TERM_BUILT_IN | TERM_WALKS_PAIRS,
                                  .derive = derive,
                                  .add_forces = add_forces,
                                  .find_shares = find_shares,
                                  .release = release,
                                  .check = check,
                                  .to_device = to_device,
                                  .is_needed = is_needed};
