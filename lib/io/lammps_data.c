/* Reading a LAMMPS data file: a title, a header, and sections with a keyword each. */
#include "io/lammps_atoms.h"
#include "io/lammps_topology.h"
#include "io/numbers.h"
#include "io/readers.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A row of Atoms or Velocities that waits until the whole file has shown its style. Its text
 * follows. */
typedef struct waiting_row {
    int64_t line, length;
    bool is_atom;
} waiting_row;

typedef struct data_file {
    text_reading *r;
    text line, comment; /* the present line, in its two parts */
    int64_t count, types;
    bool has_atoms, has_masses, has_charges;
    const lammps_hints *hints;
    int our_dim; /* 0 unless the title is ours */
    atom_style style;
    style_set fitting[2];   /* the second by LAMMPS's strict rules */
    int64_t misfit_line;    /* the row of Atoms that left none */
    unsigned electron_rows; /* a bit for each kind that has come */
    bool rules_out_dpd;
    buffer waiting;
    int64_t waiting_bytes;
    uint64_t given;
    double *mass_of_type; /* NaN where none is given */
    buffer masses;
    lammps_atoms atoms;
    lammps_topology topology;
    item_kind section; /* while it is one of those */
} data_file;

/* Skips lines that have nothing but a comment. */
static hpc_status next_line(data_file *d) {
    do {
        TRY(hpc_lines_next(&d->r->file, &d->comment));
        d->line = take_until(&d->comment, '#');
    } while (is_empty(d->line) && !d->r->file.at_end);
    return HPC_OK;
}

/* For the header's counts of anything but atoms. */
static hpc_status check_other_count(data_file *d, text first, text second, double count) {
    if (count > 0 && hpc_is_one_of(first, "ellipsoids lines triangles bodies "))
        return BAD_LINE(&d->r->file,
                        "the file has %.*s, whose atom style is not supported; " SUPPORTED_STYLES
                        " are",
                        QUOTED(first));
    const item_kind kind = hpc_item_kind_named(first);
    if (kind < LISTED_KINDS)
        TRY(hpc_take_whole(d->r, &d->line, "the count", 0, INT32_MAX,
                           text_is(second, "types") ? &d->topology.types[kind]
                                                    : &d->topology.promised[kind]));
    if (count > 0 && hpc_is_one_of(first, "impropers crossterms "))
        hpc_note(&d->r->notes, "The %g %.*s are left out, since they have no force here.", count,
                 QUOTED(first));
    for (int k = 0; k < 2 && count > 0 && text_is(second, "types"); k++)
        d->fitting[k] &= 1U << MOLECULAR | 1U << FULL;
    return HPC_OK;
}

static hpc_status read_header_line(data_file *d) {
    text_reading *r = d->r;
    text rest = d->line, ahead = rest;
    double n[3] = {0};
    int count = 0;
    for (; count < 3 && is_number(take_word(&ahead)); count++)
        TRY(hpc_take_real(r, &rest, "a value", &n[count]));
    const text keywords = trimmed(rest), first = take_word(&rest), second = take_word(&rest);
    const int axis = is_empty(first) ? 0 : lower_case(*first.begin) - 'x',
              edge = is_empty(first) ? 0 : lower_case(*first.begin) - 'a';
    if (count == 1 && text_is(first, "atoms"))
        return hpc_take_whole(r, &d->line, "the count of atoms", 0, MOST_PARTICLES, &d->count);
    if (count == 1 && text_is(first, "atom") && text_is(second, "types"))
        return hpc_take_whole(r, &d->line, "the count of atom types", 1, MOST_TYPES, &d->types);
    if (count == 2 && hpc_is_one_of(first, "xlo ylo zlo "))
        r->origin[axis] = n[0], r->edges[axis][axis] = n[1] - n[0];
    else if (count == 3 && text_is(first, "xy"))
        r->edges[1][0] = n[0], r->edges[2][0] = n[1], r->edges[2][1] = n[2];
    else if (count == 3 && hpc_is_one_of(first, "avec bvec cvec abc "))
        copy_row(text_is(first, "abc") ? r->origin : r->edges[edge], n, 3);
    else if (count == 1 &&
             hpc_is_one_of(first, "bonds angles dihedrals impropers bond angle dihedral improper "
                                  "crossterms extra ellipsoids lines triangles bodies "))
        return check_other_count(d, first, second, n[0]);
    else
        return BAD_LINE(&r->file, "\"%.*s\" with %d numbers is no line of a LAMMPS header",
                        QUOTED(keywords), count);
    if (count == 2 && !(n[0] < n[1]))
        return BAD_LINE(&r->file, "the box goes from %g to %g", n[0], n[1]);
    return HPC_OK;
}

static hpc_status take_type(data_file *d, int64_t *type) {
    return hpc_take_type(d->r, &d->r->numbered, d->types, &d->line, type);
}

static hpc_status read_item(data_file *d) {
    return hpc_read_item(d->r, &d->topology, d->section, d->line);
}

static hpc_status read_item_label(data_file *d) {
    return hpc_read_item_label(d->r, &d->topology, d->section, d->line);
}

static hpc_status read_label(data_file *d) {
    int64_t type = 0;
    TRY(take_type(d, &type));
    return hpc_name_number(d->r, type - 1, take_word(&d->line));
}

static hpc_status read_mass(data_file *d) {
    int64_t type = 0;
    TRY(take_type(d, &type));
    d->has_masses = true;
    TRY(d->our_dim > 0 ? hpc_name_number(d->r, type - 1, take_word(&d->comment)) : HPC_OK);
    return hpc_take_real(d->r, &d->line, "the mass", &d->mass_of_type[type - 1]);
}

static hpc_status find_style(data_file *d, text comment) {
    text words = take_word(&comment);
    /* As in atomic/kk, for an accelerator. */
    const text name = hpc_is_other_style(words) ? words : take_until(&words, '/');
    d->style = d->hints->style != UNKNOWN_STYLE ? d->hints->style : hpc_style_named(name);
    if (d->style == UNKNOWN_STYLE && hpc_is_other_style(name))
        return BAD_LINE(&d->r->file,
                        "the atom style %.*s is not supported; " SUPPORTED_STYLES " are",
                        QUOTED(name));
    return HPC_OK;
}

static hpc_status keep_waiting(data_file *d, bool is_atom) {
    const waiting_row row = {d->r->file.number, d->line.end - d->line.begin, is_atom};
    const int64_t bytes = (int64_t)sizeof row + round_up(row.length, sizeof(int64_t));
    if (!hpc_buffer_grow(&d->waiting, d->waiting_bytes + bytes, d->waiting_bytes, 1))
        return OUT_OF_MEMORY("the atoms of a file");
    char *to = (char *)d->waiting.data + d->waiting_bytes;
    memcpy(mempcpy(to, &row, sizeof row), d->line.begin, (size_t)row.length);
    d->waiting_bytes += bytes;
    d->electron_rows |= (unsigned)is_atom << hpc_as_electron_row(d->line);
    d->rules_out_dpd |= is_atom && !hpc_may_be_dpd_row(d->line);
    for (int strict = 0; strict < 2; strict++)
        d->fitting[strict] &= is_atom ? hpc_styles_of_atom(d->line, d->types, strict)
                                      : hpc_styles_of_velocity(d->line);
    if (d->fitting[0] == 0 && d->misfit_line == 0)
        d->misfit_line = row.line;
    return HPC_OK;
}

static hpc_status guess_style(data_file *d) {
    const style_set possible = d->has_masses ? ~(1U << SPHERE) : ~0U,
                    fitting = possible & d->fitting[(d->fitting[1] & possible) != 0],
                    others = fitting & (fitting - 1);
    d->r->file.number =
        d->misfit_line ? d->misfit_line : ((const waiting_row *)d->waiting.data)->line;
    if (fitting == 0)
        return BAD_LINE(&d->r->file, "%s",
                        "the atom style is not named, and none of those that are supported fits "
                        "the whole file: " SUPPORTED_STYLES);
    d->style = (atom_style)__builtin_ctz(fitting);
    const char *name = hpc_style_name(d->style);
    const bool electrons = d->electron_rows == (1U << NUCLEUS_ROW | 1U << ELECTRON_ROW);
    /* A few ions may all be positive, but a hundred atoms would hardly be. */
    const bool dpd = d->style == CHARGE && !d->rules_out_dpd && d->count >= 100;
    if (others || electrons || dpd)
        return BAD_LINE(&d->r->file,
                        "the atom style is not named, and both %s and %s fit; name it as in "
                        "\"Atoms # %s\", or give it as the columns",
                        name,
                        others ? hpc_style_name((atom_style)__builtin_ctz(others))
                        : dpd  ? "dpd"
                               : "electron",
                        name);
    hpc_note(&d->r->notes,
             "The atom style is not named, and is taken to be %s, which alone fits the file.",
             name);
    return HPC_OK;
}

static hpc_status read_atom(data_file *d) {
    text_reading *r = d->r;
    lammps_atom *atom = NULL;
    double diameter = 0;
    if (d->style == UNKNOWN_STYLE && d->waiting_bytes == 0 &&
        count_words(d->line) == columns_of_style(ATOMIC))
        d->style = ATOMIC; /* No other has so few. */
    if (d->style == UNKNOWN_STYLE)
        return keep_waiting(d, true);
    const int words = count_words(d->line), needed = columns_of_style(d->style);
    if (words != needed && words != needed + 3)
        return BAD_LINE(&r->file,
                        "the atom has %d columns, and its style has %d, or %d with image flags",
                        words, needed, needed + 3);
    TRY(hpc_new_atom(r, &d->atoms, &atom));
    TRY(hpc_take_whole(r, &d->line, "the id", 1, INT64_MAX, &atom->id));
    TRY(has_molecules(d->style)
            ? hpc_take_whole(r, &d->line, "the molecule", 0, INT64_MAX, &atom->molecule)
            : HPC_OK);

    TRY(take_type(d, &atom->type));
    TRY(has_charges(d->style) ? hpc_take_real(r, &d->line, "the charge", &atom->charge) : HPC_OK);
    TRY(d->style == SPHERE ? hpc_take_real(r, &d->line, "the diameter", &diameter) : HPC_OK);
    TRY(d->style == SPHERE ? hpc_take_real(r, &d->line, "the density", &atom->mass) : HPC_OK);
    atom->radius = diameter / 2;
    atom->mass *= diameter > 0 ? M_PI / 6 * diameter * diameter * diameter : 1;
    d->has_charges |= atom->charge != 0;
    for (int c = 0; c < 3; c++)
        TRY(hpc_take_real(r, &d->line, hpc_slot_name(SLOT_X + c).text, &atom->x[c]));
    for (int c = 0; c < 3 && words > needed; c++) {
        int64_t image = 0;
        TRY(hpc_take_whole(r, &d->line, "an image flag", INT32_MIN, INT32_MAX, &image));
        atom->image[c] = (double)image;
        d->given |= slots_from(SLOT_IMAGE, 1);
    }
    return HPC_OK;
}

static hpc_status read_velocity(data_file *d) {
    int64_t id = 0;
    if (d->style == UNKNOWN_STYLE && d->has_atoms)
        return keep_waiting(d, false);
    TRY(hpc_take_whole(d->r, &d->line, "the id", 1, INT64_MAX, &id));
    const int64_t at = hpc_atom_with_id(&d->atoms, id);
    lammps_atom *atom = at < 0 ? NULL : (lammps_atom *)d->atoms.all.data + at;
    if (!atom || atom->has_velocity)
        return BAD_LINE(&d->r->file,
                        "no atom before this line has the id %" PRId64 " and lacks a velocity", id);
    atom->has_velocity = true;
    for (int c = 0; c < 3; c++)
        TRY(hpc_take_real(d->r, &d->line, "the velocity", &atom->v[c]));
    for (int c = 0; c < 3 && d->style == SPHERE && !is_empty(trimmed(d->line)); c++)
        TRY(hpc_take_real(d->r, &d->line, "the angular velocity", &atom->spin[c]));
    d->given |= slots_from(SLOT_SPIN, d->style == SPHERE);
    d->given |= slots_from(SLOT_VX, 1);
    return HPC_OK;
}

static bool is_keyword(text line) {
    text rest = line;
    while (!is_empty(rest))
        if (is_number(take_word(&rest)))
            return false;
    return true;
}

static hpc_status read_section(data_file *d) {
    text_reading *r = d->r;
    const bool is_atoms = text_is(d->line, "atoms");
    hpc_status (*read)(data_file *) = is_atoms                               ? read_atom
                                      : text_is(d->line, "velocities")       ? read_velocity
                                      : text_is(d->line, "masses")           ? read_mass
                                      : text_is(d->line, "atom type labels") ? read_label
                                                                             : NULL;
    name_list name = {""};
    int64_t rows = 0, expected = is_atoms || read == read_velocity ? d->count : d->types;
    text rest = d->line;
    if ((d->section = hpc_item_kind_named(take_word(&rest))) < LISTED_KINDS) {
        read = is_empty(rest)                          ? read_item
               : text_is(trimmed(rest), "type labels") ? read_item_label
                                                       : NULL;
        expected = (read == read_item ? d->topology.promised : d->topology.types)[d->section];
    }
    hpc_list_name(&name, d->line);
    if (is_atoms && d->has_atoms)
        return BAD_LINE(&r->file, "there are two sections of Atoms");
    d->has_atoms |= is_atoms;
    TRY(is_atoms ? find_style(d, d->comment) : HPC_OK);
    if (!read)
        hpc_note(&r->notes, "The section %s is left out.", name.text);
    for (;; rows++) {
        TRY(next_line(d));
        if (is_keyword(d->line))
            break;
        TRY(read ? read(d) : HPC_OK);
    }
    if (read && rows != expected)
        return BAD_LINE(&r->file,
                        "the section %s has %" PRId64 " rows, and the header promises %" PRId64,
                        name.text, rows, expected);
    return is_atoms ? hpc_sort_atoms(r, &d->atoms) : HPC_OK;
}

/* LAMMPS keeps a plane in a thin box about z = 0. */
static hpc_status read_waiting_rows(data_file *d) {
    bool sorted = false;
    TRY(guess_style(d));
    for (int64_t at = 0; at < d->waiting_bytes;) {
        const waiting_row *row = (const waiting_row *)((const char *)d->waiting.data + at);
        TRY(row->is_atom || sorted ? HPC_OK : hpc_sort_atoms(d->r, &d->atoms));
        sorted = !row->is_atom;
        d->r->file.number = row->line;
        d->line = (text){(const char *)(row + 1), (const char *)(row + 1) + row->length};
        TRY(row->is_atom ? read_atom(d) : read_velocity(d));
        at += (int64_t)sizeof *row + round_up(row->length, sizeof(int64_t));
    }
    return hpc_sort_atoms(d->r, &d->atoms);
}

static void read_our_title(data_file *d) {
    static const char *const boundaries[] = {"open", "reflect", "periodic"};
    if (!take_prefix(&d->line, OUR_LAMMPS_TITLE))
        return;
    for (int c = 0; c < 3; c++) {
        const text word = take_word(&d->line);
        for (int kind = 0; kind < HPC_COUNT_OF(boundaries) && d->our_dim == c; kind++)
            if (text_is(word, boundaries[kind]))
                d->r->boundary[d->our_dim++] = (hpc_boundary)kind;
    }
    d->our_dim = d->our_dim < 2 ? 0 : d->our_dim;
}

/* write_data ends the title with "units = real". */
static void read_title(data_file *d) {
    for (text word; !is_empty(word = take_word(&d->line));)
        if (text_is(word, "units")) {
            word = take_word(&d->line);
            hpc_note_lammps_units(d->r, text_is(word, "=") ? take_word(&d->line) : word);
        }
}

static hpc_status finish(data_file *d) {
    text_reading *r = d->r;
    TRY(d->waiting_bytes > 0 ? read_waiting_rows(d) : HPC_OK);
    if (d->atoms.count != d->count)
        return BAD_LINE(&r->file, "the file has no section of Atoms");
    for (int64_t k = 0; k < d->atoms.count && d->style != SPHERE && d->has_masses; k++) {
        lammps_atom *atom = (lammps_atom *)d->atoms.all.data + k;
        atom->mass = d->mass_of_type[atom->type - 1];
        if (isnan(atom->mass))
            return BAD_LINE(&r->file, "the section Masses lacks type %" PRId64, atom->type);
    }

    for (int c = d->our_dim; c < 3; c++)
        r->boundary[c] = HPC_PERIODIC;
    if (d->our_dim == 0)
        hpc_note(&r->notes, "A LAMMPS data file gives no boundaries, so all axes are periodic.");
    const int dim = d->our_dim > 0 && d->hints->dim == 0
                        ? d->our_dim
                        : hpc_lammps_dimensions(r, &d->atoms, d->hints);

    if (d->has_charges)
        hpc_note(&r->notes, "The charges are kept, but have no force here.");

    d->given |= slots_from(SLOT_X, 3) | slots_from(SLOT_TAG, 1) | slots_from(SLOT_SPECIES, 1) |
                slots_from(SLOT_NAME, 1) | slots_from(SLOT_RADIUS, d->style == SPHERE) |
                slots_from(SLOT_MASS, d->style == SPHERE || d->has_masses);
    d->given |= slots_from(SLOT_MOLECULE, has_molecules(d->style)) |
                slots_from(SLOT_CHARGE, has_charges(d->style));
    TRY(hpc_reading_begin(r, dim, d->given));
    TRY(hpc_finish_topology(r, &d->topology, &d->atoms));
    return hpc_add_atoms(r, &d->atoms);
}

static hpc_status read_file(data_file *d) {
    text_reading *r = d->r;
    for (int c = 0; c < 3; c++)
        r->origin[c] = -0.5, r->edges[c][c] = 1;
    TRY(hpc_lines_next(&r->file, &d->line));
    read_our_title(d);
    read_title(d);
    for (;;) {
        TRY(next_line(d));
        if (is_keyword(d->line))
            break;
        TRY(read_header_line(d));
    }
    if (d->types == 0)
        return BAD_LINE(&r->file, "the header does not count the atom types");
    if (!hpc_buffer_reserve(&d->masses, d->types, sizeof(double)))
        return OUT_OF_MEMORY("the masses of a file");
    d->mass_of_type = memset(d->masses.data, 0xFF, (size_t)d->types * sizeof(double));
    while (!r->file.at_end)
        TRY(read_section(d));
    return finish(d);
}

hpc_status hpc_read_lammps_data(text_reading *r, const lammps_hints *hints) {
    data_file d = {.r = r, .hints = hints, .fitting = {ALL_STYLES, ALL_STYLES}};
    const hpc_status status = read_file(&d);
    hpc_buffer_free(&d.masses);
    hpc_buffer_free(&d.waiting);
    hpc_buffer_free(&d.atoms.all);
    hpc_lammps_topology_free(&d.topology);
    return status;
}
