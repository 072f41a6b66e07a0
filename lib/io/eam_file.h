/* Reading the tables of a metal from a funcfl, setfl or Finnis-Sinclair file. */
#ifndef HPC_IO_EAM_FILE_H
#define HPC_IO_EAM_FILE_H

#include "state/force.h"
#include "state/names.h"

/* Lays out, but does not finish, a force with tables for the species up to `species`. `occurs` has
 * a flag for each. */
hpc_status hpc_read_eam(const char *path, const species_names *names, int64_t species,
                        const int64_t *occurs, pair_force *f);

#endif
