#include "io/eam_file.h"
#include "core/fpmode.h"
#include "io/elements.h"
#include "io/numbers.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The numbers that a line begins with. */
typedef struct number_line {
    int64_t line, first, count;
    bool has_words; /* after them */
} number_line;

typedef struct eam_file {
    lines file;
    bool is_funcfl;
    int64_t elements, r_points, density_points;
    double r_step, density_step, cutoff;
    char name[MOST_EAM_SPECIES][16];
    buffer numbers, rows;
    int64_t number_count, row_count;
    /* Where the tables begin among the numbers; the densities by source and receiver. */
    int64_t embedding[MOST_EAM_SPECIES], density[MOST_EAM_SPECIES][MOST_EAM_SPECIES],
        pair[MOST_EAM_SPECIES][MOST_EAM_SPECIES];
} eam_file;

static bool take_number(text *line, double *value) {
    text rest = *line;
    char mark = 0;
    if (!hpc_parse_number(take_word(&rest), value, &mark) || mark == ',')
        return false;
    *line = rest;
    return true;
}

static hpc_status read_grid(eam_file *e, text line) {
    double n[5] = {0};
    for (int k = 0; k < 5; k++)
        if (!take_number(&line, &n[k]))
            return BAD_LINE(&e->file, "%s",
                            "expected five numbers: the count and the step of the densities, those "
                            "of the distances, and the cutoff");
    for (int k = 0; k < 5; k++)
        if (k == 0 || k == 2
                ? !(n[k] >= 3 && n[k] <= MOST_EAM_POINTS && n[k] == (double)(int64_t)n[k])
                : !(n[k] > 0))
            return BAD_LINE(&e->file,
                            "number %d is %g; the counts must be whole numbers from 3 to %d, and "
                            "the rest above 0",
                            k + 1, n[k], MOST_EAM_POINTS);
    e->density_points = (int64_t)n[0], e->density_step = n[1];
    e->r_points = (int64_t)n[2], e->r_step = n[3], e->cutoff = n[4];
    return HPC_OK;
}

/* False unless the line is a count and as many names. */
static bool read_elements(eam_file *e, text line) {
    line = take_until(&line, '#');
    if (!hpc_parse_count(take_word(&line), &e->elements) || e->elements < 1 ||
        e->elements > MOST_EAM_SPECIES || count_words(line) != e->elements)
        return false;
    for (int64_t k = 0; k < e->elements; k++) {
        const text name = take_word(&line);
        if (is_number(name))
            return false;
        (void)snprintf(e->name[k], sizeof e->name[k], "%.*s", QUOTED(name));
    }
    return true;
}

static hpc_status check_units(const eam_file *e, text line) {
    for (text word; !is_empty(word = take_word(&line));)
        if (text_is(word, "units:") && !text_is(word = take_word(&line), "metal"))
            return BAD_LINE(&e->file,
                            "the file is in the units \"%.*s\", and not in eV and angstroms",
                            QUOTED(word));
    return HPC_OK;
}

static hpc_status keep_numbers(eam_file *e, text line) {
    number_line row = {e->file.number, e->number_count, 0, false};
    line = take_until(&line, '#');
    if (is_empty(line))
        return HPC_OK;
    if (!hpc_buffer_grow(&e->numbers, e->number_count + count_words(line), e->number_count,
                         sizeof(double)) ||
        !hpc_buffer_grow(&e->rows, e->row_count + 1, e->row_count, sizeof row))
        return OUT_OF_MEMORY("the tables of a metal");
    for (double value = 0; take_number(&line, &value); row.count++)
        ((double *)e->numbers.data)[e->number_count++] = value;
    row.has_words = !is_empty(trimmed(line));
    ((number_line *)e->rows.data)[e->row_count++] = row;
    return HPC_OK;
}

static hpc_status next_line(eam_file *e, bool may_be_blank, text *line) {
    do
        TRY(hpc_lines_next(&e->file, line));
    while (!may_be_blank && !e->file.at_end && is_empty(trimmed(*line)));
    return e->file.at_end ? BAD_LINE(&e->file, "%s", "the file ends before its tables begin")
                          : HPC_OK;
}

/* A funcfl file has one line of comment, and the others three and then their elements. */
static hpc_status read_header(eam_file *e) {
    text line;
    double number = 0;
    TRY(next_line(e, true, &line));
    TRY(check_units(e, line));
    TRY(next_line(e, true, &line));
    const bool has_number = take_number(&line, &number);
    TRY(next_line(e, true, &line));
    char complaint[ERROR_TEXT_SIZE];
    memcpy(complaint, hpc_last_error(), sizeof complaint);
    const bool may_be_funcfl = has_number && is_number(take_word(&(text){line.begin, line.end})),
               has_grid = may_be_funcfl && read_grid(e, line) == HPC_OK;
    TRY(next_line(e, false, &line));
    if (read_elements(e, line)) {
        hpc_error_record("%s", complaint);
        TRY(next_line(e, false, &line));
        return read_grid(e, line);
    }
    if (!has_grid)
        return may_be_funcfl
                   ? HPC_ERROR_FORMAT
                   : BAD_LINE(&e->file, "%s",
                              "expected the count of elements and their names, as in a setfl file; "
                              "nor does line 3 have the five numbers of a funcfl file");
    e->is_funcfl = true, e->elements = 1;
    (void)snprintf(e->name[0], sizeof e->name[0], "%s",
                   number >= 1 && number <= ELEMENTS ? hpc_element_symbol((int)number) : "?");
    return keep_numbers(e, line);
}

/* One way to take the numbers apart. */
typedef struct attempt {
    eam_file *file;
    bool starts_lines; /* each table does, and what its last line has to spare is dropped */
    int64_t row, used;
    const char *problem, *table;
} attempt;

static const number_line *row_of(const attempt *a) {
    return a->row < a->file->row_count ? (const number_line *)a->file->rows.data + a->row : NULL;
}

static void end_line(attempt *a) {
    a->row += a->used > 0, a->used = 0;
}

static void take_table(attempt *a, const char *name, int64_t count, int64_t *first) {
    a->table = a->problem ? a->table : name;
    *first = row_of(a) ? row_of(a)->first + a->used : 0;
    while (count > 0 && !a->problem) {
        const number_line *row = row_of(a);
        if (!row || row->has_words) {
            a->problem =
                row ? "there is something other than a finite number in" : "the file ends in";
            return;
        }
        const int64_t taken = min64(count, row->count - a->used);
        count -= taken, a->used += taken;
        if (a->used == row->count || a->starts_lines)
            end_line(a);
    }
}

/* Its number, its mass, and perhaps its lattice. */
static void take_element(attempt *a) {
    end_line(a);
    const number_line *row = row_of(a);
    if (!a->problem && (!row || row->count < 2 || row->count > 4))
        a->problem = row ? "there is no number and mass for" : "the file ends before",
        a->table = "the next element";
    a->row += !a->problem;
}

static attempt take_tables(eam_file *e, bool by_receiver, bool starts_lines) {
    attempt a = {e, starts_lines, .problem = NULL};
    for (int64_t source = 0; source < e->elements; source++) {
        if (!e->is_funcfl)
            take_element(&a);
        take_table(&a, "the embedding energies", e->density_points, &e->embedding[source]);
        if (e->is_funcfl)
            take_table(&a, "the effective charges", e->r_points, &e->pair[0][0]);
        for (int64_t receiver = 0; receiver < e->elements; receiver++) {
            e->density[source][receiver] = e->density[source][0];
            if (by_receiver || receiver == 0)
                take_table(&a, "the densities", e->r_points, &e->density[source][receiver]);
        }
    }
    for (int64_t one = 0; one < e->elements && !e->is_funcfl; one++)
        for (int64_t other = 0; other <= one; other++) {
            take_table(&a, "the pair energies", e->r_points, &e->pair[one][other]);
            e->pair[other][one] = e->pair[one][other];
        }
    end_line(&a);
    if (!a.problem && row_of(&a))
        a.problem = "there is more than an embedded-atom potential has, after";
    return a;
}

/* Only their length tells setfl from Finnis-Sinclair. The way that gets furthest names
 * the fault. */
static hpc_status find_tables(eam_file *e) {
    attempt best = {e, .row = -1};
    for (int way = 0; way < 4; way++) {
        const attempt a = take_tables(e, way % 2, way < 2);
        if (!a.problem)
            return HPC_OK;
        best = a.row > best.row ? a : best;
    }
    e->file.number = row_of(&best) ? row_of(&best)->line : e->file.number - 1;
    return BAD_LINE(&e->file, "%s %s", best.problem, best.table);
}

static hpc_status read_file(eam_file *e, const char *path) {
    text line;
    TRY(hpc_lines_open(&e->file, path));
    TRY(read_header(e));
    while (!e->file.at_end) {
        TRY(hpc_lines_next(&e->file, &line));
        TRY(keep_numbers(e, line));
    }
    return find_tables(e);
}

/* -1 for a species that has none. */
static hpc_status match_elements(const eam_file *e, const species_names *names, int64_t species,
                                 const int64_t *occurs, int64_t *element) {
    char listed[200] = "";
    int64_t occurring = 0;
    for (int64_t k = 0; k < e->elements; k++)
        (void)snprintf(listed + strlen(listed), sizeof listed - strlen(listed), " %s", e->name[k]);
    for (int64_t k = 0; k < species; k++)
        occurring += occurs[k] != 0;
    for (int64_t k = 0; k < species; k++) {
        const char *name = hpc_name_of(names, k);
        element[k] = name ? e->elements - 1 : -1;
        while (element[k] >= 0 && strcmp(name, e->name[element[k]]) != 0)
            element[k]--;
        const int own = name ? hpc_element_named(text_of(name)) : 0,
                  given = hpc_element_named(text_of(e->name[0]));
        if (occurs[k] && occurring == 1 && e->elements == 1 &&
            (own == 0 || given == 0 || own == given))
            element[k] = 0;
        if (occurs[k] && element[k] < 0)
            return BAD_ARGUMENT("%s: species %" PRId64 " %s%s, but the file has the elements%s",
                                e->file.in.path, k, name ? "is named " : "has no name",
                                name ? name : "", listed);
    }
    return HPC_OK;
}

/* LAMMPS resamples a funcfl file, which drops the last point of each table, and turns its charges
 * into energies with rounded constants. */
static hpc_status lay_out(const eam_file *e, int64_t n, const int64_t *element, pair_force *f) {
    const int64_t r_points = e->r_points - e->is_funcfl,
                  density_points = e->density_points - e->is_funcfl;
    const double leading[] = {(double)n,
                              (double)r_points,
                              (double)density_points,
                              e->r_step,
                              e->density_step,
                              e->cutoff,
                              (double)(e->density_points - 1) * e->density_step},
                 *numbers = e->numbers.data;
    int64_t count = 0;
    TRY(hpc_eam_count_values(
        e->file.in.path,
        &(hpc_eam_options){.species = n, .r_points = r_points, .density_points = density_points},
        &count));
    TRY(hpc_force_begin(f, FORCE_METAL, count, leading, EAM_LEADING_VALUES));
    double *known = f->values + EAM_LEADING_VALUES, *embedding = known + n,
           *density = embedding + n * density_points, *pair = density + n * n * r_points;
    for (int64_t a = 0; a < n; a++) {
        if (element[a] < 0)
            continue;
        known[a] = 1;
        memcpy(embedding + a * density_points, numbers + e->embedding[element[a]],
               (size_t)density_points * sizeof *numbers);
        for (int64_t b = 0; b < n; b++)
            for (int64_t k = 0; k < r_points && element[b] >= 0; k++) {
                const double value = numbers[e->pair[element[a]][element[b]] + k];
                density[(a * n + b) * r_points + k] =
                    numbers[e->density[element[a]][element[b]] + k];
                pair[(a * n + b) * r_points + k] =
                    e->is_funcfl ? 27.2 * 0.529 * value * value : value;
            }
    }
    return HPC_OK;
}

hpc_status hpc_read_eam(const char *path, const species_names *names, int64_t species,
                        const int64_t *occurs, pair_force *f) {
    DEFAULT_FP_ENVIRONMENT();
    int64_t element[MOST_EAM_SPECIES];
    eam_file *e = hpc_allocate_zeroed(1, sizeof *e);
    if (!e)
        return OUT_OF_MEMORY("reading a file");
    hpc_status status = read_file(e, path);
    status = status == HPC_OK ? match_elements(e, names, species, occurs, element) : status;
    /* Species that are named but have no atoms yet get tables too, if the file has them. */
    while (status == HPC_OK && species > 1 && element[species - 1] < 0)
        species--;
    status = status == HPC_OK ? lay_out(e, species, element, f) : status;
    hpc_lines_close(&e->file);
    hpc_buffer_free(&e->numbers), hpc_buffer_free(&e->rows);
    free(e);
    return status;
}
