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
    OMEGA = 18,
    MASS = 21,
    RADIUS,
    DIAMETER,
    Q,
    ID,
    MOL,
    TYPE,
    ELEMENT,
    DUMP_COLUMNS
} dump_column;

static const char *const column_names_in_dumps[DUMP_COLUMNS] = {
    "x",      "y",    "z",      "xs",       "ys", "zs", "xu",  "yu",   "zu",     "xsu",
    "ysu",    "zsu",  "vx",     "vy",       "vz", "ix", "iy",  "iz",   "omegax", "omegay",
    "omegaz", "mass", "radius", "diameter", "q",  "id", "mol", "type", "element"};

typedef struct dump {
    text_reading *r;
    text line;
    int64_t count;
    const lammps_hints *hints;
    bool has_box, has_labels;
    int fields, dim; /* the latter of the columns */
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
        const bool is_units = text_is(d->line, "units");
        TRY(is_box ? read_box(d) : next_line(d, "the item's value"));
        if (is_units)
            hpc_note_lammps_units(d->r, d->line);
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
        d->has_labels |= text_is(word, "typelabel") && !has(d, ELEMENT, 1);
        c = text_is(word, "typelabel") ? ELEMENT : c;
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
    const int dim = d->dim = has(d, d->position, 3) ? 3 : 2;
    const bool wrapped = d->position < UNWRAPPED,
               has_images = wrapped && (d->given >> IMAGE & 7) != 0;
    d->unwrapped = !wrapped || has_images          ? -1
                   : has(d, UNWRAPPED, dim)        ? UNWRAPPED
                   : has(d, SCALED_UNWRAPPED, dim) ? SCALED_UNWRAPPED
                                                   : -1;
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
    r->given = slots_from(SLOT_X, dim) | slots_from(SLOT_VX, (d->given >> VELOCITY & 7) != 0) |
               slots_from(SLOT_MASS, has(d, MASS, 1)) |
               slots_from(SLOT_SPIN, (d->given >> OMEGA & 7) != 0) |
               slots_from(SLOT_RADIUS, has(d, RADIUS, 1) || has(d, DIAMETER, 1)) |
               slots_from(SLOT_TAG, has(d, ID, 1)) | slots_from(SLOT_CHARGE, has(d, Q, 1)) |
               slots_from(SLOT_MOLECULE, has(d, MOL, 1)) |
               slots_from(SLOT_NAME, has(d, TYPE, 1) || has(d, ELEMENT, 1)) |
               slots_from(SLOT_IMAGE, has_images || d->unwrapped >= 0);
    return HPC_OK;
}

static void find_position(const dump *d, int first, const double *value, double *x) {
    const text_reading *r = d->r;
    const bool scaled = first == SCALED || first == SCALED_UNWRAPPED;
    for (int c = 0; c < d->dim; c++)
        x[c] = scaled ? r->origin[c] +
                            dot3(value + first,
                                 (const double[]){r->edges[0][c], r->edges[1][c], r->edges[2][c]})
                      : value[first + c];
    /* A scaled 0.5 in a plane's box is 0 but for rounding. */
    if (scaled && fabs(x[2]) <= 1e-15 * fabs(r->edges[2][2]))
        x[2] = 0;
}

/* The whole edges that make up `away`, by Cramer's rule. */
static void count_images(const dump *d, const double *away, double *image) {
    const double up[] = {0, 0, 1},
                 *edge[] = {d->r->edges[0], d->r->edges[1], d->dim == 2 ? up : d->r->edges[2]};
    for (int k = 0; k < (d->dim == 2 ? 2 : 3); k++) {
        double normal[3];
        cross3(edge[(k + 1) % 3], edge[(k + 2) % 3], normal);
        image[k] = d->r->boundary[k] == HPC_PERIODIC
                       ? rint(dot3(away, normal) / dot3(edge[k], normal))
                       : 0;
    }
}

static void place_atom(const dump *d, const double *value, lammps_atom *atom) {
    find_position(d, d->position, value, atom->x);
    copy_row(atom->v, value + VELOCITY, 3);
    copy_row(atom->spin, value + OMEGA, 3);
    copy_row(atom->image, value + IMAGE, 3);
    atom->mass = value[MASS];
    atom->charge = value[Q];
    atom->radius = has(d, RADIUS, 1) ? value[RADIUS] : value[DIAMETER] / 2;
    if (d->unwrapped < 0)
        return;
    double away[3] = {0};
    find_position(d, d->unwrapped, value, away);
    for (int c = 0; c < 3; c++)
        away[c] -= atom->x[c];
    count_images(d, away, atom->image);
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
        d->has_labels |= is_name && c == TYPE && !has(d, ELEMENT, 1);
        if (is_empty(word))
            return BAD_LINE(&r->file, "the row is short: it has %d columns, and needs %d", k,
                            d->fields);
        TRY(c == ID ? hpc_take_whole(r, &d->line, "the id", INT64_MIN, INT64_MAX, &atom->id)
            : c == MOL
                ? hpc_take_whole(r, &d->line, "the molecule", INT64_MIN, INT64_MAX, &atom->molecule)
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
    const int64_t header_line = r->file.number;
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
    if (!all_typed && r->dictionary.names.count > 1)
        hpc_note(&r->notes,
                 "The dump does not number its types, so the species are numbered %s, which may "
                 "differ from a data file; dump the column type too.",
                 d->has_labels ? "in the alphabetical order of their labels"
                               : "as their elements first appear");
    r->sorts_names = d->has_labels;
    TRY(hpc_sort_atoms(r, &d->atoms));
    r->file.number = header_line;
    TRY(hpc_reading_begin(
        r, d->dim == 2 && d->hints->dim == 0 ? 2 : hpc_lammps_dimensions(r, &d->atoms, d->hints),
        r->given));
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

hpc_status hpc_read_lammps_dump(text_reading *r, int64_t frame, const lammps_hints *hints) {
    dump d = {.r = r, .hints = hints};
    const hpc_status status = find_and_read(&d, frame);
    hpc_buffer_free(&d.atoms.all);
    return status;
}
