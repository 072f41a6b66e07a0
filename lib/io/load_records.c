/* From the records of a file to a state. */
#include "io/records.h"

hpc_status hpc_loading_add(loading *l, const double *records, int64_t count) {
    const int64_t length = count > 1 ? hpc_record_length(l->dim, l->columns) : 0;
    for (column_set left = l->columns; left != 0 && count > 0; left &= left - 1) {
        const column c = (column)__builtin_ctz(left);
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

hpc_status hpc_loading_put(loading *l, sim_state *s) {
    for (column c = 0; c < COLUMNS; c++) {
        if (l->columns >> c & 1)
            TRY(hpc_state_load_column("the file", s, c, l->values[c].data));
        hpc_buffer_free(&l->values[c]);
    }
    return HPC_OK;
}

hpc_status hpc_loading_finish(loading *l, sim_state *s) {
    TRY(hpc_state_create("the file", s, l->dim, l->count));
    return hpc_loading_put(l, s);
}

void hpc_loading_free(loading *l) {
    for (column c = 0; c < COLUMNS; c++)
        hpc_buffer_free(&l->values[c]);
}
