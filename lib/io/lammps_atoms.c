#include "io/lammps_atoms.h"

#include "core/order.h"
#include "io/numbers.h"

#include <inttypes.h>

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
        copy_row(row.value + SLOT_IMAGE, atom->image, r->dim);
        row.value[SLOT_MASS] = atom->mass;
        row.value[SLOT_RADIUS] = atom->radius;
        row.value[SLOT_TAG] = double_of((uint64_t)atom->id);
        row.value[SLOT_SPECIES] = double_of((uint64_t)max64(atom->type - 1, 0));
        r->file.number = atom->line;
        TRY(hpc_add_row(r, &row));
    }
    return HPC_OK;
}
