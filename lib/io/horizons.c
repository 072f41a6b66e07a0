/* Reading the vector tables of JPL's Horizons, as text or as CSV. A file may have several, one
 * after another, and each gives one body. */
#include "io/numbers.h"
#include "io/readers.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define GM_OF_THE_SUN 132712440041.279419 /* km^3 / s^2, of DE440 */

/* What all the tables must share. */
static const char *const shared_keys[] = {"Center body name", "Center-site name",
                                          "Output units",     "Reference frame",
                                          "Coordinate systm", "Reference plane"};

enum {
    CENTRE,
    UNITS = 2,
    SHARED_KEYS = HPC_COUNT_OF(shared_keys),
    VALUE_SIZE = 96
};

typedef struct ephemeris {
    text_reading *r;
    int64_t frame, epochs; /* the one that is wanted, and how many this table has had */
    char shared[SHARED_KEYS][VALUE_SIZE], target[VALUE_SIZE];
    bool in_table, has_centre;
    int first_cell; /* of X, in CSV; or 0 */
    unsigned found; /* a bit for each of the six values */
    double date, common_date, gm;
    text_row row;
} ephemeris;

/* The number that the text begins with, without any uncertainty after it. */
static bool leading_number(text rest, double *value) {
    text word = take_word(&rest);
    char mark = 0;
    word.end = hpc_find_text(word, "+-") ? hpc_find_text(word, "+-") : word.end;
    return hpc_parse_number(word, value, &mark);
}

/* It is spelt in several ways, and lies beside GM 1-sigma. */
static void take_gm(ephemeris *e, text line) {
    for (const char *at; e->gm == 0 && (at = hpc_find_text(line, "GM")) != NULL;) {
        line.begin = at + 2;
        const text label = take_until(&(text){line.begin, line.end}, '=');
        if (hpc_find_text(line, "=") && !hpc_find_text(label, "sigma") &&
            (is_empty(label) || (hpc_find_text(label, "km^3") && label.end - label.begin < 24)))
            e->gm =
                leading_number((text){hpc_find_text(line, "=") + 1, line.end}, &e->gm) ? e->gm : 0;
    }
}

static hpc_status read_heading(ephemeris *e, text line) {
    text rest = line, cells_left = line;
    const text key = take_until(&rest, ':'), value = take_until(&rest, '{');
    char copy[VALUE_SIZE];
    (void)snprintf(copy, sizeof copy, "%.*s", (int)min64(value.end - value.begin, VALUE_SIZE - 1),
                   value.begin);
    take_gm(e, line);
    if (text_is(key, "target body name"))
        memcpy(e->target, copy, sizeof copy);
    for (int k = 0; k < SHARED_KEYS; k++) {
        if (hpc_find_text(key, shared_keys[k]) != key.begin)
            continue;
        if (e->shared[k][0] && strcmp(e->shared[k], copy) != 0)
            return BAD_LINE(&e->r->file, "%s is \"%s\", but was \"%s\" for an earlier body",
                            shared_keys[k], copy, e->shared[k]);
        memcpy(e->shared[k], copy, sizeof copy);
    }
    for (int cell = 0; hpc_find_text(line, ",") && !is_empty(cells_left); cell++)
        e->first_cell = text_is(take_until(&cells_left, ','), "x") ? cell : e->first_cell;
    return HPC_OK;
}

static void read_labelled_values(ephemeris *e, text line) {
    static const char *const labels[] = {"x", "y", "z", "vx", "vy", "vz"};
    while (hpc_find_text(line, "=")) {
        const text label = take_until(&line, '='), value = take_word(&line);
        for (slot s = 0; s < HPC_COUNT_OF(labels); s++)
            e->found |=
                (unsigned)(text_is(label, labels[s]) && leading_number(value, &e->row.value[s]))
                << s;
    }
}

/* An epoch begins with its Julian date. */
static void read_table_line(ephemeris *e, text line) {
    double date = 0;
    const bool is_csv = hpc_find_text(line, ","),
               begins = leading_number(take_until(&(text){line.begin, line.end}, ','), &date);
    e->epochs += begins;
    if (e->frame >= 0 && e->epochs - 1 != e->frame)
        return;
    if (begins)
        e->date = date, e->found = 0;
    if (!is_csv && !begins)
        read_labelled_values(e, line);
    for (int cell = 0; is_csv && e->first_cell > 0 && cell < e->first_cell + 6; cell++) {
        const text value = take_until(&line, ',');
        if (cell >= e->first_cell)
            e->found |= (unsigned)leading_number(value, &e->row.value[cell - e->first_cell])
                        << (cell - e->first_cell);
    }
}

static hpc_status end_table(ephemeris *e) {
    text_reading *r = e->r;
    if (e->frame >= e->epochs || e->frame < -1)
        return BAD_ARGUMENT("%s: there is no frame %" PRId64 "; the table has %" PRId64
                            ", and -1 is the last",
                            r->file.in.path, e->frame, e->epochs);
    if (e->found != 63)
        return BAD_LINE(&r->file, "the table lacks X, Y, Z, VX, VY or VZ; ask Horizons for a "
                                  "vector table with positions and velocities");
    if (r->particles.count > 0 && e->date != e->common_date)
        return BAD_LINE(&r->file, "this body is at Julian date %.6f, but the first is at %.6f",
                        e->date, e->common_date);
    text name = text_of(e->target);
    e->row.name = *e->target == '(' ? name : take_until(&name, '(');
    e->row.value[SLOT_MASS] = e->gm / GM_OF_THE_SUN;
    if (e->gm == 0)
        hpc_note(&r->notes, "The file gives no GM for \"%s\", so it is massless.", e->target);
    if (e->epochs > 1 && e->frame == 0)
        hpc_note(&r->notes, MORE_FRAMES);
    e->has_centre |= strcmp(e->target, e->shared[CENTRE]) == 0;
    TRY(hpc_add_row(r, &e->row));
    e->common_date = e->date, e->in_table = false, e->target[0] = 0;
    e->gm = 0, e->epochs = 0, e->found = 0, e->first_cell = 0;
    return HPC_OK;
}

static void note_units(const ephemeris *e) {
    static const char *const known[][2] = {{"AU-D", "AU and days, so G is 2.95912208286e-4"},
                                           {"KM-S", "km and seconds, so G is 1.32712440041e11"},
                                           {"KM-D", "km and days, so G is 9.90693056410e20"}};
    const char *units = "a unit that the file does not name";
    for (int k = 0; k < HPC_COUNT_OF(known); k++)
        units = strncmp(e->shared[UNITS], known[k][0], 4) == 0 ? known[k][1] : units;
    hpc_note(&e->r->notes,
             "The bodies are at Julian date %.6f. Masses are in solar masses, and the rest in %s.",
             e->common_date, units);
    if (!e->has_centre && !strstr(e->shared[CENTRE], "Barycenter"))
        hpc_note(&e->r->notes, "The centre, \"%s\", is not among the bodies.", e->shared[CENTRE]);
}

hpc_status hpc_read_horizons(text_reading *r, int64_t frame) {
    ephemeris e = {r, .frame = frame};
    text line;
    TRY(hpc_reading_begin(r, 3, slots_from(SLOT_X, 7) | slots_from(SLOT_NAME, 1)));
    for (;;) {
        TRY(hpc_lines_next(&r->file, &line));
        if (r->file.at_end)
            break;
        if (text_is(trimmed(line), "$$soe"))
            e.in_table = true;
        else if (!e.in_table)
            TRY(read_heading(&e, line));
        else if (text_is(trimmed(line), "$$eoe"))
            TRY(end_table(&e));
        else
            read_table_line(&e, line);
    }
    if (e.in_table || e.target[0] || r->particles.count == 0)
        return BAD_LINE(&r->file, "the file ends before the $$EOE of its table");
    note_units(&e);
    return HPC_OK;
}
