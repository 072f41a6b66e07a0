#include "io/destination.h"

#include <errno.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

int hpc_folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

static int own_descriptor_of(const char *link) {
    const long number = strtol(link + hpc_folder_length(link), NULL, 10);
    struct stat named, own;
    return stat(link, &named) == 0 && fstat((int)number, &own) == 0 && named.st_dev == own.st_dev &&
                   named.st_ino == own.st_ino
               ? (int)number
               : -1;
}

bool hpc_find_destination(const char *path, destination *found) {
    enum {
        MOST_LINKS = 40,
        PROC_FILE_SYSTEM = 0x9FA0 /* not every C library comes with the kernel's header for this */
    };
    char next[PATH_MAX];
    found->is_open_file = false;
    found->own_descriptor = -1;
    if (snprintf(found->path, PATH_MAX, "%s", path) >= PATH_MAX)
        return errno = ENAMETOOLONG, false;
    for (int links = 0; links < MOST_LINKS; links++) {
        const int folder = hpc_folder_length(found->path);
        struct statfs system;
        (void)snprintf(next, sizeof next, "%.*s.", folder, found->path);
        const bool in_proc = statfs(next, &system) == 0 && system.f_type == PROC_FILE_SYSTEM;
        const ssize_t length = readlink(found->path, next, sizeof next - 1);
        if (length < 0)
            return true;
        if (in_proc) {
            found->is_open_file = true;
            found->own_descriptor = own_descriptor_of(found->path);
            return true;
        }
        next[length] = '\0';
        const int kept = next[0] == '/' ? 0 : folder;
        if (kept + length >= PATH_MAX)
            return errno = ENAMETOOLONG, false;
        memcpy(found->path + kept, next, (size_t)length + 1);
    }
    return errno = ELOOP, false;
}
