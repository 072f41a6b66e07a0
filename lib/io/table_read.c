/* Reading a table with one row a particle. */
#include "io/headings.h"
#include "io/numbers.h"
#include "io/orbit_rows.h"
#include "io/readers.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The first lines on which a character was surely a decimal mark, and might have separated
 * thousands. */
typedef struct mark_use {
    int64_t certain, doubtful;
} mark_use;

typedef struct table {
    text_reading *r;
    lines *file;
    cells row;
    column_names names, candidate;
    bool named, named_by_caller;
    int64_t header_line, stray_line; /* the latter has numbers, but comes before any header */
    char separator;                  /* 0 before the first row */
    mark_use point, comma;
    bool header_is_indented, after_blank, has_text;
    int64_t declared,
        next_index;          /* a count of rows above them; what an unnamed index must be; or -1 */
    double sums[3], last[3]; /* of x, y and the mass, before the last row and in it */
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
    for (int k = 0; k < min64(row->count, MOST_FIELDS); k++)
        numbers += is_number(row->cell[k]);
    return numbers;
}

/* Its row may lack the elements. */
static bool awaits_primary(const table *t) {
    return t->names.has_elements && t->r->particles.count == 0;
}

/* The separator under which the line is most like a row of numbers, or 0 if it is like none. */
static char separator_of_row(table *t, text line) {
    char best = 0;
    int best_score = 0;
    for (const char *separator = SEPARATORS; *separator; separator++) {
        hpc_split_cells(line, *separator, false, &t->row);
        const int numbers = count_numbers(&t->row), needed = !t->named ? t->row.count
                                                             : awaits_primary(t)
                                                                 ? 1
                                                                 : t->names.recognised;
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
    t->header_line = t->file->number;
    t->header_is_indented = is_blank(*line.begin) && !is_comment;
}

/* In 1,234 the mark might separate thousands. */
static bool might_be_thousands(text cell, char mark) {
    cell.begin += *cell.begin == '-' || *cell.begin == '+';
    const int64_t length = cell.end - cell.begin;
    return length >= 5 && length <= 7 && cell.end[-4] == mark && *cell.begin != '0' &&
           is_digit(cell.end[-3]) && is_digit(cell.end[-2]);
}

static void split_row(table *t, text line) {
    hpc_split_cells(line, t->separator, false, &t->row);
    if (t->row.count > t->names.columns.fields)
        hpc_split_cells(line, t->separator, true, &t->row);
}

/* Text and ids at the end of a row may be missing. */
static int needed_cells(const table *t) {
    const layout *columns = &t->names.columns;
    int needed = columns->fields;
    while (columns->slot_of[needed - 1] > SLOT_SPECIES &&
           (t->separator != ' ' || has_slot(columns, SLOT_SPECIES)))
        needed--;
    return needed;
}

static bool parses_as_row(table *t, text line) {
    split_row(t, line);
    bool parses = t->row.count >= needed_cells(t) && t->row.count <= t->names.columns.fields;
    for (int k = 0; k < t->row.count && parses; k++)
        parses = t->names.columns.slot_of[k] >= SLOT_SPECIES || is_number(t->row.cell[k]);
    return parses;
}

/* Our own files number their species, and have no such rows. */
static bool is_labelled_as_summary(const table *t) {
    for (int k = 0; k < min64(t->row.count, MOST_FIELDS) && !gives(t->r, SLOT_SPECIES) &&
                    t->r->particles.count > 0;
         k++) {
        text rest = t->row.cell[k];
        if (is_empty(rest) || is_digit(*rest.begin) || *rest.begin == '-')
            continue;
        rest.end -= rest.end[-1] == ':';
        text label = take_word(&rest);
        label = text_is(label, "grand") ? take_word(&rest) : label;
        if (is_empty(rest) &&
            hpc_is_one_of(
                label,
                "total totals subtotal sum sums mean average avg summe gesamt somme totale "))
            return true;
    }
    return false;
}

/* A doubled quote within quotes stands for one. */
static text without_doubled_quotes(text cell, const char *line, char *scratch) {
    if (cell.begin == line || cell.begin[-1] != '"' || cell.end - cell.begin > 2L * LONGEST_NAME)
        return cell;
    char *to = scratch;
    for (const char *at = cell.begin; at < cell.end; at += 1 + (*at == '"' && at[1] == '"'))
        *to++ = *at;
    return (text){scratch, to};
}

static hpc_status read_row(table *t, text line) {
    const layout *columns = &t->names.columns;
    int64_t index = 0;
    split_row(t, line);
    if (is_labelled_as_summary(t)) {
        hpc_note(&t->r->notes,
                 "Line %" PRId64 " is labelled as a total or a mean, and is left out.",
                 t->file->number);
        return HPC_OK;
    }
    if (t->row.quote_left_open)
        return BAD_LINE(t->file, "a quote is not closed");
    if ((t->row.count < needed_cells(t) && !awaits_primary(t)) || t->row.count > columns->fields)
        return BAD_LINE(t->file, "the row is %s: it has %d columns, not %d",
                        t->row.count < columns->fields ? "short" : "long", t->row.count,
                        columns->fields);
    if (t->next_index >= 0 &&
        (!hpc_parse_count(t->row.cell[0], &index) || index != t->next_index++))
        return BAD_LINE(
            t->file,
            "the rows have one more column than the header, and the first does not count them");
    text_row row = {.name = text_of("")};
    char name[2 * LONGEST_NAME];
    for (int k = 0; k < columns->fields; k++) {
        const text cell = k < t->row.count ? t->row.cell[k] : text_of("");
        char mark = 0;
        TRY(columns->slot_of[k] == SLOT_SKIPPED ||
                    (awaits_primary(t) && columns->slot_of[k] < SLOT_MASS &&
                     is_empty(past_filler(cell)))
                ? HPC_OK
                : hpc_read_value(t->r, &row, (slot)columns->slot_of[k], cell, &mark));
        if (mark) {
            mark_use *use = mark == '.' ? &t->point : &t->comma;
            int64_t *first = might_be_thousands(cell, mark) ? &use->doubtful : &use->certain;
            *first = *first ? *first : t->file->number;
        }
    }
    row.name = is_empty(row.name) ? row.name : without_doubled_quotes(row.name, line.begin, name);
    TRY(t->names.has_elements ? hpc_place_orbit(t->r, &t->names, &row) : HPC_OK);
    for (int k = 0; k < 3; k++) {
        t->sums[k] += t->last[k];
        t->last[k] = row.value[k < 2 ? SLOT_X + k : SLOT_MASS];
    }
    return hpc_add_row(t->r, &row);
}

/* A header may be padded with tabs, or lack a name for a first column that is an index or the
 * names. */
static void fit_header_to_row(table *t, text line) {
    layout *l = &t->names.columns;
    int64_t index = 0;
    hpc_split_cells(line, ' ', false, &t->row);
    if ((t->separator == '\t' || t->separator == ' ') &&
        t->row.count == t->names.without_gaps.fields && l->fields > t->row.count &&
        !parses_as_row(t, line)) {
        *l = t->names.without_gaps;
        t->separator = ' ';
    }
    split_row(t, line);
    if (t->named_by_caller || t->row.count != l->fields + 1 || l->fields == MOST_FIELDS)
        return;
    const bool counts =
                   hpc_parse_count(t->row.cell[0], &index) && (index <= 1 || t->header_is_indented),
               names = !is_number(t->row.cell[0]) && l->slot_of[0] < SLOT_SPECIES &&
                       !has_slot(l, SLOT_NAME);
    if (!counts && !names)
        return;
    add_field(l, names ? SLOT_NAME : SLOT_SKIPPED);
    memmove(l->slot_of + 1, l->slot_of, (size_t)l->fields - 1);
    l->slot_of[0] = names ? SLOT_NAME : SLOT_SKIPPED;
    t->next_index = counts && !t->header_is_indented ? index : -1;
    hpc_note(&t->r->notes, "The first column has no heading, and is taken for %s.",
             names ? "the names" : "an index");
}

static hpc_status check_header(table *t) {
    const int64_t number = t->file->number;
    t->file->number = t->named ? t->header_line : t->stray_line;
    if (!t->named)
        return BAD_LINE(
            t->file,
            "no header row names the columns x and y; add one, or give the list of columns");
    if (t->names.problem[0])
        return BAD_LINE(t->file, "in the header, %s", t->names.problem);
    TRY(hpc_check_units(t->file, &t->names, &t->r->notes));
    t->file->number = number;
    return HPC_OK;
}

static hpc_status begin_rows(table *t) {
    const layout *l = &t->names.columns;
    if (t->names.left_out.text[0] && !t->named_by_caller)
        hpc_note(&t->r->notes, "These columns are left out: %s.", t->names.left_out.text);
    if (has_slot(l, SLOT_FX))
        hpc_note(&t->r->notes,
                 "The columns of forces become external forces, which act for ever; if they are "
                 "another program's results, skip them with _ in the list of columns.");
    return hpc_reading_begin(t->r, has_slot(l, SLOT_Z) ? 3 : 2, l->given);
}

static bool is_row_of_units(table *t, text line) {
    for (const char *separator = SEPARATORS; *separator; separator++) {
        hpc_split_cells(line, *separator, true, &t->row);
        if (t->row.count > 1 && count_numbers(&t->row) == 0 && hpc_take_units(&t->row, &t->names))
            return true;
    }
    return strchr("([", *past_filler(line).begin);
}

/* Titles, comments, a count and the header come before the first row. */
static hpc_status read_preamble_line(table *t, text line, bool is_comment) {
    enum {
        LONGEST_PREAMBLE = 1000
    };
    if (!is_comment && is_number(trimmed(line)) &&
        !memchr(line.begin, ',', (size_t)(line.end - line.begin)) &&
        (t->named_by_caller || !t->named)) {
        int64_t count = 0;
        if (t->declared < 0 && hpc_parse_count(trimmed(line), &count))
            t->declared = count;
        else
            hpc_note(&t->r->notes, "The lone number on line %" PRId64 " is left out.",
                     t->file->number);
        return HPC_OK;
    }
    const char separator = (char)(is_comment && !t->named ? 0 : separator_of_row(t, line));
    if (separator && t->named && !is_comment) {
        t->separator = separator;
        TRY(check_header(t));
        fit_header_to_row(t, line);
        TRY(begin_rows(t));
        return read_row(t, line);
    }
    /* A row of numbers cannot be a title. */
    const bool is_row = separator &&
                        (hpc_split_cells(line, separator, false, &t->row),
                         count_numbers(&t->row) == t->row.count) &&
                        t->row.count > 1;
    t->stray_line = is_row ? t->file->number : t->stray_line;
    if (!is_comment && !t->named && (is_row || t->file->number > LONGEST_PREAMBLE))
        return check_header(t);
    consider_header(t, line, is_comment);
    if (!t->named || t->named_by_caller || t->header_line == t->file->number ||
        t->names.problem[0] || is_row_of_units(t, line) || is_comment)
        return HPC_OK;
    return BAD_LINE(t->file, "expected a row of numbers under the header, but found \"%.*s\"",
                    QUOTED(line));
}

/* Whether a line that begins as a comment would be a row, with or without its marker. */
static bool is_hidden_row(table *t, text whole, text rest) {
    const char known = t->separator;
    if (!t->named || t->names.problem[0])
        return false;
    t->separator = (char)(known ? known : separator_of_row(t, whole));
    const bool parses = t->separator && (parses_as_row(t, whole) || parses_as_row(t, rest));
    t->separator = known;
    return parses;
}

/* Markdown's, round a table that has been pasted from a page. */
static bool is_fence(text line) {
    return line.end - line.begin >= 3 &&
           (memcmp(line.begin, "```", 3) == 0 || memcmp(line.begin, "~~~", 3) == 0);
}

static hpc_status read_line(table *t, text whole) {
    text line = whole;
    bool is_comment = take_comment_marker(&line);
    const bool after_blank = t->after_blank;
    t->after_blank = is_empty(past_filler(line)) || is_fence(trimmed(whole));
    t->has_text |= !is_empty(trimmed(whole));
    if (t->after_blank)
        return HPC_OK;
    if (is_comment && is_hidden_row(t, whole, line)) {
        if (*trimmed(whole).begin == '"')
            is_comment = false, line = whole;
        else
            hpc_note(
                &t->r->notes,
                "Line %" PRId64
                " would be a row, but is left out as a comment; quote a name that begins with %c.",
                t->file->number, *trimmed(whole).begin);
    }
    if (!t->separator)
        return read_preamble_line(t, line, is_comment);
    if (is_comment)
        return HPC_OK;
    if ((!after_blank && t->r->particles.count != t->declared) || separator_of_row(t, line))
        return read_row(t, line);
    hpc_note(&t->r->notes, "Lines of text after the rows are left out.");
    t->after_blank = true;
    return HPC_OK;
}

/* A point is trusted unless there are commas too, and a comma only with some evidence. */
static hpc_status check_marks(table *t) {
    const bool has_points = t->point.certain || t->point.doubtful,
               has_commas = t->comma.certain || t->comma.doubtful;
    const bool comma_in_doubt =
        t->comma.doubtful && (has_points || (!t->comma.certain && t->separator != ';'));
    if (!comma_in_doubt && !(t->point.doubtful && has_commas))
        return HPC_OK;
    t->file->number = comma_in_doubt ? t->comma.doubtful : t->point.doubtful;
    return BAD_LINE(
        t->file,
        "a '%c' before three digits may be a decimal mark or separate thousands; save the file "
        "with decimal points alone and no grouping",
        comma_in_doubt ? ',' : '.');
}

static void note_doubts(table *t) {
    bool is_total = t->r->particles.count > 3 && t->last[0] != 0 && t->last[1] != 0;
    for (int k = 0; k < 3; k++)
        is_total &= fabs(t->last[k] - t->sums[k]) <= 1e-6 * fabs(t->sums[k]);
    if (is_total)
        hpc_note(&t->r->notes, "The last row is the sum of the others, but is read as a particle; "
                               "delete it if it is a total.");
    if (t->declared >= 0 && t->declared != t->r->particles.count)
        hpc_note(&t->r->notes,
                 "The number %" PRId64 " above the rows is not their count, %" PRId64
                 ", and is left out.",
                 t->declared, t->r->particles.count);
}

static hpc_status read_lines(table *t) {
    for (;;) {
        text line;
        TRY(hpc_lines_next(t->file, &line));
        if (t->file->at_end)
            break;
        TRY(read_line(t, line));
    }
    if (!t->has_text)
        return BAD_LINE(t->file, "the file is empty");
    if (!t->separator && t->named_by_caller)
        return BAD_LINE(t->file, "the file has no row of %d columns with numbers",
                        t->names.columns.fields);
    if (!t->separator) {
        TRY(check_header(t));
        return begin_rows(t);
    }
    note_doubts(t);
    return check_marks(t);
}

hpc_status hpc_read_table(text_reading *r, const column_names *given) {
    table *t = hpc_allocate_zeroed(1, sizeof *t);
    if (!t)
        return OUT_OF_MEMORY("reading a table");
    t->r = r, t->file = &r->file;
    t->declared = t->next_index = -1;
    t->named = t->named_by_caller = given;
    if (given)
        t->names = *given;
    const hpc_status status = read_lines(t);
    free(t);
    return status;
}
