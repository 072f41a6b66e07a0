#include "schemes/carried.h"

hpc_status hpc_add_carried_columns(sim_run *run, column_set columns) {
    store *s = &run->state.store;
    bool allocated = true;
    for (column c = 0; c < COLUMNS; c++)
        allocated = allocated &&
                    (!(columns >> c & 1) || s->present[c] || hpc_store_reserve(s, c, s->count, 0));
    TRY(comm_agree_memory(run->comm, allocated, "the bodies' derivatives"));
    for (column c = COLUMN_X_CARRY; c <= COLUMN_STATE_HASH; c++)
        s->present[c] = columns >> c & 1 && hpc_store_add_column(s, c);
    return HPC_OK;
}

int64_t hpc_hash_of_bodies(const sim_state *s, const point_mass *all) {
    const settings *set = &s->settings;
    const double numbers[] = {s->force.gravity.g, s->force.gravity.softening, set->gm,
                              (double)set->integrator, (double)set->needs_accelerations};
    uint64_t hash = hash_words(numbers, sizeof numbers) +
                    scramble(hash_words(&set->primary, sizeof set->primary));
    for (int64_t i = 0; i < s->total; i++)
        hash = scramble(hash) + hash_words(&all[i], offsetof(point_mass, radius));
    return (int64_t)(hash | 1);
}

hpc_status hpc_has_state_hash(sim_run *run, int64_t hash, bool *holds) {
    const store *s = &run->state.store;
    int64_t broken = 0;
    for (int64_t row = 0; row < s->count; row++)
        broken |= store_integers(s, COLUMN_STATE_HASH)[row] != hash;
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, &broken, 1));
    *holds = !broken;
    return HPC_OK;
}
