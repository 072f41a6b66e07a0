/* Numbering the names of species as a file gives them. */
#ifndef HPC_IO_DICTIONARY_H
#define HPC_IO_DICTIONARY_H

#include "io/lines.h"
#include "state/names.h"

/* All zero is empty. */
typedef struct dictionary {
    species_names names; /* numbered from 0 without gaps, in the order in which they came */
    buffer places;       /* a hash table of those numbers, plus one */
    int64_t size;
} dictionary;

/* Adds the name if it is new. It may be empty. One that is too long is cut, and control characters
 * become spaces. */
hpc_status hpc_look_up(dictionary *d, text name, int64_t *number);
void hpc_dictionary_free(dictionary *d);

#endif
