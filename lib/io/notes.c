#include "io/notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* What does not fit is replaced by `overflow`, once. */
static void append(char *to, size_t size, const char *more, const char *overflow) {
    const size_t used = strlen(to), room = size - used;
    if (!strstr(to, overflow))
        (void)snprintf(to + used, room, "%s",
                       strlen(more) + strlen(overflow) < room ? more : overflow);
}

void hpc_note(notes *n, const char *format, ...) {
    char line[400];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(line, sizeof line - 1, format, arguments);
    va_end(arguments);
    memcpy(line + strlen(line), "\n", 2);
    if (!strstr(n->text, line))
        append(n->text, sizeof n->text, line, "There are more notes than fit here.\n");
}

void hpc_list_name(name_list *list, text name) {
    char item[64];
    (void)snprintf(item, sizeof item, "%s%.*s", list->text[0] ? ", " : "", QUOTED(name));
    append(list->text, sizeof list->text, item, " and more");
}
