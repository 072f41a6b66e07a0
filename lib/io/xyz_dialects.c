#include "io/xyz_dialects.h"

#include "io/headings.h"
#include "io/numbers.h"

#include <math.h>
#include <string.h>

/* The value of a word such as key=value or key:value, with a NULL beginning if there is none. */
static text value_of(text comment, const char *key) {
    const int64_t length = (int64_t)strlen(key);
    for (text word; !is_empty(word = take_word(&comment));) {
        if (word.end - word.begin <= length ||
            !text_is((text){word.begin, word.begin + length}, key) ||
            !strchr(":=", word.begin[length]))
            continue;
        word.begin += length + 1;
        word = is_empty(word) ? take_word(&comment) : word;
        word.end -= !is_empty(word) && word.end[-1] == ';';
        return word;
    }
    return (text){0};
}

/* Numbers with commas between them. Returns how many, or 0 if it is anything else. */
static int read_list(text rest, int most, double *numbers) {
    int count = 0;
    for (char mark = 0; rest.begin && !is_empty(rest); count++)
        if (count == most || !hpc_parse_number(take_until(&rest, ','), numbers + count, &mark))
            return 0;
    return count;
}

static hpc_status read_columns(text_reading *r, text rest, xyz_frame *frame) {
    layout *l = &frame->columns;
    name_list left_out = {""};
    while (!is_empty(rest)) {
        const text name = take_until(&rest, ',');
        const bool is_vector = hpc_is_one_of(name, "pos position vel velocity "),
                   is_image = hpc_is_one_of(name, "imx imy imz ");
        slot first = is_vector  ? lower_case(*name.begin) == 'p' ? SLOT_X : SLOT_VX
                     : is_image ? SLOT_IMAGE + lower_case(name.end[-1]) - 'x'
                                : hpc_slot_named(name);
        /* In atooms, a leading id is the species. Forces are results. */
        first = first == SLOT_TAG && l->fields == 0 ? SLOT_NAME : first;
        first = first / 3 == COLUMN_EXTERNAL || (first < SLOTS && has_slot(l, first)) ? SLOT_SKIPPED
                                                                                      : first;
        if (l->fields > MOST_FIELDS - 3)
            return BAD_LINE(&r->file, "columns has more than the limit of %d", MOST_FIELDS);
        for (int c = 0; c < (is_vector ? frame->dim : 1); c++)
            add_field(l, first == SLOT_SKIPPED ? first : first + c);
        if (first == SLOT_SKIPPED)
            hpc_list_name(&left_out, name);
    }
    if (left_out.text[0])
        hpc_note(&r->notes, "These columns are left out: %s.", left_out.text);
    const uint64_t needed = slots_from(SLOT_X, frame->dim);
    return (l->given & needed) == needed
               ? HPC_OK
               : BAD_LINE(&r->file, "columns does not name the positions");
}

static hpc_status read_listed_keys(text_reading *r, text comment, xyz_frame *frame, bool *found) {
    text lengths = value_of(comment, "sim_box");
    const text columns = value_of(comment, "columns"),
               kind = lengths.begin ? take_until(&lengths, ',') : lengths;
    lengths = lengths.begin ? lengths : value_of(comment, "boxlengths");
    lengths = lengths.begin ? lengths : value_of(comment, "cell");
    double sides[3];
    const int count = read_list(lengths, 3, sides);
    if (kind.begin && !text_is(kind, "rectangularsimulationbox"))
        return BAD_LINE(&r->file, "RUMD's %.*s is not supported", QUOTED(kind));
    const bool has_columns =
        columns.begin && memchr(columns.begin, ',', (size_t)(columns.end - columns.begin));
    *found = has_columns || count == 3;
    if (!*found)
        return HPC_OK;
    if (lengths.begin && count < 2)
        return BAD_LINE(&r->file, "the box is \"%.*s\", and not two or three lengths",
                        QUOTED(lengths));
    frame->dim = count == 2 ? 2 : 3;
    frame->tells_of_box = count > 0;
    for (int c = 0; c < count; c++)
        r->origin[c] = -sides[c] / 2, r->edges[c][c] = sides[c], r->boundary[c] = HPC_PERIODIC;
    frame->mass_count = read_list(value_of(comment, "mass"), MOST_TYPE_MASSES, frame->masses);
    frame->names_are_numbers = value_of(comment, "ioformat").begin;
    hpc_note(&r->notes, "The comment is read as %s writes it%s; its other keys are left out.",
             frame->names_are_numbers ? "RUMD" : "atooms",
             count > 0 ? ", with a periodic box about the origin" : "");
    return has_columns ? read_columns(r, columns, frame) : HPC_OK;
}

/* What follows a mark such as "cell{" in braces, or else "automatic". */
static text unit_after(text comment, const char *mark) {
    const char *at = hpc_find_text(comment, mark);
    return at ? take_until(&(text){at + strlen(mark), comment.end}, '}') : text_of("automatic");
}

static double angstroms_in(text name) {
    return text_is(name, "angstrom")      ? 1
           : text_is(name, "atomic_unit") ? 0.529177210903
           : text_is(name, "nanometer")   ? 10
                                          : 0;
}

static void edges_from_angles(const double *n, double (*edges)[3]) {
    double cosine[3];
    for (int k = 0; k < 3; k++)
        cosine[k] = n[3 + k] == 90 ? 0 : cos(n[3 + k] * (M_PI / 180));
    const double sine = sqrt(1 - cosine[2] * cosine[2]),
                 lean = (cosine[0] - cosine[1] * cosine[2]) / sine;
    edges[0][0] = n[0];
    edges[1][0] = n[1] * cosine[2], edges[1][1] = n[1] * sine;
    edges[2][0] = n[2] * cosine[1], edges[2][1] = n[2] * lean,
    edges[2][2] = n[2] * sqrt(1 - cosine[1] * cosine[1] - lean * lean);
}

static hpc_status read_ipi_cell(text_reading *r, text comment, text rest, xyz_frame *frame) {
    text kind = take_until(&rest, ':');
    kind.end -= !is_empty(kind);
    const int count = text_is(kind, "abcabc") ? 6 : hpc_is_one_of(kind, "h genh ") ? 9 : 0;
    double numbers[9] = {0};
    char mark = 0;
    for (int k = 0; k < count || count == 0; k++)
        if (count == 0 || !hpc_parse_number(take_word(&rest), numbers + k, &mark))
            return BAD_LINE(&r->file,
                            "i-PI's CELL must be (abcABC) with 6 numbers, or (H) or (GENH) with 9");
    if (count == 6)
        edges_from_angles(numbers, r->edges);
    const text of_cell = unit_after(comment, "cell{"),
               of_positions = unit_after(comment, "positions{");
    const double from = angstroms_in(of_cell), to = angstroms_in(of_positions),
                 factor = from > 0 && to > 0 ? from / to : 1;
    if (factor != 1)
        hpc_note(&r->notes, "The cell is converted from %.*s to the positions' %.*s.",
                 QUOTED(of_cell), QUOTED(of_positions));
    else if ((from > 0) != (to > 0))
        hpc_note(&r->notes, "The cell and the positions are taken to be in the same unit.");
    for (int k = 0; k < 9; k++)
        r->edges[k / 3][k % 3] = factor * (count == 6           ? r->edges[k / 3][k % 3]
                                           : text_is(kind, "h") ? numbers[k % 3 * 3 + k / 3]
                                                                : numbers[k]);
    r->boundary[0] = r->boundary[1] = r->boundary[2] = HPC_PERIODIC;
    frame->tells_of_box = true;
    hpc_note(&r->notes, "The comment is read as i-PI writes it, with a periodic cell.");
    return HPC_OK;
}

hpc_status hpc_read_xyz_dialect(text_reading *r, text comment, xyz_frame *frame, bool *found) {
    const char *cell = hpc_find_text(comment, "CELL");
    *found = cell && cell + 4 < comment.end && strchr("({[", cell[4]);
    return *found ? read_ipi_cell(r, comment, (text){cell + 5, comment.end}, frame)
                  : read_listed_keys(r, comment, frame, found);
}
