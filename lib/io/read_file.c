/* Choosing a reader, and what is asked of all. */
#include "core/fpmode.h"
#include "io/checkpoint.h"
#include "io/readers.h"
#include "io/recognise.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct file_request {
    const char *function, *path;
    file_kind kind;
    int64_t frame;
    const column_names *columns;
    lammps_hints hints;
    bool has_hints;
    text_reading reading;
    cells row;
    column_names given, scratch;
} file_request;

static hpc_status take_columns(file_request *q, const char *columns) {
    q->has_hints = hpc_parse_lammps_hints(text_of(columns), &q->hints);
    if (q->has_hints)
        return HPC_OK;
    hpc_name_columns(text_of(columns), &q->row, &q->given);
    q->columns = &q->given;
    if (q->given.unknown.text[0])
        return BAD_ARGUMENT("%s: in columns, \"%s\" is not a known column; use _ for one to skip",
                            q->function, q->given.unknown.text);
    return q->given.problem[0] ? BAD_ARGUMENT("%s: in columns, %s", q->function, q->given.problem)
                               : HPC_OK;
}

static hpc_status read_as_kind(file_request *q, sim_state *s) {
    text_reading *r = &q->reading;
    if (q->columns && q->kind != XYZ_FILE && q->kind != TABLE_FILE)
        return BAD_ARGUMENT("%s: columns are for tables and XYZ files, but %s is a %s", q->function,
                            q->path,
                            q->kind == CHECKPOINT_FILE ? "checkpoint"
                            : q->kind == HORIZONS_FILE ? "Horizons ephemeris"
                            : q->kind == GSD_FILE      ? "GSD file"
                                                       : "LAMMPS file");
    if (q->columns && q->columns->has_elements && q->kind != TABLE_FILE)
        return BAD_ARGUMENT("%s: in columns, orbital elements are for tables, and %s is none",
                            q->function, q->path);
    if (q->has_hints && q->kind != LAMMPS_DATA_FILE && q->kind != LAMMPS_DUMP_FILE)
        return BAD_ARGUMENT(
            "%s: in columns, an atom style, 2d and 3d are for LAMMPS files, and %s is none",
            q->function, q->path);
    if (q->frame != 0 && q->frame != -1 && q->kind != XYZ_FILE && q->kind != LAMMPS_DUMP_FILE &&
        q->kind != HORIZONS_FILE && q->kind != GSD_FILE)
        return BAD_ARGUMENT("%s: there is no frame %" PRId64 "; the file has 1", q->path, q->frame);
    if (q->kind == CHECKPOINT_FILE && r->file.in.size < 0)
        return FAIL(HPC_ERROR_IO, "%s: a checkpoint must be a regular file", q->path);
    if (q->kind == CHECKPOINT_FILE)
        return hpc_load_checkpoint(q->path, NULL, s);
    TRY(q->kind == XYZ_FILE           ? hpc_read_xyz(r, q->frame, q->columns)
        : q->kind == TABLE_FILE       ? hpc_read_table(r, q->columns)
        : q->kind == GSD_FILE         ? hpc_read_gsd(r, q->frame)
        : q->kind == HORIZONS_FILE    ? hpc_read_horizons(r, q->frame)
        : q->kind == LAMMPS_DATA_FILE ? hpc_read_lammps_data(r, &q->hints)
                                      : hpc_read_lammps_dump(r, q->frame, &q->hints));
    return hpc_reading_finish(r, s);
}

/* A file is only called foreign if it cannot be read, so that no guess can turn a good one away. */
static hpc_status open_and_read(file_request *q, sim_state *s) {
    lines *file = &q->reading.file;
    hpc_status status = hpc_lines_open(file, q->path);
    if (status != HPC_OK && status != HPC_ERROR_FORMAT)
        return status;
    const char *foreign = hpc_foreign_format(file);
    if (q->kind == ANY_FILE)
        q->kind = hpc_kind_of_file(file, q->columns, &q->row, &q->scratch);
    status = status == HPC_OK || q->kind == GSD_FILE ? read_as_kind(q, s) : status;
    if (status == HPC_ERROR_FORMAT && foreign && q->kind != CHECKPOINT_FILE &&
        q->kind != HORIZONS_FILE && q->kind != GSD_FILE)
        return FAIL(status, "%s: the format is not supported: it looks like %s", q->path, foreign);
    return status;
}

hpc_status hpc_read_file(const char *function, const char *path, file_kind kind, int64_t frame,
                         const char *columns, sim_state *s) {
    DEFAULT_FP_ENVIRONMENT();
    file_request *q = hpc_allocate_zeroed(1, sizeof *q);
    if (!q)
        return OUT_OF_MEMORY("reading a file");
    q->function = function, q->path = path, q->kind = kind, q->frame = frame;
    q->hints.style = UNKNOWN_STYLE;
    hpc_status status = columns ? take_columns(q, columns) : HPC_OK;
    status = status == HPC_OK ? open_and_read(q, s) : status;
    hpc_reading_free(&q->reading);
    free(q);
    return status;
}
