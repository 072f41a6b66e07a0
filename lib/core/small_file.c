#include "core/small_file.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

bool hpc_read_small_file(const char *folder, const char *name, char *text, size_t size) {
    char path[1100];
    if (snprintf(path, sizeof path, "%s/%s", folder, name) >= (int)sizeof path)
        return false;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    ssize_t length = read(file, text, size - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    return length > 0;
}
