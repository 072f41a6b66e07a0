/* What a reader has assumed or left out, a line each. */
#ifndef HPC_IO_NOTES_H
#define HPC_IO_NOTES_H

#include "io/lines.h"

/* All zero is empty. */
typedef struct notes {
    char text[3584]; /* a run may add a little */
} notes;

/* A note that is there already is not repeated. */
void hpc_note(notes *n, const char *format, ...) __attribute__((format(printf, 2, 3), cold));

/* Names for one note, with commas between them. All zero is empty. */
typedef struct name_list {
    char text[200];
} name_list;

void hpc_list_name(name_list *list, text name);

#endif
