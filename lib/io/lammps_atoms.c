#include "io/lammps_atoms.h"

#include "core/order.h"
#include "io/numbers.h"

#include <inttypes.h>
#include <math.h>

hpc_status hpc_new_atom(const text_reading *r, lammps_atoms *atoms, lammps_atom **added) {
    if (!hpc_buffer_grow(&atoms->all, atoms->count + 1, atoms->count, sizeof **added))
        return OUT_OF_MEMORY("the atoms of a file");
    *added = (lammps_atom *)atoms->all.data + atoms->count++;
    **added = (lammps_atom){.id = atoms->count, .line = r->file.number, .name = -1};
    return HPC_OK;
}

hpc_status hpc_take_real(const text_reading *r, text *line, const char *what, double *value) {
    const text word = take_word(line);
    char mark = 0;
    if (hpc_parse_number(word, value, &mark) && mark != ',')
        return HPC_OK;
    return is_empty(word) ? BAD_LINE(&r->file, "the line is short: it lacks %s", what)
                          : BAD_LINE(&r->file, "%s is \"%.*s\", which is not a plain finite number",
                                     what, QUOTED(word));
}

hpc_status hpc_take_whole(const text_reading *r, text *line, const char *what, int64_t least,
                          int64_t most, int64_t *value) {
    const text word = take_word(line);
    if (hpc_parse_integer(word, value) && *value >= least && *value <= most)
        return HPC_OK;
    return BAD_LINE(&r->file,
                    "%s is \"%.*s\"; it must be a whole number from %" PRId64 " to %" PRId64, what,
                    QUOTED(word), least, most);
}

hpc_status hpc_sort_atoms(text_reading *r, lammps_atoms *atoms) {
    const lammps_atom *all = atoms->all.data;
    int64_t in_order = 1;
    while (in_order < atoms->count && all[in_order - 1].id < all[in_order].id)
        in_order++;
    if (in_order < atoms->count)
        hpc_sort_rows(atoms->all.data, atoms->count, sizeof *all / sizeof(int64_t));
    for (int64_t k = 1; k < atoms->count; k++)
        if (all[k].id == all[k - 1].id) {
            r->file.number = max64(all[k].line, all[k - 1].line);
            return BAD_LINE(&r->file, "two atoms have the id %" PRId64, all[k].id);
        }
    return HPC_OK;
}

int64_t hpc_atom_with_id(const lammps_atoms *atoms, int64_t id) {
    const lammps_atom *all = atoms->all.data;
    int64_t at = 0;
    if (id >= 1 && id <= atoms->count && all[id - 1].id == id)
        return id - 1;
    for (int64_t left = atoms->count; left > 1; left -= left / 2)
        at += all[at + left / 2].id <= id ? left / 2 : 0;
    return atoms->count > 0 && all[at].id == id ? at : -1;
}

hpc_status hpc_add_atoms(text_reading *r, const lammps_atoms *atoms) {
    for (int64_t k = 0; k < atoms->count; k++) {
        const lammps_atom *atom = (const lammps_atom *)atoms->all.data + k;
        text_row row = {.name = text_of("")};
        char number[NUMBER_SIZE];
        if (atom->name >= 0)
            row.name = text_of(name_entry(&r->dictionary.names, atom->name)->text);
        else if (atom->type > 0 && !hpc_name_of(&r->numbered, atom->type - 1))
            row.name = (text){number, hpc_format_integer(number, atom->type)};
        copy_row(row.value + SLOT_X, atom->x, 3);
        copy_row(row.value + SLOT_VX, atom->v, 3);
        copy_row(row.value + SLOT_SPIN, atom->spin, 3);
        copy_row(row.value + SLOT_IMAGE, atom->image, r->dim);
        row.value[SLOT_MASS] = atom->mass;
        row.value[SLOT_RADIUS] = atom->radius;
        row.value[SLOT_CHARGE] = atom->charge;
        row.value[SLOT_MOLECULE] = double_of((uint64_t)atom->molecule);
        row.value[SLOT_TAG] = double_of((uint64_t)atom->id);
        row.value[SLOT_SPECIES] = double_of((uint64_t)max64(atom->type - 1, 0));
        r->file.number = atom->line;
        TRY(hpc_add_row(r, &row));
    }
    return HPC_OK;
}

bool hpc_parse_lammps_hints(text words, lammps_hints *hints) {
    lammps_hints found = {UNKNOWN_STYLE, 0};
    for (text word; !is_empty(word = take_word(&words));) {
        word.end -= word.end[-1] == ',';
        if (found.dim == 0 && hpc_is_one_of(word, "2d 3d "))
            found.dim = *word.begin - '0';
        else if (found.style != UNKNOWN_STYLE ||
                 (found.style = hpc_style_named(word)) == UNKNOWN_STYLE)
            return false;
    }
    *hints = found;
    return found.dim > 0 || found.style != UNKNOWN_STYLE;
}

int hpc_lammps_dimensions(text_reading *r, const lammps_atoms *atoms, const lammps_hints *hints) {
    const lammps_atom *all = atoms->all.data;
    const double thickness = r->edges[2][2];
    bool flat = atoms->count > 0 && r->origin[2] < 0 && r->origin[2] + thickness > 0 &&
                r->boundary[2] == HPC_PERIODIC && r->edges[2][0] == 0 && r->edges[2][1] == 0 &&
                r->edges[0][2] == 0 && r->edges[1][2] == 0,
         moves = false;
    for (int64_t k = 0; flat && k < atoms->count; k++) {
        flat = all[k].x[2] == 0 && all[k].v[2] == 0;
        moves |= all[k].v[0] != 0 || all[k].v[1] != 0;
    }
    if (hints->dim > 0 || !flat)
        return hints->dim > 0 ? hints->dim : 3;
    /* A sheet at rest in a thick vacuum is the start of a run in space. */
    const double area = fabs(r->edges[0][0] * r->edges[1][1] - r->edges[0][1] * r->edges[1][0]);
    const bool plane =
        thickness <= 1 || (4 * thickness * thickness < area &&
                           (moves || thickness * thickness * (double)atoms->count < 9 * area));
    hpc_note(&r->notes,
             "All atoms lie at z = 0 in a %s box, so there are %d dimensions; give the columns as "
             "\"%dd\" if that is wrong.",
             plane ? "thin" : "thick", 3 - plane, 2 + plane);
    return 3 - plane;
}

void hpc_note_lammps_units(text_reading *r, text units) {
    static const char *const sets[][3] = {{"real", "48.88821291", "2390.057361"},
                                          {"metal", "0.0101805054", "0.00010364269"},
                                          {"electron", "1.0327499", "1.06657236"}};
    for (int k = 0; k < HPC_COUNT_OF(sets); k++)
        if (text_is(units, sets[k][0]))
            hpc_note(&r->notes,
                     "LAMMPS's %s units are no consistent set, and the numbers are kept as they "
                     "are: multiply the velocities by %s, and so the kinetic energy by %s, and "
                     "divide a time step by the first.",
                     sets[k][0], sets[k][1], sets[k][2]);
}
