#include "io/gsd_file.h"

#include "io/output.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(sizeof(gsd_header) == 256 && sizeof(gsd_entry) == 32, "they are stored as they are");

const char *hpc_gsd_name(gsd_chunk chunk) {
    static const char *const names[GSD_CHUNKS] = {"configuration/step",
                                                  "configuration/dimensions",
                                                  "configuration/box",
                                                  "particles/N",
                                                  "particles/types",
                                                  "particles/typeid",
                                                  "particles/mass",
                                                  "particles/charge",
                                                  "particles/diameter",
                                                  "particles/position",
                                                  "particles/velocity",
                                                  "particles/image",
                                                  "bonds/N",
                                                  "bonds/types",
                                                  "bonds/typeid",
                                                  "bonds/group",
                                                  "angles/N",
                                                  "angles/types",
                                                  "angles/typeid",
                                                  "angles/group",
                                                  "dihedrals/N",
                                                  "dihedrals/types",
                                                  "dihedrals/typeid",
                                                  "dihedrals/group",
                                                  "hpcsim/centre",
                                                  "hpcsim/boundary",
                                                  "log/time"};
    return names[chunk];
}

static uint64_t type_bytes(uint8_t type) {
    static const uint8_t bytes[] = {0, 1, 2, 4, 8, 1, 2, 4, 8, 4, 8, 1};
    return type < sizeof bytes ? bytes[type] : 0;
}

uint64_t hpc_gsd_bytes(const gsd_entry *entry) {
    return entry->rows * entry->columns * type_bytes(entry->type);
}

static bool holds(const gsd_file *f, uint64_t location, uint64_t count, uint64_t each) {
    return location <= f->size && (each == 0 || count <= (f->size - location) / each);
}

hpc_status hpc_gsd_read(const gsd_file *f, uint64_t location, void *data, uint64_t bytes) {
    for (uint64_t done = 0; done < bytes;) {
        const ssize_t got =
            pread(f->file, (char *)data + done, bytes - done, (off_t)(location + done));
        if (got == 0)
            return BAD_GSD(f, "it is cut short");
        if (got < 0 && errno != EINTR)
            return hpc_io_failure(f->path, "read", errno);
        done += got > 0 ? (uint64_t)got : 0;
    }
    return HPC_OK;
}

static hpc_status read_entry(const gsd_file *f, uint64_t number, gsd_entry *entry) {
    return hpc_gsd_read(f, f->header.index_location + number * sizeof *entry, entry, sizeof *entry);
}

hpc_status hpc_gsd_entry(const gsd_file *f, uint64_t number, gsd_entry *entry) {
    TRY(read_entry(f, number, entry));
    if (type_bytes(entry->type) == 0 || entry->frame >= f->header.index_room)
        return BAD_GSD(f, "its index names a type or a frame that cannot be");
    return holds(f, entry->location, entry->rows, entry->columns * type_bytes(entry->type))
               ? HPC_OK
               : BAD_GSD(f, "a chunk lies beyond its end, so it may be cut short");
}

hpc_status hpc_gsd_open(gsd_file *f) {
    const gsd_header *h = &f->header;
    struct stat status;
    if (fstat(f->file, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL(HPC_ERROR_IO,
                    "%s: to be read or appended to, a GSD file must be a regular file", f->path);
    f->size = (uint64_t)status.st_size;
    TRY(hpc_gsd_read(f, 0, &f->header, sizeof f->header.magic));
    if (h->magic != GSD_MAGIC)
        return FAIL(HPC_ERROR_FORMAT, "%s: it is not a GSD file", f->path);
    TRY(hpc_gsd_read(f, 0, &f->header, sizeof f->header));
    if (h->version >> 16 > 2 || strncmp(h->schema, "hoomd", sizeof h->schema) != 0 ||
        h->schema_version >> 16 > 2)
        return FAIL(HPC_ERROR_FORMAT,
                    "%s: only GSD files up to version 2, of the schema hoomd up to version 2, are "
                    "supported",
                    f->path);
    if (!holds(f, h->index_location, h->index_room, sizeof(gsd_entry)) ||
        !holds(f, h->names_location, h->names_room, GSD_NAME_BYTES))
        return BAD_GSD(f, "its index or its names lie beyond its end, so it may be cut short");
    f->entries = 0;
    for (uint64_t end = h->index_room; f->entries < end;) {
        const uint64_t middle = f->entries + (end - f->entries) / 2;
        gsd_entry entry;
        TRY(read_entry(f, middle, &entry));
        if (entry.location != 0)
            f->entries = middle + 1;
        else
            end = middle;
    }
    return HPC_OK;
}
