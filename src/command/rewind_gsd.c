/* Cutting the later frames off a GSD file that the library wrote, so that it is the file that it
 * was when the last of the others had been written. docs/files.md describes what that relies on. */
#include "command/rewind.h"

#include <string.h>
#include <unistd.h>

typedef struct header_start {
    uint64_t magic, index_location, index_room, names_location, names_room, versions;
    char application[10];
} header_start;

typedef struct entry {
    uint64_t frame, rows, location;
    uint32_t columns;
    uint16_t name;
    uint8_t type, flags;
} entry;

enum {
    STEP_NAME = 0 /* a frame's first chunk */
};

static bool get(int file, uint64_t location, void *data, size_t bytes) {
    return pread(file, data, bytes, (off_t)location) == (ssize_t)bytes;
}

static bool get_entry(int file, const header_start *h, uint64_t number, entry *e) {
    return number < h->index_room &&
           get(file, h->index_location + number * sizeof *e, e, sizeof *e) && e->location != 0;
}

/* From the last backwards, so that the index is whole at every moment. */
static bool clear_entries(int file, const header_start *h, uint64_t kept) {
    entry e;
    uint64_t end = kept;
    while (get_entry(file, h, end, &e))
        end++;
    for (const entry none = {0}; end > kept; end--)
        if (pwrite(file, &none, sizeof none,
                   (off_t)(h->index_location + (end - 1) * sizeof none)) != sizeof none)
            return false;
    return true;
}

bool rewind_gsd(int file, int64_t last_step) {
    header_start h;
    if (!get(file, 0, &h, sizeof h) ||
        memcmp(h.application, "libhpcsim", sizeof h.application) != 0)
        return true;
    uint64_t kept = 0, end = 0;
    entry e;
    for (int64_t step = 0;; kept++) {
        if (!get_entry(file, &h, kept, &e))
            return true;
        if (e.name == STEP_NAME && get(file, e.location, &step, sizeof step) && step > last_step)
            break;
        end = e.location + sizeof(double); /* a frame's last chunk is its time */
    }
    if (kept == 0)
        return ftruncate(file, 0) == 0;
    for (uint64_t before = 0; h.index_location > end; h.index_location = before, h.index_room /= 2)
        if (!get(file, h.index_location - sizeof e, &before, sizeof before) ||
            before >= h.index_location || before == 0)
            return false;
    return clear_entries(file, &h, kept) && pwrite(file, &h, sizeof h, 0) == sizeof h &&
           ftruncate(file, (off_t)end) == 0;
}
