/* The per-thread failure message behind hpc_last_error. */
#ifndef HPC_CORE_ERROR_H
#define HPC_CORE_ERROR_H

#include <hpcsim.h>

enum {
    ERROR_TEXT_SIZE = 512
};

/* An argument may be hpc_last_error() itself, to add context to a message. */
void hpc_error_record(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

/* Records the message and gives the status. */
#define FAIL(status, ...) (hpc_error_record(__VA_ARGS__), (hpc_status)(status))
#define BAD_ARGUMENT(...) FAIL(HPC_ERROR_ARGUMENT, __VA_ARGS__)
#define OUT_OF_MEMORY(what) FAIL(HPC_ERROR_MEMORY, "out of memory for %s", what)

/* Returns from the calling function if the call fails. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        hpc_status tried = (call);                                                                 \
        if (tried != HPC_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

#endif
