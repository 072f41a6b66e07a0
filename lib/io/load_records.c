/* From the records of a file to a new simulation. */
#include "io/records.h"

hpc_status hpc_loading_add(loading *l, const double *records, int64_t count) {
    const int64_t length = hpc_record_length(l->dim, l->columns);
    for (column c = 0; c <= COLUMN_DRAG && count > 0; c++) {
        if (!(l->columns >> c & 1))
            continue;
        const int64_t values = column_values(l->dim, c);
        if (!hpc_buffer_grow(&l->values[c], l->count + count, l->count,
                             (size_t)values * sizeof(double)))
            return OUT_OF_MEMORY("the particles of a file");
        for (int64_t k = 0; k < count; k++)
            copy_row((double *)l->values[c].data + (l->count + k) * values, records + k * length,
                     values);
        records += values;
    }
    l->count += count;
    return HPC_OK;
}

hpc_status hpc_loading_finish(loading *l, particle_sim **sim) {
    static const hpc_field fields[] = {HPC_POSITION,       HPC_VELOCITY, HPC_MASS,
                                       HPC_EXTERNAL_FORCE, HPC_RADIUS,   HPC_DRAG};
    particle_sim *made = NULL;
    hpc_status status = particle_sim_create(l->dim, l->count, &made);
    for (column c = 0; c <= COLUMN_DRAG && status == HPC_OK; c++) {
        if (l->columns >> c & 1)
            status = particle_sim_set(made, fields[c], l->values[c].data,
                                      l->count * column_values(l->dim, c));
        hpc_buffer_free(&l->values[c]);
    }
    if (status == HPC_OK)
        *sim = made;
    else
        particle_sim_destroy(made);
    return status;
}

void hpc_loading_free(loading *l) {
    for (column c = 0; c <= COLUMN_DRAG; c++)
        hpc_buffer_free(&l->values[c]);
}
