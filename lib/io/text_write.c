/* Extended XYZ frames and tables. */
#include "io/layout.h"
#include "io/numbers.h"
#include "io/text.h"
#include "io/xyz_tail.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

typedef struct text_writer {
    file_format format;
    const sim_state *state;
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

static void write_axes(output *out, const char *key, const settings *b, hpc_boundary kind) {
    char pair[32];
    (void)snprintf(pair, sizeof pair, "%s=\"%c %c %c\" ", key, "FT"[b->boundary[0] == kind],
                   "FT"[b->boundary[1] == kind], "FT"[b->boundary[2] == kind]);
    hpc_output_text(out, pair);
}

/* Viewers need three vectors, so an axis without a side gets a nominal one. */
static void write_box(output *out, const settings *b, bool skewed) {
    double lattice[3][3], origin[3], shortest = INFINITY;
    hpc_get_cell(b, origin, lattice);
    for (int k = 0; k < 3; k++)
        shortest = dot3(lattice[k], lattice[k]) > 0
                       ? fmin(shortest, sqrt(dot3(lattice[k], lattice[k])))
                       : shortest;
    if (shortest < INFINITY) {
        for (int k = 0; k < 3; k++) {
            const bool at_right_angles =
                lattice[0][k] == 0 && lattice[1][k] == 0 && lattice[2][k] == 0;
            if (dot3(lattice[k], lattice[k]) == 0 && (at_right_angles || !skewed))
                lattice[k][k] = shortest, origin[k] = -0.5 * shortest;
        }
        hpc_output_text(out, "Lattice=\"");
        write_numbers(out, (const double *)lattice, 9, ' ', "\" Origin=\"");
        write_numbers(out, origin, 3, ' ', "\" ");
        write_axes(out, "reflect", b, HPC_REFLECT);
    }
    write_axes(out, "pbc", b, HPC_PERIODIC);
}

/* Those that the particles have, and always the masses. */
static column_set text_columns(const store *s) {
    column_set columns = 1U << COLUMN_MASS;
    for (column c = 0; c < COLUMNS; c++)
        columns |= (column_set)(s->present[c] && is_in_text(c)) << c;
    return columns;
}

/* OVITO looks for velo and mass, and ASE for momenta and masses. */
static void write_xyz_header(file_format *format, const sim_state *s, output *out) {
    char line[80];
    (void)snprintf(line, sizeof line, "%" PRId64 "\n", s->total);
    hpc_output_text(out, line);
    write_box(out, &s->settings, s->box.skewed);
    hpc_output_text(out, "Properties=species:S:1");
    for (column c = 0; c < COLUMNS; c++) {
        if (!(format->columns >> c & 1))
            continue;
        (void)snprintf(line, sizeof line, ":%s:R:%d%s", column_specs[c].property,
                       (int)column_values(3, c), c == COLUMN_MASS ? ":momenta:R:3:masses:R:1" : "");
        hpc_output_text(out, line);
    }
    (void)snprintf(line, sizeof line, " dimensions=%d step=%" PRId64 " Time=", s->store.dim,
                   s->clock.steps);
    hpc_output_text(out, line);
    write_numbers(out, &(double){clock_time(&s->clock, s->settings.dt)}, 1, ' ', "\n");
}

static void write_xyz_rows(file_format *format, const double *records, int64_t count,
                           int64_t length, output *out) {
    enum {
        VELOCITY = 3,
        MASS = 6,
        MOMENTUM = 7,
        MASS_AGAIN = 10
    };
    const int dim = ((text_writer *)format)->state->store.dim;
    for (int64_t k = 0; k < count; k++) {
        const double *from = records + k * length;
        double row[LONGEST_RECORD + 4] = {0}, *to = row;
        for (column c = 0; c < COLUMNS; c++) {
            if (!(format->columns >> c & 1))
                continue;
            copy_row(to, from, column_values(dim, c));
            from += column_values(dim, c);
            to += c == COLUMN_MASS ? 5 : column_values(3, c);
        }
        for (int c = 0; c < 3; c++)
            row[MOMENTUM + c] = fmax(-DBL_MAX, fmin(row[MASS] * row[VELOCITY + c], DBL_MAX));
        row[MASS_AGAIN] = row[MASS];
        hpc_output_text(out, "X ");
        write_numbers(out, row, to - row, ' ', "\n");
    }
}

hpc_status hpc_write_xyz(const sim_state *s, comm *c, const char *path, bool append) {
    text_writer writer = {
        {.header = write_xyz_header, .records = write_xyz_rows, .columns = text_columns(&s->store)},
        s,
        ' '};
    return hpc_write_particles(s, c, path, append ? hpc_repair_xyz : NULL, &writer.format);
}

static void write_table_header(file_format *format, const sim_state *s, output *out) {
    for (column c = 0; c < COLUMNS; c++)
        for (int k = 0; format->columns >> c & 1 && k < column_values(s->store.dim, c); k++) {
            hpc_output_write(out, &((text_writer *)format)->separator, c > 0 || k > 0);
            hpc_output_text(out, hpc_slot_name(3 * (slot)c + k).text);
        }
    hpc_output_text(out, "\n");
}

static void write_table_rows(file_format *format, const double *records, int64_t count,
                             int64_t length, output *out) {
    for (int64_t k = 0; k < count; k++)
        write_numbers(out, records + k * length, length, ((text_writer *)format)->separator, "\n");
}

hpc_status hpc_write_table(const sim_state *s, comm *c, const char *path, char separator) {
    text_writer writer = {{.header = write_table_header,
                           .records = write_table_rows,
                           .columns = text_columns(&s->store)},
                          s,
                          separator};
    return hpc_write_particles(s, c, path, NULL, &writer.format);
}
