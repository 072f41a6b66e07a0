#include "io/xyz_comment.h"

#include "io/numbers.h"
#include "io/xyz_dialects.h"

#include <string.h>

enum {
    KEY_LATTICE,
    KEY_PROPERTIES,
    KEY_ORIGIN,
    KEY_PBC,
    KEY_REFLECT,
    KEY_DIMENSIONS,
    KEYS
};
static const char *const key_names[KEYS] = {"lattice", "properties", "origin",
                                            "pbc",     "reflect",    "dimensions"};
static const char *const key_titles[KEYS] = {"Lattice", "Properties", "Origin",
                                             "pbc",     "reflect",    "dimensions"};

/* KEYS if it is not ours. */
static int key_named(text key) {
    int k = 0;
    while (k < KEYS && !text_is(key, key_names[k]))
        k++;
    return k;
}

static bool parse_flag(text t, double *value) {
    *value = hpc_is_one_of(t, "t true 1 ");
    return *value != 0 || hpc_is_one_of(t, "f false 0 ");
}

/* A word, or all within quotes or brackets. False if they are not closed. */
static bool take_token(text *rest, bool is_key, text *token) {
    const char *at = rest->begin, open = (char)(at < rest->end ? *at : ' ');
    const bool quoted = open == '"' || (open == '\'' && !is_key),
               bracketed = !is_key && (open == '[' || open == '{');
    if (!quoted && !bracketed) {
        while (
            at < rest->end && !is_blank(*at) &&
            !(is_key && (*at == '=' || (*at == ':' && key_named((text){rest->begin, at}) < KEYS))))
            at++;
        *token = (text){rest->begin, at};
        rest->begin = at;
        return true;
    }
    int depth = 1;
    for (at++; at < rest->end; at++) {
        if (*at == '\\' && at + 1 < rest->end)
            at++;
        else if (quoted)
            depth -= *at == open;
        else
            depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        if (depth == 0)
            break;
    }
    *token = (text){rest->begin + 1, at};
    rest->begin = at + (at < rest->end);
    return depth == 0;
}

static text take_item(text *rest) {
    static const char separators[] = " \t,[]{}";
    while (!is_empty(*rest) && strchr(separators, *rest->begin))
        rest->begin++;
    text item = {rest->begin, rest->begin};
    while (item.end < rest->end && !strchr(separators, *item.end))
        item.end++;
    rest->begin = item.end;
    return item;
}

/* An unknown key is an error only where it is surely a slip for one that matters. */
static int misspelt_key(text key, text value) {
    int items = 0;
    for (text rest = value; !is_empty(take_item(&rest));)
        items++;
    if (items == 9 && hpc_resembles(key, key_names[KEY_LATTICE], 2))
        return KEY_LATTICE;
    const bool has_colon = memchr(value.begin, ':', (size_t)(value.end - value.begin));
    return has_colon && hpc_resembles(key, key_names[KEY_PROPERTIES], 2) ? KEY_PROPERTIES : KEYS;
}

static bool takes_flags(int key) {
    return key == KEY_PBC || key == KEY_REFLECT;
}

static bool suits(int key, text item) {
    double flag = 0;
    return takes_flags(key) ? parse_flag(item, &flag) : is_number(item);
}

/* A list that has lost its quotes goes on while its words suit the key. */
static void extend_list(int key, text *value, text *rest) {
    for (text ahead = *rest;
         key != KEY_PROPERTIES && key != KEY_DIMENSIONS && suits(key, take_word(&ahead));
         *rest = ahead)
        value->end = ahead.begin;
}

/* A key of ours may have another meaning, as in lattice=fcc. A slip in one of our values is not
 * that. */
static bool is_ours(int key, text value) {
    int items = 0, suitable = 0;
    if (key == KEY_PROPERTIES)
        return memchr(value.begin, ':', (size_t)(value.end - value.begin));
    for (text item; !is_empty(item = take_item(&value)); items++)
        suitable += suits(key, item);
    return key == KEY_PBC ||
           (suitable > 0 && (items > 1 || key == KEY_REFLECT || key == KEY_DIMENSIONS));
}

static bool is_whole_list(int key, text value) {
    int items = 0;
    for (text item; !is_empty(item = take_item(&value)); items++)
        if (!suits(key, item))
            return false;
    return items == (key == KEY_LATTICE ? 9 : 3);
}

/* Any other text is a plain comment. A key that is absent has a NULL value. */
static hpc_status find_values(const lines *file, text rest, text *values, name_list *others) {
    while (!is_empty(rest = trimmed(rest))) {
        text key, value;
        if (!take_token(&rest, true, &key))
            rest.begin = key.begin;
        rest = trimmed(rest);
        int k = key_named(key);
        if (is_empty(rest) || (*rest.begin != '=' && (*rest.begin != ':' || k == KEYS))) {
            if (k == KEY_LATTICE && !is_empty(rest) && *rest.begin == '"')
                return BAD_LINE(file, "Lattice lacks its =");
            continue;
        }
        const bool after_colon = *rest.begin == ':';
        rest = trimmed((text){rest.begin + 1, rest.end});
        const char *start = rest.begin;
        const bool closed = take_token(&rest, false, &value);
        if (k < KEYS && value.begin == start)
            extend_list(k, &value, &rest);
        const int meant = k == KEYS ? misspelt_key(key, value) : KEYS;
        if (meant < KEYS)
            return BAD_LINE(file, "the key \"%.*s\" looks like a misspelt %s", QUOTED(key),
                            key_titles[meant]);
        /* In prose, as in "origin: 0 0", a colon promises nothing. */
        k = k < KEYS && is_ours(k, value) &&
                    !(after_colon && value.begin == start && k != KEY_PROPERTIES &&
                      !is_whole_list(k, value))
                ? k
                : KEYS;
        if (k < KEYS && (!closed || values[k].begin))
            return BAD_LINE(file,
                            closed ? "%s is given twice"
                                   : "the value of %s has no closing quote or bracket",
                            key_titles[k]);
        if (k < KEYS)
            values[k] = value;
        else if (!hpc_is_one_of(key, "step time "))
            hpc_list_name(others, key);
        if (!closed)
            rest.begin = value.begin;
    }
    return HPC_OK;
}

/* Leaves the numbers as they are if the key is absent. */
static hpc_status read_list(const lines *file, const text *values, int key, int wanted,
                            double *numbers) {
    const bool flags = takes_flags(key);
    text rest = values[key], item;
    int count = 0;
    if (!rest.begin)
        return HPC_OK;
    /* ASE marks a list that it has not understood. */
    rest.begin += rest.end - rest.begin > 5 && memcmp(rest.begin, "_JSON", 5) == 0 ? 5 : 0;
    for (; !is_empty(item = take_item(&rest)); count++) {
        char mark = 0;
        if (count < wanted && !(flags ? parse_flag(item, numbers + count)
                                      : hpc_parse_number(item, numbers + count, &mark)))
            return BAD_LINE(file, "%s has \"%.*s\", which is not %s", key_titles[key], QUOTED(item),
                            flags ? "T or F" : "a finite number");
    }
    if (flags && count == 1)
        numbers[1] = numbers[2] = numbers[0];
    else if (key == KEY_LATTICE && count == 3) /* the sides of a box */
        numbers[4] = numbers[1], numbers[8] = numbers[2], numbers[1] = numbers[2] = 0;
    else if (count != wanted)
        return BAD_LINE(file, "%s has %d values; it needs %d", key_titles[key], count, wanted);
    return HPC_OK;
}

static hpc_status read_box(text_reading *r, const text *values, xyz_frame *frame) {
    const bool has_lattice = values[KEY_LATTICE].begin;
    double periodic[3] = {has_lattice, has_lattice, has_lattice}, reflects[3] = {0},
           vectors[9] = {0};
    TRY(read_list(&r->file, values, KEY_LATTICE, 9, vectors));
    TRY(read_list(&r->file, values, KEY_PBC, 3, periodic));
    TRY(read_list(&r->file, values, KEY_REFLECT, 3, reflects));
    /* In a plain comment, "origin" may mean anything. */
    if (has_lattice)
        TRY(read_list(&r->file, values, KEY_ORIGIN, 3, r->origin));
    memcpy(r->edges, vectors, sizeof vectors);
    frame->tells_of_box = has_lattice || values[KEY_PBC].begin;
    for (int k = 0; k < frame->dim; k++) {
        r->boundary[k] = periodic[k] != 0   ? HPC_PERIODIC
                         : reflects[k] != 0 ? HPC_REFLECT
                                            : HPC_OPEN;
        if (r->boundary[k] != HPC_OPEN && !has_lattice)
            return BAD_LINE(&r->file, "pbc or reflect is true, but there is no Lattice");
    }
    return HPC_OK;
}

/* The better a column names the species, the higher. */
static int rank_as_name(text name, text type) {
    if (text_is(type, "i"))
        return hpc_is_one_of(name, "z numbers ") ? 2 : hpc_is_one_of(name, "type species ");
    return !text_is(type, "s")             ? 0
           : text_is(name, "species_name") ? 5
           : text_is(name, "species")
               ? 4
               : 3 * hpc_is_one_of(name, "element symbol symbols name type ");
}

static slot slot_of_property(text name, text type, const layout *columns) {
    static const struct {
        const char *names;
        slot first;
    } aliases[] = {{"positions ", SLOT_X},
                   {"vel velocities velocity ", SLOT_VX},
                   {"momenta ", SLOT_PX},
                   {"masses ", SLOT_MASS},
                   {"image images ", SLOT_IMAGE},
                   {"initial_charges ", SLOT_CHARGE},
                   {"omega angularvelocity ", SLOT_SPIN}};
    slot first = SLOT_SKIPPED;
    for (column c = 0; c < COLUMNS; c++)
        if (is_in_text(c) && text_is(name, column_specs[c].property) &&
            (!column_has(c, INTEGER) || text_is(type, "i")))
            first = 3 * (slot)c;
    for (int k = 0; k < HPC_COUNT_OF(aliases); k++)
        first = hpc_is_one_of(name, aliases[k].names) ? aliases[k].first : first;
    /* ASE's name for it. */
    first = text_is(name, "tags") && text_is(type, "i") ? SLOT_TAG : first;
    return first == SLOT_MASS && has_slot(columns, first) ? SLOT_ASE_MASS : first;
}

typedef struct properties {
    xyz_frame *frame;
    text species;
    int species_rank;
    name_list left_out;
    bool is_ours; /* so that every column of names says the same */
} properties;

static hpc_status add_property(const lines *file, text name, text type, int64_t count,
                               properties *all) {
    layout *columns = &all->frame->columns;
    slot first = slot_of_property(name, type, columns);
    const int64_t values =
        first == SLOT_PX || (first < SLOT_PX && has_components(3, (column)(first / 3))) ? 3 : 1;
    if ((is_label(first) || first == SLOT_SPIN || first == SLOT_IMAGE) &&
        (count != values || !hpc_is_one_of(type, "r i ")))
        first = SLOT_SKIPPED;
    if (first != SLOT_SKIPPED && (count != values || !hpc_is_one_of(type, "r i ")))
        return BAD_LINE(file, "in Properties, %.*s must be R:%d", QUOTED(name), (int)values);
    if (count > MOST_FIELDS - columns->fields)
        return BAD_LINE(file, "Properties has more than the limit of %d columns", MOST_FIELDS);
    /* ASE's own column of masses is the later of two. */
    for (int k = 0; k < columns->fields && first == SLOT_ASE_MASS && text_is(name, "mass") &&
                    !has_slot(columns, first);
         k++)
        if (columns->slot_of[k] == SLOT_MASS)
            columns->slot_of[k] = SLOT_ASE_MASS,
            columns->given ^= UINT64_C(1) << SLOT_MASS | UINT64_C(1) << SLOT_ASE_MASS,
            first = SLOT_MASS;
    first = first < SLOTS && has_slot(columns, first) ? SLOT_SKIPPED : first;
    const int rank = count == 1 ? rank_as_name(name, type) : 0;
    if (rank > all->species_rank) {
        if (all->species_rank > 0 && !all->is_ours)
            hpc_list_name(&all->left_out, all->species);
        drop_slot(columns, first = SLOT_NAME);
        all->species = name, all->species_rank = rank;
    }
    if (first == SLOT_SKIPPED && !(all->is_ours && rank > 0))
        hpc_list_name(&all->left_out, name);
    for (int k = 0; k < count; k++)
        add_field(columns, first == SLOT_SKIPPED ? first : first + k);
    return HPC_OK;
}

static hpc_status read_properties(text_reading *r, text rest, xyz_frame *frame) {
    properties all = {.frame = frame, .is_ours = hpc_find_text(rest, ":species_n")};
    while (!is_empty(rest)) {
        const text name = take_until(&rest, ':'), type = take_until(&rest, ':');
        int64_t count = 0;
        if (!hpc_parse_count(take_until(&rest, ':'), &count) || !hpc_is_one_of(type, "s i r l ") ||
            count == 0)
            return BAD_LINE(
                &r->file,
                "in Properties, \"%.*s\" is not followed by :S, :I, :R or :L and a :count",
                QUOTED(name));
        TRY(add_property(&r->file, name, type, count, &all));
    }
    frame->names_are_escaped = all.species_rank == 5;
    frame->names_are_atomic_numbers = all.species_rank == 2;
    if (all.left_out.text[0])
        hpc_note(&r->notes, "These columns are left out: %s.", all.left_out.text);
    return has_slot(&frame->columns, SLOT_X) ? HPC_OK
                                             : BAD_LINE(&r->file, "Properties has no pos:R:3");
}

hpc_status hpc_read_xyz_comment(text_reading *r, text comment, xyz_frame *frame) {
    text values[KEYS] = {{0}};
    name_list others = {""};
    bool in_dialect = false;
    *frame = (xyz_frame){.dim = 3};
    TRY(find_values(&r->file, comment, values, &others));
    const bool has_properties = values[KEY_PROPERTIES].begin;
    if (!has_properties && !values[KEY_LATTICE].begin)
        TRY(hpc_read_xyz_dialect(r, comment, frame, &in_dialect));
    if (in_dialect)
        return HPC_OK;
    if (others.text[0])
        hpc_note(&r->notes, "These keys of the comment line are left out: %s.", others.text);
    frame->dim = has_properties && text_is(values[KEY_DIMENSIONS], "2") ? 2 : 3;
    TRY(read_box(r, values, frame));
    return has_properties ? read_properties(r, values[KEY_PROPERTIES], frame) : HPC_OK;
}
