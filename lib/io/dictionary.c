#include "io/dictionary.h"

#include <string.h>

static int64_t *place_for(const dictionary *d, const char *name) {
    int64_t *places = d->places.data;
    uint64_t at = hash_text(name);
    for (;; at++) {
        int64_t *place = places + (at & (uint64_t)(d->size - 1));
        if (*place == 0 || strcmp(name_entry(&d->names, *place - 1)->text, name) == 0)
            return place;
    }
}

static bool make_room(dictionary *d) {
    if (2 * d->names.count < d->size)
        return true;
    const int64_t size = max64(64, 4 * d->size);
    if (!hpc_buffer_reserve(&d->places, size, sizeof(int64_t)))
        return false;
    memset(d->places.data, 0, (size_t)(d->size = size) * sizeof(int64_t));
    for (int64_t k = 0; k < d->names.count; k++)
        *place_for(d, name_entry(&d->names, k)->text) = k + 1;
    return true;
}

hpc_status hpc_look_up(dictionary *d, text name, int64_t *number) {
    char plain[LONGEST_NAME + 1], *copy = NULL;
    const int64_t length = min64(name.end - name.begin, LONGEST_NAME);
    for (int64_t k = 0; k < length; k++)
        plain[k] = (char)((unsigned char)name.begin[k] < ' ' ? ' ' : name.begin[k]);
    plain[length] = '\0';
    if (!make_room(d))
        return OUT_OF_MEMORY("the names of species");
    int64_t *place = place_for(d, plain);
    if (*place == 0) {
        TRY(hpc_names_prepare("the file", &d->names, d->names.count, length > 0 ? plain : "?",
                              &copy));
        hpc_names_put(&d->names, d->names.count, copy);
        if (length == 0)
            *copy = '\0';
        *place = d->names.count;
    }
    *number = *place - 1;
    return HPC_OK;
}

void hpc_dictionary_free(dictionary *d) {
    hpc_names_free(&d->names);
    hpc_buffer_free(&d->places);
}
