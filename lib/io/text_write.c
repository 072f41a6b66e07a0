/* Extended XYZ frames and tables. */
#include "io/numbers.h"
#include "io/records.h"
#include "io/xyz_tail.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

typedef struct text_writer {
    file_format format;
    char separator;
} text_writer;

static void write_numbers(output *out, const double *values, int64_t count, char separator,
                          const char *after) {
    for (int64_t k = 0; k < count; k++) {
        char number[NUMBER_SIZE], *end = hpc_format_number(number, values[k]);
        *end = separator;
        hpc_output_write(out, number, (size_t)(end - number) + (k + 1 < count));
    }
    hpc_output_text(out, after);
}

static void write_axes(output *out, const char *key, const box *b, hpc_boundary kind) {
    char pair[32];
    (void)snprintf(pair, sizeof pair, "%s=\"%c %c %c\" ", key,
                   "FT"[b->boundary[0] == (int32_t)kind], "FT"[b->boundary[1] == (int32_t)kind],
                   "FT"[b->boundary[2] == (int32_t)kind]);
    hpc_output_text(out, pair);
}

/* Viewers need three vectors, so an axis without a side gets a nominal one. */
static void write_box(output *out, const box *b) {
    double lattice[3][3] = {{0}}, origin[3], shortest = INFINITY;
    for (int c = 0; c < 3; c++)
        shortest = b->lo[c] < b->hi[c] ? fmin(shortest, b->hi[c] - b->lo[c]) : shortest;
    if (shortest < INFINITY) {
        for (int c = 0; c < 3; c++) {
            lattice[c][c] = b->lo[c] < b->hi[c] ? b->hi[c] - b->lo[c] : shortest;
            origin[c] = b->lo[c] < b->hi[c] ? b->lo[c] : -0.5 * shortest;
        }
        hpc_output_text(out, "Lattice=\"");
        write_numbers(out, (const double *)lattice, 9, ' ', "\" Origin=\"");
        write_numbers(out, origin, 3, ' ', "\" ");
        write_axes(out, "reflect", b, HPC_REFLECT);
    }
    write_axes(out, "pbc", b, HPC_PERIODIC);
}

/* OVITO looks for velo and mass, and ASE for momenta and masses. */
static void write_xyz_header(file_format *format, const particle_sim *sim, output *out) {
    char line[64];
    (void)snprintf(line, sizeof line, "%" PRId64 "\n", sim->total);
    hpc_output_text(out, line);
    write_box(out, &sim->box);
    hpc_output_text(out, "Properties=species:S:1:pos:R:3:velo:R:3:mass:R:1:momenta:R:3:masses:R:1");
    hpc_output_text(out, format->columns >> COLUMN_EXTERNAL & 1 ? ":external_force:R:3" : "");
    hpc_output_text(out, format->columns >> COLUMN_RADIUS & 1 ? ":radius:R:1" : "");
    hpc_output_text(out, format->columns >> COLUMN_DRAG & 1 ? ":drag:R:1" : "");
    (void)snprintf(line, sizeof line, " dimensions=%d step=%" PRId64 " Time=", format->dim,
                   sim->clock.steps);
    hpc_output_text(out, line);
    write_numbers(out, &(double){clock_time(&sim->clock, sim->settings.dt)}, 1, ' ', "\n");
}

static void write_xyz_rows(file_format *format, const double *records, int64_t count, output *out) {
    enum {
        VELOCITY = 3,
        MASS = 6,
        MOMENTUM = 7,
        MASS_AGAIN = 10
    };
    for (int64_t k = 0; k < count; k++) {
        double row[LONGEST_RECORD + 4] = {0}, *to = row;
        for (column c = 0; c <= COLUMN_DRAG; c++) {
            if (!(format->columns >> c & 1))
                continue;
            copy_row(to, records, column_values(format->dim, c));
            records += column_values(format->dim, c);
            to += c == COLUMN_MASS ? 5 : column_values(3, c);
        }
        for (int c = 0; c < 3; c++)
            row[MOMENTUM + c] = fmax(-DBL_MAX, fmin(row[MASS] * row[VELOCITY + c], DBL_MAX));
        row[MASS_AGAIN] = row[MASS];
        hpc_output_text(out, "X ");
        write_numbers(out, row, to - row, ' ', "\n");
    }
}

hpc_status particle_sim_write_xyz(particle_sim *sim, const char *path, int append) {
    ENTER(sim);
    file_format format = {write_xyz_header, write_xyz_rows,
                          .columns = hpc_present_columns(sim) | 1U << COLUMN_MASS};
    return hpc_write_particles(sim, __func__, path, append ? hpc_repair_xyz : NULL, &format);
}

static void write_table_header(file_format *format, const particle_sim *sim, output *out) {
    static const char *const names[][3] = {{"x", "y", "z"},    {"vx", "vy", "vz"}, {"mass"},
                                           {"fx", "fy", "fz"}, {"radius"},         {"drag"}};
    for (column c = 0; c <= COLUMN_DRAG; c++)
        for (int k = 0; format->columns >> c & 1 && k < column_values(sim->store.dim, c); k++) {
            hpc_output_write(out, &((text_writer *)format)->separator, c > 0 || k > 0);
            hpc_output_text(out, names[c][k]);
        }
    hpc_output_text(out, "\n");
}

static void write_table_rows(file_format *format, const double *records, int64_t count,
                             output *out) {
    const int64_t length = hpc_record_length(format->dim, format->columns);
    for (int64_t k = 0; k < count; k++)
        write_numbers(out, records + k * length, length, ((text_writer *)format)->separator, "\n");
}

hpc_status particle_sim_write_table(particle_sim *sim, const char *path, char separator) {
    ENTER(sim);
    const bool known = separator == ',' || separator == ';' || is_blank(separator);
    TRY(comm_agree_on(sim->comm, __func__,
                      known ? HPC_OK
                            : BAD_ARGUMENT("%s: separator is character %d; it must be a comma, "
                                           "semicolon, tab or space",
                                           __func__, separator),
                      0));
    text_writer writer = {{write_table_header, write_table_rows,
                           .columns = hpc_present_columns(sim) | 1U << COLUMN_MASS},
                          separator};
    return hpc_write_particles(sim, __func__, path, NULL, &writer.format);
}
