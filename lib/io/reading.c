#include "io/reading.h"

#include "core/order.h"
#include "io/elements.h"
#include "io/numbers.h"
#include "state/topology.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static hpc_status put_cell(const text_reading *r, settings *s) {
    return hpc_put_cell("the box", r->dim, r->origin, r->edges, r->boundary, s);
}

hpc_status hpc_reading_begin(text_reading *r, int dim, uint64_t given) {
    r->dim = dim;
    r->given = given;
    r->particles =
        (loading){.dim = dim, .columns = (column_set)gives(r, SLOT_NAME) << COLUMN_SPECIES};
    for (column c = 0; c <= COLUMN_WRAPS; c++)
        r->particles.columns |= (column_set)((given & slots_from(3 * (slot)c, 3)) != 0) << c;
    for (int k = 0; k < dim; k++) {
        double *edge = r->edges[k], *others[] = {edge + (k + 1) % 3, edge + (k + 2) % 3};
        /* Cells that were built from angles carry the rounding of cos(90 degrees). */
        if (fabs(*others[0]) + fabs(*others[1]) <= 1e-12 * fabs(edge[k]))
            *others[0] = *others[1] = 0;
        if (dim == 2 && edge[2] != 0 && r->boundary[k] != HPC_OPEN)
            return BAD_LINE(
                &r->file, "vector %d of the cell leaves the plane of a file with 2 dimensions", k);
    }
    settings trial = {0};
    return put_cell(r, &trial) == HPC_OK ? HPC_OK : BAD_LINE(&r->file, "%s", hpc_last_error());
}

/* No step needs these, so a column that holds other things is only left out. */
static void read_label(text_reading *r, column c, text field, double *value, char *mark) {
    int64_t whole = 0;
    const bool is_whole = column_has(c, INTEGER),
               good = is_whole ? hpc_parse_integer(field, &whole) &&
                                     (c != COLUMN_HELD || (whole >= 0 && whole <= ALL_AXES))
                               : hpc_parse_number(field, value, mark);
    if (!good && !(r->dropped >> c & 1))
        hpc_note(&r->notes, "The %s are left out, since \"%.*s\" is not a %s.",
                 c == COLUMN_TAG ? "ids" : column_specs[c].plural, QUOTED(field),
                 c == COLUMN_HELD ? "whole number from 0 to 7"
                 : is_whole       ? "whole number"
                                  : "number");
    r->dropped |= (column_set)!good << c;
    *value = is_whole || !good ? double_of((uint64_t)whole) : *value;
}

hpc_status hpc_read_value(text_reading *r, text_row *row, slot s, text field, char *mark) {
    int64_t whole = 0;
    *mark = 0;
    if (s == SLOT_NAME) {
        row->name = field;
    } else if (s == SLOT_SPECIES) {
        if (!hpc_parse_integer(field, &whole) || whole < 0)
            return BAD_LINE(&r->file,
                            "species_number is \"%.*s\"; it must be a whole number from 0",
                            QUOTED(field));
        row->value[s] = double_of((uint64_t)whole);
    } else if (is_label(s)) {
        read_label(r, (column)(s / 3), field, &row->value[s], mark);
    } else if (!hpc_parse_number(field, &row->value[s], mark)) {
        return is_empty(field)
                   ? BAD_LINE(&r->file, "the cell for %s is empty", hpc_slot_name(s).text)
                   : BAD_LINE(&r->file, "%s is \"%.*s\", which is not a plain finite number",
                              hpc_slot_name(s).text, QUOTED(field));
    }
    return HPC_OK;
}

static bool is_utf8(const char *name) {
    int owed = 0;
    for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
        if ((*at >> 6 == 2) != (owed > 0) || *at == 0xC0 || *at == 0xC1 || *at > 0xF4)
            return false;
        owed = owed > 0 ? owed - 1 : (*at >= 0xC0) + (*at >= 0xE0) + (*at >= 0xF0);
    }
    return owed == 0;
}

hpc_status hpc_name_number(text_reading *r, int64_t species, text name) {
    int64_t word = 0;
    char *copy = NULL;
    if (is_empty(name))
        return HPC_OK;
    TRY(hpc_look_up(&r->dictionary, name, &word));
    const char *known = hpc_name_of(&r->numbered, species),
               *given = name_entry(&r->dictionary.names, word)->text;
    if (known && strcmp(known, given) != 0)
        return BAD_LINE(&r->file, "species number %" PRId64 " is named both \"%s\" and \"%s\"",
                        species, known, given);
    if (!known) {
        TRY(hpc_names_prepare("the file", &r->numbered, species, given, &copy));
        hpc_names_put(&r->numbered, species, copy);
    }
    return HPC_OK;
}

static hpc_status find_species(text_reading *r, text_row *row) {
    int64_t species = integer_at(&row->value[SLOT_SPECIES]);
    if (row->name.end - row->name.begin > LONGEST_NAME)
        hpc_note(&r->notes, "Names are cut to %d bytes.", LONGEST_NAME);
    if (gives(r, SLOT_SPECIES))
        return hpc_name_number(r, species, row->name);
    TRY(hpc_look_up(&r->dictionary, row->name, &species));
    row->value[SLOT_SPECIES] = double_of((uint64_t)species);
    return HPC_OK;
}

hpc_status hpc_add_row(text_reading *r, text_row *row) {
    double record[LONGEST_RECORD], *to = record;
    TRY(gives(r, SLOT_NAME) ? find_species(r, row) : HPC_OK);
    if (gives(r, SLOT_IMAGE)) {
        const double images[] = {row->value[SLOT_IMAGE], row->value[SLOT_IMAGE + 1],
                                 row->value[SLOT_IMAGE + 2]};
        for (int c = 0; c < 3; c++)
            row->value[SLOT_IMAGE + c] =
                c < r->dim
                    ? dot3(images, (const double[]){r->edges[0][c], r->edges[1][c], r->edges[2][c]})
                    : 0;
    }
    for (column_set left = r->particles.columns; left != 0; left &= left - 1) {
        const column c = (column)__builtin_ctz(left);
        const slot first = 3 * (slot)c;
        const double *from = row->value + first;
        if (column_has(c, NOT_NEGATIVE) && *from < 0)
            return BAD_LINE(&r->file, "the %s is %g; it must not be negative",
                            hpc_slot_name(first).text, *from);
        if (!column_has(c, INTEGER) &&
            !(isfinite(from[0]) && isfinite(from[1]) && isfinite(from[2])))
            return BAD_LINE(&r->file, "the %s are too large", column_specs[c].plural);
        if (column_has(c, VECTOR) && r->dim == 2 && from[2] != 0)
            return BAD_LINE(&r->file, "%s is %g, but the file has 2 dimensions",
                            hpc_slot_name(first + 2).text, from[2]);
        if (first_component(r->dim, c) > 0 && (from[0] != 0 || from[1] != 0))
            hpc_note(&r->notes, "In two dimensions, the spins about x and y are left out.");
        copy_row(to, from + first_component(r->dim, c), column_values(r->dim, c));
        to += column_values(r->dim, c);
    }
    return hpc_loading_add(&r->particles, record, 1);
}

static int by_name(const void *one, const void *other, void *words) {
    return strcmp(name_entry(words, ((const int64_t *)one)[1])->text,
                  name_entry(words, ((const int64_t *)other)[1])->text);
}

/* Names that are all numbers keep their order, whichever comes first in the file. */
static hpc_status number_species(text_reading *r) {
    const species_names *words = &r->dictionary.names;
    int64_t(*order)[2] = hpc_allocate(words->count, sizeof *order + sizeof(int64_t));
    if (!order)
        return OUT_OF_MEMORY("the names of species");
    int64_t *number = (int64_t *)(order + words->count),
            *species = r->particles.values[COLUMN_SPECIES].data;
    bool all_numbers = true;
    for (int64_t k = 0; k < words->count; k++) {
        all_numbers &= hpc_parse_count(text_of(name_entry(words, k)->text), &order[k][0]);
        order[k][1] = k;
    }
    hpc_sort_rows(*order, all_numbers ? words->count : 0, 2);
    if (!all_numbers && r->sorts_names)
        qsort_r(order, (size_t)words->count, sizeof *order, by_name, (void *)words);
    hpc_status status = HPC_OK;
    for (int64_t k = 0; k < words->count && status == HPC_OK; k++) {
        number[order[k][1]] = k;
        status = hpc_name_number(r, k, text_of(name_entry(words, order[k][1])->text));
    }
    for (int64_t row = 0; row < r->particles.count && status == HPC_OK; row++)
        species[row] = number[species[row]];
    free(order);
    return status;
}

hpc_status hpc_reading_take_topology(text_reading *r, int64_t *const *rows, const int64_t *counts) {
    topology all;
    bool any = false;
    hpc_topology_of((term_words){0}, &all);
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++) {
        all.rows[kind] = rows[kind], all.is.count[kind] = counts[kind];
        any |= counts[kind] > 0;
        if (counts[kind] > 0)
            hpc_note(&r->notes,
                     "The %ss have no force until they are given a law. Their types count from 0.",
                     item_name(kind));
    }
    r->topology = any ? hpc_words_of_topology(&all) : (term_words){0};
    return !any || r->topology.of ? HPC_OK : OUT_OF_MEMORY("the topology of a file");
}

hpc_status hpc_reading_finish(text_reading *r, sim_state *s) {
    TRY(gives(r, SLOT_NAME) && !gives(r, SLOT_SPECIES) ? number_species(r) : HPC_OK);
    r->particles.columns &= ~r->dropped;
    TRY(hpc_loading_finish(&r->particles, s));
    settings next = s->settings;
    TRY(put_cell(r, &next));
    hpc_state_set_settings(s, &next);
    s->names = r->numbered;
    r->numbered = (species_names){0};
    s->terms[TERM_bonded] = r->topology;
    r->topology = (term_words){0};
    /* X is what XYZ calls a particle of no species. */
    if (s->names.count == 1 && !s->store.present[COLUMN_SPECIES] &&
        strcmp(name_entry(&s->names, 0)->text, "X") == 0)
        hpc_names_put(&s->names, 0, NULL);
    for (int64_t k = 0; k < s->names.count && !gives(r, SLOT_MASS); k++)
        s->masses_assumed |= hpc_element_named(text_of(name_entry(&s->names, k)->text)) > 0;
    for (int64_t k = 0; k < s->names.count; k++)
        if (!is_utf8(name_entry(&s->names, k)->text)) {
            hpc_note(&r->notes, "Some names are not in UTF-8, and keep their bytes; save the file "
                                "as UTF-8 to have them shown rightly.");
            break;
        }
    if (!gives(r, SLOT_MASS))
        hpc_note(&r->notes, "The file gives no masses, so each is 1.");
    if (!gives(r, SLOT_VX))
        hpc_note(&r->notes, "The file gives no velocities, so the particles are at rest.");
    s->g_of_elements = r->has_elements;
    hpc_state_note(s, r->notes.text);
    return s->notes ? HPC_OK : OUT_OF_MEMORY("the notes on a file");
}

hpc_status hpc_count_back(text_reading *r, int64_t frames, int64_t *frame) {
    const char *path = r->file.in.path;
    if (frames == 0)
        return BAD_LINE(&r->file, "the file is empty");
    if (*frame >= 0 || *frame < -frames)
        return BAD_ARGUMENT("%s: there is no frame %" PRId64 "; the file has %" PRId64, path,
                            *frame, frames);
    if (r->file.in.size < 0)
        return FAIL(HPC_ERROR_IO, "%s: only in a regular file can frames be counted from the end",
                    path);
    *frame += frames;
    hpc_lines_close(&r->file);
    return hpc_lines_open(&r->file, path);
}

void hpc_reading_free(text_reading *r) {
    hpc_lines_close(&r->file);
    hpc_loading_free(&r->particles);
    hpc_dictionary_free(&r->dictionary);
    hpc_names_free(&r->numbered);
    free(r->topology.of);
}
