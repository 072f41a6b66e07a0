#include "cuda/model.h"

#include "domain/all_gather.h"
#include "space/fold.h"
#include "step/terms.h"

#include <string.h>

static double guess_neighbours(int dim, const extent *occupied, int64_t count, double list_radius) {
    double neighbours = (double)count * (dim == 2 ? 3.14 : 4.19);
    for (int c = 0; c < dim; c++)
        neighbours *= list_radius / fmax(occupied->hi[c] - occupied->lo[c], 2 * list_radius);
    return neighbours;
}

/* A thin gas can afford a wide skin: a thread has little to do for its first few partners. */
static double choose_list_radius(const sim_state *s, const extent *occupied) {
    const double cutoff = s->force.cutoff,
                 neighbours = guess_neighbours(s->store.dim, occupied, s->store.count, cutoff);
    const double list_radius =
        cutoff * fmin(fmax(pow(6 / neighbours, 1.0 / s->store.dim), 1.15), 4);
    return s->box.skewed ? fmin(list_radius, fmax(cutoff, 0.5 * s->box.cell.shortest_side))
                         : list_radius;
}

/* The device keeps one grid until the next upload, so a compact cloud gets room to spread. */
static void plan_list(const sim_run *run, double list_radius, device_model *model) {
    const sim_state *state = &run->state;
    const store *s = &state->store;
    const box b = fractional_box(&state->box);
    const int64_t width = row_width(s->dim), rows = s->count + s->ghosts;
    const double *x = store_column(s, COLUMN_POSITION);
    for (int64_t row = 0; state->box.skewed && row < s->count; row++)
        find_fractional(s->dim, &state->box.cell, x + row * width,
                        (double *)run->rows.data + row * width);
    x = state->box.skewed ? run->rows.data : x;
    extent room = hpc_sample_extent(s->dim, &b, x, s->count, state->force.cutoff);
    model->list_radius = list_radius > 0 ? list_radius : choose_list_radius(state, &room);
    model->neighbours = guess_neighbours(s->dim, &room, s->count, model->list_radius);
    /* The margin covers the rounding of scaled positions. */
    const double cell = model->list_radius * (1 + 0x1p-12) + folding_slack(&state->box);
    room = hpc_sample_extent(s->dim, &b, x, s->count, cell);
    for (int c = 0; c < s->dim && s->ghosts > 0; c++)
        room.lo[c] -= cell, room.hi[c] += cell;
    model->cells = hpc_plan_grid(s->dim, &b, &room, rows, cell);
    for (int doubling = 0; doubling < 16 && cell_count(&model->cells) < rows / 8; doubling++) {
        for (int c = 0; c < s->dim; c++)
            room.hi[c] += room.hi[c] - room.lo[c] + cell;
        model->cells = hpc_plan_grid(s->dim, &b, &room, rows, cell);
    }
}

device_model hpc_device_model(const sim_run *run, double list_radius) {
    const sim_state *state = &run->state;
    const store *s = &state->store;
    const pair_force *f = &state->force;
    device_model model = {.dim = s->dim,
                          .count = s->count,
                          .numbers = store_ids(s),
                          .among_ranks = run->comm,
                          .rank_on_node = run->comm ? run->comm->rank_on_node : 0,
                          .family = acting_family(f),
                          .law = f->ordered,
                          .fixed = f->fixed,
                          .space = state->box,
                          .exclusions = state->exclusions,
                          .total = state->total,
                          .cutoff = f->cutoff,
                          .gravity = f->gravity};
    hpc_terms_suit_device(run, model.terms);
    if (needs_neighbours(f))
        plan_list(run, list_radius, &model);
    if (needs_neighbours(f) && run->comm) {
        model.ghosts = s->ghosts;
        model.outgoing = run->domain.ghosts.outgoing;
        model.outgoing_rows = run->domain.ghosts.rows.data;
    }
    if (model.family == FAMILY_FIXED_POINT)
        model.scaling = hpc_scaled_frame(s->dim, &state->box, &f->fixed);
    return model;
}

static hpc_status gather(const sim_run *run, column c, const double *own, double *all) {
    const store *s = &run->state.store;
    for (int64_t k = 0; k < run->state.total && !own; k++)
        all[k] = s->fallback[c];
    if (own && !run->comm)
        memcpy(all, own, (size_t)s->count * row_size(s, c));
    return own && run->comm
               ? hpc_gather_shares(run->comm, run->state.total, column_width(s->dim, c), own, all)
               : HPC_OK;
}

hpc_status hpc_gather_sources(sim_run *run, all_sources *sources, const double *own) {
    const int64_t width = row_width(run->state.store.dim);
    TRY(gather(run, COLUMN_POSITION, own, sources->x));
    for (int64_t k = 0, count = 0; k < run->state.total; k++)
        if (sources->mass[k] > 0)
            copy_row(sources->massive_x + count++ * width, sources->x + k * width, width);
    return HPC_OK;
}

hpc_status hpc_add_sources(sim_run *run, all_sources *sources, device_model *model) {
    const store *s = &run->state.store;
    const int64_t width = row_width(s->dim), total = run->state.total;
    TRY(comm_agree_memory(
        run->comm, hpc_buffer_reserve(&sources->memory, total * (2 * width + 4), sizeof(double)),
        "the list of massive bodies"));
    sources->x = sources->memory.data;
    sources->massive_x = sources->x + total * width;
    sources->mass = sources->massive_x + total * width;
    sources->radius = sources->mass + total;
    double *massive_mass = sources->radius + total;
    uint32_t *source_of_row = (uint32_t *)(massive_mass + total);
    TRY(gather(run, COLUMN_MASS, store_column(s, COLUMN_MASS), sources->mass));
    TRY(gather(run, COLUMN_RADIUS, store_column(s, COLUMN_RADIUS), sources->radius));
    TRY(hpc_gather_sources(run, sources, store_column(s, COLUMN_POSITION)));
    int64_t count = 0;
    for (int64_t k = 0; k < total; k++) {
        source_of_row[k] = sources->mass[k] > 0 ? (uint32_t)count : NO_SOURCE;
        massive_mass[count] = sources->mass[k];
        sources->radius[count] = sources->radius[k];
        count += sources->mass[k] > 0;
    }
    model->massive = (bodies){count, sources->massive_x, massive_mass,
                              s->present[COLUMN_RADIUS] ? sources->radius : NULL};
    model->source_of_row = run->comm ? NULL : source_of_row;
    model->gravity.needs_care = hpc_gravity_needs_care(s->dim, &model->gravity, &model->massive,
                                                       &(bodies){.count = total, .x = sources->x});
    if (count > 0 && !model->gravity.needs_care)
        model->frame = hpc_gravity_frame(s->dim, &model->gravity, &model->massive);
    return HPC_OK;
}
