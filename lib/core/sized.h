/* Public structs that begin with their size, from a caller of this or any other release. */
#ifndef HPC_CORE_SIZED_H
#define HPC_CORE_SIZED_H

#include "core/base.h"

#include <hpcsim.h>

/* `known` holds the defaults, which fields that the caller lacks keep. Fields that we lack must be
 * zero, or else this gives HPC_ERROR_UNAVAILABLE after copying the rest. */
hpc_status hpc_copy_sized(const char *function, const char *name, const void *given, void *known,
                          size_t least_size, size_t known_size);

#endif
