/* Reading a LAMMPS data file: a title, a header, and sections with a keyword each. */
#include "io/lammps_atoms.h"
#include "io/numbers.h"
#include "io/readers.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef enum atom_style {
    ATOMIC,
    CHARGE,
    SPHERE,
    UNKNOWN_STYLE
} atom_style;

typedef struct data_file {
    text_reading *r;
    text line, comment; /* the present line, in its two parts */
    int64_t count, types;
    bool has_bonds, has_masses, has_charges, has_spins;
    atom_style style;
    uint64_t given;
    double *mass_of_type; /* NaN where none is given */
    buffer masses;
    lammps_atoms atoms;
} data_file;

/* Skips lines that have nothing but a comment. */
static hpc_status next_line(data_file *d) {
    do {
        TRY(hpc_lines_next(&d->r->file, &d->comment));
        d->line = take_until(&d->comment, '#');
    } while (is_empty(d->line) && !d->r->file.at_end);
    return HPC_OK;
}

static int count_words(text line) {
    int count = 0;
    while (!is_empty(take_word(&line)))
        count++;
    return count;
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
                                  "extra ellipsoids lines triangles bodies "))
        d->has_bonds |= text_is(first, "bonds") && n[0] > 0;
    else
        return BAD_LINE(&r->file, "\"%.*s\" with %d numbers is no line of a LAMMPS header",
                        QUOTED(keywords), count);
    if (count == 2 && !(n[0] < n[1]))
        return BAD_LINE(&r->file, "the box goes from %g to %g", n[0], n[1]);
    return HPC_OK;
}

/* A type may be given by its label. */
static hpc_status take_type(data_file *d, int64_t *type) {
    const species_names *labels = &d->r->numbered;
    text rest = d->line;
    const text word = take_word(&rest);
    for (int64_t k = 0; k < labels->count && !is_empty(word) && !is_digit(*word.begin); k++) {
        const char *label = name_entry(labels, k)->text;
        if ((int64_t)strlen(label) == word.end - word.begin &&
            memcmp(label, word.begin, strlen(label)) == 0)
            return *type = name_entry(labels, k)->species + 1, d->line = rest, HPC_OK;
    }
    return hpc_take_whole(d->r, &d->line, "the type", 1, d->types, type);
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
    return hpc_take_real(d->r, &d->line, "the mass", &d->mass_of_type[type - 1]);
}

/* Without a comment that names it, six or seven columns could also be those of molecules. */
static hpc_status find_style(data_file *d, text comment) {
    const text name = take_word(&comment);
    d->style = text_is(name, "atomic")   ? ATOMIC
               : text_is(name, "charge") ? CHARGE
               : text_is(name, "sphere") ? SPHERE
                                         : UNKNOWN_STYLE;
    if (hpc_is_one_of(name, "full molecular bond angle hybrid dipole ellipsoid body line tri "
                            "template peri spin electron dpd edpd mdpd sph smd amoeba dielectric "))
        return BAD_LINE(&d->r->file,
                        "the atom style %.*s is not supported; atomic, charge and sphere are",
                        QUOTED(name));
    return HPC_OK;
}

static hpc_status guess_style(data_file *d) {
    static const char *const names[] = {"atomic", "charge", "sphere"};
    const int words = count_words(d->line);
    d->style = words >= 5 && words <= 10 ? (atom_style)((words - 5) % 3) : UNKNOWN_STYLE;
    if (d->style == UNKNOWN_STYLE || (d->style != ATOMIC && d->has_bonds) ||
        (d->style == SPHERE && d->has_masses))
        return BAD_LINE(&d->r->file,
                        "the atoms have %d columns and no named style, and may be of the style "
                        "full or molecular, which is not supported; atomic, charge and sphere are, "
                        "as in \"Atoms # sphere\"",
                        words);
    hpc_note(&d->r->notes,
             "The atom style is not named, and is taken to be %s from the %d columns.",
             names[d->style], words);
    return HPC_OK;
}

static hpc_status read_atom(data_file *d) {
    text_reading *r = d->r;
    lammps_atom *atom = NULL;
    double charge = 0, diameter = 0;
    TRY(d->style == UNKNOWN_STYLE ? guess_style(d) : HPC_OK);
    const int words = count_words(d->line), needed = 5 + (int)d->style;
    if (words != needed && words != needed + 3)
        return BAD_LINE(&r->file,
                        "the atom has %d columns, and its style has %d, or %d with image flags",
                        words, needed, needed + 3);
    TRY(hpc_new_atom(r, &d->atoms, &atom));
    TRY(hpc_take_whole(r, &d->line, "the id", 1, INT64_MAX, &atom->id));
    TRY(take_type(d, &atom->type));
    TRY(d->style == CHARGE ? hpc_take_real(r, &d->line, "the charge", &charge) : HPC_OK);
    TRY(d->style == SPHERE ? hpc_take_real(r, &d->line, "the diameter", &diameter) : HPC_OK);
    TRY(d->style == SPHERE ? hpc_take_real(r, &d->line, "the density", &atom->mass) : HPC_OK);
    atom->radius = diameter / 2;
    atom->mass *= diameter > 0 ? M_PI / 6 * diameter * diameter * diameter : 1;
    d->has_charges |= charge != 0;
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
    lammps_atom *atom = d->atoms.all.data;
    int64_t id = 0;
    TRY(hpc_take_whole(d->r, &d->line, "the id", 1, INT64_MAX, &id));
    for (int64_t left = d->atoms.count; left > 1; left -= left / 2)
        atom += atom[left / 2].id <= id ? left / 2 : 0;
    if (d->atoms.count == 0 || atom->id != id || atom->has_velocity)
        return BAD_LINE(&d->r->file,
                        "no atom before this line has the id %" PRId64 " and lacks a velocity", id);
    atom->has_velocity = true;
    for (int c = 0; c < 3; c++)
        TRY(hpc_take_real(d->r, &d->line, "the velocity", &atom->v[c]));
    for (double spin = 0; d->style == SPHERE && !is_empty(trimmed(d->line));
         d->has_spins |= spin != 0)
        TRY(hpc_take_real(d->r, &d->line, "the angular velocity", &spin));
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
    hpc_list_name(&name, d->line);
    if (is_atoms && d->atoms.count > 0)
        return BAD_LINE(&r->file, "there are two sections of Atoms");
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
static bool is_plane(const data_file *d) {
    const text_reading *r = d->r;
    bool flat = r->edges[2][2] <= 1 && r->origin[2] < 0 && r->origin[2] + r->edges[2][2] > 0 &&
                r->edges[2][0] == 0 && r->edges[2][1] == 0;
    for (const lammps_atom *atom = d->atoms.all.data;
         flat && atom < (const lammps_atom *)d->atoms.all.data + d->atoms.count; atom++)
        flat = atom->x[2] == 0 && atom->v[2] == 0;
    return flat;
}

static hpc_status finish(data_file *d) {
    text_reading *r = d->r;
    if (d->atoms.count != d->count)
        return BAD_LINE(&r->file, "the file has no section of Atoms");
    for (int64_t k = 0; k < d->atoms.count && d->style != SPHERE && d->has_masses; k++) {
        lammps_atom *atom = (lammps_atom *)d->atoms.all.data + k;
        atom->mass = d->mass_of_type[atom->type - 1];
        if (isnan(atom->mass))
            return BAD_LINE(&r->file, "the section Masses lacks type %" PRId64, atom->type);
    }
    const bool plane = d->count > 0 && is_plane(d);
    r->boundary[0] = r->boundary[1] = r->boundary[2] = HPC_PERIODIC;
    hpc_note(&r->notes, "A LAMMPS data file gives no boundaries, so all axes are periodic.");
    if (plane)
        hpc_note(&r->notes, "All atoms lie at z = 0 in a thin box, so there are 2 dimensions.");
    if (d->has_charges)
        hpc_note(&r->notes, "The charges are left out.");
    if (d->has_spins)
        hpc_note(&r->notes, "The angular velocities are left out.");
    d->given |= slots_from(SLOT_X, 3) | slots_from(SLOT_TAG, 1) | slots_from(SLOT_SPECIES, 1) |
                slots_from(SLOT_NAME, 1) | slots_from(SLOT_RADIUS, d->style == SPHERE) |
                slots_from(SLOT_MASS, d->style == SPHERE || d->has_masses);
    TRY(hpc_reading_begin(r, plane ? 2 : 3, d->given));
    return hpc_add_atoms(r, &d->atoms);
}

static hpc_status read_file(data_file *d) {
    text_reading *r = d->r;
    for (int c = 0; c < 3; c++)
        r->origin[c] = -0.5, r->edges[c][c] = 1;
    TRY(hpc_lines_next(&r->file, &d->line));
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

hpc_status hpc_read_lammps_data(text_reading *r) {
    data_file d = {.r = r};
    const hpc_status status = read_file(&d);
    hpc_buffer_free(&d.masses);
    hpc_buffer_free(&d.atoms.all);
    return status;
}
