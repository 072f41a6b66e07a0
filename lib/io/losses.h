/* Notes on what a file could not hold. */
#ifndef HPC_IO_LOSSES_H
#define HPC_IO_LOSSES_H

#include "state/state.h"

/* What a format holds beside its columns. */
enum {
    HOLDS_BOX = 1,
    HOLDS_WALLS = 2,
    HOLDS_TOPOLOGY = 4,
    HOLDS_NAMES = 8
};

/* One note that lists all that the state has and `format`, such as "A GSD file", has left out. */
void hpc_note_losses(sim_state *s, const char *format, column_set columns, unsigned holds);

#endif
