/* Talking to the user. Under MPI only rank 0 speaks. */
#ifndef COMMAND_REPORT_H
#define COMMAND_REPORT_H

#include "common/numbers.h"

#include <hpcsim.h>

#include <stdbool.h>

enum {
    EXIT_USAGE = 2
};

void say(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* From now on, since standard output carries data. */
void speak_on_standard_error(void);

/* On standard error. Returns false, for `return complain(...)`. */
bool complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Complains with the library's message unless the status is good. */
bool succeeded(hpc_status status);

/* Rewrites one line, if standard error is a terminal. A total of 0 clears it. */
void show_progress(int64_t done, int64_t total, double seconds_left);

#endif
