/* LAMMPS's data files and text dumps, with every digit. */
#include "io/elements.h"
#include "io/lammps_atoms.h"
#include "io/losses.h"
#include "io/numbers.h"
#include "io/snapshot.h"
#include "io/tails.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct lammps_writing {
    const snapshot *s;
    output out;
    bool keeps_tags;
} lammps_writing;

/* Each number is followed by a space, and the last of a line then by its ending or a keyword. */
static void put_reals(lammps_writing *w, const double *values, int count) {
    char row[4 * NUMBER_SIZE], *to = row;
    for (int k = 0; k < count; k++)
        to = hpc_format_number(to, values[k]), *to++ = ' ';
    hpc_output_write(&w->out, row, (size_t)(to - row));
}

static void put_real(lammps_writing *w, double value) {
    put_reals(w, &value, 1);
}

static void put_whole(lammps_writing *w, int64_t value, const char *after) {
    char number[NUMBER_SIZE];
    hpc_output_write(&w->out, number, (size_t)(hpc_format_integer(number, value) - number));
    hpc_output_text(&w->out, after);
}

static void put(lammps_writing *w, const char *words) {
    hpc_output_text(&w->out, words);
}

static void put_vector(lammps_writing *w, column c, int64_t particle) {
    double vector[3];
    hpc_snapshot_vector(w->s, c, particle, vector);
    put_reals(w, vector, 3);
}

/* It ends the line. */
static void put_place(lammps_writing *w, int64_t particle) {
    double x[3];
    int32_t image[3];
    hpc_snapshot_place(w->s, particle, x, image);
    put_reals(w, x, 3);
    for (int c = 0; c < 3; c++)
        put_whole(w, image[c], c < 2 ? " " : "\n");
}

/* Readers sort by id, so tags serve only if they are in order. */
static bool tags_can_be_ids(const snapshot *s) {
    int64_t before = 0;
    for (int64_t k = 0; k < s->count; k++) {
        const int64_t tag = snapshot_integer(s, COLUMN_TAG, k);
        if (tag <= before || tag > INT32_MAX)
            return false;
        before = tag;
    }
    return true;
}

static void put_id(lammps_writing *w, int64_t particle, const char *after) {
    put_whole(w, w->keeps_tags ? snapshot_integer(w->s, COLUMN_TAG, particle) : particle + 1,
              after);
}

static bool is_tilted(const whole_cell *cell) {
    return cell->edges[1][0] != 0 || cell->edges[2][0] != 0 || cell->edges[2][1] != 0;
}

/* A name that is the type's number says nothing, and so is not lost. */
static bool all_names_are(const snapshot *s, bool (*suits)(const char *name)) {
    bool all = true, all_numbers = true;
    for (int64_t type = 0; type < s->types; type++) {
        const char *name = hpc_name_of(&s->state->names, type);
        int64_t number = 0;
        all &= name && suits(name);
        all_numbers &= !name || (hpc_parse_count(text_of(name), &number) && number == type + 1);
    }
    return all && !all_numbers;
}

static bool is_one_word(const char *name) {
    return *name && !strpbrk(name, " \t\r\n#");
}

static bool is_element(const char *name) {
    return hpc_element_named(text_of(name)) > 0;
}

static unsigned holds_names(const snapshot *s, bool writes_them) {
    bool only_numbers = true;
    for (int64_t k = 0; k < s->state->names.count; k++)
        only_numbers &= is_number(text_of(name_entry(&s->state->names, k)->text));
    return writes_them || only_numbers ? HOLDS_NAMES : 0;
}

static bool has_items(const snapshot *s) {
    const int64_t *count = s->topology.is.count;
    return count[BONDS] + count[ANGLES] + count[DIHEDRALS] > 0;
}

/* Gives each type the mass of its first particle. False if another has another. */
static bool find_masses(const snapshot *s, double *masses) {
    bool agree = true;
    for (int64_t type = 0; type < s->types; type++)
        masses[type] = NAN;
    for (int64_t k = 0; k < s->count; k++) {
        double *mass = &masses[snapshot_integer(s, COLUMN_SPECIES, k)];
        *mass = isnan(*mass) ? snapshot_real(s, COLUMN_MASS, k) : *mass;
        agree &= *mass == snapshot_real(s, COLUMN_MASS, k);
    }
    return agree;
}

/* Only a sphere has a mass of its own, and it can have neither bonds nor a charge. */
static atom_style style_for(const snapshot *s, bool masses_agree) {
    const bool charged = snapshot_has(s, COLUMN_CHARGE);
    if (!has_items(s) && (snapshot_has(s, COLUMN_RADIUS) || !masses_agree))
        return SPHERE;
    if (has_items(s) || snapshot_has(s, COLUMN_MOLECULE))
        return charged ? FULL : MOLECULAR;
    return charged ? CHARGE : ATOMIC;
}

static void put_data_header(lammps_writing *w) {
    static const char *const boundaries[] = {"open ", "reflect ", "periodic "}, *const bounds[] = {
                                                                                    "xlo xhi\n",
                                                                                    "ylo yhi\n",
                                                                                    "zlo zhi\n"};
    const snapshot *s = w->s;
    const whole_cell *cell = &s->cell;
    put(w, OUR_LAMMPS_TITLE " ");
    for (int c = 0; c < s->dim; c++)
        put(w, boundaries[cell->boundary[c]]);
    put(w, "at step "), put_whole(w, s->state->clock.steps, "\n\n");
    put_whole(w, s->count, " atoms\n"), put_whole(w, s->types, " atom types\n");
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        if (s->topology.is.count[kind] > 0) {
            put_whole(w, s->topology.is.count[kind], " "), put(w, item_name(kind)), put(w, "s\n");
            put_whole(w, hpc_snapshot_item_types(s, kind), " ");
            put(w, item_name(kind)), put(w, " types\n");
        }
    put(w, "\n");
    for (int c = 0; c < 3; c++) {
        put_reals(w, (double[]){cell->origin[c], cell->origin[c] + cell->edges[c][c]}, 2);
        put(w, bounds[c]);
    }
    if (is_tilted(cell)) {
        put_reals(w, (double[]){cell->edges[1][0], cell->edges[2][0], cell->edges[2][1]}, 3);
        put(w, "xy xz yz\n");
    }
}

/* OVITO and ASE take the comment of a mass for the name of its type. */
static void put_masses(lammps_writing *w, const double *masses, bool with_names) {
    put(w, "\nMasses\n\n");
    for (int64_t type = 0; type < w->s->types; type++) {
        put_whole(w, type + 1, " "), put_real(w, isnan(masses[type]) ? 1 : masses[type]);
        if (with_names)
            put(w, "# "), put(w, hpc_name_of(&w->s->state->names, type));
        put(w, "\n");
    }
}

static void put_atoms(lammps_writing *w, atom_style style) {
    const snapshot *s = w->s;
    put(w, "\nAtoms # "), put(w, hpc_style_name(style)), put(w, "\n\n");
    for (int64_t k = 0; k < s->count; k++) {
        const double d = 2 * snapshot_real(s, COLUMN_RADIUS, k), volume = M_PI / 6 * d * d * d;
        put_id(w, k, " ");
        if (has_molecules(style))
            put_whole(w, max64(snapshot_integer(s, COLUMN_MOLECULE, k), 0), " ");
        put_whole(w, snapshot_integer(s, COLUMN_SPECIES, k) + 1, " ");
        if (has_charges(style))
            put_real(w, snapshot_real(s, COLUMN_CHARGE, k));
        if (style == SPHERE)
            put_real(w, d), put_real(w, snapshot_real(s, COLUMN_MASS, k) / (d > 0 ? volume : 1));
        put_place(w, k);
    }
    put(w, "\nVelocities\n\n");
    for (int64_t k = 0; k < s->count; k++) {
        put_id(w, k, " "), put_vector(w, COLUMN_VELOCITY, k);
        if (style == SPHERE)
            put_vector(w, COLUMN_SPIN, k);
        put(w, "\n");
    }
}

static void put_items(lammps_writing *w, item_kind kind) {
    static const char *const titles[] = {"\nBonds\n\n", "\nAngles\n\n", "\nDihedrals\n\n"};
    const int64_t members = members_of(kind), *row = w->s->topology.rows[kind];
    for (int64_t k = 0; k < w->s->topology.is.count[kind]; k++, row += members + 1) {
        put(w, k == 0 ? titles[kind] : "");
        put_whole(w, k + 1, " "), put_whole(w, row[members] + 1, " ");
        for (int64_t m = 0; m < members; m++)
            put_id(w, row[m], m + 1 < members ? " " : "\n");
    }
}

static hpc_status write_data(const snapshot *s, const char *path, double *masses) {
    lammps_writing w = {s, .keeps_tags = tags_can_be_ids(s)};
    const bool masses_agree = find_masses(s, masses);
    const atom_style style = style_for(s, masses_agree);
    const bool has_masses = style != SPHERE && !s->state->masses_assumed,
               with_names = has_masses && all_names_are(s, is_one_word);
    TRY(hpc_output_open(&w.out, path, NULL));
    put_data_header(&w);
    if (has_masses)
        put_masses(&w, masses, with_names);
    if (s->count > 0)
        put_atoms(&w, style);
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        put_items(&w, kind);
    TRY(hpc_output_close(&w.out, HPC_OK));
    if (!masses_agree && style != SPHERE)
        hpc_state_note(s->state, "A LAMMPS data file with bonds has one mass for each type, so all "
                                 "particles of a species get the mass of the first.\n");
    hpc_note_losses(s->state, "A LAMMPS data file",
                    COLUMNS_OF_MOTION | (column_set)w.keeps_tags << COLUMN_TAG |
                        (column_set)has_molecules(style) << COLUMN_MOLECULE |
                        (column_set)has_charges(style) << COLUMN_CHARGE |
                        (style == SPHERE ? 1U << COLUMN_RADIUS | 1U << COLUMN_SPIN : 0),
                    HOLDS_BOX | HOLDS_WALLS | HOLDS_TOPOLOGY | holds_names(s, with_names));
    return HPC_OK;
}

hpc_status hpc_write_lammps_data(const snapshot *s, const char *path, bool append) {
    (void)append;
    double *masses = hpc_allocate(s->types, sizeof *masses);
    const hpc_status status =
        masses ? write_data(s, path, masses) : OUT_OF_MEMORY("the masses of a file");
    free(masses);
    return status;
}

/* The bounds of a tilted cell are those of the box that encloses it. */
static void put_dump_box(lammps_writing *w) {
    const whole_cell *cell = &w->s->cell;
    const double tilts[] = {cell->edges[1][0], cell->edges[2][0], cell->edges[2][1]};
    put(w, is_tilted(cell) ? "ITEM: BOX BOUNDS xy xz yz" : "ITEM: BOX BOUNDS");
    for (int c = 0; c < 3; c++)
        put(w, cell->boundary[c] == HPC_PERIODIC || c >= w->s->dim ? " pp" : " ff");
    put(w, "\n");
    for (int c = 0; c < 3; c++) {
        double row[] = {cell->origin[c], cell->origin[c] + cell->edges[c][c], tilts[c]};
        for (int k = c + 1; k < 3; k++)
            row[cell->edges[k][c] > 0] += cell->edges[k][c];
        put_reals(w, row, is_tilted(cell) ? 3 : 2), put(w, "\n");
    }
}

hpc_status hpc_write_lammps_dump(const snapshot *s, const char *path, bool append) {
    lammps_writing w = {s, .keeps_tags = tags_can_be_ids(s)};
    const bool molecules = snapshot_has(s, COLUMN_MOLECULE),
               charges = snapshot_has(s, COLUMN_CHARGE), radii = snapshot_has(s, COLUMN_RADIUS),
               masses = !s->state->masses_assumed, elements = all_names_are(s, is_element),
               spins = radii || snapshot_has(s, COLUMN_SPIN);
    TRY(hpc_output_open(&w.out, path, append ? hpc_repair_dump : NULL));
    put(&w, "ITEM: TIMESTEP\n"), put_whole(&w, s->state->clock.steps, "\n");
    put(&w, "ITEM: NUMBER OF ATOMS\n"), put_whole(&w, s->count, "\n");
    put_dump_box(&w);
    put(&w, "ITEM: ATOMS id"), put(&w, molecules ? " mol type" : " type");
    put(&w, elements ? " element" : ""), put(&w, masses ? " mass" : "");
    put(&w, charges ? " q" : ""), put(&w, radii ? " radius" : "");
    put(&w, spins ? " omegax omegay omegaz" : ""), put(&w, " vx vy vz x y z ix iy iz\n");
    for (int64_t k = 0; k < s->count; k++) {
        const int64_t species = snapshot_integer(s, COLUMN_SPECIES, k);
        put_id(&w, k, " ");
        if (molecules)
            put_whole(&w, snapshot_integer(s, COLUMN_MOLECULE, k), " ");
        put_whole(&w, species + 1, " ");
        if (elements)
            put(&w, hpc_name_of(&s->state->names, species)), put(&w, " ");
        put_reals(&w, (double[]){snapshot_real(s, COLUMN_MASS, k)}, masses);
        put_reals(&w, (double[]){snapshot_real(s, COLUMN_CHARGE, k)}, charges);
        put_reals(&w, (double[]){snapshot_real(s, COLUMN_RADIUS, k)}, radii);
        if (spins)
            put_vector(&w, COLUMN_SPIN, k);
        put_vector(&w, COLUMN_VELOCITY, k), put_place(&w, k);
    }
    TRY(hpc_output_close(&w.out, HPC_OK));
    hpc_note_losses(s->state, "A LAMMPS dump",
                    COLUMNS_OF_MOTION | (column_set)w.keeps_tags << COLUMN_TAG |
                        1U << COLUMN_MOLECULE | 1U << COLUMN_CHARGE | 1U << COLUMN_RADIUS |
                        1U << COLUMN_SPIN,
                    HOLDS_BOX | holds_names(s, elements));
    return HPC_OK;
}
