/* A long series of calls in which any one allocation may fail. A call that reports it is made
 * again, and the outcome must be that of an undisturbed series. */
#ifndef TESTS_SUPPORT_TRIAL_H
#define TESTS_SUPPORT_TRIAL_H

#include "support/scenario.h"

#define assert_ok_at_last(failures, call)                                                          \
    do {                                                                                           \
        hpc_status first_try = (call);                                                             \
        (failures) += first_try == HPC_ERROR_MEMORY;                                               \
        assert_ok(first_try == HPC_ERROR_MEMORY ? (call) : first_try);                             \
    } while (0)

/* Returns a hash of all that the calls gave, and adds to *failures. It writes to `file`. */
uint64_t run_trial(particle_sim *sim, const scenario *s, const char *file, int *failures);

#endif
