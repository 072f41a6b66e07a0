#include "state/force.h"

#include "core/error.h"
#include "core/values.h"
#include "fixed_point/values.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static hpc_status check_range(const char *function, const char *name, double value, double least) {
    if (value >= least && value <= LARGEST_COORDINATE)
        return HPC_OK;
    return BAD_ARGUMENT("%s: %s is %g; it must be from %g to %g", function, name, value, least,
                        LARGEST_COORDINATE);
}

static hpc_status check_length(const char *function, const char *name, double value) {
    return check_range(function, name, value, 1 / LARGEST_COORDINATE);
}

static hpc_status finish_none(const char *function, pair_force *f) {
    (void)function, (void)f;
    return HPC_OK;
}

static hpc_status finish_soft(const char *function, pair_force *f) {
    const double cutoff = f->values[0], min_distance = f->values[1];
    TRY(check_length(function, "cutoff", cutoff));
    if (!(min_distance >= 0 && min_distance <= cutoff))
        return BAD_ARGUMENT("%s: min_distance is %g; it must be from 0 to the cutoff", function,
                            min_distance);
    f->ordered = hpc_soft_law(cutoff, min_distance);
    return HPC_OK;
}

static hpc_status finish_lennard_jones(const char *function, pair_force *f) {
    TRY(check_range(function, "epsilon", f->values[0], 0));
    TRY(check_length(function, "sigma", f->values[1]));
    TRY(check_length(function, "cutoff", f->values[2]));
    f->ordered = hpc_lennard_jones_law(f->values[0], f->values[1], f->values[2]);
    return HPC_OK;
}

static hpc_status finish_table(const char *function, pair_force *f) {
    const double first = f->values[0], cutoff = f->values[1], *forces = f->values + 2;
    const int64_t points = f->count - 2;
    TRY(check_length(function, "cutoff", cutoff));
    if (!(first >= 0 && first < cutoff))
        return BAD_ARGUMENT("%s: first is %g; it must be from 0 to below the cutoff", function,
                            first);
    TRY(hpc_check_values(function, "forces", forces, points, true));
    if (!hpc_buffer_reserve(&f->derived, points * TABLE_ROW, sizeof(double)))
        return OUT_OF_MEMORY("the table of forces");
    f->ordered = hpc_table_law(first, cutoff, forces, points, f->derived.data);
    return HPC_OK;
}

static hpc_status finish_callback(const char *function, pair_force *f) {
    TRY(check_length(function, "cutoff", f->values[0]));
    f->ordered = hpc_callback_law(f->values[0], NULL, NULL);
    return HPC_OK;
}

static hpc_status finish_gravity(const char *function, pair_force *f) {
    const double *v = f->values;
    const hpc_gravity_options options = {
        sizeof options, v[3] >= 0 && v[3] < 99 ? (int32_t)v[3] : -1, v[0], v[1], v[2]};
    f->cutoff = INFINITY;
    return hpc_gravity_law(function, &options, &f->gravity);
}

hpc_status hpc_force_fit_sizes(const char *function, pair_force *f, const size_classes *sizes) {
    TRY(hpc_fixed_derive(function, only_lists(f) ? f->list_values : f->values, sizes, &f->derived,
                         &f->fixed));
    f->cutoff = f->fixed.range;
    /* A GPU's sweep applies the law in any case, so its epsilon must be 0. */
    if (only_lists(f))
        ((double *)f->derived.data)[1] = 0;
    return HPC_OK;
}

static hpc_status finish_by_options(const char *function, pair_force *f) {
    TRY(hpc_fixed_check_values(function, f->values, f->count));
    return hpc_force_fit_sizes(function, f, NULL);
}

/* The list of soft spheres: as wide as the range, or if that is 0 as their radii say. */
static hpc_status ask_for_list(const char *function, pair_force *f, double range) {
    const hpc_pair_options spheres = {.law = HPC_LAW_HARMONIC,
                                      .species = 1,
                                      .epsilon = &(double){1},
                                      .sigma = range > 0 ? &range : NULL};
    hpc_fixed_write_values(&spheres, f->list_values);
    return hpc_force_fit_sizes(function, f, NULL);
}

static hpc_status finish_list(const char *function, pair_force *f) {
    TRY(check_length(function, "cutoff", f->values[0]));
    return ask_for_list(function, f, f->values[0]);
}

static hpc_status finish_metal(const char *function, pair_force *f) {
    TRY(hpc_eam_derive(function, f->values, f->count, &f->tables, &f->metal));
    return ask_for_list(function, f, f->values[EAM_CUTOFF]);
}

static hpc_status finish_contact(const char *function, pair_force *f) {
    TRY(hpc_check_contact_values(function, f->values, f->count));
    return ask_for_list(function, f, 0);
}

static const struct {
    force_family family;
    int64_t fewest_values, most_values;
    hpc_status (*finish)(const char *function, pair_force *f);
} kinds[] = {
    [FORCE_NONE] = {FAMILY_NONE, 0, 0, finish_none},
    [FORCE_SOFT] = {FAMILY_ORDERED, 2, 2, finish_soft},
    [FORCE_LENNARD_JONES] = {FAMILY_ORDERED, 3, 3, finish_lennard_jones},
    [FORCE_TABLE] = {FAMILY_ORDERED, 4, 2 + LONGEST_TABLE, finish_table},
    [FORCE_CALLBACK] = {FAMILY_ORDERED, 1, 1, finish_callback},
    [FORCE_GRAVITY] = {FAMILY_GRAVITY, 4, 4, finish_gravity},
    [FORCE_BY_OPTIONS] = {FAMILY_FIXED_POINT, LEADING_VALUES, INT64_C(1) << 31, finish_by_options},
    [FORCE_LIST] = {FAMILY_FIXED_POINT, 1, 1, finish_list},
    [FORCE_METAL] = {FAMILY_FIXED_POINT, EAM_LEADING_VALUES, INT64_C(1) << 31, finish_metal},
    [FORCE_CONTACT] = {FAMILY_FIXED_POINT, CONTACT_VALUES, CONTACT_VALUES + MOST_WALLS *WALL_VALUES,
                       finish_contact},
};
_Static_assert(HPC_COUNT_OF(kinds) == FORCE_KINDS, "every kind of force has a row");

hpc_status hpc_force_begin(pair_force *f, int64_t kind, int64_t count, const double *values,
                           int64_t given) {
    *f = (pair_force){0};
    if (kind < 0 || kind >= FORCE_KINDS || count < kinds[kind].fewest_values ||
        count > kinds[kind].most_values)
        return BAD_ARGUMENT("there is no force of kind %" PRId64 " with %" PRId64 " values", kind,
                            count);
    double *room = hpc_allocate_zeroed(count, sizeof *room);
    if (!room)
        return OUT_OF_MEMORY("the values of a force");
    *f = (pair_force){
        .kind = (force_kind)kind, .count = count, .values = room, .family = kinds[kind].family};
    if (given > 0)
        memcpy(f->values, values, (size_t)given * sizeof *values);
    return HPC_OK;
}

hpc_status hpc_force_finish(const char *function, pair_force *f) {
    TRY(kinds[f->kind].finish(function, f));
    if (f->family == FAMILY_ORDERED)
        f->cutoff = f->ordered.cutoff;
    return HPC_OK;
}

uint64_t hpc_force_hash(const pair_force *f) {
    return hash_words(f->values, (size_t)f->count * sizeof(double)) + f->kind;
}

bool hpc_same_force(const pair_force *one, const pair_force *other) {
    /* What a callback computes may have changed. */
    return one->kind == other->kind && one->kind != FORCE_CALLBACK && one->count == other->count &&
           (one->count == 0 ||
            memcmp(one->values, other->values, (size_t)one->count * sizeof(double)) == 0);
}

void hpc_force_free(pair_force *f) {
    free(f->values);
    hpc_buffer_free(&f->derived), hpc_buffer_free(&f->tables);
    *f = (pair_force){0};
}
