/* Putting a frame in a GSD file, so that a kill at any moment leaves the earlier frames whole.
 *
 * The chunks go after the last frame's, and only then are they entered in the index. An index that
 * is full is first copied to the end of the file with twice the room, behind 32 bytes that begin
 * with its former location; with that, cutting off later frames can give back the earlier file. */
#ifndef HPC_IO_GSD_APPEND_H
#define HPC_IO_GSD_APPEND_H

#include "io/gsd_file.h"

/* All zero is empty. A chunk without data is left out. GSD_TIME is never left out. */
typedef struct gsd_frame {
    gsd_entry entries[GSD_CHUNKS]; /* only their shapes and types */
    void *data[GSD_CHUNKS];
} gsd_frame;

/* Replaces the file by one of this frame. */
hpc_status hpc_gsd_create(const char *path, const gsd_frame *frame);

/* Opens a file that hpc_gsd_create began, and gives the entries of its first frame. Those of absent
 * chunks have the location 0. The caller closes f->file if it is not negative. */
hpc_status hpc_gsd_open_to_append(gsd_file *f, gsd_entry *first);

hpc_status hpc_gsd_append(gsd_file *f, const gsd_frame *frame);

#endif
