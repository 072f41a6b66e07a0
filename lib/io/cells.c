#include "io/cells.h"

#include <stdio.h>
#include <string.h>

static bool separates(char c, char separator) {
    return separator == ' ' ? is_blank(c) : c == separator;
}

/* A doubled quote within quotes stands for one. */
static const char *closing_quote(const char *open, const char *end) {
    const char *at = open + 1;
    while (at < end && (*at != *open || (at + 1 < end && at[1] == *open)))
        at += *at == *open ? 2 : 1;
    return at;
}

void hpc_split_cells(text line, char separator, cells *row) {
    const char *at = line.begin, *end = line.end;
    row->count = 0;
    row->quote_left_open = false;
    for (int index = 0; at < end; index++, at += at < end) {
        while (at < end && is_blank(*at) && (separator == ' ' || *at != separator))
            at++;
        if (at == end ||
            (*at == '#' && index > 0 && (at + 1 == end || is_blank(at[1]) || separator == ' ')))
            break;
        const char *begin = at, *close = *at == '"' || *at == '\'' ? closing_quote(at, end) : NULL;
        row->quote_left_open |= close == end && *at == '"';
        at = close && close < end ? close : at;
        while (at < end && !separates(*at, separator))
            at++;
        const char *comment = close ? NULL : memchr(begin, '#', (size_t)(at - begin));
        if (comment && comment > begin && is_blank(comment[-1]) && comment + 1 < end &&
            is_blank(comment[1]))
            at = end = comment;
        text cell = trimmed((text){begin, at});
        if (close && close + 1 == cell.end)
            cell = trimmed((text){begin + 1, close});
        if (index < MOST_FIELDS)
            row->cell[index] = cell;
        row->count = is_empty(cell) ? row->count : (int)min64(index, MOST_FIELDS) + 1;
    }
}

enum {
    UNKNOWN = -1
};

/* Case, spacing and a unit in brackets do not matter. */
static int slot_named(text name) {
    static const char *const aliases[SLOT_PX] = {" posx positionx rx ",
                                                 " posy positiony ry ",
                                                 " posz positionz rz ",
                                                 " velx velocityx ",
                                                 " vely velocityy ",
                                                 " velz velocityz ",
                                                 [SLOT_MASS] = " m masses ",
                                                 [3 * COLUMN_EXTERNAL] = " forcex ",
                                                 " forcey ",
                                                 " forcez ",
                                                 [3 * COLUMN_RADIUS] = " radii "};
    char word[32] = " ";
    size_t length = 1;
    for (const char *at = name.begin; at < name.end && !strchr("([{", *at); at++) {
        if (length == sizeof word - 2)
            return UNKNOWN;
        if (!strchr(" \t_-.#*:", *at))
            word[length++] = lower_case(*at);
    }
    word[length] = ' ';
    for (column c = 0; c < COLUMNS; c++)
        for (slot s = 3 * (slot)c; is_in_text(c) && s < 3 * (slot)c + (slot)column_values(3, c);
             s++)
            if (text_is((text){word + 1, word + length}, hpc_slot_name(s).text) ||
                (aliases[s] && strstr(aliases[s], word)))
                return s;
    return length == 1 || strstr(" id name index label type species element ", word) ? SLOT_SKIPPED
                                                                                     : UNKNOWN;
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

static void name_cells(const cells *row, char separator, column_names *names) {
    layout *l = &names->columns;
    l->fields = names->recognised = 0;
    l->given = 0;
    names->problem[0] = '\0';
    if (row->count > MOST_FIELDS)
        (void)NOTE_PROBLEM(names, "there are more than the limit of %d columns", MOST_FIELDS);
    for (int k = 0; k < min64(row->count, MOST_FIELDS); k++) {
        const text name = row->cell[k];
        if (separator == ' ' && !is_empty(name) && strchr("([{", *name.begin))
            continue;
        int s = slot_named(name);
        if (s == UNKNOWN)
            (void)NOTE_PROBLEM(
                names,
                "\"%.*s\" is not a known column; give the list of columns, with _ for one to skip",
                QUOTED(name));
        else if (s < SLOTS && has_slot(l, (slot)s))
            (void)NOTE_PROBLEM(names, "there are two columns for %s", hpc_slot_name((slot)s).text);
        s = s == UNKNOWN ? SLOT_SKIPPED : s;
        l->slot_of[l->fields++] = (uint8_t)s;
        l->given |= s < SLOTS ? UINT64_C(1) << s : 0;
        names->recognised += s < SLOTS;
    }
    check_complete(names);
}

void hpc_name_columns(text line, cells *row, column_names *names) {
    char best = ' ';
    int most = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        hpc_split_cells(line, *separator, row);
        name_cells(row, *separator, names);
        best = (char)(names->recognised > most ? *separator : best);
        most = (int)max64(most, names->recognised);
    }
    hpc_split_cells(line, best, row);
    name_cells(row, best, names);
}
