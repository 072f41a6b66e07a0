#include "core/sized.h"

#include "core/error.h"

#include <string.h>

/* A larger size is taken for a struct that was never initialised. */
enum {
    LARGEST_SIZE = 4096
};

hpc_status hpc_copy_sized(const char *function, const char *name, const void *given, void *known,
                          size_t least_size, size_t known_size) {
    if (!given)
        return BAD_ARGUMENT("%s: %s is NULL", function, name);
    const uint32_t size = *(const uint32_t *)given;
    if (size < least_size || size % 8 != 0 || size > LARGEST_SIZE)
        return BAD_ARGUMENT("%s: %s->size is %u; it must be the sizeof the struct", function, name,
                            size);
    memcpy(known, given, size < known_size ? size : known_size);
    for (size_t at = known_size; at < size; at++)
        if (((const unsigned char *)given)[at] != 0)
            return FAIL(HPC_ERROR_UNAVAILABLE,
                        "%s: %s->size is %u, and byte %zu sets an option of a later release",
                        function, name, size, at);
    return HPC_OK;
}
