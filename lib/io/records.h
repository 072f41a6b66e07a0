/* Particles as files hold them: one record each, in the order of their numbers. A record has the
 * values of the columns in a set, in the order of the columns, with dim values to a vector. */
#ifndef HPC_IO_RECORDS_H
#define HPC_IO_RECORDS_H

#include "domain/comm.h"
#include "io/output.h"
#include "state/state.h"
#include "state/transfer.h"

enum {
    LONGEST_RECORD = 3 * COLUMNS,
    PIECE = 16384 /* the most records that rank 0 holds at once */
};

HPC_INLINE int64_t hpc_record_length(int dim, column_set columns) {
    int64_t length = 0;
    for (column c = 0; c < COLUMNS; c++)
        length += columns >> c & 1 ? column_values(dim, c) : 0;
    return length;
}

/* How a format is written. Rank 0 alone calls these, in this order. With `begin_column` each column
 * is written by itself, and without it all are side by side. The last may be NULL too. */
typedef struct file_format {
    void (*header)(struct file_format *format, const sim_state *s, output *out);
    void (*begin_column)(struct file_format *format, const sim_state *s, column c, output *out);
    void (*records)(struct file_format *format, const double *records, int64_t count,
                    int64_t length, output *out);
    void (*trailer)(struct file_format *format, output *out);
    column_set columns;
    uint32_t *crc; /* if not NULL, records only extend this, so that ranks may write them */
} file_format;

/* Collective. */
hpc_status hpc_write_particles(const sim_state *s, comm *c, const char *path, output_repair *repair,
                               file_format *format);

/* Collective. On rank 0, *all becomes every record, for the caller to free even after a failure. */
hpc_status hpc_gather_records(const sim_state *s, comm *c, column_set columns, double **all);

/* The arrays of a file that is being read. All zero but `dim` and `columns` is empty. */
typedef struct loading {
    int dim;
    column_set columns;
    int64_t count;
    buffer values[COLUMNS];
} loading;

hpc_status hpc_loading_add(loading *l, const double *records, int64_t count);

/* Checks the columns, and sets them in a state of as many particles, or in a new one. The arrays
 * are freed on the way. */
hpc_status hpc_loading_put(loading *l, sim_state *s);
hpc_status hpc_loading_finish(loading *l, sim_state *s);
void hpc_loading_free(loading *l);

#endif
