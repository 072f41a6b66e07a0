#include "command/rewind.h"

#include <stdlib.h>
#include <string.h>

typedef struct line {
    char *text;
    size_t capacity;
} line;

/* False unless the line has its ending. */
static bool read_line(FILE *file, line *l) {
    const ssize_t length = getline(&l->text, &l->capacity, file);
    return length > 0 && l->text[length - 1] == '\n';
}

static bool skip_lines(FILE *file, line *l, int64_t count) {
    while (count > 0 && read_line(file, l))
        count--;
    return count <= 0;
}

int64_t xyz_length_up_to(FILE *file, int64_t count, int64_t last_step) {
    line l = {0};
    int64_t start = 0;
    bool found = false;
    while (!found && (start = ftello(file), read_line(file, &l))) {
        const int64_t rows = strtoll(l.text, NULL, 10);
        const char *step = read_line(file, &l) ? strstr(l.text, " step=") : NULL;
        found = rows <= count && step && strtoll(step + strlen(" step="), NULL, 10) > last_step;
        if (!found)
            skip_lines(file, &l, rows);
    }
    free(l.text);
    return found ? start : ftello(file);
}

int64_t dump_length_up_to(FILE *file, int64_t last_step) {
    line l = {0};
    int64_t start = 0;
    bool found = false;
    while (!found && (start = ftello(file), read_line(file, &l)))
        found = strcmp(l.text, "ITEM: TIMESTEP\n") == 0 && read_line(file, &l) &&
                strtoll(l.text, NULL, 10) > last_step;
    free(l.text);
    return found ? start : ftello(file);
}

int64_t course_length_up_to(FILE *file, int64_t count, int64_t frames) {
    line l = {0};
    int64_t length = read_line(file, &l) && strtoll(l.text, NULL, 10) == count ? ftello(file) : -1;
    for (; length >= 0 && frames > 0 && skip_lines(file, &l, count + 1); frames--)
        length = strcmp(l.text, "\n") == 0 ? ftello(file) : -1;
    free(l.text);
    return length;
}

int64_t csv_length_up_to(FILE *file, const char *header, double last, double direction) {
    line l = {0};
    const bool fits = read_line(file, &l) && strlen(l.text) == strlen(header) + 1 &&
                      strncmp(l.text, header, strlen(header)) == 0;
    int64_t length = fits ? ftello(file) : -1;
    while (fits && read_line(file, &l) && (strtod(l.text, NULL) - last) * direction <= 0)
        length = ftello(file);
    free(l.text);
    return length;
}

bool continues_with(FILE *file, int64_t offset, const char *bytes, size_t size) {
    size_t at = 0;
    if (fseeko(file, offset, SEEK_SET) != 0)
        return false;
    while (at < size && getc(file) == (unsigned char)bytes[at])
        at++;
    return at == size;
}

int64_t last_xyz_step(FILE *file, int64_t frame) {
    line l = {0};
    int64_t found = 0;
    for (int64_t at = 0; (frame < 0 || at <= frame) && read_line(file, &l); at++) {
        const int64_t rows = strtoll(l.text, NULL, 10);
        const char *step = read_line(file, &l) ? strstr(l.text, " step=") : NULL;
        if (!step)
            break;
        found = strtoll(step + strlen(" step="), NULL, 10);
        skip_lines(file, &l, rows);
    }
    free(l.text);
    return found;
}
