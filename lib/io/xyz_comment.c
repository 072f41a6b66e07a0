#include "io/xyz_comment.h"

#include "io/numbers.h"

#include <math.h>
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

/* A word, or all within quotes or brackets. False if they are not closed. */
static bool take_token(text *rest, bool is_key, text *token) {
    const char *at = rest->begin, open = (char)(at < rest->end ? *at : ' ');
    const bool quoted = open == '"' || (open == '\'' && !is_key),
               bracketed = !is_key && (open == '[' || open == '{');
    if (!quoted && !bracketed) {
        while (at < rest->end && !is_blank(*at) && !(is_key && *at == '='))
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

/* Whether at most `edits` letters must be changed, dropped or added to make the word. */
static bool resembles(text t, const char *word, int edits) {
    while (t.begin < t.end && *word && lower_case(*t.begin) == *word)
        t.begin++, word++;
    if (is_empty(t) || !*word)
        return (t.end - t.begin) + (int64_t)strlen(word) <= edits;
    const text shorter = {t.begin + 1, t.end};
    return edits > 0 && (resembles(shorter, word + 1, edits - 1) ||
                         resembles(shorter, word, edits - 1) || resembles(t, word + 1, edits - 1));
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
    if (items == 9 && resembles(key, key_names[KEY_LATTICE], 2))
        return KEY_LATTICE;
    const bool has_colon = memchr(value.begin, ':', (size_t)(value.end - value.begin));
    return has_colon && resembles(key, key_names[KEY_PROPERTIES], 2) ? KEY_PROPERTIES : KEYS;
}

/* Any other text is a plain comment. A key that is absent has a NULL value. */
static hpc_status find_values(const lines *file, text rest, text *values) {
    while (!is_empty(rest = trimmed(rest))) {
        text key, value;
        if (!take_token(&rest, true, &key))
            rest.begin = key.begin;
        rest = trimmed(rest);
        if (is_empty(rest) || *rest.begin != '=') {
            if (text_is(key, "lattice") && !is_empty(rest) && *rest.begin == '"')
                return BAD_LINE(file, "Lattice lacks its =");
            continue;
        }
        rest = trimmed((text){rest.begin + 1, rest.end});
        const bool closed = take_token(&rest, false, &value);
        int k = 0;
        while (k < KEYS && !text_is(key, key_names[k]))
            k++;
        if (k == KEYS && misspelt_key(key, value) < KEYS)
            return BAD_LINE(file, "the key \"%.*s\" looks like a misspelt %s", QUOTED(key),
                            key_titles[misspelt_key(key, value)]);
        if (k < KEYS && (!closed || values[k].begin))
            return BAD_LINE(file,
                            closed ? "%s is given twice"
                                   : "the value of %s has no closing quote or bracket",
                            key_titles[k]);
        if (k < KEYS)
            values[k] = value;
        else if (!closed)
            rest.begin = value.begin;
    }
    return HPC_OK;
}

static bool parse_flag(text t, double *value) {
    *value = text_is(t, "t") || text_is(t, "true") || text_is(t, "1");
    return *value != 0 || text_is(t, "f") || text_is(t, "false") || text_is(t, "0");
}

/* Leaves the numbers as they are if the key is absent. */
static hpc_status read_list(const lines *file, const text *values, int key, int wanted,
                            double *numbers) {
    const bool flags = key == KEY_PBC || key == KEY_REFLECT;
    text rest = values[key], item;
    int count = 0;
    if (!rest.begin)
        return HPC_OK;
    for (; !is_empty(item = take_item(&rest)); count++) {
        char mark = 0;
        if (count < wanted && !(flags ? parse_flag(item, numbers + count)
                                      : hpc_parse_number(item, numbers + count, &mark)))
            return BAD_LINE(file, "%s has \"%.*s\", which is not %s", key_titles[key], QUOTED(item),
                            flags ? "T or F" : "a finite number");
    }
    if (flags && count == 1)
        numbers[1] = numbers[2] = numbers[0];
    else if (count != wanted)
        return BAD_LINE(file, "%s has %d values; it needs %d", key_titles[key], count, wanted);
    return HPC_OK;
}

static hpc_status read_box(const lines *file, const text *values, xyz_frame *frame) {
    const bool has_lattice = values[KEY_LATTICE].begin;
    double lattice[9] = {0}, periodic[3] = {has_lattice, has_lattice, has_lattice},
           reflects[3] = {0};
    TRY(read_list(file, values, KEY_LATTICE, 9, lattice));
    TRY(read_list(file, values, KEY_PBC, 3, periodic));
    TRY(read_list(file, values, KEY_REFLECT, 3, reflects));
    /* In a plain comment, "origin" may mean anything. */
    if (has_lattice)
        TRY(read_list(file, values, KEY_ORIGIN, 3, frame->origin));
    for (int64_t k = 0; k < frame->dim; k++) {
        const double *vector = lattice + 3 * k;
        /* Cells that were built from angles carry the rounding of cos(90 degrees). */
        const bool upright =
            fabs(vector[(k + 1) % 3]) + fabs(vector[(k + 2) % 3]) <= 1e-12 * fabs(vector[k]);
        for (int c = 0; c < frame->dim; c++)
            frame->edges[k][c] = upright && c != k ? 0 : vector[c];
        frame->boundary[k] = periodic[k] != 0   ? HPC_PERIODIC
                             : reflects[k] != 0 ? HPC_REFLECT
                                                : HPC_OPEN;
        if (frame->boundary[k] != HPC_OPEN && !has_lattice)
            return BAD_LINE(file, "pbc or reflect is true, but there is no Lattice");
        if (frame->boundary[k] != HPC_OPEN && frame->dim == 2 && !upright && vector[2] != 0)
            return BAD_LINE(file,
                            "vector %d of the Lattice leaves the plane of a file with 2 dimensions",
                            (int)k);
    }
    settings trial;
    return hpc_put_cell("the Lattice", frame->dim, frame->origin, (const double(*)[3])frame->edges,
                        frame->boundary, &trial) == HPC_OK
               ? HPC_OK
               : BAD_LINE(file, "%s", hpc_last_error());
}

static text take_until_colon(text *rest) {
    const char *colon = memchr(rest->begin, ':', (size_t)(rest->end - rest->begin));
    const text part = {rest->begin, colon ? colon : rest->end};
    rest->begin = colon ? colon + 1 : rest->end;
    return trimmed(part);
}

static hpc_status add_property(const lines *file, text name, text type, int64_t count,
                               layout *columns) {
    static const struct {
        const char *name;
        slot first;
    } aliases[] = {{"positions", SLOT_X}, {"vel", SLOT_VX},     {"velocities", SLOT_VX},
                   {"velocity", SLOT_VX}, {"momenta", SLOT_PX}, {"masses", SLOT_MASS}};
    slot first = SLOT_SKIPPED;
    for (column c = 0; c < COLUMNS; c++)
        first = is_in_text(c) && text_is(name, column_specs[c].property) ? 3 * (slot)c : first;
    for (int k = 0; k < HPC_COUNT_OF(aliases); k++)
        first = text_is(name, aliases[k].name) ? aliases[k].first : first;
    if (first != SLOT_SKIPPED) {
        const int64_t values = first == SLOT_PX ? 3 : column_values(3, (column)(first / 3));
        if (count != values || !(text_is(type, "r") || text_is(type, "i")))
            return BAD_LINE(file, "in Properties, %.*s must be R:%d", QUOTED(name), (int)values);
        first = has_slot(columns, first) ? SLOT_SKIPPED : first;
    }
    if (count > MOST_FIELDS - columns->fields)
        return BAD_LINE(file, "Properties has more than the limit of %d columns", MOST_FIELDS);
    for (int k = 0; k < count; k++) {
        columns->slot_of[columns->fields++] = (uint8_t)(first == SLOT_SKIPPED ? first : first + k);
        columns->given |= first == SLOT_SKIPPED ? 0 : UINT64_C(1) << (first + k);
    }
    return HPC_OK;
}

static hpc_status read_properties(const lines *file, text rest, layout *columns) {
    while (!is_empty(rest)) {
        const text name = take_until_colon(&rest), type = take_until_colon(&rest);
        int64_t count = 0;
        const bool typed = type.end - type.begin == 1 && strchr("sirl", lower_case(*type.begin));
        if (!hpc_parse_count(take_until_colon(&rest), &count) || !typed || count == 0)
            return BAD_LINE(
                file, "in Properties, \"%.*s\" is not followed by :S, :I, :R or :L and a :count",
                QUOTED(name));
        TRY(add_property(file, name, type, count, columns));
    }
    if (!has_slot(columns, SLOT_X))
        return BAD_LINE(file, "Properties has no pos:R:3");
    if (has_slot(columns, SLOT_PX) && !has_slot(columns, SLOT_VX) && !has_slot(columns, SLOT_MASS))
        return BAD_LINE(
            file,
            "Properties has momenta but no masses, so the velocities are unknown; add a masses "
            "column (in ASE, call set_masses() before writing)");
    return HPC_OK;
}

hpc_status hpc_read_xyz_comment(const lines *file, text comment, xyz_frame *frame) {
    static const char plain[] = "species:S:1:pos:R:3";
    text values[KEYS] = {{0}};
    TRY(find_values(file, comment, values));
    *frame = (xyz_frame){.has_properties = values[KEY_PROPERTIES].begin};
    frame->dim = frame->has_properties && text_is(values[KEY_DIMENSIONS], "2") ? 2 : 3;
    TRY(read_box(file, values, frame));
    return read_properties(
        file, frame->has_properties ? values[KEY_PROPERTIES] : (text){plain, plain + strlen(plain)},
        &frame->columns);
}
