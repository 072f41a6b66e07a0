#include "io/tails.h"

#include "io/numbers.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct backwards {
    int file;
    off_t block_start;
    char block[8192];
} backwards;

/* The start of the line that ends just before `end`, or -1 if the file cannot be read. */
static off_t line_before(backwards *b, off_t end) {
    while (end > 0) {
        if (end <= b->block_start) {
            b->block_start = max64(0, end - (off_t)sizeof b->block);
            if (pread(b->file, b->block, (size_t)(end - b->block_start), b->block_start) !=
                end - b->block_start)
                return -1;
        }
        const char *newline = memrchr(b->block, '\n', (size_t)(end - b->block_start));
        if (newline)
            return b->block_start + (newline - b->block) + 1;
        end = b->block_start;
    }
    return 0;
}

typedef struct last_frame {
    off_t start;          /* -1 if no line holds a count */
    int64_t count, lines; /* the latter are those after the count that have their ending */
    bool is_ours, is_only_a_count;
} last_frame;

static bool begins_as(const char *given, size_t length, const char *start) {
    return memcmp(given, start, (size_t)min64((int64_t)length, (int64_t)strlen(start))) == 0;
}

static bool is_our_comment(const char *comment) {
    const size_t length = strcspn(comment, "\n");
    const char *step = strstr(comment, " step=");
    return (begins_as(comment, length, "Lattice=\"") || begins_as(comment, length, "pbc=\"")) &&
           (comment[length] == '\0' || (step && step < comment + length));
}

static last_frame find_last_frame(int file, off_t size) {
    backwards b = {.file = file, .block_start = size};
    last_frame f = {.lines = -1};
    for (off_t end = size; end >= 0 && (f.start = line_before(&b, end)) >= 0; end = f.start - 1) {
        char head[1024] = "";
        const off_t length = end - f.start;
        if (length > 0 && length < 20 &&
            pread(file, head, (size_t)min64(size - f.start, sizeof head - 1), f.start) >= length &&
            hpc_parse_count((text){head, head + length}, &f.count)) {
            f.is_only_a_count = end + 1 >= size;
            f.is_ours = !f.is_only_a_count && is_our_comment(head + length + 1);
            return f;
        }
        f.lines++;
    }
    return (last_frame){.start = -1};
}

static const char *missing_line_end(int file, off_t size) {
    char ending = '\n';
    return pread(file, &ending, 1, size - 1) == 1 && ending != '\n' ? "\n" : "";
}

const char *hpc_repair_xyz(int file, off_t size, off_t *whole) {
    const last_frame last = find_last_frame(file, size);
    bool torn = last.is_ours && last.lines <= last.count;
    if (last.is_only_a_count) {
        const last_frame before = find_last_frame(file, last.start);
        torn = last.start == 0 || (before.start >= 0 && before.lines == before.count + 1);
    }
    *whole = torn ? last.start : size;
    return torn ? "" : missing_line_end(file, size);
}

const char *hpc_repair_dump(int file, off_t size, off_t *whole) {
    static const char first_line[] = "ITEM: TIMESTEP\n", count_line[] = "ITEM: NUMBER OF ATOMS\n";
    enum {
        HEADER_LINES = 9
    };
    backwards b = {.file = file, .block_start = size};
    int64_t ended = 0; /* the last frame's lines that have their endings */
    *whole = size;
    for (off_t end = size, start = 0; end >= 0 && (start = line_before(&b, end)) >= 0;
         end = start - 1, ended++) {
        char head[128] = "";
        if (end == start || end - start >= (off_t)sizeof first_line ||
            pread(file, head, sizeof head - 1, start) <= 0 ||
            !begins_as(head, strlen(head), first_line))
            continue;
        const char *count = strstr(head, count_line);
        if (count && ended - HEADER_LINES >= strtoll(count + strlen(count_line), NULL, 10))
            break;
        *whole = start;
        /* Any item begins as the first does, so an unfinished line may belong to the
         * frame before. */
        if (end < size)
            break;
    }
    return *whole < size ? "" : missing_line_end(file, size);
}
