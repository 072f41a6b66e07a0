#include "io/headings.h"

#include <stdio.h>
#include <string.h>

/* The better a name for a species, the earlier it comes. */
static const char names_of_species[] =
    "species element symbol name body label atom object planet particle type ";

static const char lengths[] = "m cm mm km um nm pm au pc kpc mpc ly a ang angstrom angstroms bohr "
                              "sigma meter meters metre metres "
                              "rsun rearth rjup \xC3\x85 \xC2\xB5m ";
static const char other_units[] =
    "kg g amu u da msun msol mo solar sun earth mass masses mearth "
    "mjup s sec ms ps fs ns h d day days "
    "yr year years myr gyr tau kms n ev per in deg degree degrees rad radian radians ";

typedef struct word {
    char text[32];
} word;

/* Case, spacing and a unit in brackets do not matter. One that is too long becomes "?". */
static word plain_word(text name) {
    word w = {""};
    size_t length = 0;
    for (const char *at = name.begin; at < name.end && !strchr("([{", *at); at++) {
        if (length == sizeof w.text - 1)
            return (word){"?"};
        if (!strchr(" \t_-.#*:", *at))
            w.text[length++] = lower_case(*at);
    }
    return w;
}

slot hpc_slot_named(text heading) {
    static const char *const aliases[SLOTS] = {"posx positionx rx ",
                                               "posy positiony ry ",
                                               "posz positionz rz ",
                                               "velx velocityx ",
                                               "vely velocityy ",
                                               "velz velocityz ",
                                               [SLOT_MASS] = "m masses ",
                                               [SLOT_FX] = "forcex ",
                                               "forcey ",
                                               "forcez ",
                                               [SLOT_RADIUS] = "radii ",
                                               [SLOT_TAG] = "tag ",
                                               [SLOT_SPIN] = "omegax ",
                                               "omegay ",
                                               "omegaz ",
                                               [SLOT_NAME] = names_of_species};
    const word w = plain_word(heading);
    for (slot s = 0; s < SLOTS; s++) {
        const bool has_heading =
            is_in_text((column)(s / 3)) && s % 3 < column_values(3, (column)(s / 3));
        if ((aliases[s] && hpc_is_one_of(text_of(w.text), aliases[s])) ||
            (has_heading && strcmp(w.text, plain_word(text_of(hpc_slot_name(s).text)).text) == 0))
            return s;
    }
    return SLOT_SKIPPED;
}

static text take_unit_word(text *rest) {
    static const char between[] = " \t_/*^-.()[]{}0123456789";
    while (!is_empty(*rest) && strchr(between, *rest->begin))
        rest->begin++;
    text part = {rest->begin, rest->begin};
    while (part.end < rest->end && !strchr(between, *part.end))
        part.end++;
    rest->begin = part.end;
    return part;
}

static bool is_known_unit(text t) {
    for (text part; !is_empty(part = take_unit_word(&t));)
        if (!hpc_is_one_of(part, lengths) && !hpc_is_one_of(part, other_units))
            return false;
    return true;
}

static unit unit_from(text t) {
    unit u;
    while (!is_empty(t) && strchr(" _/([{", *t.begin))
        t.begin++;
    while (!is_empty(t) && strchr(" )]}-", t.end[-1]))
        t.end--;
    t.begin += t.end - t.begin > 3 && text_is((text){t.begin, t.begin + 3}, "in ") ? 3 : 0;
    (void)snprintf(u.text, sizeof u.text, "%.*s", (int)min64(t.end - t.begin, sizeof u.text - 1),
                   t.begin);
    return u;
}

/* A unit is in brackets, or is a known one after the name, as in mass_kg. */
static slot slot_and_unit(text heading, unit *found) {
    const char *at = heading.begin;
    while (at < heading.end && !strchr("([{", *at))
        at++;
    *found = unit_from((text){at, heading.end});
    slot s = hpc_slot_named(heading);
    while (s == SLOT_SKIPPED && at - heading.begin < 64 && at > heading.begin &&
           --at > heading.begin) {
        text rest = {at, heading.end}, after = rest;
        if (!strchr("_/ ", *at) || is_empty(take_unit_word(&after)) || !is_known_unit(rest))
            continue;
        s = hpc_slot_named((text){heading.begin, at});
        s = s < SLOT_SPECIES ? s : SLOT_SKIPPED;
        *found = unit_from(rest);
    }
    return s;
}

#define NOTE_PROBLEM(names, ...)                                                                   \
    ((names)->problem[0] ? 0 : snprintf((names)->problem, sizeof(names)->problem, __VA_ARGS__))

static void check_complete(column_names *names) {
    const layout *l = &names->columns;
    const int dim = has_slot(l, SLOT_Z) ? 3 : 2;
    for (column v = 0; v < COLUMNS; v++)
        for (int c = 0; c < 3 && is_in_text(v) && column_has(v, VECTOR) &&
                        (v == COLUMN_POSITION || (l->given >> 3 * v & 7));
             c++) {
            const slot s = 3 * (slot)v + c;
            if (has_slot(l, s) != (c < dim))
                (void)NOTE_PROBLEM(
                    names, c < dim ? "there is no column %s" : "there is a column %s, but no z",
                    hpc_slot_name(s).text);
        }
}

/* Short names are near to too many others, so those must have all their letters. */
static void check_spelling(column_names *names, text heading) {
    const word w = plain_word(heading);
    for (slot s = 0; s < SLOT_SPECIES; s++) {
        const slot_name name = hpc_slot_name(s);
        const size_t length = strlen(name.text);
        if (has_slot(&names->columns, s) || s / 3 == COLUMN_EXTERNAL ||
            s % 3 >= column_values(3, (column)(s / 3)) ||
            (s == SLOT_VX + 2 && !has_slot(&names->columns, SLOT_Z)))
            continue;
        const bool near = hpc_resembles(text_of(w.text), name.text, 1) &&
                          (length > 2 || strspn(name.text, w.text) == length);
        if (near || (length > 2 && strncmp(w.text, name.text, length) == 0))
            (void)NOTE_PROBLEM(names,
                               "\"%.*s\" may be meant for %s, which is missing; rename it, or give "
                               "the list of columns, with _ for one to skip",
                               QUOTED(heading), name.text);
    }
}

static int64_t rank_as_name(text heading) {
    char spaced[40];
    (void)snprintf(spaced, sizeof spaced, "%s ", plain_word(heading).text);
    return strstr(names_of_species, spaced) - names_of_species;
}

/* Elements take the slots of the position and the velocity. Case tells Omega from omega, and M from
 * m. */
static slot element_named(text heading, unit *found) {
    static const char *const aliases[] = {"a sma semimajoraxis ",
                                          "e ecc eccentricity ",
                                          "i inc incl inclination ",
                                          "node raan om ascendingnode longnode \xCE\xA9 ",
                                          "omega w peri argperi argp periapsis \xCF\x89 ",
                                          "ma anomaly meananomaly "};
    text name = {heading.begin, heading.begin};
    while (name.end < heading.end && !strchr("([{", *name.end) &&
           !(strchr("_/ ", *name.end) && is_known_unit((text){name.end, heading.end})))
        name.end++;
    const word w = plain_word(name);
    *found = unit_from((text){name.end, heading.end});
    if (strcmp(w.text, "m") == 0 || strcmp(w.text, "omega") == 0)
        return *name.begin == 'M'   ? SLOT_VX + 2
               : *name.begin == 'O' ? SLOT_VX
               : w.text[1]          ? SLOT_VX + 1
                                    : SLOT_SKIPPED;
    for (slot s = 0; s < HPC_COUNT_OF(aliases); s++)
        if (hpc_is_one_of(text_of(w.text), aliases[s]))
            return s;
    return SLOT_SKIPPED;
}

static bool names_elements(const cells *row) {
    unsigned found = 0;
    unit u;
    for (int k = 0; k < min64(row->count, MOST_FIELDS); k++) {
        const slot element = element_named(row->cell[k], &u);
        found |= (element == SLOT_X       ? 1U
                  : element == SLOT_X + 1 ? 2U
                                          : 0U) |
                 (slot_and_unit(row->cell[k], &u) < SLOT_MASS ? 4U : 0U);
    }
    return found == 3;
}

static slot slot_of_heading(const column_names *names, text heading, unit *u) {
    const slot s = names->has_elements ? element_named(heading, u) : SLOT_SKIPPED;
    return s != SLOT_SKIPPED ? s : slot_and_unit(heading, u);
}

/* A missing angle is 0, unless another column may stand for it. */
static void complete_elements(column_names *names) {
    const uint64_t six = (1U << SLOT_MASS) - 1;
    if ((names->columns.given & six) != six && names->unknown.text[0])
        (void)NOTE_PROBLEM(
            names, "the elements must be a, e, inc, Omega, omega and M, but there is \"%.100s\"",
            names->unknown.text);
    names->columns.given |= six, names->without_gaps.given |= six;
}

static slot place_heading(column_names *names, text heading, text *species) {
    unit u;
    const slot s = slot_of_heading(names, heading, &u);
    const word w = plain_word(heading);
    const bool taken = s < SLOTS && has_slot(&names->columns, s),
               replaces = s == SLOT_NAME && taken && rank_as_name(heading) < rank_as_name(*species);
    if (s == SLOT_SKIPPED && w.text[0] && !hpc_is_one_of(text_of(w.text), "index unnamed0 "))
        hpc_list_name(&names->unknown, heading);
    if (taken && s < SLOT_SPECIES)
        (void)NOTE_PROBLEM(names, "there are two columns for %s",
                           names->has_elements && s < SLOT_MASS ? "one element"
                                                                : hpc_slot_name(s).text);
    if (w.text[0] && (s == SLOT_SKIPPED || taken))
        hpc_list_name(&names->left_out, replaces ? *species : heading);
    if (replaces)
        drop_slot(&names->columns, s), drop_slot(&names->without_gaps, s);
    if (s == SLOT_SKIPPED || (taken && !replaces))
        return SLOT_SKIPPED;
    *species = s == SLOT_NAME ? heading : *species;
    names->unit_of[s] = u;
    names->recognised += s < SLOT_SPECIES;
    return s;
}

static void name_cells(const cells *row, char separator, column_names *names) {
    text species = text_of("");
    slot last = SLOT_SKIPPED;
    memset(names, 0, sizeof *names);
    names->has_elements = names_elements(row);
    if (row->count > MOST_FIELDS)
        (void)NOTE_PROBLEM(names, "there are more than the limit of %d columns", MOST_FIELDS);
    for (const text *name = row->cell; name < row->cell + min64(row->count, MOST_FIELDS); name++) {
        if (separator == ' ' && !is_empty(*name) && strchr("([{", *name->begin)) {
            if (last < SLOTS)
                names->unit_of[last] = unit_from(*name);
            continue;
        }
        add_field(&names->columns, last = place_heading(names, *name, &species));
        if (!is_empty(*name))
            add_field(&names->without_gaps, last);
    }
    if (names->has_elements)
        complete_elements(names);
    for (int k = 0;
         k < min64(row->count, MOST_FIELDS) && names->unknown.text[0] && names->recognised > 1;
         k++) {
        unit u;
        if (slot_of_heading(names, row->cell[k], &u) == SLOT_SKIPPED)
            check_spelling(names, row->cell[k]);
    }
    check_complete(names);
}

void hpc_name_columns(text line, cells *row, column_names *names) {
    char best = ' ';
    int most = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        hpc_split_cells(line, *separator, true, row);
        name_cells(row, *separator, names);
        best = (char)(names->recognised > most ? *separator : best);
        most = (int)max64(most, names->recognised);
    }
    hpc_split_cells(line, best, true, row);
    name_cells(row, best, names);
}

bool hpc_take_units(const cells *row, column_names *names) {
    const layout *l = &names->columns;
    /* Blanks cannot show that the first few columns have no unit. */
    const bool lines_up = row->count == l->fields ||
                          (row->count < l->fields && l->slot_of[row->count] >= SLOT_SPECIES);
    int units = 0;
    for (int k = 0; k < min64(row->count, l->fields); k++) {
        const text cell = row->cell[k];
        if (l->slot_of[k] >= SLOT_SPECIES || is_empty(cell))
            continue;
        if (!strchr("([{", *cell.begin) && !is_known_unit(cell))
            return false;
        units++;
    }
    for (int k = 0; k < row->count && lines_up && units > 0; k++)
        if (l->slot_of[k] < SLOT_SPECIES)
            names->unit_of[l->slot_of[k]] = unit_from(row->cell[k]);
    return units > 0;
}

static word length_in(const unit *u) {
    text rest = text_of(u->text);
    const text first = take_unit_word(&rest);
    if (hpc_is_one_of(first, "meter meters metre metres "))
        return (word){"m"};
    return hpc_is_one_of(first, "ang angstrom angstroms \xC3\x85 ") ? (word){"a"}
                                                                    : plain_word(first);
}

hpc_status hpc_check_units(const lines *file, const column_names *names, notes *n) {
    static const slot others[] = {SLOT_X + 1, SLOT_Z, SLOT_RADIUS, SLOT_VX};
    const unit *of_x = &names->unit_of[SLOT_X];
    for (int k = 0; k < HPC_COUNT_OF(others) && length_in(of_x).text[0]; k++) {
        const unit *other = &names->unit_of[others[k]];
        if ((names->has_elements && others[k] != SLOT_RADIUS) || !length_in(other).text[0] ||
            strcmp(length_in(other).text, length_in(of_x).text) == 0)
            continue;
        if (others[k] != SLOT_VX)
            return BAD_LINE(file,
                            "%s is in %s, but x is in %s, and units are not converted; convert "
                            "that column to %s, or give the list of columns, with _ to skip it",
                            hpc_slot_name(others[k]).text, other->text, of_x->text, of_x->text);
        hpc_note(n,
                 "The velocities are in %s and the positions in %s, and units are not converted.",
                 other->text, of_x->text);
    }
    return HPC_OK;
}
