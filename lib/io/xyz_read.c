/* Reading one frame of an XYZ file. */
#include "io/elements.h"
#include "io/numbers.h"
#include "io/readers.h"
#include "io/xyz_comment.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Sets *count to -1 at the end of the file. Blank lines may lie between frames. */
static hpc_status read_count(lines *file, int64_t *count) {
    text line;
    do
        TRY(hpc_lines_next(file, &line));
    while (!file->at_end && is_empty(line = trimmed(line)));
    *count = -1;
    if (file->at_end)
        return HPC_OK;
    if (!hpc_parse_count(line, count))
        return BAD_LINE(file, "expected the count of a frame's particles, but found \"%.*s\"",
                        QUOTED(line));
    const int64_t shortest_row = sizeof "0 0 0";
    if (file->in.size >= 0 && *count > file->in.size / shortest_row)
        return BAD_LINE(file,
                        "the count is %" PRId64 ", more than a file of %" PRId64 " bytes can hold",
                        *count, file->in.size);
    return HPC_OK;
}

/* Row -1 is the comment. */
static hpc_status read_frame_line(lines *file, int64_t row, int64_t count, text *line) {
    TRY(hpc_lines_next(file, line));
    if (file->at_end && count > 0)
        return BAD_LINE(file, "the file ends after %" PRId64 " of the frame's %" PRId64 " rows",
                        max64(row, 0), count);
    return HPC_OK;
}

/* Stops at the end of the file, or after the count line of frame `wanted`. */
static hpc_status skip_frames(lines *file, int64_t wanted, int64_t *skipped, int64_t *count) {
    for (*skipped = 0;; ++*skipped) {
        TRY(read_count(file, count));
        if (*count < 0 || *skipped == wanted)
            return HPC_OK;
        text line;
        for (int64_t row = -1; row < *count; row++)
            TRY(read_frame_line(file, row, *count, &line));
    }
}

static text take_field(text *rest) {
    text word = take_word(rest);
    if (is_empty(word) || *word.begin != '"')
        return word;
    const char *at = word.begin + 1;
    while (at < rest->end && *at != '"')
        at += *at == '\\' && at + 1 < rest->end ? 2 : 1;
    rest->begin = word.end = at < rest->end ? at + 1 : word.end;
    return word;
}

static int hex_digit(char c) {
    return is_digit(c)                                    ? c - '0'
           : lower_case(c) >= 'a' && lower_case(c) <= 'f' ? lower_case(c) - 'a' + 10
                                                          : -256;
}

/* `scratch` has room for the longest name, and one more byte. */
static text plain_name(const xyz_frame *frame, text name, char *scratch) {
    int64_t number = 0;
    if (frame->names_are_atomic_numbers && hpc_parse_count(name, &number) && number >= 1 &&
        number <= ELEMENTS)
        return text_of(hpc_element_symbol((int)number));
    if (!frame->names_are_escaped)
        return name.end - name.begin > 1 && *name.begin == '"' && name.end[-1] == '"'
                   ? (text){name.begin + 1, name.end - 1}
                   : name;
    char *to = scratch;
    for (const char *at = name.begin;
         at < name.end && to <= scratch + LONGEST_NAME && !text_is(name, "-"); at++) {
        const int code =
            *at == '%' && name.end - at > 2 ? 16 * hex_digit(at[1]) + hex_digit(at[2]) : -1;
        *to++ = (char)(code >= 0 ? code : *at);
        at += code >= 0 ? 2 : 0;
    }
    return (text){scratch, to};
}

/* ASE writes 8 decimals. */
static bool agree(double one, double other, double roundings) {
    return fabs(one - other) <= 1e-8 * roundings + 1e-12 * fabs(one);
}

/* ASE edits its own columns, masses and momenta, and hands others on as they were. */
static hpc_status apply_momenta(text_reading *r, const layout *columns, text_row *row) {
    double *value = row->value;
    bool differs =
        has_slot(columns, SLOT_ASE_MASS) && !agree(value[SLOT_MASS], value[SLOT_ASE_MASS], 1);
    value[SLOT_MASS] = differs ? value[SLOT_ASE_MASS] : value[SLOT_MASS];
    if (has_slot(columns, SLOT_PX) && !has_slot(columns, SLOT_MASS)) {
        const int element = hpc_element_named(row->name);
        if (element == 0 && !text_is(row->name, "x"))
            return BAD_LINE(&r->file,
                            "Properties has momenta but no masses, and \"%.*s\" is no element, so "
                            "its velocity is unknown",
                            QUOTED(row->name));
        value[SLOT_MASS] = element > 0 ? hpc_element_mass(element) : 1;
    }
    for (int c = 0; c < 3 && has_slot(columns, SLOT_PX); c++) {
        const double mass = value[SLOT_MASS], v = value[SLOT_VX + c], p = value[SLOT_PX + c];
        if (has_slot(columns, SLOT_VX) &&
            agree(fmax(-DBL_MAX, fmin(mass * v, DBL_MAX)), p, 1 + fabs(mass) + fabs(v)))
            continue;
        differs |= has_slot(columns, SLOT_VX);
        value[SLOT_VX + c] = p / mass;
        if (!isfinite(p / mass))
            return BAD_LINE(&r->file, "a momentum over a mass of %g gives no velocity", mass);
    }
    if (differs && !strstr(r->notes.text, "disagree"))
        hpc_note(&r->notes, "The columns mass and velo disagree with masses and momenta; the "
                            "latter are used, as in ASE.");
    return HPC_OK;
}

static hpc_status read_row(text_reading *r, const xyz_frame *frame, text line, bool *has_more) {
    const layout *columns = &frame->columns;
    text_row row = {.name = text_of("")};
    char name[LONGEST_NAME + 1], mark = 0;
    for (int k = 0; k < columns->fields; k++) {
        const text field = take_field(&line);
        const slot s = (slot)columns->slot_of[k];
        if (is_empty(field))
            return BAD_LINE(&r->file, "the row is short: it has %d columns, and needs %d", k,
                            columns->fields);
        TRY(s == SLOT_SKIPPED ? HPC_OK : hpc_read_value(r, &row, s, field, &mark));
        if (mark == ',')
            return BAD_LINE(&r->file, "%s is \"%.*s\"; XYZ has decimal points, not commas",
                            hpc_slot_name(s).text, QUOTED(field));
    }
    *has_more |= !is_empty(trimmed(line));
    row.name = plain_name(frame, row.name, name);
    TRY(apply_momenta(r, columns, &row));
    return hpc_add_row(r, &row);
}

static int by_text(const void *one, const void *other) {
    return strcmp(*(const char *const *)one, *(const char *const *)other);
}

/* RUMD lists them by type, and atooms in the order of the names. */
static hpc_status apply_listed_masses(text_reading *r, const xyz_frame *frame) {
    const species_names *names = &r->dictionary.names;
    const char *sorted[MOST_TYPE_MASSES];
    double mass_of[MOST_TYPE_MASSES];
    if (names->count > frame->mass_count ||
        (!frame->names_are_numbers && names->count < frame->mass_count))
        return BAD_LINE(&r->file, "the comment lists %d masses, for %" PRId64 " species",
                        frame->mass_count, names->count);
    for (int64_t k = 0; k < names->count; k++)
        sorted[k] = name_entry(names, k)->text;
    qsort(sorted, (size_t)names->count, sizeof *sorted, by_text);
    for (int64_t k = 0; k < names->count; k++) {
        const char *name = name_entry(names, k)->text;
        int64_t place = 0;
        while (sorted[place] != name)
            place++;
        if ((frame->names_are_numbers && !hpc_parse_count(text_of(name), &place)) ||
            place >= frame->mass_count || frame->masses[place] < 0)
            return BAD_LINE(&r->file, "the comment lists no usable mass for type %s", name);
        mass_of[k] = frame->masses[place];
    }
    for (int64_t row = 0; row < r->particles.count; row++)
        ((double *)r->particles.values[COLUMN_MASS].data)[row] =
            mass_of[((const int64_t *)r->particles.values[COLUMN_SPECIES].data)[row]];
    return HPC_OK;
}

/* Rows beyond the count would be lost in silence. A cut-off next frame is not this one's fault. */
static hpc_status check_frame_end(text_reading *r, int64_t count, bool is_first) {
    text line;
    do
        TRY(hpc_lines_next(&r->file, &line));
    while (!r->file.at_end && is_empty(trimmed(line)));
    const text first = take_word(&line);
    if (is_number(take_word(&line)))
        return BAD_LINE(&r->file, "the frame has more rows than its count of %" PRId64, count);
    if (!r->file.at_end && (is_first || !is_number(first)))
        hpc_note(&r->notes,
                 is_number(first) ? MORE_FRAMES : "The text after the frame is left out.");
    return HPC_OK;
}

/* A caller may leave the symbol in front out of the list of columns. */
static void choose_columns(xyz_frame *frame, const column_names *given, text first_row) {
    layout *l = &frame->columns;
    if (!given && l->fields > 0)
        return;
    *l = (layout){0};
    if (!given || (given->columns.slot_of[0] < SLOT_SPECIES && !is_number(take_word(&first_row))))
        add_field(l, SLOT_NAME);
    for (int k = 0; k < (given ? min64(given->columns.fields, MOST_FIELDS - 1) : frame->dim); k++)
        add_field(l, given ? (slot)given->columns.slot_of[k] : SLOT_X + k);
    frame->dim = has_slot(l, SLOT_Z) ? frame->dim : 2;
}

static hpc_status read_frame(text_reading *r, int64_t count, const column_names *given) {
    xyz_frame frame;
    text line;
    bool has_more = false;
    TRY(read_frame_line(&r->file, -1, count, &line));
    TRY(hpc_read_xyz_comment(r, line, &frame));
    const int64_t comment_line = r->file.number;
    TRY(count > 0 ? read_frame_line(&r->file, 0, count, &line) : HPC_OK);
    choose_columns(&frame, given, line);
    const layout *l = &frame.columns;
    const bool lists_masses = frame.mass_count > 0 && has_slot(l, SLOT_NAME) &&
                              !has_slot(l, SLOT_SPECIES) && !has_slot(l, SLOT_MASS),
               has_momenta = has_slot(l, SLOT_PX);
    r->file.number = comment_line;
    TRY(hpc_reading_begin(r, frame.dim,
                          l->given | slots_from(SLOT_VX, has_momenta) |
                              slots_from(SLOT_MASS, has_momenta || lists_masses)));
    r->file.number += count > 0;
    for (int64_t row = 0; row < count; row++) {
        TRY(row > 0 ? read_frame_line(&r->file, row, count, &line) : HPC_OK);
        TRY(read_row(r, &frame, line, &has_more));
    }
    if (has_more)
        hpc_note(&r->notes,
                 "The rows have more than their %d named columns, and the rest are left out; the "
                 "list of columns can name them.",
                 l->fields);
    if (has_momenta && !has_slot(l, SLOT_MASS))
        hpc_note(&r->notes, "The file gives momenta but no masses, so the masses are those of the "
                            "elements, as in ASE.");
    if (!frame.tells_of_box)
        hpc_note(&r->notes, "The file gives no box, so all axes are open.");
    return lists_masses ? apply_listed_masses(r, &frame) : HPC_OK;
}

hpc_status hpc_read_xyz(text_reading *r, int64_t frame, const column_names *given) {
    const bool is_first = frame == 0;
    int64_t skipped = 0, count = -1;
    while (count < 0) {
        TRY(skip_frames(&r->file, frame, &skipped, &count));
        TRY(count < 0 ? hpc_count_back(r, skipped, &frame) : HPC_OK);
    }
    TRY(read_frame(r, count, given));
    return check_frame_end(r, count, is_first);
}
