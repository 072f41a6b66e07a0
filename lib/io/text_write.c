/* Extended XYZ frames and tables. */
#include "io/elements.h"
#include "io/layout.h"
#include "io/numbers.h"
#include "io/tails.h"
#include "io/text.h"
#include "io/whole_cell.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct text_writer {
    file_format format;
    const sim_state *state;
    char separator;
    bool needs_names; /* in XYZ, since some are not the symbols of elements */
    bool needs_types; /* for that reason, or since species have no names */
    whole_cell cell;  /* for the images of XYZ */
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

/* Viewers need three vectors, so a plane gets a nominal third. */
static void write_box(output *out, const settings *b, int dim) {
    double lattice[3][3], origin[3], shortest = INFINITY;
    hpc_get_cell(b, origin, lattice);
    for (int k = 0; k < 3; k++)
        shortest = dot3(lattice[k], lattice[k]) > 0
                       ? fmin(shortest, sqrt(dot3(lattice[k], lattice[k])))
                       : shortest;
    if (shortest < INFINITY) {
        if (dim == 2)
            lattice[2][2] = shortest, origin[2] = -0.5 * shortest;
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

static bool is_written(const text_writer *w, column c) {
    return (w->format.columns >> c & 1) && is_in_text(c) &&
           (c != COLUMN_MASS || !w->state->masses_assumed);
}

enum {
    LONGEST_TEXT_ROW = 6 * LONGEST_NAME + (LONGEST_RECORD + 8) * NUMBER_SIZE
};

/* Each value is followed by the separator. */
static char *put_values(char *to, column c, const double *values, int64_t count, char separator) {
    for (int64_t k = 0; k < count; k++) {
        to = column_has(c, INTEGER) ? hpc_format_integer(to, integer_at(values + k))
                                    : hpc_format_number(to, values[k]);
        *to++ = separator;
    }
    return to;
}

static int64_t species_in(const text_writer *w, const double *record) {
    const column_set columns = w->format.columns;
    const int64_t at =
        hpc_record_length(w->state->store.dim, columns & ((1U << COLUMN_SPECIES) - 1));
    return columns >> COLUMN_SPECIES & 1 ? integer_at(record + at) : 0;
}

/* NULL if the record's species has none. */
static const char *name_in(const text_writer *w, const double *record) {
    return w->state->names.count > 0 ? hpc_name_of(&w->state->names, species_in(w, record)) : NULL;
}

static void end_row(output *out, char *row, char *end) {
    end[-1] = '\n';
    hpc_output_write(out, row, (size_t)(end - row));
}

/* OVITO looks for velo and mass, and ASE for momenta and masses. ASE takes only elements as
 * species, and OVITO takes its types from the first column of names. */
static void write_xyz_header(file_format *format, const sim_state *s, output *out) {
    text_writer *w = (text_writer *)format;
    char line[120];
    (void)snprintf(line, sizeof line, "%" PRId64 "\n", s->total);
    hpc_output_text(out, line);
    write_box(out, &s->settings, s->store.dim);
    for (int64_t k = 0; k < s->names.count; k++)
        w->needs_names |= hpc_element_named(text_of(name_entry(&s->names, k)->text)) == 0;
    w->needs_types = w->needs_names || (s->names.count == 0 && s->store.present[COLUMN_SPECIES]);
    hpc_output_text(out, w->needs_types ? "Properties=type:S:1" : "Properties=species:S:1");
    for (column c = 0; c < COLUMNS; c++) {
        if (!is_written(w, c))
            continue;
        (void)snprintf(line, sizeof line, ":%s:%c:%d%s", column_specs[c].property,
                       column_has(c, INTEGER) ? 'I' : 'R', (int)column_values(3, c),
                       c == COLUMN_MASS ? ":momenta:R:3:masses:R:1" : "");
        hpc_output_text(out, line);
    }

    (void)snprintf(line, sizeof line, "%s%s%s dimensions=%d step=%" PRId64 " Time=",
                   w->needs_types ? ":species:S:1" : "", w->needs_names ? ":species_name:S:1" : "",
                   format->columns >> COLUMN_WRAPS & 1 ? ":image:I:3" : "", s->store.dim,
                   s->clock.steps);
    hpc_output_text(out, line);
    write_numbers(out, &(double){clock_time(&s->clock, s->settings.dt)}, 1, ' ', "\n");
}

/* As in a URL, so that it is one word to any reader. A lone - is no name. */
static char *put_escaped(char *to, const char *name) {
    for (const char *at = name; at && *at; at++) {
        const unsigned char c = (unsigned char)*at;
        if (c > ' ' && c < 0x7F && c != '%' && c != '"' && strcmp(name, "-") != 0)
            *to++ = *at;
        else
            *to++ = '%', *to++ = "0123456789ABCDEF"[c >> 4], *to++ = "0123456789ABCDEF"[c & 15];
    }
    return stpcpy(to, name ? " " : "- ");
}

static char *put_mass_and_momenta(char *to, double mass, const double *v, text of_v) {
    const text of_mass = {to, put_values(to, COLUMN_MASS, &mass, 1, ' ')};
    double p[3];
    for (int c = 0; c < 3; c++)
        p[c] = fmax(-DBL_MAX, fmin(mass * v[c], DBL_MAX));
    to += of_mass.end - of_mass.begin;
    to = mass == 1 ? mempcpy(to, of_v.begin, (size_t)(of_v.end - of_v.begin))
                   : put_values(to, COLUMN_VELOCITY, p, 3, ' ');
    return mempcpy(to, of_mass.begin, (size_t)(of_mass.end - of_mass.begin));
}

static void write_xyz_rows(file_format *format, const double *records, int64_t count,
                           int64_t length, output *out) {
    const text_writer *w = (text_writer *)format;
    const int dim = w->state->store.dim;
    for (const double *from = records; from < records + count * length;) {
        const char *name = name_in(w, from);
        const char *element =
            name && (!w->needs_names || hpc_element_named(text_of(name))) ? name : "X";
        char row[LONGEST_TEXT_ROW];
        char *to = w->needs_types && name
                       ? put_escaped(row, name)
                       : stpcpy(w->needs_types ? hpc_format_integer(row, species_in(w, from))
                                               : stpcpy(row, element),
                                " ");
        double v[3] = {0}, image[3] = {0};
        text of_v = {row, row};
        for (column_set left = format->columns; left != 0; left &= left - 1) {
            const column c = (column)__builtin_ctz(left);
            double values[WIDEST_ROW] = {0};
            char *start = to;
            copy_row(values + first_component(dim, c), from, column_values(dim, c));
            from += column_values(dim, c);
            if (is_written(w, c))
                to = c == COLUMN_MASS ? put_mass_and_momenta(to, *values, v, of_v)
                                      : put_values(to, c, values, column_values(3, c), ' ');
            if (c == COLUMN_VELOCITY)
                copy_row(v, values, 3), of_v = (text){start, to};
            if (c == COLUMN_WRAPS)
                hpc_count_images(&w->cell, values, image);
        }
        to = w->needs_types ? stpcpy(stpcpy(to, element), " ") : to;
        to = w->needs_names ? put_escaped(to, name) : to;
        for (int c = 0; c < 3 && format->columns >> COLUMN_WRAPS & 1; c++)
            to = stpcpy(hpc_format_integer(to, fabs(image[c]) < 0x1p62 ? (int64_t)image[c] : 0),
                        " ");
        end_row(out, row, to);
    }
}

hpc_status hpc_write_xyz(const sim_state *s, comm *c, const char *path, bool append,
                         bool with_images) {
    text_writer writer = {
        {.header = write_xyz_header, .records = write_xyz_rows, .columns = text_columns(&s->store)},
        .state = s,
        .separator = ' ',
        .cell = hpc_whole_cell(&s->settings, s->store.dim)};
    for (int k = 0; k < 3 && with_images; k++)
        writer.format.columns |= (column_set)(writer.cell.boundary[k] == HPC_PERIODIC)
                                 << COLUMN_WRAPS;
    return hpc_write_particles(s, c, path, append ? hpc_repair_xyz : NULL, &writer.format);
}

static void write_table_header(file_format *format, const sim_state *s, output *out) {
    const text_writer *w = (text_writer *)format;
    char row[LONGEST_TEXT_ROW], *to = row;
    for (column c = 0; c < COLUMNS; c++)
        for (int k = 0; is_written(w, c) && k < column_values(s->store.dim, c); k++) {
            to = stpcpy(to, hpc_slot_name(3 * (slot)c + first_component(s->store.dim, c) + k).text);
            *to++ = w->separator;
        }
    end_row(out, row, s->names.count > 0 ? stpcpy(to, "name\n") : to);
}

static char *put_quoted(char *to, const char *name) {
    const bool quoted = !*name || strpbrk(name, ",;| \"'#");
    to = stpcpy(to, quoted ? "\"" : "");
    for (; *name; name++)
        to = stpcpy(to, *name == '"' ? "\"\"" : (char[]){*name, '\0'});
    return stpcpy(to, quoted ? "\"\n" : "\n");
}

static void write_table_rows(file_format *format, const double *records, int64_t count,
                             int64_t length, output *out) {
    const text_writer *w = (text_writer *)format;
    for (const double *from = records; from < records + count * length;) {
        const char *name = name_in(w, from);
        char row[LONGEST_TEXT_ROW], *to = row;
        for (column_set left = format->columns; left != 0; left &= left - 1) {
            const column c = (column)__builtin_ctz(left);
            to = put_values(to, c, from,
                            is_written(w, c) ? column_values(w->state->store.dim, c) : 0,
                            w->separator);
            from += column_values(w->state->store.dim, c);
        }
        end_row(out, row, w->state->names.count > 0 ? put_quoted(to, name ? name : "") : to);
    }
}

hpc_status hpc_write_table(const sim_state *s, comm *c, const char *path, char separator) {
    text_writer writer = {{.header = write_table_header,
                           .records = write_table_rows,
                           .columns = text_columns(&s->store)},
                          .state = s,
                          .separator = separator};
    return hpc_write_particles(s, c, path, NULL, &writer.format);
}
