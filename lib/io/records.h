/* Particles as files hold them: one record each, in the order of their numbers. A record has the
 * values of the columns in a mask, in the order of the columns, with dim values to a vector. */
#ifndef HPC_IO_RECORDS_H
#define HPC_IO_RECORDS_H

#include "io/output.h"
#include "sim/sim.h"

enum {
    ALWAYS_STORED = 1 << COLUMN_POSITION | 1 << COLUMN_VELOCITY,
    STORABLE = (2 << COLUMN_DRAG) - 1,
    LONGEST_RECORD = 12,
    PIECE = 16384 /* the most records that rank 0 holds at once */
};

int64_t hpc_record_length(int dim, unsigned columns);
unsigned hpc_present_columns(const particle_sim *sim);

/* How a format is written. Rank 0 alone calls these, in this order; the last may be NULL. */
typedef struct file_format {
    void (*header)(struct file_format *format, const particle_sim *sim, output *out);
    void (*records)(struct file_format *format, const double *records, int64_t count, output *out);
    void (*trailer)(struct file_format *format, output *out);
    int dim;
    unsigned columns;
} file_format;

/* Collective. */
hpc_status hpc_write_particles(particle_sim *sim, const char *function, const char *path,
                               output_repair *repair, file_format *format);

/* The arrays of a file that is being read. All zero but `dim` and `columns` is empty. */
typedef struct loading {
    int dim;
    unsigned columns;
    int64_t count;
    buffer values[COLUMN_DRAG + 1];
} loading;

hpc_status hpc_loading_add(loading *l, const double *records, int64_t count);

/* A new simulation of the particles. The arrays are freed on the way. */
hpc_status hpc_loading_finish(loading *l, particle_sim **sim);
void hpc_loading_free(loading *l);

#endif
