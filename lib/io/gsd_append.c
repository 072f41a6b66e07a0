#include "io/gsd_append.h"

#include "core/memory.h"
#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define APPLICATION "libhpcsim"

enum {
    FIRST_INDEX_ROOM = 128,
    NAMES_ROOM = 16
};

typedef struct gsd_names {
    char text[NAMES_ROOM * GSD_NAME_BYTES];
    size_t length;
} gsd_names;

static gsd_names our_names(void) {
    gsd_names names = {"", 0};
    for (gsd_chunk chunk = 0; chunk < GSD_CHUNKS; chunk++)
        names.length =
            (size_t)(stpcpy(names.text + names.length, hpc_gsd_name(chunk)) + 1 - names.text);
    return names;
}

/* Returns how many there are. */
static size_t list_entries(const gsd_frame *frame, uint64_t number, uint64_t location,
                           gsd_entry *entries) {
    size_t count = 0;
    for (gsd_chunk chunk = 0; chunk < GSD_CHUNKS; chunk++) {
        if (!frame->data[chunk])
            continue;
        gsd_entry *entry = &entries[count++];
        *entry = frame->entries[chunk];
        entry->frame = number, entry->name = (uint16_t)chunk, entry->location = location;
        location += hpc_gsd_bytes(entry);
    }
    return count;
}

hpc_status hpc_gsd_create(const char *path, const gsd_frame *frame) {
    gsd_entry index[FIRST_INDEX_ROOM] = {0};
    const gsd_names names = our_names();
    const gsd_header header = {.magic = GSD_MAGIC,
                               .index_location = sizeof header,
                               .index_room = FIRST_INDEX_ROOM,
                               .names_location = sizeof header + sizeof index,
                               .names_room = NAMES_ROOM,
                               .schema_version = 1 << 16 | 4,
                               .version = 2 << 16,
                               .application = APPLICATION,
                               .schema = "hoomd"};
    const size_t count = list_entries(frame, 0, header.names_location + sizeof names.text, index);
    output out = {0};
    TRY(hpc_output_open(&out, path, NULL));
    hpc_output_write(&out, &header, sizeof header);
    hpc_output_write(&out, index, sizeof index);
    hpc_output_write(&out, names.text, sizeof names.text);
    for (size_t k = 0; k < count; k++)
        hpc_output_write(&out, frame->data[index[k].name], hpc_gsd_bytes(&index[k]));
    return hpc_output_close(&out, HPC_OK);
}

hpc_status hpc_gsd_open_to_append(gsd_file *f, gsd_entry *first) {
    f->file = open(f->path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (f->file < 0)
        return hpc_io_failure(f->path, "open", errno);
    TRY(hpc_gsd_open(f));
    const gsd_names ours = our_names();
    gsd_names found = {"", 0};
    if (f->header.names_room >= NAMES_ROOM)
        TRY(hpc_gsd_read(f, f->header.names_location, found.text, ours.length));
    if (memcmp(f->header.application, APPLICATION, sizeof APPLICATION) != 0 ||
        memcmp(found.text, ours.text, ours.length) != 0 || f->entries == 0 ||
        f->header.index_room < FIRST_INDEX_ROOM)
        return FAIL(HPC_ERROR_FORMAT,
                    "%s: frames can only be appended to a GSD file that this library began",
                    f->path);
    for (uint64_t number = 0; number < f->entries; number++) {
        gsd_entry entry;
        TRY(hpc_gsd_entry(f, number, &entry));
        if (entry.frame > 0)
            break;
        if (entry.name < GSD_CHUNKS)
            first[entry.name] = entry;
    }
    return HPC_OK;
}

static hpc_status put(const gsd_file *f, uint64_t location, const void *data, uint64_t bytes) {
    for (uint64_t done = 0; done < bytes;) {
        const ssize_t written =
            pwrite(f->file, (const char *)data + done, bytes - done, (off_t)(location + done));
        if (written == 0 || (written < 0 && errno != EINTR))
            return hpc_io_failure(f->path, "write", written == 0 ? EIO : errno);
        done += written > 0 ? (uint64_t)written : 0;
    }
    return HPC_OK;
}

static hpc_status put_entries(const gsd_file *f, const gsd_entry *entries, size_t count) {
    return put(f, f->header.index_location + f->entries * sizeof *entries, entries,
               count * sizeof *entries);
}

static hpc_status cut_off(const gsd_file *f) {
    return ftruncate(f->file, (off_t)f->size) == 0 ? HPC_OK
                                                   : hpc_io_failure(f->path, "write", errno);
}

/* Sets f->size to the end of all that the header and the last frame point to. */
static hpc_status find_end(gsd_file *f, gsd_entry *last) {
    const gsd_header *h = &f->header;
    uint64_t end = h->names_location + h->names_room * GSD_NAME_BYTES;
    TRY(hpc_gsd_entry(f, f->entries - 1, last));
    gsd_entry entry = *last;
    for (uint64_t left = f->entries; left > 0 && entry.frame == last->frame; left--) {
        TRY(hpc_gsd_entry(f, left - 1, &entry));
        end = (uint64_t)max64((int64_t)end, (int64_t)(entry.location + hpc_gsd_bytes(&entry)));
    }
    f->size =
        (uint64_t)max64((int64_t)end, (int64_t)(h->index_location + h->index_room * sizeof entry));
    return HPC_OK;
}

/* A frame whose entries were only partly written lacks its last, and has chunks that none lists. */
static hpc_status drop_torn_frame(gsd_file *f, uint64_t *next_frame) {
    const uint64_t size = f->size;
    gsd_entry last;
    TRY(find_end(f, &last));
    *next_frame = last.frame + 1;
    if (last.name != GSD_TIME && last.frame > 0 && f->size < size) {
        *next_frame = last.frame;
        while (last.frame == *next_frame && f->entries > 1) {
            f->entries--;
            TRY(put_entries(f, &(gsd_entry){0}, 1));
            TRY(hpc_gsd_entry(f, f->entries - 1, &last));
        }
        TRY(find_end(f, &last));
    }
    return f->size < size ? cut_off(f) : HPC_OK;
}

static hpc_status move_index(gsd_file *f) {
    gsd_header next = f->header;
    next.index_room *= 2;
    /* So aligned that no entry straddles two pages, between which a write can be cut short. */
    next.index_location =
        (uint64_t)round_up((int64_t)f->size, sizeof(gsd_entry)) + sizeof(gsd_entry);
    gsd_entry *block = hpc_allocate_zeroed((int64_t)next.index_room + 1, sizeof *block);
    if (!block)
        return OUT_OF_MEMORY("the index of a GSD file");
    block->frame = f->header.index_location;
    hpc_status status =
        hpc_gsd_read(f, f->header.index_location, block + 1, f->entries * sizeof *block);
    if (status == HPC_OK)
        status = put(f, next.index_location - sizeof *block, block,
                     (next.index_room + 1) * sizeof *block);
    free(block);
    TRY(status);
    /* The header must not reach the disk before the index that it points to. */
    if (fdatasync(f->file) != 0 && errno != EINVAL)
        return hpc_io_failure(f->path, "write", errno);
    TRY(put(f, 0, &next, sizeof next));
    f->header = next, f->size = next.index_location + next.index_room * sizeof *block;
    return HPC_OK;
}

static hpc_status put_frame(gsd_file *f, const gsd_frame *frame, uint64_t number) {
    gsd_entry entries[GSD_CHUNKS];
    const size_t count = list_entries(frame, number, f->size, entries);
    if (f->entries + count > f->header.index_room) {
        TRY(move_index(f));
        list_entries(frame, number, f->size, entries);
    }
    for (size_t k = 0; k < count; k++)
        TRY(put(f, entries[k].location, frame->data[entries[k].name], hpc_gsd_bytes(&entries[k])));
    return put_entries(f, entries, count);
}

hpc_status hpc_gsd_append(gsd_file *f, const gsd_frame *frame) {
    uint64_t number = 0;
    TRY(drop_torn_frame(f, &number));
    const hpc_status status = put_frame(f, frame, number);
    if (status != HPC_OK)
        (void)!ftruncate(f->file, (off_t)f->size);
    return status;
}
