#include "io/snapshot.h"

#include "core/fpmode.h"
#include "io/lammps_atoms.h"
#include "io/layout.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void turn(const snapshot *s, double *vector) {
    const double given[] = {vector[0], vector[1], vector[2]};
    for (int c = 0; c < 3 && s->is_turned; c++)
        vector[c] = dot3(given, s->axes[c]);
}

void hpc_snapshot_vector(const snapshot *s, column c, int64_t particle, double *vector) {
    vector[0] = vector[1] = vector[2] = 0;
    if (snapshot_has(s, c))
        copy_row(vector + first_component(s->dim, c),
                 s->records + particle * s->length + s->offset[c], column_values(s->dim, c));
    turn(s, vector);
}

void hpc_snapshot_place(const snapshot *s, int64_t particle, double *x, int32_t *image) {
    const whole_cell *cell = &s->cell;
    double wraps[3], images[3];
    hpc_snapshot_vector(s, COLUMN_POSITION, particle, x);
    hpc_snapshot_vector(s, COLUMN_WRAPS, particle, wraps);
    hpc_count_images(cell, wraps, images);
    const double within[] = {x[0] - cell->origin[0], x[1] - cell->origin[1],
                             x[2] - cell->origin[2]};
    for (int k = 0; k < 3; k++) {
        const double fraction = dot3(within, cell->reciprocal[k]);
        if (cell->boundary[k] == HPC_PERIODIC && !(fraction >= 0 && fraction <= 1)) {
            images[k] += floor(fraction);
            for (int c = 0; c < 3; c++)
                x[c] -= floor(fraction) * cell->edges[k][c];
        }
        image[k] = fabs(images[k]) <= INT32_MAX ? (int32_t)images[k] : 0;
    }
}

int64_t hpc_snapshot_item_types(const snapshot *s, item_kind kind) {
    const int64_t members = members_of(kind);
    int64_t types = 0;
    for (int64_t k = 0; k < s->topology.is.count[kind]; k++)
        types = max64(types, s->topology.rows[kind][k * (members + 1) + members] + 1);
    return types;
}

/* An open axis reaches equally far both ways from 0, so that centring the cell moves nothing. */
static void enclose_particles(snapshot *s) {
    for (int k = 0; k < 3; k++) {
        double *edge = s->cell.edges[k], reach = 0;
        if (s->cell.boundary[k] != HPC_OPEN)
            continue;
        for (int64_t particle = 0; k < s->dim && particle < s->count; particle++) {
            double x[3];
            hpc_snapshot_vector(s, COLUMN_POSITION, particle, x);
            reach = fmax(reach, fabs(dot3(x, edge)));
        }
        reach = reach > 0 ? 1.125 * reach : k < s->dim ? 1 : 0.5;
        for (int c = 0; c < 3; c++)
            s->cell.origin[c] -= reach * edge[c], edge[c] *= 2 * reach;
    }
}

static void turn_upright(snapshot *s) {
    whole_cell *cell = &s->cell;
    const double *a = cell->edges[0], *b = cell->edges[1], length = hypot(hypot(a[0], a[1]), a[2]);
    double *x = s->axes[0], *y = s->axes[1], *z = s->axes[2];
    for (int c = 0; c < 3; c++)
        x[c] = a[c] / length;
    cross3(x, b, z);
    /* A plane is not turned over, and neither is a cell that need not be turned at all. */
    const double area = copysign(hypot(hypot(z[0], z[1]), z[2]), z[0] == 0 && z[1] == 0 ? z[2] : 1);
    for (int c = 0; c < 3; c++)
        z[c] /= area;
    cross3(z, x, y);
    s->is_turned = a[0] < 0 || a[1] != 0 || a[2] != 0 || b[2] != 0;
    turn(s, cell->origin);
    for (int k = 0; k < 3; k++) {
        double *edge = cell->edges[k];
        turn(s, edge);
        for (int c = k + 1; c < 3; c++)
            edge[c] = 0;
    }
    /* An edge that points backwards gives the same lattice from its other end. */
    for (int k = 1; k < 3; k++)
        for (int c = 0; c <= k && cell->edges[k][k] < 0; c++)
            cell->origin[c] += cell->edges[k][c], cell->edges[k][c] = -cell->edges[k][c];
    hpc_invert_cell(cell);
}

static hpc_status finish_and_write(snapshot *s, const char *path, bool append,
                                   snapshot_writer *write) {
    hpc_topology_of(s->state->terms[TERM_bonded], &s->topology);
    int64_t highest = 0;
    for (int64_t particle = 0; particle < s->count; particle++)
        highest = max64(highest, snapshot_integer(s, COLUMN_SPECIES, particle));
    const int64_t last_species = highest;
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        highest = max64(highest, hpc_snapshot_item_types(s, kind) - 1);
    if (highest >= MOST_TYPES)
        return BAD_ARGUMENT("%s: the format lists every type up to the highest, and %" PRId64
                            " is above the limit of %d",
                            path, highest, MOST_TYPES - 1);
    s->types = last_species + 1;
    s->cell = hpc_whole_cell(&s->state->settings, s->dim);
    enclose_particles(s);
    turn_upright(s);
    TRY(write(s, path, append));
    if (s->is_turned)
        hpc_state_note(s->state, "The file's cell is turned so that its first edge lies along x, "
                                 "and the particles are turned with it.\n");
    return HPC_OK;
}

hpc_status hpc_write_snapshot(sim_state *state, comm *c, const char *path, bool append,
                              snapshot_writer *write) {
    DEFAULT_FP_ENVIRONMENT();
    snapshot s = {state, state->store.dim, .count = state->total};
    for (column k = 0; k <= COLUMN_WRAPS; k++) {
        s.offset[k] = s.length;
        s.columns |= (column_set)(state->store.present[k] || k == COLUMN_MASS) << k;
        s.length = hpc_record_length(s.dim, s.columns);
    }
    hpc_status status = hpc_gather_records(state, c, s.columns, &s.records);
    if (status == HPC_OK && comm_rank(c) == 0)
        status = finish_and_write(&s, path, append, write);
    free(s.records);
    return comm_agree(c, status);
}
