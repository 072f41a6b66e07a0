#include "state/names.h"

#include "core/error.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static int64_t place_of(const species_names *names, int64_t species) {
    int64_t low = 0;
    for (int64_t high = names->count; low < high;) {
        const int64_t middle = (low + high) / 2;
        if (name_entry(names, middle)->species < species)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const char *hpc_name_of(const species_names *names, int64_t species) {
    const int64_t at = place_of(names, species);
    return at < names->count && name_entry(names, at)->species == species
               ? name_entry(names, at)->text
               : NULL;
}

hpc_status hpc_names_prepare(const char *function, species_names *names, int64_t species,
                             const char *text, char **copy) {
    *copy = NULL;
    if (species < 0)
        return BAD_ARGUMENT("%s: species is %" PRId64 "; it must be 0 or more", function, species);
    if (!text)
        return HPC_OK;
    size_t length = 0;
    while (length <= LONGEST_NAME && (unsigned char)text[length] >= ' ')
        length++;
    if (length == 0 || length > LONGEST_NAME || text[length] != '\0')
        return BAD_ARGUMENT("%s: a name must have 1 to %d bytes, and no control characters",
                            function, LONGEST_NAME);
    if (!hpc_buffer_grow(&names->entries, names->count + 1, names->count, sizeof(species_name)) ||
        !(*copy = hpc_allocate((int64_t)length + 1, 1)))
        return OUT_OF_MEMORY("the name of a species");
    memcpy(*copy, text, length + 1);
    return HPC_OK;
}

void hpc_names_put(species_names *names, int64_t species, char *copy) {
    const int64_t at = place_of(names, species), old = hpc_name_of(names, species) != NULL;
    species_name *entries = names->entries.data;
    if (!old && !copy)
        return;
    if (old)
        free(entries[at].text);
    memmove(entries + at + (copy != NULL), entries + at + old,
            (size_t)(names->count - at - old) * sizeof *entries);
    names->count += (copy != NULL) - old;
    if (copy)
        entries[at] = (species_name){species, copy};
}

uint64_t hpc_names_hash(const species_names *names) {
    uint64_t hash = 0;
    for (int64_t k = 0; k < names->count; k++)
        hash = scramble(hash + (uint64_t)name_entry(names, k)->species) +
               hash_text(name_entry(names, k)->text);
    return hash;
}

void hpc_names_free(species_names *names) {
    for (int64_t k = 0; k < names->count; k++)
        free(name_entry(names, k)->text);
    hpc_buffer_free(&names->entries);
    names->count = 0;
}
