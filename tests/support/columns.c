#include "support/columns.h"

#include "state/columns.h"

static void visit_column(particle_sim *sim, column c, bool sets) {
    const particle_sim_info info = describe(sim);
    const hpc_field field = (hpc_field)column_specs[c].field;
    const int64_t each = column_values(info.dim, c), count = info.count * each;
    int64_t *labels = calloc((size_t)count + 1, 2 * sizeof *labels), *found = labels + count;
    for (int64_t k = 0; k < count; k++) {
        const uint64_t random = scramble((uint64_t)(info.first * each + k) * COLUMNS + c);
        labels[k] = (int64_t)(!column_has(c, INTEGER) ? bits_of(0.5 + (double)(random % 999) / 999)
                              : column_has(c, NOT_NEGATIVE) ? random % 3
                                                            : random);
    }
    if (sets)
        assert_ok(column_has(c, INTEGER) ? particle_sim_set_integers(sim, field, labels, count)
                                         : particle_sim_set(sim, field, (double *)labels, count));
    assert_ok(column_has(c, INTEGER) ? particle_sim_get_integers(sim, field, found, count)
                                     : particle_sim_get(sim, field, (double *)found, count));
    assert_memory_equal(found, labels, (size_t)count * sizeof *labels);
    free(labels);
}

static void visit_columns(particle_sim *sim, bool sets) {
    static const char *const names[] = {"Ar", "8 bytes!", "a longer name, \xC3\xA9"};
    for (column c = 0; c < COLUMNS; c++)
        if (column_specs[c].field != NO_FIELD && !column_has(c, MOVES))
            visit_column(sim, c, sets);
    for (int64_t k = 0; k < HPC_COUNT_OF(names); k++) {
        if (sets)
            assert_ok(particle_sim_name_species(sim, k << 20 * k, names[k]));
        assert_string_equal(particle_sim_species_name(sim, k << 20 * k), names[k]);
    }
}

void label_every_column(particle_sim *sim) {
    visit_columns(sim, true);
}

void assert_every_label(particle_sim *sim) {
    visit_columns(sim, false);
}
