/* particle_sim_set and particle_sim_get. */
#include "core/values.h"
#include "sim/cpu.h"
#include "sim/device.h"
#include "sim/home.h"

#include <float.h>
#include <inttypes.h>

static const struct {
    const char *name;
    column stored_in;
} fields[] = {
    [HPC_POSITION] = {"positions", COLUMN_POSITION},
    [HPC_VELOCITY] = {"velocities", COLUMN_VELOCITY},
    [HPC_MASS] = {"masses", COLUMN_MASS},
    [HPC_ACCELERATION] = {"accelerations", COLUMN_VELOCITY},
    [HPC_EXTERNAL_FORCE] = {"external forces", COLUMN_EXTERNAL},
    [HPC_RADIUS] = {"radii", COLUMN_RADIUS},
    [HPC_DRAG] = {"drags", COLUMN_DRAG},
};

static hpc_status check_shape(const particle_sim *sim, const char *function, hpc_field field,
                              const double *values, int64_t count) {
    if ((unsigned)field > HPC_DRAG)
        return BAD_ARGUMENT("%s: field %d is not an hpc_field", function, (int)field);
    const int64_t expected = sim->brought * column_values(sim->store.dim, fields[field].stored_in);
    if (count != expected)
        return BAD_ARGUMENT("%s: count is %" PRId64 ", but the %s of %" PRId64
                            " particles are %" PRId64 " doubles",
                            function, count, fields[field].name, sim->brought, expected);
    return values || count == 0 ? HPC_OK : BAD_ARGUMENT("%s: values is NULL", function);
}

static hpc_status check_input(const particle_sim *sim, const char *function, hpc_field field,
                              const double *values, int64_t count) {
    TRY(check_shape(sim, function, field, values, count));
    if (field == HPC_ACCELERATION)
        return BAD_ARGUMENT(
            "%s: the field HPC_ACCELERATION is read only; set HPC_EXTERNAL_FORCE instead",
            function);
    const column c = fields[field].stored_in;
    if (hpc_check_values(function, "values", values, count, is_vector(c)) == HPC_OK)
        return HPC_OK;
    int64_t bad = hpc_first_outside(values, count, is_vector(c) ? -DBL_MAX : 0, DBL_MAX);
    return BAD_ARGUMENT("%s (the %s, particle %" PRId64 ")", hpc_last_error(), fields[field].name,
                        sim->first + bad / column_values(sim->store.dim, c));
}

/* Whether every value on every rank is *common. For masses that is whatever they have in common. */
static hpc_status find_common(particle_sim *sim, column c, const double *values, int64_t count,
                              double *common, bool *all_equal) {
    const int64_t own = count > 0 && c == COLUMN_MASS ? (int64_t)bits_of(values[0]) : 0;
    int64_t maxima[] = {0, count > 0 ? own : INT64_MIN, count > 0 ? ~own : INT64_MIN};
    for (int64_t i = 0; i < count && !maxima[0]; i++)
        maxima[0] = (int64_t)bits_of(values[i]) != own;
    TRY(hpc_comm_agree_max(sim->comm, HPC_OK, maxima, HPC_COUNT_OF(maxima)));
    *all_equal = !maxima[0] && maxima[1] == ~maxima[2];
    *common = double_of((uint64_t)maxima[1]);
    return HPC_OK;
}

static hpc_status store_values(particle_sim *sim, column c, const double *values, int64_t count) {
    store *s = &sim->store;
    bool all_equal = false;
    double common = 0;
    if (c > COLUMN_VELOCITY)
        TRY(find_common(sim, c, values, count, &common, &all_equal));
    if (all_equal) {
        s->present[c] = false;
        sim->common_mass = c == COLUMN_MASS ? common : sim->common_mass;
        return HPC_OK;
    }
    const bool was_present = s->present[c];
    hpc_status status = comm_agree_memory(sim->comm, was_present || hpc_store_fill(s, c, 0),
                                          "a column of particles");
    status = status == HPC_OK ? hpc_sim_take_from_home(sim, c, values, store_column(s, c)) : status;
    s->present[c] = was_present || status == HPC_OK;
    return status;
}

hpc_status particle_sim_set(particle_sim *sim, hpc_field field, const double *values,
                            int64_t count) {
    ENTER(sim);
    TRY(comm_agree_on(sim->comm, __func__, check_input(sim, __func__, field, values, count),
                      (uint64_t)field));
    TRY(hpc_sim_catch_up(sim));
    const column c = fields[field].stored_in;
    TRY(store_values(sim, c, values, count));
    sim->device.unsent |= 1U << c;
    if (c == COLUMN_POSITION) {
        sim->store.present[COLUMN_GIVEN] = false;
        hpc_sim_unsettle(sim);
    } else if (c == COLUMN_MASS || c == COLUMN_RADIUS) {
        sim->checked = sim->forces_known = false;
        sim->prepared &= is_short_range(&sim->settings);
        sim->device.unsent |= UNSENT_MODEL;
    }
    return HPC_OK;
}

static hpc_status get_accelerations(particle_sim *sim, const char *function, double *values) {
    store *s = &sim->store;
    const int64_t width = row_width(s->dim);
    bool on_device = false;
    TRY(hpc_sim_get_ready(sim, function, &on_device));
    TRY(on_device ? hpc_device_accelerations(sim) : hpc_cpu_accelerations(sim));
    const double *rows = s->spare[0].data;
    const int64_t bad = hpc_first_outside(rows, s->count * width, -DBL_MAX, DBL_MAX) / width;
    hpc_status status = HPC_OK;
    if (bad < s->count)
        status =
            FAIL(HPC_ERROR_NUMERIC,
                 "%s: the acceleration of particle %" PRId64 " is not finite after step %" PRId64,
                 function, store_ids(s)[bad], sim->clock.steps);
    TRY(comm_agree(sim->comm, status));
    return hpc_sim_send_home(sim, COLUMN_VELOCITY, rows, values);
}

hpc_status particle_sim_get(particle_sim *sim, hpc_field field, double *values, int64_t count) {
    ENTER(sim);
    TRY(comm_agree_on(sim->comm, __func__, check_shape(sim, __func__, field, values, count),
                      (uint64_t)field));
    TRY(hpc_sim_catch_up(sim));
    if (field == HPC_ACCELERATION)
        return get_accelerations(sim, __func__, values);
    const store *s = &sim->store;
    const column c =
        field == HPC_POSITION && s->present[COLUMN_GIVEN] ? COLUMN_GIVEN : fields[field].stored_in;
    if (s->present[c])
        return hpc_sim_send_home(sim, c, store_column(s, c), values);
    for (int64_t i = 0; i < count; i++)
        values[i] = c == COLUMN_MASS ? sim->common_mass : 0;
    return HPC_OK;
}
