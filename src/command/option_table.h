/* The commands and their options. Parsing, --help and the manual page are all made from these. */
#ifndef COMMAND_OPTION_TABLE_H
#define COMMAND_OPTION_TABLE_H

#include "command/options.h"

#include <stddef.h>

typedef enum value_kind {
    TEXT,
    OUTPUT_PATH,
    COUNT,
    INTEGER,
    NUMBER,
    VECTOR,
    SIDES,
    CHOICE,
    REPEATED,
    FLAG
} value_kind;

enum {
    RUNS = PARTICLES | NBODY,
    DEFINES_PROBLEM = 32,
    /* It must be spelt in full, so that what abbreviated an option of release 1.0 still does. */
    ADDED = 64,
    IN_CHECKPOINT = 128, /* a resumed run need not be told again */
    COMMANDS = 5
};

typedef struct option_spec {
    const char *name, *value, *help; /* a CHOICE has its words, with | between them, as its value */
    size_t offset;
    value_kind kind;
    unsigned scope;
    char letter;
} option_spec;

#define AT(field) offsetof(options, field)

extern const option_spec specs[];
extern const int spec_count;

typedef struct command_spec {
    const char *name, *arguments, *summary, *example;
} command_spec;

extern const command_spec commands[COMMANDS];

#endif
