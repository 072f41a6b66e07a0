/* Reading one frame of a GSD file of HOOMD-blue's schema. */
#include "io/gsd_file.h"
#include "io/readers.h"
#include "state/topology.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct gsd_reading {
    text_reading *r;
    gsd_file file;
    char *names;
    uint32_t name_start[UINT16_MAX + 1], name_count;
    gsd_entry own[GSD_CHUNKS], first[GSD_CHUNKS]; /* an absent one has the location 0 */
    char *data[GSD_CHUNKS];                       /* of those that have been loaded into `own` */
    int64_t count, *items[LISTED_KINDS];
    name_list left_out;
} gsd_reading;

#define BAD_CHUNK(g, chunk, what)                                                                  \
    FAIL(HPC_ERROR_FORMAT, "%s: %s %s", (g)->file.path, hpc_gsd_name(chunk), what)

static hpc_status read_names(gsd_reading *g) {
    const gsd_header *h = &g->file.header;
    const uint64_t bytes = (uint64_t)min64((int64_t)h->names_room * GSD_NAME_BYTES, INT32_MAX);
    g->names = hpc_allocate_zeroed((int64_t)bytes + 1, 1);
    if (!g->names)
        return OUT_OF_MEMORY("the names in a GSD file");
    TRY(hpc_gsd_read(&g->file, h->names_location, g->names, bytes));
    for (uint64_t at = 0; at < bytes && g->names[at] && g->name_count <= UINT16_MAX;
         at += h->version >> 16 < 2 ? GSD_NAME_BYTES : strlen(g->names + at) + 1)
        g->name_start[g->name_count++] = (uint32_t)at;
    return HPC_OK;
}

/* The names of types say nothing by themselves, and logs are results. */
static bool is_worth_a_note(const char *name) {
    return (strncmp(name, "particles/", 10) == 0 && !strstr(name, "type_shapes")) ||
           strstr(name, "s/group");
}

static hpc_status list_frame(gsd_reading *g, uint64_t frame, gsd_entry *found) {
    uint64_t number = 0;
    gsd_entry entry;
    for (uint64_t end = g->file.entries; number < end;) {
        const uint64_t middle = number + (end - number) / 2;
        TRY(hpc_gsd_entry(&g->file, middle, &entry));
        if (entry.frame < frame)
            number = middle + 1;
        else
            end = middle;
    }
    for (; number < g->file.entries; number++) {
        TRY(hpc_gsd_entry(&g->file, number, &entry));
        if (entry.frame != frame)
            break;
        if (entry.name >= g->name_count)
            return BAD_GSD(&g->file, "a chunk has no name");
        const char *name = g->names + g->name_start[entry.name];
        gsd_chunk chunk = 0;
        while (chunk < GSD_CHUNKS && strcmp(name, hpc_gsd_name(chunk)) != 0)
            chunk++;
        if (chunk < GSD_CHUNKS)
            found[chunk] = entry;
        else if (is_worth_a_note(name) && !strstr(g->left_out.text, name))
            hpc_list_name(&g->left_out, text_of(name));
    }
    return HPC_OK;
}

/* From the frame, or else from the first if it has as many rows there. `rows` and `columns` are -1
 * for a list of names. g->data[chunk] stays NULL if neither frame has it. */
static hpc_status load(gsd_reading *g, gsd_chunk chunk, int64_t rows, int64_t columns) {
    gsd_entry *entry = &g->own[chunk];
    if (entry->location == 0 && (rows < 0 || g->first[chunk].rows == (uint64_t)rows))
        *entry = g->first[chunk];
    if (entry->location == 0 || rows == 0)
        return HPC_OK;
    if (rows < 0 ? entry->columns == 0 || hpc_gsd_bytes(entry) != entry->rows * entry->columns
                 : entry->rows != (uint64_t)rows || entry->columns != columns)
        return BAD_CHUNK(g, chunk, "has the wrong shape");
    g->data[chunk] = hpc_allocate((int64_t)hpc_gsd_bytes(entry) + 1, 1);
    if (!g->data[chunk])
        return OUT_OF_MEMORY("a chunk of a GSD file");
    return hpc_gsd_read(&g->file, entry->location, g->data[chunk], hpc_gsd_bytes(entry));
}

static double value_of(const gsd_reading *g, gsd_chunk chunk, int64_t k, double absent) {
    const void *data = g->data[chunk];
    switch (data ? g->own[chunk].type : 0) {
    case 0:
        return absent;
    case GSD_UINT8:
        return ((const uint8_t *)data)[k];
    case GSD_UINT16:
        return ((const uint16_t *)data)[k];
    case GSD_UINT32:
        return ((const uint32_t *)data)[k];
    case GSD_UINT64:
        return (double)((const uint64_t *)data)[k];
    case GSD_INT16:
        return ((const int16_t *)data)[k];
    case GSD_INT32:
        return ((const int32_t *)data)[k];
    case GSD_INT64:
        return (double)((const int64_t *)data)[k];
    case GSD_FLOAT:
        return ((const float *)data)[k];
    case GSD_DOUBLE:
        return ((const double *)data)[k];
    default:
        return ((const int8_t *)data)[k];
    }
}

/* From 0 up to, but not including, `end`. */
static hpc_status whole_of(const gsd_reading *g, gsd_chunk chunk, int64_t k, int64_t absent,
                           int64_t end, int64_t *whole) {
    const double value = value_of(g, chunk, k, (double)absent);
    if (!(value >= 0 && value < (double)end && value == floor(value)))
        return FAIL(HPC_ERROR_FORMAT, "%s: %s has %g, and needs whole numbers from 0 to %" PRId64,
                    g->file.path, hpc_gsd_name(chunk), value, end - 1);
    *whole = (int64_t)value;
    return HPC_OK;
}

static hpc_status load_whole(gsd_reading *g, gsd_chunk chunk, int64_t absent, int64_t end,
                             int64_t *whole) {
    TRY(load(g, chunk, 1, 1));
    return whole_of(g, chunk, 0, absent, end, whole);
}

/* The box is three lengths and three tilts, about a centre that only our own files move from 0. */
static hpc_status read_cell(gsd_reading *g, int64_t *dim, double *centre) {
    text_reading *r = g->r;
    double shape[6];
    TRY(load(g, GSD_BOX, 6, 1));
    TRY(load(g, GSD_CENTRE, 3, 1));
    TRY(load(g, GSD_BOUNDARY, 3, 1));
    for (int k = 0; k < 6; k++)
        shape[k] = value_of(g, GSD_BOX, k, k < 3);
    TRY(load_whole(g, GSD_DIMENSIONS, shape[2] == 0 ? 2 : 3, 4, dim));
    if (*dim < 2)
        return BAD_CHUNK(g, GSD_DIMENSIONS, "must be 2 or 3");
    shape[2] = *dim == 2 ? 0 : shape[2];
    memcpy(r->edges,
           (const double[3][3]){{shape[0]},
                                {shape[3] * shape[1], shape[1]},
                                {shape[4] * shape[2], shape[5] * shape[2], shape[2]}},
           sizeof r->edges);
    for (int c = 0; c < 3; c++) {
        int64_t boundary = 0;
        TRY(whole_of(g, GSD_BOUNDARY, c, HPC_PERIODIC, HPC_PERIODIC + 1, &boundary));
        r->boundary[c] = (hpc_boundary)boundary;
        centre[c] = value_of(g, GSD_CENTRE, c, 0);
        if (boundary == HPC_OPEN)
            memset(r->edges[c], 0, sizeof r->edges[c]);
    }
    for (int c = 0; c < 3; c++)
        r->origin[c] = centre[c] - 0.5 * (r->edges[0][c] + r->edges[1][c] + r->edges[2][c]);
    return HPC_OK;
}

static hpc_status read_row(gsd_reading *g, int64_t k, const double *centre) {
    static const struct {
        gsd_chunk chunk;
        slot first;
        int values;
    } reals[] = {{GSD_POSITION, SLOT_X, 3},    {GSD_VELOCITY, SLOT_VX, 3},
                 {GSD_IMAGE, SLOT_IMAGE, 3},   {GSD_MASS, SLOT_MASS, 1},
                 {GSD_CHARGE, SLOT_CHARGE, 1}, {GSD_DIAMETER, SLOT_RADIUS, 1}};
    text_row row = {.name = text_of("")};
    for (int n = 0; n < HPC_COUNT_OF(reals); n++)
        for (int c = 0; c < reals[n].values; c++) {
            const double value = value_of(g, reals[n].chunk, k * reals[n].values + c, 0);
            const bool may_be_negative = reals[n].values == 3 || reals[n].chunk == GSD_CHARGE;
            if (!isfinite(value) || (value < 0 && !may_be_negative))
                return FAIL(HPC_ERROR_FORMAT, "%s: %s has %g for particle %" PRId64, g->file.path,
                            hpc_gsd_name(reals[n].chunk), value, k);
            row.value[reals[n].first + c] = value;
        }
    row.value[SLOT_RADIUS] /= 2;
    for (int c = 0; c < 3; c++)
        row.value[SLOT_X + c] += centre[c];
    int64_t type = 0;
    TRY(whole_of(g, GSD_TYPE_ID, k, 0, g->data[GSD_TYPES] ? (int64_t)g->own[GSD_TYPES].rows : 1,
                 &type));
    row.value[SLOT_SPECIES] = double_of((uint64_t)type);
    if (g->data[GSD_TYPES]) {
        const char *name = g->data[GSD_TYPES] + type * g->own[GSD_TYPES].columns;
        row.name = (text){name, name + strnlen(name, g->own[GSD_TYPES].columns)};
    }
    return hpc_add_row(g->r, &row);
}

static hpc_status read_particles(gsd_reading *g) {
    int64_t dim = 0;
    double centre[3];
    TRY(read_cell(g, &dim, centre));
    TRY(load_whole(g, GSD_COUNT, 0, MOST_PARTICLES + (int64_t)1, &g->count));
    TRY(load(g, GSD_TYPES, -1, -1));
    for (gsd_chunk chunk = GSD_TYPE_ID; chunk <= GSD_IMAGE; chunk++)
        TRY(load(g, chunk, g->count, chunk < GSD_POSITION ? 1 : 3));
    if (g->count > 1 && !g->data[GSD_POSITION])
        return BAD_CHUNK(g, GSD_POSITION, "is missing");
    TRY(hpc_reading_begin(g->r, (int)dim,
                          slots_from(SLOT_X, 3) | slots_from(SLOT_VX, !!g->data[GSD_VELOCITY]) |
                              slots_from(SLOT_IMAGE, !!g->data[GSD_IMAGE]) |
                              slots_from(SLOT_MASS, !!g->data[GSD_MASS]) |
                              slots_from(SLOT_CHARGE, !!g->data[GSD_CHARGE]) |
                              slots_from(SLOT_RADIUS, !!g->data[GSD_DIAMETER]) |
                              slots_from(SLOT_SPECIES, !!g->data[GSD_TYPES]) |
                              slots_from(SLOT_NAME, !!g->data[GSD_TYPES])));
    if (g->data[GSD_CHARGE])
        hpc_note(&g->r->notes, "The charges are kept, but have no force here.");
    for (int64_t k = 0; k < g->count; k++)
        TRY(read_row(g, k, centre));
    return HPC_OK;
}

static hpc_status read_items(gsd_reading *g, item_kind kind, int64_t *count) {
    const gsd_chunk types = gsd_item_chunk((int)kind, GSD_ITEM_TYPE_ID),
                    group = gsd_item_chunk((int)kind, GSD_ITEM_GROUP);
    const int64_t members = members_of(kind);
    TRY(load_whole(g, gsd_item_chunk((int)kind, GSD_ITEM_COUNT), 0, INT32_MAX, count));
    TRY(load(g, types, *count, 1));
    TRY(load(g, group, *count, members));
    if (*count > 0 && !g->data[group])
        return BAD_CHUNK(g, group, "is missing");
    int64_t *row = g->items[kind] = hpc_allocate(*count * (members + 1) + 1, sizeof *row);
    if (!row)
        return OUT_OF_MEMORY("the topology of a file");
    for (int64_t k = 0; k < *count; k++, row += members + 1) {
        TRY(whole_of(g, types, k, 0, MOST_TYPES, &row[members]));
        for (int64_t m = 0; m < members; m++) {
            TRY(whole_of(g, group, k * members + m, 0, g->count, &row[m]));
            for (int64_t earlier = 0; earlier < m; earlier++)
                if (row[earlier] == row[m])
                    return BAD_CHUNK(g, group, "has a row that names one particle twice");
        }
    }
    return HPC_OK;
}

static hpc_status read_frame(gsd_reading *g, int64_t frame) {
    gsd_entry last = {0};
    TRY(hpc_gsd_open(&g->file));
    TRY(read_names(g));
    if (g->file.entries == 0)
        return FAIL(HPC_ERROR_FORMAT, "%s: the GSD file has no frames", g->file.path);
    TRY(hpc_gsd_entry(&g->file, g->file.entries - 1, &last));
    const int64_t frames = (int64_t)last.frame + 1;
    if (frame >= frames || frame < -frames)
        return BAD_ARGUMENT("%s: there is no frame %" PRId64 "; the file has %" PRId64,
                            g->file.path, frame, frames);
    if (frame == 0 && frames > 1)
        hpc_note(&g->r->notes, MORE_FRAMES);
    TRY(list_frame(g, 0, g->first));
    TRY(list_frame(g, (uint64_t)(frame < 0 ? frame + frames : frame), g->own));
    if (g->left_out.text[0])
        hpc_note(&g->r->notes, "These chunks are left out: %s.", g->left_out.text);
    TRY(read_particles(g));
    int64_t counts[LISTED_KINDS];
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        TRY(read_items(g, kind, &counts[kind]));
    return hpc_reading_take_topology(g->r, g->items, counts);
}

hpc_status hpc_read_gsd(text_reading *r, int64_t frame) {
    gsd_reading *g = hpc_allocate_zeroed(1, sizeof *g);
    if (!g)
        return OUT_OF_MEMORY("reading a file");
    g->r = r, g->file = (gsd_file){r->file.in.path, .file = r->file.in.file};
    const hpc_status status = read_frame(g, frame);
    for (gsd_chunk chunk = 0; chunk < GSD_CHUNKS; chunk++)
        free(g->data[chunk]);
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        free(g->items[kind]);
    free(g->names);
    free(g);
    return status;
}
