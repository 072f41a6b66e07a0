/* Reading a table with one row a particle. */
#include "core/fpmode.h"
#include "io/cells.h"
#include "io/numbers.h"
#include "io/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The first lines on which a character was surely a decimal mark, and might have separated
 * thousands. */
typedef struct mark_use {
    int64_t certain, doubtful;
} mark_use;

typedef struct table {
    lines file;
    cells row;
    column_names names, candidate;
    bool named, named_by_caller;
    int64_t header_line, stray_line; /* the latter has numbers, but comes before any header */
    char separator;                  /* 0 before the first row */
    mark_use point, comma;
    loading particles;
} table;

/* From the first character that is not a separator, a quote or part of a ruled line. */
static text past_filler(text line) {
    while (!is_empty(line) && strchr(SEPARATORS "\"-=", *line.begin))
        line.begin++;
    return line;
}

/* Takes off the marker of a comment line. */
static bool take_comment_marker(text *line) {
    text rest = trimmed(*line);
    rest.begin += rest.end - rest.begin > 1 && *rest.begin == '"' && rest.begin[1] == '#';
    const char *first = rest.begin;
    while (!is_empty(rest) && strchr("#%!/", *rest.begin))
        rest.begin++;
    *line = rest.begin > first ? rest : *line;
    return rest.begin > first;
}

static int count_numbers(const cells *row) {
    int numbers = 0;
    for (int k = 0; k < min64(row->count, MOST_FIELDS); k++) {
        double value = 0;
        char mark = 0;
        numbers += hpc_parse_number(row->cell[k], &value, &mark);
    }
    return numbers;
}

/* The separator under which the line is most like a row of numbers, or 0 if it is like none. */
static char separator_of_row(table *t, text line) {
    char best = 0;
    int best_score = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        hpc_split_cells(line, *separator, &t->row);
        const int numbers = count_numbers(&t->row),
                  needed = t->named ? t->names.recognised : t->row.count;
        if (numbers == 0 || (2 * numbers < needed && 2 * numbers <= t->row.count))
            continue;
        /* Split at its decimal commas, "1,5;2,5" would seem to have numbers too. */
        const int score = numbers + (t->row.count == t->names.columns.fields ? MOST_FIELDS : 0) +
                          (numbers == t->row.count ? MOST_FIELDS : 0);
        best = (char)(score > best_score ? *separator : best);
        best_score = (int)max64(best_score, score);
    }
    return best;
}

/* The last line before the rows that names both x and y is the header, unless a better one came
 * first. */
static void consider_header(table *t, text line, bool is_comment) {
    if (t->named_by_caller)
        return;
    hpc_name_columns(line, &t->row, &t->candidate);
    if (t->candidate.recognised < 2 ||
        (t->named && !t->names.problem[0] && (is_comment || t->candidate.problem[0])))
        return;
    t->names = t->candidate;
    t->named = true;
    t->header_line = t->file.number;
}

/* In 1,234 the mark might separate thousands. */
static bool might_be_thousands(text cell, char mark) {
    cell.begin += *cell.begin == '-' || *cell.begin == '+';
    const int64_t length = cell.end - cell.begin;
    return length >= 5 && length <= 7 && cell.end[-4] == mark && *cell.begin != '0' &&
           is_digit(cell.end[-3]) && is_digit(cell.end[-2]);
}

static hpc_status read_cell(table *t, text cell, slot s, double *value) {
    char mark = 0;
    if (is_empty(cell))
        return BAD_LINE(&t->file, "the cell for %s is empty", hpc_slot_name(s).text);
    if (!hpc_parse_number(cell, value, &mark))
        return BAD_LINE(&t->file, "%s is \"%.*s\", which is not a plain finite number",
                        hpc_slot_name(s).text, QUOTED(cell));
    if (mark) {
        mark_use *use = mark == '.' ? &t->point : &t->comma;
        int64_t *line = might_be_thousands(cell, mark) ? &use->doubtful : &use->certain;
        *line = *line ? *line : t->file.number;
    }
    return HPC_OK;
}

static hpc_status read_row(table *t, text line) {
    const layout *columns = &t->names.columns;
    hpc_split_cells(line, t->separator, &t->row);
    int needed = columns->fields;
    while (t->separator != ' ' && columns->slot_of[needed - 1] == SLOT_SKIPPED)
        needed--;
    if (t->row.quote_left_open)
        return BAD_LINE(&t->file, "a quote is not closed");
    if (t->row.count < needed || t->row.count > columns->fields)
        return BAD_LINE(&t->file, "the row is %s: it has %d columns, not %d",
                        t->row.count < needed ? "short" : "long", t->row.count, columns->fields);
    double values[SLOTS] = {0};
    for (int k = 0; k < t->row.count; k++)
        if (columns->slot_of[k] != SLOT_SKIPPED)
            TRY(read_cell(t, t->row.cell[k], (slot)columns->slot_of[k],
                          &values[columns->slot_of[k]]));
    return hpc_layout_add_row(columns, &t->file, values, &t->particles);
}

static hpc_status begin_rows(table *t) {
    if (!t->named) {
        t->file.number = t->stray_line;
        return BAD_LINE(
            &t->file,
            "no header row names the columns x and y; add one, or give the list of columns");
    }
    if (t->names.problem[0]) {
        t->file.number = t->header_line;
        return BAD_LINE(&t->file, "in the header, %s", t->names.problem);
    }
    hpc_layout_begin(&t->names.columns, has_slot(&t->names.columns, SLOT_Z) ? 3 : 2, &t->particles);
    return HPC_OK;
}

/* Titles, comments and the header come before the first row. */
static hpc_status read_preamble_line(table *t, text line, bool is_comment) {
    enum {
        LONGEST_PREAMBLE = 1000
    };
    const char separator = (char)(is_comment ? 0 : separator_of_row(t, line));
    if (separator && t->named) {
        t->separator = separator;
        TRY(begin_rows(t));
        return read_row(t, line);
    }
    /* A row of numbers cannot be a title. */
    const bool is_row =
        separator &&
        (hpc_split_cells(line, separator, &t->row), count_numbers(&t->row) == t->row.count) &&
        t->row.count > 1;
    t->stray_line = is_row ? t->file.number : t->stray_line;
    if (!is_comment && !t->named && (is_row || t->file.number > LONGEST_PREAMBLE))
        return begin_rows(t);
    consider_header(t, line, is_comment);
    /* Under a header, only units in brackets may come before the rows. */
    if (is_comment || !t->named || t->named_by_caller || t->header_line == t->file.number ||
        t->names.problem[0] || strchr("([", *past_filler(line).begin))
        return HPC_OK;
    return BAD_LINE(&t->file, "expected a row of numbers under the header, but found \"%.*s\"",
                    QUOTED(line));
}

/* A point is trusted unless there are commas too, and a comma only with some evidence. */
static hpc_status check_marks(table *t) {
    const bool has_points = t->point.certain || t->point.doubtful,
               has_commas = t->comma.certain || t->comma.doubtful;
    const bool comma_in_doubt =
        t->comma.doubtful && (has_points || (!t->comma.certain && t->separator != ';'));
    if (!comma_in_doubt && !(t->point.doubtful && has_commas))
        return HPC_OK;
    t->file.number = comma_in_doubt ? t->comma.doubtful : t->point.doubtful;
    return BAD_LINE(
        &t->file,
        "a '%c' before three digits may be a decimal mark or separate thousands; save the file "
        "with decimal points alone and no grouping",
        comma_in_doubt ? ',' : '.');
}

static hpc_status read_lines(table *t) {
    for (;;) {
        text line;
        TRY(hpc_lines_next(&t->file, &line));
        if (t->file.at_end)
            break;
        const bool is_comment = take_comment_marker(&line);
        if (is_empty(past_filler(line)) || (is_comment && t->separator))
            continue;
        TRY(t->separator ? read_row(t, line) : read_preamble_line(t, line, is_comment));
    }
    if (!t->separator && t->named_by_caller)
        return BAD_LINE(&t->file, "the file has no row of %d columns with numbers",
                        t->names.columns.fields);
    if (!t->separator)
        return begin_rows(t);
    return check_marks(t);
}

static hpc_status read_table(table *t, const char *path, const char *columns, sim_state *s) {
    if (columns) {
        hpc_name_columns((text){columns, columns + strlen(columns)}, &t->row, &t->names);
        if (t->names.problem[0])
            return BAD_ARGUMENT("particle_sim_read_table: in columns, %s", t->names.problem);
        t->named = t->named_by_caller = true;
    }
    TRY(hpc_lines_open(&t->file, path));
    TRY(read_lines(t));
    return hpc_loading_finish(&t->particles, s);
}

hpc_status hpc_read_table(const char *path, const char *columns, sim_state *s) {
    DEFAULT_FP_ENVIRONMENT();
    table *t = hpc_allocate_zeroed(1, sizeof *t);
    if (!t)
        return OUT_OF_MEMORY("reading a table");
    hpc_status status = read_table(t, path, columns, s);
    hpc_lines_close(&t->file);
    hpc_loading_free(&t->particles);
    free(t);
    return status;
}
