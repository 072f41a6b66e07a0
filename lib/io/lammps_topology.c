#include "io/lammps_topology.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

item_kind hpc_item_kind_named(text word) {
    static const char *const names[] = {"bond bonds ", "angle angles ", "dihedral dihedrals "};
    item_kind kind = BONDS;
    while (kind < LISTED_KINDS && !hpc_is_one_of(word, names[kind]))
        kind++;
    return kind;
}

hpc_status hpc_take_type(const text_reading *r, const species_names *labels, int64_t types,
                         text *line, int64_t *type) {
    text rest = *line;
    const text word = take_word(&rest);
    for (int64_t k = 0; k < labels->count && !is_empty(word) && !is_digit(*word.begin); k++) {
        const char *label = name_entry(labels, k)->text;
        if ((int64_t)strlen(label) == word.end - word.begin &&
            memcmp(label, word.begin, strlen(label)) == 0)
            return *type = name_entry(labels, k)->species + 1, *line = rest, HPC_OK;
    }
    return hpc_take_whole(r, line, "the type", 1, types, type);
}

hpc_status hpc_read_item(text_reading *r, lammps_topology *t, item_kind kind, text line) {
    const int64_t members = members_of(kind);
    if (!hpc_buffer_grow(&t->rows[kind], t->count[kind] + 1, t->count[kind],
                         (size_t)(members + 2) * sizeof(int64_t)))
        return OUT_OF_MEMORY("the topology of a file");
    int64_t *row = (int64_t *)t->rows[kind].data + t->count[kind]++ * (members + 2);
    if (count_words(line) != members + 2)
        return BAD_LINE(&r->file, "the %s has %d columns, and needs %" PRId64, item_name(kind),
                        count_words(line), members + 2);
    take_word(&line);
    TRY(hpc_take_type(r, &t->labels[kind], t->types[kind], &line, &row[members]));
    for (int64_t m = 0; m < members; m++)
        TRY(hpc_take_whole(r, &line, "the id of a member", 1, INT64_MAX, &row[m]));
    row[members]--, row[members + 1] = r->file.number;
    return HPC_OK;
}

hpc_status hpc_read_item_label(text_reading *r, lammps_topology *t, item_kind kind, text line) {
    int64_t type = 0;
    char label[LONGEST_NAME + 1], *copy = NULL;
    TRY(hpc_take_whole(r, &line, "the type", 1, t->types[kind], &type));
    const text word = take_word(&line);
    (void)snprintf(label, sizeof label, "%.*s", (int)(word.end - word.begin), word.begin);
    const hpc_status status =
        hpc_names_prepare("the label", &t->labels[kind], type - 1, label, &copy);
    if (status == HPC_OK)
        hpc_names_put(&t->labels[kind], type - 1, copy);
    return status == HPC_ERROR_ARGUMENT ? BAD_LINE(&r->file, "%s", hpc_last_error()) : status;
}

/* In place, into rows without their lines. */
static hpc_status number_members(text_reading *r, const lammps_atoms *atoms, item_kind kind,
                                 int64_t *rows, int64_t count) {
    const int64_t members = members_of(kind);
    for (int64_t k = 0; k < count; k++) {
        int64_t row[6];
        memcpy(row, rows + k * (members + 2), (size_t)(members + 2) * sizeof *row);
        int64_t *to = rows + k * (members + 1);
        r->file.number = row[members + 1];
        for (int64_t m = 0; m < members; m++) {
            if ((to[m] = hpc_atom_with_id(atoms, row[m])) < 0)
                return BAD_LINE(&r->file, "the %s names atom %" PRId64 ", which does not exist",
                                item_name(kind), row[m]);
            for (int64_t earlier = 0; earlier < m; earlier++)
                if (row[earlier] == row[m])
                    return BAD_LINE(&r->file, "the %s names atom %" PRId64 " twice",
                                    item_name(kind), row[m]);
        }
        to[members] = row[members];
    }
    return HPC_OK;
}

hpc_status hpc_finish_topology(text_reading *r, lammps_topology *t, const lammps_atoms *atoms) {
    int64_t *rows[LISTED_KINDS];
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        if (t->count[kind] != t->promised[kind])
            return BAD_LINE(&r->file,
                            "the file has %" PRId64 " %ss, and the header promises %" PRId64,
                            t->count[kind], item_name(kind), t->promised[kind]);
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++) {
        TRY(number_members(r, atoms, kind, t->rows[kind].data, t->count[kind]));
        rows[kind] = t->rows[kind].data;
    }
    return hpc_reading_take_topology(r, rows, t->count);
}

void hpc_lammps_topology_free(lammps_topology *t) {
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        hpc_buffer_free(&t->rows[kind]), hpc_names_free(&t->labels[kind]);
}
