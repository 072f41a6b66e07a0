#include "io/checkpoint.h"
#include "io/crc32.h"
#include "io/records.h"

#include <string.h>

typedef struct checkpoint_writer {
    file_format format;
    int64_t half_collisions;
    uint32_t crc;
} checkpoint_writer;

static void write_values(file_format *format, const double *values, int64_t count, output *out) {
    checkpoint_writer *writer = (checkpoint_writer *)format;
    writer->crc = hpc_crc32(writer->crc, values, (size_t)count * sizeof *values);
    hpc_output_write(out, values, (size_t)count * sizeof *values);
}

static void write_header(file_format *format, const particle_sim *sim, output *out) {
    const settings *s = &sim->settings;
    checkpoint_header h = {.version = CHECKPOINT_VERSION,
                           .dim = format->dim,
                           .count = sim->total,
                           .columns = format->columns,
                           .common_mass = sim->store.present[COLUMN_MASS] ? 1 : sim->common_mass,
                           .integrator = s->integrator,
                           .dt = s->dt,
                           .force = s->force.kind,
                           .force_detail = s->force.detail,
                           .gm = s->gm,
                           .steps = sim->clock.steps,
                           .steps_at_base = sim->clock.steps_at_base,
                           .base_time = sim->clock.base,
                           .half_collisions = ((checkpoint_writer *)format)->half_collisions};
    memcpy(h.magic, CHECKPOINT_MAGIC, sizeof h.magic);
    for (int c = 0; c < 3; c++) {
        h.lo[c] = s->lo[c], h.hi[c] = s->hi[c], h.boundary[c] = s->boundary[c];
        h.force_parameter[c] = s->force.parameter[c];
        h.flow[c] = s->flow[c];
    }
    h.crc = hpc_crc32(0, &h, offsetof(checkpoint_header, crc));
    hpc_output_write(out, &h, sizeof h);
    if (s->force.kind == LAW_TABLE)
        write_values(format, table_values(sim), s->force.detail, out);
}

static void write_records(file_format *format, const double *records, int64_t count, output *out) {
    write_values(format, records, count * hpc_record_length(format->dim, format->columns), out);
}

static void write_trailer(file_format *format, output *out) {
    const uint64_t crc = ((checkpoint_writer *)format)->crc;
    hpc_output_write(out, &crc, sizeof crc);
}

hpc_status particle_sim_save(particle_sim *sim, const char *path) {
    ENTER(sim);
    checkpoint_writer writer = {
        .format = {write_header, write_records, write_trailer, .columns = hpc_present_columns(sim)},
        .half_collisions = sim->clock.half_collisions};
    TRY(comm_agree_on(sim->comm, __func__, HPC_OK, 0));
    TRY(hpc_comm_sum(sim->comm, &writer.half_collisions, 1));
    return hpc_write_particles(sim, __func__, path, NULL, &writer.format);
}
