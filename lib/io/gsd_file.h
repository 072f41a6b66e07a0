/* The file layer of GSD, the format of HOOMD-blue: a header, a list of names, an index, and chunks.
 * A chunk is a table of numbers with a name and a frame. All numbers are little-endian. */
#ifndef HPC_IO_GSD_FILE_H
#define HPC_IO_GSD_FILE_H

#include "core/base.h"
#include "core/error.h"

#define GSD_MAGIC UINT64_C(0x65DF65DF65DF65DF)

typedef struct gsd_header {
    uint64_t magic, index_location, index_room, names_location, names_room;
    uint32_t schema_version, version; /* each has its major part in the upper 16 bits */
    char application[64], schema[64], reserved[80];
} gsd_header;

/* The index is sorted by frame. It ends at its room, or at the first location of 0. */
typedef struct gsd_entry {
    uint64_t frame, rows, location;
    uint32_t columns;
    uint16_t name;
    uint8_t type, flags;
} gsd_entry;

typedef enum gsd_type {
    GSD_UINT8 = 1,
    GSD_UINT16,
    GSD_UINT32,
    GSD_UINT64,
    GSD_INT8,
    GSD_INT16,
    GSD_INT32,
    GSD_INT64,
    GSD_FLOAT,
    GSD_DOUBLE,
    GSD_CHARACTER
} gsd_type;

enum {
    GSD_NAME_BYTES = 64 /* the unit of names_room, and in version 1 the room of each name */
};

/* The chunks of the hoomd schema that are read and written, and our own. The order is that of the
 * names in our files, and so part of their format. */
typedef enum gsd_chunk {
    GSD_STEP,
    GSD_DIMENSIONS,
    GSD_BOX,
    GSD_COUNT,
    GSD_TYPES,
    GSD_TYPE_ID,
    GSD_MASS,
    GSD_CHARGE,
    GSD_DIAMETER,
    GSD_POSITION,
    GSD_VELOCITY,
    GSD_IMAGE,
    GSD_ITEMS, /* for bonds, angles and dihedrals in turn, the four of gsd_item_part */
    GSD_CENTRE = GSD_ITEMS + 12,
    GSD_BOUNDARY,
    GSD_TIME,
    GSD_CHUNKS
} gsd_chunk;

typedef enum gsd_item_part {
    GSD_ITEM_COUNT,
    GSD_ITEM_TYPES,
    GSD_ITEM_TYPE_ID,
    GSD_ITEM_GROUP,
    GSD_ITEM_PARTS
} gsd_item_part;

HPC_INLINE gsd_chunk gsd_item_chunk(int kind, gsd_item_part part) {
    return (gsd_chunk)(GSD_ITEMS + kind * GSD_ITEM_PARTS + (int)part);
}

const char *hpc_gsd_name(gsd_chunk chunk);

typedef struct gsd_file {
    const char *path;
    int file;
    uint64_t size, entries;
    gsd_header header;
} gsd_file;

/* Takes `path` and `file` as they are set, checks the header, and counts the entries. */
hpc_status hpc_gsd_open(gsd_file *f);

hpc_status hpc_gsd_read(const gsd_file *f, uint64_t location, void *data, uint64_t bytes);

/* The entry's chunk is known to lie within the file. */
hpc_status hpc_gsd_entry(const gsd_file *f, uint64_t number, gsd_entry *entry);

uint64_t hpc_gsd_bytes(const gsd_entry *entry);

#define BAD_GSD(f, what) FAIL(HPC_ERROR_FORMAT, "%s: the GSD file is damaged: %s", (f)->path, what)

#endif
