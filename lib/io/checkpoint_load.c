/* Rank 0 reads a checkpoint a piece at a time, and sends each rank its share. */
#include "io/checkpoint.h"
#include "io/crc32.h"
#include "io/input.h"
#include "io/records.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct reader {
    comm *comm;
    const char *path;
    input in;
    uint32_t crc;
    checkpoint_header header;
    double *table, *piece;
    loading share;
} reader;

#define BAD_CHECKPOINT(r, format, ...) FAIL(HPC_ERROR_FORMAT, "%s: " format, (r)->path, __VA_ARGS__)

static int64_t table_length(const checkpoint_header *h) {
    return h->force == LAW_TABLE ? h->force_detail : 0;
}

static bool within(int64_t value, int64_t least, int64_t most) {
    return value >= least && value <= most;
}

static bool is_possible(const checkpoint_header *h) {
    const int64_t huge = INT64_C(1) << 55;
    bool boundaries = true;
    for (int c = 0; c < 3; c++)
        boundaries &= within(h->boundary[c], 0, HPC_PERIODIC);
    return boundaries && within(h->dim, 2, 3) && within(h->count, 0, huge) &&
           within(h->columns, 0, STORABLE) && (h->columns & ALWAYS_STORED) == ALWAYS_STORED &&
           h->common_mass >= 0 && isfinite(h->common_mass) &&
           within(h->integrator, 0, HPC_EXPLICIT_EULER) && within(h->force, 0, FORCE_GRAVITY) &&
           within(h->force_detail, 0, INT32_MAX) && within(h->steps, 0, huge) &&
           within(h->steps_at_base, 0, h->steps) && isfinite(h->base_time) &&
           within(h->half_collisions, 0, INT64_MAX / 2);
}

/* Nothing is allocated until the header has been checked against the file's size. */
static hpc_status read_header(reader *r) {
    checkpoint_header *h = &r->header;
    size_t got = 0;
    TRY(hpc_input_open(&r->in, r->path));
    TRY(hpc_input_read(&r->in, h, sizeof *h, &got));
    if (got < sizeof h->magic || memcmp(h->magic, CHECKPOINT_MAGIC, sizeof h->magic) != 0)
        return BAD_CHECKPOINT(r, "not a checkpoint: it does not begin with %s", CHECKPOINT_MAGIC);
    if (got >= offsetof(checkpoint_header, dim) && h->version != CHECKPOINT_VERSION)
        return BAD_CHECKPOINT(
            r, "the checkpoint is of version %" PRId64 ", and this release reads up to version %d",
            h->version, CHECKPOINT_VERSION);
    if (got < sizeof *h)
        return BAD_CHECKPOINT(r, "the checkpoint is cut short, at byte %zu of its header", got);
    if (h->crc != hpc_crc32(0, h, offsetof(checkpoint_header, crc)) || !is_possible(h))
        return BAD_CHECKPOINT(r, "the checkpoint is damaged: %s",
                              "its header fails the checksum, or is impossible");
    const int64_t size =
        (int64_t)sizeof *h +
        8 * (table_length(h) + h->count * hpc_record_length((int)h->dim, (unsigned)h->columns) + 1);
    if (r->in.size < 0)
        return FAIL(HPC_ERROR_IO, "%s: a checkpoint must be a regular file", r->path);
    if (r->in.size != size)
        return BAD_CHECKPOINT(r, "the checkpoint is %s: it has %" PRId64 " bytes, not %" PRId64,
                              r->in.size < size ? "cut short" : "too long", r->in.size, size);
    return HPC_OK;
}

/* Collective. */
static hpc_status read_words(reader *r, void *words, int64_t count) {
    hpc_status status = HPC_OK;
    size_t bytes = (size_t)count * 8, got = 0;
    if (comm_rank(r->comm) == 0) {
        status = hpc_input_read(&r->in, words, bytes, &got);
        if (status == HPC_OK && got < bytes)
            status =
                BAD_CHECKPOINT(r, "the checkpoint %s", "was cut short while it was being read");
        r->crc = status == HPC_OK ? hpc_crc32(r->crc, words, bytes) : 0;
    }
    return comm_agree(r->comm, status);
}

static hpc_status read_shares(reader *r) {
    const int64_t total = r->header.count,
                  length = hpc_record_length(r->share.dim, r->share.columns);
    const int ranks = comm_ranks(r->comm), rank = comm_rank(r->comm);
    hpc_status status = HPC_OK;
    for (int owner = 0; owner < ranks; owner++) {
        const int64_t end = share_start(total, owner + 1, ranks);
        for (int64_t first = share_start(total, owner, ranks); first < end; first += PIECE) {
            const int64_t count = min64(PIECE, end - first);
            TRY(read_words(r, r->piece, count * length));
            if (owner > 0 && rank == 0)
                hpc_comm_send(r->comm, owner, r->piece, count * length * 8);
            if (owner > 0 && rank == owner)
                hpc_comm_receive(r->comm, 0, r->piece, count * length * 8);
            if (r->comm)
                TRY(hpc_comm_wait(r->comm));
            if (rank == owner && status == HPC_OK)
                status = hpc_loading_add(&r->share, r->piece, count);
        }
    }
    return comm_agree(r->comm, status);
}

static hpc_status read_file(reader *r) {
    const checkpoint_header *h = &r->header;
    TRY(comm_agree(r->comm, comm_rank(r->comm) == 0 ? read_header(r) : HPC_OK));
    TRY(hpc_comm_broadcast(r->comm, &r->header, sizeof *h / 8));
    r->share = (loading){.dim = (int)h->dim, .columns = (unsigned)h->columns};
    r->table = hpc_allocate(table_length(h), sizeof(double));
    r->piece = hpc_allocate(min64(h->count, PIECE) * LONGEST_RECORD, sizeof(double));
    TRY(comm_agree_memory(r->comm, r->table && r->piece, "a checkpoint"));
    TRY(read_words(r, r->table, table_length(h)));
    TRY(hpc_comm_broadcast(r->comm, r->table, table_length(h)));
    TRY(read_shares(r));
    uint64_t computed = r->crc, stored = 0;
    TRY(read_words(r, &stored, 1));
    return comm_agree(r->comm, stored == computed
                                   ? HPC_OK
                                   : BAD_CHECKPOINT(r, "the checkpoint is damaged: %s",
                                                    "its data fail the checksum"));
}

static hpc_status restore_force(particle_sim *sim, const checkpoint_header *h,
                                const double *table) {
    const double *p = h->force_parameter;
    switch (h->force) {
    case LAW_SOFT:
        return particle_sim_set_soft_repulsion(sim, p[0], p[1]);
    case LAW_LENNARD_JONES:
        return particle_sim_set_lennard_jones(sim, p[0], p[1], p[2]);
    case LAW_TABLE:
        return particle_sim_set_pair_table(sim, p[0], p[1], table, h->force_detail);
    case LAW_CALLBACK:
        return hpc_sim_set_callback(sim, HPC_OK, p[0], NULL, NULL);
    case FORCE_GRAVITY:
        return particle_sim_set_gravity(sim, &(hpc_gravity_options){sizeof(hpc_gravity_options),
                                                                    (int32_t)h->force_detail, p[0],
                                                                    p[1], p[2]});
    default:
        return HPC_OK;
    }
}

/* Through the setters, so that a file can set nothing that a caller could not. */
static hpc_status restore(reader *r, particle_sim **made) {
    const checkpoint_header *h = &r->header;
    const hpc_boundary boundary[3] = {(hpc_boundary)h->boundary[0], (hpc_boundary)h->boundary[1],
                                      (hpc_boundary)h->boundary[2]};
    TRY(hpc_loading_finish(&r->share, made));
    particle_sim *sim = *made;
    TRY(particle_sim_set_box(sim, h->lo, h->hi, boundary));
    if (h->dt != 0)
        TRY(particle_sim_set_integrator(sim, (hpc_integrator)h->integrator, h->dt));
    TRY(particle_sim_set_central_mass(sim, h->gm));
    TRY(particle_sim_set_flow(sim, h->flow));
    TRY(restore_force(sim, h, r->table));
    if (!(h->columns >> COLUMN_MASS & 1))
        sim->common_mass = h->common_mass;
    sim->clock = (sim_clock){h->steps, h->steps_at_base, h->base_time,
                             comm_rank(r->comm) == 0 ? h->half_collisions : 0};
    return HPC_OK;
}

/* Takes over `ranks`. */
static hpc_status load(const char *function, const char *path, comm *ranks, particle_sim **sim) {
    DEFAULT_FP_MODE();
    reader r = {.comm = ranks, .path = path};
    particle_sim *made = NULL;
    hpc_status status = comm_agree(
        ranks,
        path && sim ? HPC_OK : BAD_ARGUMENT("%s: %s is NULL", function, path ? "sim" : "path"));
    status = status == HPC_OK ? read_file(&r) : status;
    if (status == HPC_OK) {
        status = restore(&r, &made);
        if (status == HPC_ERROR_ARGUMENT)
            status = BAD_CHECKPOINT(&r, "the checkpoint holds an impossible value: %s",
                                    hpc_last_error());
        status = comm_agree(ranks, status);
    }
    hpc_input_close(&r.in);
    hpc_loading_free(&r.share);
    free(r.table), free(r.piece);
    if (status != HPC_OK)
        hpc_comm_close(ranks);
    else if (ranks)
        status = hpc_sim_adopt(made, ranks);
    if (status == HPC_OK)
        *sim = made;
    else
        particle_sim_destroy(made);
    return status;
}

hpc_status particle_sim_load(const char *path, particle_sim **sim) {
    return load(__func__, path, NULL, sim);
}

hpc_status particle_sim_load_attached(const char *path, const hpc_transport *transport,
                                      particle_sim **sim) {
    comm *ranks = NULL;
    TRY(hpc_comm_open(__func__, transport, &ranks));
    return load(__func__, path, ranks, sim);
}
