/* Reading one frame of a LAMMPS text dump. */
#include "io/lammps_atoms.h"
#include "io/numbers.h"
#include "io/readers.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The kinds of position come in the order in which they are preferred. */
typedef enum dump_column {
    WRAPPED = 0,
    SCALED = 3,
    UNWRAPPED = 6,
    SCALED_UNWRAPPED = 9,
    VELOCITY = 12,
    IMAGE = 15,
    MASS = 18,
    RADIUS,
    DIAMETER,
    ID,
    TYPE,
    ELEMENT,
    DUMP_COLUMNS
} dump_column;

static const char *const column_names_in_dumps[DUMP_COLUMNS] = {
    "x",  "y",  "z",  "xs", "ys", "zs", "xu",   "yu",     "zu",       "xsu", "ysu",  "zsu",
    "vx", "vy", "vz", "ix", "iy", "iz", "mass", "radius", "diameter", "id",  "type", "element"};

typedef struct dump {
    text_reading *r;
    text line;
    int64_t count;
    bool has_box;
    int fields;
    uint8_t column_of[MOST_FIELDS];
    uint32_t given;
    int position, unwrapped; /* the columns that give them; the latter may be -1 */
    lammps_atoms atoms;
} dump;

static hpc_status next_line(dump *d, const char *needed) {
    do
        TRY(hpc_lines_next(&d->r->file, &d->line));
    while (is_empty(d->line = trimmed(d->line)) && !d->r->file.at_end);
    return d->r->file.at_end && needed ? BAD_LINE(&d->r->file, "the file ends before %s", needed)
                                       : HPC_OK;
}

static bool take_prefix(text *line, const char *prefix) {
    const size_t length = strlen(prefix);
    const bool has_it =
        line->end - line->begin >= (int64_t)length && memcmp(line->begin, prefix, length) == 0;
    line->begin += has_it ? length : 0;
    return has_it;
}

/* The bounds of a tilted cell are those of the box that encloses it. */
static hpc_status read_box(dump *d) {
    text_reading *r = d->r;
    bool tilted = false, general = false;
    int flags = 0;
    for (text word; !is_empty(word = take_word(&d->line));) {
        tilted |= text_is(word, "xy");
        general |= text_is(word, "abc");
        if (word.end - word.begin == 2 && strchr("pfsm", *word.begin) && flags < 3)
            r->boundary[flags++] = *word.begin == 'p' ? HPC_PERIODIC : HPC_OPEN;
    }
    double n[3][4] = {{0}};
    for (int k = 0; k < 3; k++) {
        TRY(next_line(d, "the box is complete"));
        for (int c = 0; c < (general ? 4 : 2 + tilted); c++)
            TRY(hpc_take_real(r, &d->line, "a bound of the box", &n[k][c]));
        r->boundary[k] = flags == 3 ? r->boundary[k] : HPC_PERIODIC;
    }
    const double xy = n[0][2], xz = n[1][2], yz = n[2][2],
                 below[] = {fmin(xy, 0) + fmin(xz, 0), fmin(yz, 0), 0},
                 above[] = {fmax(xy, 0) + fmax(xz, 0), fmax(yz, 0), 0};
    memcpy(r->edges, (const double[3][3]){{0}, {xy}, {xz, yz}}, sizeof r->edges);
    for (int k = 0; k < 3; k++) {
        r->origin[k] = general ? n[k][3] : n[k][0] - below[k];
        r->edges[k][k] = n[k][1] - above[k] - r->origin[k];
        if (general)
            copy_row(r->edges[k], n[k], 3);
    }
    d->has_box = flags == 3;
    return HPC_OK;
}

/* Leaves the line after "ITEM: ATOMS", or else the end of the file. */
static hpc_status read_frame_header(dump *d) {
    bool counted = false, bounded = false, begun = false;
    for (;; begun = true) {
        TRY(next_line(d, begun ? "the frame's atoms" : NULL));
        if (d->r->file.at_end)
            return HPC_OK;
        if (!take_prefix(&d->line, "ITEM:"))
            return BAD_LINE(&d->r->file, "expected an ITEM, but found \"%.*s\"", QUOTED(d->line));
        d->line = trimmed(d->line);
        if (take_prefix(&d->line, "ATOMS"))
            return counted && bounded
                       ? HPC_OK
                       : BAD_LINE(&d->r->file,
                                  "the frame lacks its NUMBER OF ATOMS or its BOX BOUNDS");
        const bool is_count = take_prefix(&d->line, "NUMBER OF ATOMS"),
                   is_box = take_prefix(&d->line, "BOX BOUNDS");
        if (!is_count && !is_box && !hpc_is_one_of(d->line, "timestep time units "))
            return BAD_LINE(&d->r->file, "a LAMMPS dump with the item %.*s is not supported",
                            QUOTED(d->line));
        TRY(is_box ? read_box(d) : next_line(d, "the item's value"));
        TRY(is_count
                ? hpc_take_whole(d->r, &d->line, "the count of atoms", 0, MOST_PARTICLES, &d->count)
                : HPC_OK);
        counted |= is_count, bounded |= is_box;
    }
}

static bool has(const dump *d, int first, int count) {
    return first >= 0 && (d->given >> first & ((1U << count) - 1)) == (1U << count) - 1;
}

static hpc_status read_columns(dump *d) {
    text_reading *r = d->r;
    name_list left_out = {""};
    for (text word; !is_empty(word = take_word(&d->line));) {
        int c = 0;
        while (c < DUMP_COLUMNS && !text_is(word, column_names_in_dumps[c]))
            c++;
        c = c == DUMP_COLUMNS && text_is(word, "typelabel") ? ELEMENT : c;
        c = c < DUMP_COLUMNS && has(d, c, 1) ? DUMP_COLUMNS : c;
        if (d->fields == MOST_FIELDS)
            return BAD_LINE(&r->file, "there are more than the limit of %d columns", MOST_FIELDS);
        if (c == DUMP_COLUMNS)
            hpc_list_name(&left_out, word);
        d->column_of[d->fields++] = (uint8_t)c;
        d->given |= c < DUMP_COLUMNS ? 1U << c : 0;
    }
    while (d->position < VELOCITY && !has(d, d->position, 2))
        d->position += 3;
    if (d->position == VELOCITY)
        return BAD_LINE(&r->file, "the atoms have no positions: no x y, xs ys, xu yu or xsu ysu");
    const int dim = has(d, d->position, 3) ? 3 : 2;
    const bool wrapped = d->position < UNWRAPPED,
               has_images = wrapped && (d->given >> IMAGE & 7) != 0;
    d->unwrapped = wrapped && !has_images && has(d, UNWRAPPED, dim) ? UNWRAPPED : -1;
    if ((d->given >> VELOCITY & 7) != 0 && !has(d, VELOCITY, dim))
        hpc_note(&r->notes, "Components of the velocities that are not given are 0.");
    if (left_out.text[0])
        hpc_note(&r->notes, "These columns are left out: %s.", left_out.text);
    if (!d->has_box)
        hpc_note(&r->notes, "The dump gives no boundaries, so all axes are periodic.");
    if (r->boundary[0] == HPC_OPEN || r->boundary[1] == HPC_OPEN ||
        (dim == 3 && r->boundary[2] == HPC_OPEN))
        hpc_note(&r->notes,
                 "A dump does not tell of walls, so axes that are not periodic are open.");
    return hpc_reading_begin(r, dim,
                             slots_from(SLOT_X, dim) |
                                 slots_from(SLOT_VX, (d->given >> VELOCITY & 7) != 0) |
                                 slots_from(SLOT_MASS, has(d, MASS, 1)) |
                                 slots_from(SLOT_RADIUS, has(d, RADIUS, 1) || has(d, DIAMETER, 1)) |
                                 slots_from(SLOT_TAG, has(d, ID, 1)) |
                                 slots_from(SLOT_NAME, has(d, TYPE, 1) || has(d, ELEMENT, 1)) |
                                 slots_from(SLOT_IMAGE, has_images || d->unwrapped >= 0));
}

static void place_atom(const dump *d, const double *value, lammps_atom *atom) {
    const text_reading *r = d->r;
    const double *given = value + d->position;
    const bool scaled = d->position == SCALED || d->position == SCALED_UNWRAPPED;
    for (int c = 0; c < r->dim; c++)
        atom->x[c] =
            scaled
                ? r->origin[c] +
                      dot3(given, (const double[]){r->edges[0][c], r->edges[1][c], r->edges[2][c]})
                : given[c];
    copy_row(atom->v, value + VELOCITY, 3);
    copy_row(atom->image, value + IMAGE, 3);
    atom->mass = value[MASS];
    atom->radius = has(d, RADIUS, 1) ? value[RADIUS] : value[DIAMETER] / 2;
    /* LAMMPS's own cells are triangular, so the edges can be taken off one at a time. */
    double away[3] = {value[UNWRAPPED] - atom->x[0], value[UNWRAPPED + 1] - atom->x[1],
                      value[UNWRAPPED + 2] - atom->x[2]};
    for (int k = r->dim == 2 ? 1 : 2; k >= 0 && d->unwrapped >= 0; k--) {
        atom->image[k] = r->boundary[k] == HPC_PERIODIC ? rint(away[k] / r->edges[k][k]) : 0;
        for (int c = 0; c < k; c++)
            away[c] -= atom->image[k] * r->edges[k][c];
    }
}

static hpc_status read_atom(dump *d) {
    text_reading *r = d->r;
    lammps_atom *atom = NULL;
    double value[DUMP_COLUMNS] = {0};
    TRY(hpc_new_atom(r, &d->atoms, &atom));
    for (int k = 0; k < d->fields; k++) {
        const int c = d->column_of[k];
        text rest = d->line;
        const text word = take_word(&rest);
        const bool is_name =
            c == ELEMENT || (c == TYPE && !is_empty(word) && !is_digit(*word.begin));
        if (is_empty(word))
            return BAD_LINE(&r->file, "the row is short: it has %d columns, and needs %d", k,
                            d->fields);
        TRY(c == ID     ? hpc_take_whole(r, &d->line, "the id", INT64_MIN, INT64_MAX, &atom->id)
            : is_name   ? hpc_look_up(&r->dictionary, word, &atom->name)
            : c == TYPE ? hpc_take_whole(r, &d->line, "the type", 1, MOST_TYPES, &atom->type)
            : c < ID    ? hpc_take_real(r, &d->line, column_names_in_dumps[c], &value[c])
                        : HPC_OK);
        d->line = rest;
    }
    place_atom(d, value, atom);
    return is_empty(trimmed(d->line))
               ? HPC_OK
               : BAD_LINE(&r->file, "the row has more than its %d columns", d->fields);
}

static hpc_status read_frame(dump *d, bool is_first) {
    text_reading *r = d->r;
    bool all_typed = d->count > 0;
    TRY(read_columns(d));
    for (int64_t row = 0; row < d->count; row++) {
        TRY(next_line(d, "all of the frame's atoms"));
        TRY(read_atom(d));
        all_typed &= ((const lammps_atom *)d->atoms.all.data)[row].type > 0;
    }
    TRY(next_line(d, NULL));
    if (!r->file.at_end && *d->line.begin != 'I')
        return BAD_LINE(&r->file, "the frame has more rows than its count of %" PRId64, d->count);
    if (!r->file.at_end && is_first)
        hpc_note(&r->notes, MORE_FRAMES);
    r->given |= slots_from(SLOT_SPECIES, all_typed);
    if (!all_typed && r->dictionary.names.count > 0 && has(d, TYPE, 1) && has(d, ELEMENT, 1))
        hpc_note(&r->notes, "The labels of types are left out, in favour of the elements.");
    TRY(hpc_sort_atoms(r, &d->atoms));
    return hpc_add_atoms(r, &d->atoms);
}

static hpc_status find_and_read(dump *d, int64_t frame) {
    const bool is_first = frame == 0;
    for (int64_t skipped = 0;;) {
        TRY(read_frame_header(d));
        if (d->r->file.at_end) {
            TRY(hpc_count_back(d->r, skipped, &frame));
            skipped = 0;
        } else if (skipped++ == frame) {
            return read_frame(d, is_first);
        } else {
            for (int64_t row = 0; row < d->count; row++)
                TRY(next_line(d, "all of the frame's atoms"));
        }
    }
}

hpc_status hpc_read_lammps_dump(text_reading *r, int64_t frame) {
    dump d = {.r = r};
    const hpc_status status = find_and_read(&d, frame);
    hpc_buffer_free(&d.atoms.all);
    return status;
}
