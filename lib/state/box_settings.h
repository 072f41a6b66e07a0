/* The part of the settings that is the box or the cell. */
#ifndef HPC_STATE_BOX_SETTINGS_H
#define HPC_STATE_BOX_SETTINGS_H

#include "state/settings.h"

/* Checks a caller's box and writes it into the settings. */
hpc_status hpc_put_box(const char *function, int dim, const double *lo, const double *hi,
                       const hpc_boundary *boundary, settings *s);

/* The same for a cell. The arrays have three values to a vector, also in a plane. */
hpc_status hpc_put_cell(const char *function, int dim, const double *origin,
                        const double (*edges)[3], const hpc_boundary *boundary, settings *s);
void hpc_get_cell(const settings *s, double *origin, double (*edges)[3]);

/* From settings that have been checked. */
box hpc_box_of(int dim, const settings *s);

hpc_status hpc_check_box(const char *function, int dim, const settings *s);

#endif
