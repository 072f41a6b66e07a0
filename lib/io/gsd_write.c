/* A snapshot as a frame of HOOMD-blue's schema. Its box is centred on 0, its numbers are floats,
 * and a chunk that a frame lacks is taken from the first frame. */
#include "io/gsd_append.h"
#include "io/losses.h"
#include "io/numbers.h"
#include "io/snapshot.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct gsd_writing {
    const snapshot *snapshot;
    gsd_frame frame;
    gsd_entry first[GSD_CHUNKS];
    bool lacks_memory, overflows;
} gsd_writing;

/* NULL if there is no memory, or if the chunk is empty. */
static void *new_chunk(gsd_writing *w, gsd_chunk chunk, gsd_type type, int64_t rows,
                       int64_t columns) {
    gsd_entry *entry = &w->frame.entries[chunk];
    *entry =
        (gsd_entry){.rows = (uint64_t)rows, .columns = (uint32_t)columns, .type = (uint8_t)type};
    w->frame.data[chunk] = rows > 0 ? hpc_allocate((int64_t)hpc_gsd_bytes(entry), 1) : NULL;
    w->lacks_memory |= rows > 0 && !w->frame.data[chunk];
    return w->frame.data[chunk];
}

static void add_values(gsd_writing *w, gsd_chunk chunk, gsd_type type, int64_t count,
                       const void *values) {
    void *to = new_chunk(w, chunk, type, count, 1);
    if (to)
        memcpy(to, values, hpc_gsd_bytes(&w->frame.entries[chunk]));
}

static float as_float(gsd_writing *w, double value) {
    w->overflows |= fabs(value) > FLT_MAX;
    return (float)value;
}

/* A type without a name is called by its number. */
static void add_names(gsd_writing *w, gsd_chunk chunk, const species_names *names, int64_t types) {
    int64_t width = 8;
    for (int64_t k = 0; k < names->count; k++)
        width = max64(width, (int64_t)strlen(name_entry(names, k)->text) + 1);
    char *to = new_chunk(w, chunk, GSD_INT8, types, width);
    for (int64_t type = 0; to && type < types; type++, to += width) {
        const char *name = hpc_name_of(names, type);
        char number[NUMBER_SIZE];
        *hpc_format_integer(number, type) = '\0';
        strncpy(to, name ? name : number, (size_t)width);
    }
}

static void add_cell(gsd_writing *w, double *centre) {
    const snapshot *s = w->snapshot;
    const double *a = s->cell.edges[0], *b = s->cell.edges[1], *c = s->cell.edges[2];
    const float shape[] = {
        as_float(w, a[0]),        as_float(w, b[1]),        s->dim == 3 ? as_float(w, c[2]) : 0,
        as_float(w, b[0] / b[1]), as_float(w, c[0] / c[2]), as_float(w, c[1] / c[2])};
    uint8_t boundary[3];
    for (int k = 0; k < 3; k++) {
        centre[k] = s->cell.origin[k] + 0.5 * (a[k] + b[k] + c[k]);
        boundary[k] = (uint8_t)s->cell.boundary[k];
    }
    add_values(w, GSD_DIMENSIONS, GSD_UINT8, 1, &(uint8_t){(uint8_t)s->dim});
    add_values(w, GSD_BOX, GSD_FLOAT, 6, shape);
    add_values(w, GSD_CENTRE, GSD_DOUBLE, 3, centre);
    add_values(w, GSD_BOUNDARY, GSD_UINT8, 3, boundary);
}

static void add_motion(gsd_writing *w, const double *centre) {
    const snapshot *s = w->snapshot;
    float *positions = new_chunk(w, GSD_POSITION, GSD_FLOAT, s->count, 3),
          *velocities = new_chunk(w, GSD_VELOCITY, GSD_FLOAT, s->count, 3);
    int32_t *images = new_chunk(w, GSD_IMAGE, GSD_INT32, s->count, 3);
    for (int64_t k = 0; positions && velocities && images && k < s->count; k++) {
        double x[3], v[3];
        hpc_snapshot_place(s, k, x, images + 3 * k);
        hpc_snapshot_vector(s, COLUMN_VELOCITY, k, v);
        for (int c = 0; c < 3; c++) {
            positions[3 * k + c] = as_float(w, x[c] - centre[c]);
            velocities[3 * k + c] = as_float(w, v[c]);
        }
    }
}

/* What the first frame has must be given again if it has gone, or it would be taken from there. */
static bool is_needed(const gsd_writing *w, gsd_chunk chunk, column c) {
    return w->snapshot->state->store.present[c] || w->first[chunk].location != 0;
}

static void add_property(gsd_writing *w, gsd_chunk chunk, column c, double factor, bool needed) {
    float *to = needed ? new_chunk(w, chunk, GSD_FLOAT, w->snapshot->count, 1) : NULL;
    for (int64_t k = 0; to && k < w->snapshot->count; k++)
        to[k] = as_float(w, factor * snapshot_real(w->snapshot, c, k));
}

static void add_properties(gsd_writing *w) {
    const snapshot *s = w->snapshot;
    const bool has_types = is_needed(w, GSD_TYPE_ID, COLUMN_SPECIES);
    if (has_types || s->state->names.count > 0)
        add_names(w, GSD_TYPES, &s->state->names, s->types);
    uint32_t *types = has_types ? new_chunk(w, GSD_TYPE_ID, GSD_UINT32, s->count, 1) : NULL;
    for (int64_t k = 0; types && k < s->count; k++)
        types[k] = (uint32_t)snapshot_integer(s, COLUMN_SPECIES, k);
    add_property(w, GSD_MASS, COLUMN_MASS, 1, !s->state->masses_assumed);
    add_property(w, GSD_CHARGE, COLUMN_CHARGE, 1, is_needed(w, GSD_CHARGE, COLUMN_CHARGE));
    add_property(w, GSD_DIAMETER, COLUMN_RADIUS, 2, is_needed(w, GSD_DIAMETER, COLUMN_RADIUS));
}

static void add_items(gsd_writing *w, item_kind kind) {
    const int64_t count = w->snapshot->topology.is.count[kind], members = members_of(kind),
                  *rows = w->snapshot->topology.rows[kind];
    const gsd_chunk of_count = gsd_item_chunk((int)kind, GSD_ITEM_COUNT);
    if (count == 0 && w->first[of_count].location == 0)
        return;
    add_values(w, of_count, GSD_UINT32, 1, &(uint32_t){(uint32_t)count});
    add_names(w, gsd_item_chunk((int)kind, GSD_ITEM_TYPES), &(species_names){0},
              hpc_snapshot_item_types(w->snapshot, kind));
    uint32_t *types =
                 new_chunk(w, gsd_item_chunk((int)kind, GSD_ITEM_TYPE_ID), GSD_UINT32, count, 1),
             *groups = new_chunk(w, gsd_item_chunk((int)kind, GSD_ITEM_GROUP), GSD_UINT32, count,
                                 members);
    for (int64_t k = 0; types && groups && k < count; k++, rows += members + 1) {
        types[k] = (uint32_t)rows[members];
        for (int64_t m = 0; m < members; m++)
            groups[k * members + m] = (uint32_t)rows[m];
    }
}

static hpc_status fill_frame(gsd_writing *w, const char *path) {
    const sim_state *state = w->snapshot->state;
    double centre[3];
    add_values(w, GSD_STEP, GSD_UINT64, 1, &state->clock.steps);
    add_values(w, GSD_TIME, GSD_DOUBLE, 1, &(double){time_after(state, 0)});
    add_values(w, GSD_COUNT, GSD_UINT32, 1, &(uint32_t){(uint32_t)w->snapshot->count});
    add_cell(w, centre);
    add_motion(w, centre);
    add_properties(w);
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        add_items(w, kind);
    if (w->lacks_memory)
        return OUT_OF_MEMORY("a frame of a GSD file");
    return w->overflows ? BAD_ARGUMENT("%s: GSD holds floats, and a value is above their limit of "
                                       "3.4e38; use other units or another format",
                                       path)
                        : HPC_OK;
}

static bool is_as_in_first_frame(const gsd_writing *w, const gsd_file *f, gsd_chunk chunk) {
    const gsd_entry *now = &w->frame.entries[chunk], *first = &w->first[chunk];
    const uint64_t bytes = hpc_gsd_bytes(now);
    char block[16384];
    bool same = first->location != 0 && first->rows == now->rows &&
                first->columns == now->columns && first->type == now->type;
    for (uint64_t at = 0; same && at < bytes; at += sizeof block) {
        const uint64_t length = bytes - at < sizeof block ? bytes - at : sizeof block;
        same = hpc_gsd_read(f, first->location + at, block, length) == HPC_OK &&
               memcmp(block, (const char *)w->frame.data[chunk] + at, length) == 0;
    }
    return same;
}

static hpc_status append_frame(gsd_writing *w, gsd_file *f) {
    TRY(hpc_gsd_open_to_append(f, w->first));
    TRY(fill_frame(w, f->path));
    for (gsd_chunk chunk = GSD_TYPES; chunk < GSD_TIME; chunk++)
        if (chunk != GSD_POSITION && w->frame.data[chunk] && is_as_in_first_frame(w, f, chunk))
            free(w->frame.data[chunk]), w->frame.data[chunk] = NULL;
    return hpc_gsd_append(f, &w->frame);
}

hpc_status hpc_write_gsd(const snapshot *s, const char *path, bool append) {
    gsd_writing w = {.snapshot = s};
    gsd_file f = {path, .file = -1};
    struct stat old;
    append = append && stat(path, &old) == 0 && (old.st_size > 0 || !S_ISREG(old.st_mode));
    hpc_status status = append ? append_frame(&w, &f) : fill_frame(&w, path);
    if (!append && status == HPC_OK)
        status = hpc_gsd_create(path, &w.frame);
    if (f.file >= 0)
        close(f.file);
    for (gsd_chunk chunk = 0; chunk < GSD_CHUNKS; chunk++)
        free(w.frame.data[chunk]);
    TRY(status);
    hpc_state_note(s->state, "A GSD file rounds its numbers to single precision.\n");
    hpc_note_losses(s->state, "A GSD file",
                    COLUMNS_OF_MOTION | 1U << COLUMN_RADIUS | 1U << COLUMN_CHARGE,
                    HOLDS_BOX | HOLDS_WALLS | HOLDS_TOPOLOGY | HOLDS_NAMES);
    return HPC_OK;
}
