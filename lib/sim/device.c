#include "sim/device.h"

#include "sim/cpu.h"
#include "sim/loader.h"

#include <stdlib.h>

_Static_assert((int)DEVICE_DRAG == (int)COLUMN_DRAG && (int)DEVICE_MASS == (int)COLUMN_MASS,
               "the device numbers its columns as the store does");

static const device_plugin *plugin(void) {
    return hpc_plugin()->plugin;
}

static hpc_status reported(hpc_status status) {
    return status == HPC_OK ? HPC_OK : FAIL(status, "the CUDA back end: %s", plugin()->message());
}

/* The device keeps one grid until the next upload, so a compact cloud gets room to spread. */
static grid roomy_grid(const particle_sim *sim) {
    const store *s = &sim->store;
    const double cutoff = sim->law.cutoff;
    extent room =
        hpc_sample_extent(s->dim, &sim->box, store_column(s, COLUMN_POSITION), s->count, cutoff);
    grid cells = hpc_plan_grid(s->dim, &sim->box, &room, s->count, cutoff);
    for (int doubling = 0; doubling < 16 && cell_count(&cells) < s->count / 8; doubling++) {
        for (int c = 0; c < s->dim; c++)
            room.hi[c] += room.hi[c] - room.lo[c] + cutoff;
        cells = hpc_plan_grid(s->dim, &sim->box, &room, s->count, cutoff);
    }
    return cells;
}

static void list_massive(const particle_sim *sim, double *memory, device_model *model) {
    const store *s = &sim->store;
    const int64_t width = row_width(s->dim);
    const double *mass = store_column(s, COLUMN_MASS), *radius = store_column(s, COLUMN_RADIUS);
    double *masses = memory + s->count * width, *radii = masses + s->count;
    uint32_t *rows = (uint32_t *)(radii + s->count);
    int64_t count = 0;
    for (int64_t row = 0; row < s->count; row++) {
        copy_row(memory + count * width, store_column(s, COLUMN_POSITION) + row * width, width);
        masses[count] = mass ? mass[row] : sim->common_mass;
        radii[count] = radius ? radius[row] : 0;
        rows[count] = (uint32_t)row;
        count += masses[count] > 0;
    }
    model->massive = (bodies){count, memory, masses, radius ? radii : NULL};
    model->massive_rows = rows;
    model->gravity.needs_care =
        hpc_gravity_needs_care(s->dim, &sim->gravity_law, &model->massive,
                               &(bodies){.count = s->count, .x = store_column(s, COLUMN_POSITION)});
    if (count > 0 && !model->gravity.needs_care)
        model->frame = hpc_gravity_frame(s->dim, &sim->gravity_law, &model->massive);
}

static hpc_status send_model(particle_sim *sim) {
    const store *s = &sim->store;
    device_model model = {
        .dim = s->dim, .count = s->count, .law = sim->law, .gravity = sim->gravity_law};
    double *memory = NULL;
    if (is_short_range(&sim->settings)) {
        model.force = DEVICE_SHORT_RANGE;
        model.table_rows = sim->settings.force.detail;
        model.cells = roomy_grid(sim);
    } else if (sim->settings.force.kind == FORCE_GRAVITY) {
        model.force = DEVICE_GRAVITY;
        memory = hpc_allocate(s->count * (row_width(s->dim) + 3), sizeof *memory);
        if (!memory)
            return OUT_OF_MEMORY("the list of massive bodies");
        list_massive(sim, memory, &model);
    }
    hpc_status status = reported(plugin()->open(&sim->device.run, &model));
    free(memory);
    return status;
}

hpc_status hpc_device_upload(particle_sim *sim) {
    device_state *device = &sim->device;
    if (!sim->store.in_order) {
        sim->prepared = sim->forces_known = false;
        if (!hpc_store_sort_by_number(&sim->store, 0, hpc_sim_light_threads(sim)))
            return OUT_OF_MEMORY("sorting the particles");
    }
    if (device->unsent & (UNSENT_MODEL | 1U << COLUMN_POSITION)) {
        device->unsent = UNSENT_ALL;
        TRY(send_model(sim));
    }
    for (column c = 0; c <= COLUMN_DRAG; c++)
        if (device->unsent >> c & 1)
            TRY(reported(
                plugin()->upload(device->run, (device_column)c, store_column(&sim->store, c))));
    device->unsent = 0;
    return HPC_OK;
}

hpc_status hpc_device_download(particle_sim *sim) {
    for (column c = COLUMN_POSITION; c <= COLUMN_VELOCITY; c++)
        TRY(reported(
            plugin()->download(sim->device.run, (device_column)c, store_column(&sim->store, c))));
    sim->device.ahead = false;
    return HPC_OK;
}

hpc_status hpc_device_step(particle_sim *sim, int64_t steps) {
    const move_job job = hpc_sim_move_job(sim);
    device_outcome outcome = {.blown = -1};
    hpc_status status = reported(plugin()->step(sim->device.run, &job.rule, steps, &outcome));
    if (status != HPC_OK) {
        /* What the device holds is now unknown, so the run goes back to the store's state. */
        sim->clock = sim->device.ahead ? sim->device.clock_of_store : sim->clock;
        hpc_device_release(sim);
        return status;
    }
    if (!sim->device.ahead)
        sim->device.clock_of_store = sim->clock;
    sim->device.ahead = true;
    sim->clock.steps += outcome.steps;
    sim->clock.half_collisions += outcome.half_collisions;
    sim->prepared = sim->forces_known = sim->store.present[COLUMN_GIVEN] = false;
    sim->near.reach = 0;
    return outcome.blown < 0 ? HPC_OK : hpc_sim_blew_up(outcome.blown, sim->clock.steps);
}

hpc_status hpc_device_accelerations(particle_sim *sim) {
    store *s = &sim->store;
    const move_job job = hpc_sim_move_job(sim);
    if (!hpc_buffer_reserve(&s->spare[0], s->count * row_width(s->dim), sizeof(double)))
        return OUT_OF_MEMORY("the accelerations");
    return reported(plugin()->accelerations(sim->device.run, &job.rule, s->spare[0].data));
}

hpc_status hpc_device_total(particle_sim *sim, hpc_quantity quantity, exact_sum *total) {
    const move_job job = hpc_sim_move_job(sim);
    return reported(plugin()->total(sim->device.run, &job.rule, quantity, total));
}

void hpc_device_release(particle_sim *sim) {
    if (sim->device.run)
        plugin()->close(sim->device.run);
    sim->device = (device_state){.unsent = UNSENT_ALL};
}
