#include "io/cells.h"

#include "io/numbers.h"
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

void hpc_split_cells(text line, char separator, bool ends_words, cells *row) {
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
            is_blank(comment[1]) && (ends_words || is_number(trimmed((text){begin, comment}))))
            at = end = comment;
        text cell = trimmed((text){begin, at});
        if (close && close + 1 == cell.end)
            cell = trimmed((text){begin + 1, close});
        if (index < MOST_FIELDS)
            row->cell[index] = cell;
        row->count = is_empty(cell) ? row->count : (int)min64(index, MOST_FIELDS) + 1;
    }
}
