/* The names of species. */
#ifndef HPC_STATE_NAMES_H
#define HPC_STATE_NAMES_H

#include "core/memory.h"

#include <hpcsim.h>

enum {
    LONGEST_NAME = 255
};

typedef struct species_name {
    int64_t species;
    char *text;
} species_name;

/* In ascending order of species. All zero is empty. */
typedef struct species_names {
    buffer entries;
    int64_t count;
} species_names;

HPC_INLINE const species_name *name_entry(const species_names *names, int64_t k) {
    return (const species_name *)names->entries.data + k;
}

/* NULL if there is none. */
const char *hpc_name_of(const species_names *names, int64_t species);

/* Checks a name, and makes all the room for it. *copy is NULL if `text` is. */
hpc_status hpc_names_prepare(const char *function, species_names *names, int64_t species,
                             const char *text, char **copy);

/* Takes over a prepared copy. NULL removes the name. */
void hpc_names_put(species_names *names, int64_t species, char *copy);

uint64_t hpc_names_hash(const species_names *names);
void hpc_names_free(species_names *names);

#endif
