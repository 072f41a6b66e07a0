#include "command/unpack.h"

#include "command/report.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef WITH_ZLIB
#include <zlib.h>
#endif

bool hold_standard_input(char path[32]) {
    char block[1 << 16];
    const int copy = memfd_create("standard input", MFD_CLOEXEC);
    bool good = copy >= 0;
    for (size_t bytes = 0; good && (bytes = fread(block, 1, sizeof block, stdin)) > 0;)
        good = write(copy, block, bytes) == (ssize_t)bytes;
    (void)snprintf(path, 32, "/proc/self/fd/%d", copy);
    return (good && !ferror(stdin)) || complain("cannot read standard input: %s", strerror(errno));
}

#ifdef WITH_ZLIB
static bool copy_contents(gzFile packed, const char *shown, char path[32]) {
    char block[1 << 16];
    const int copy = memfd_create("unpacked input", MFD_CLOEXEC);
    int bytes = 0, error = Z_OK;
    bool good = copy >= 0;
    while (good && (bytes = gzread(packed, block, sizeof block)) > 0)
        good = write(copy, block, (size_t)bytes) == bytes;
    if (!good)
        return complain("%s: cannot unpack it: %s", shown, strerror(errno));
    (void)gzerror(packed, &error);
    (void)snprintf(path, 32, "/proc/self/fd/%d", copy);
    return error == Z_OK || complain("%s: the gzip file is %s", shown,
                                     error == Z_BUF_ERROR ? "cut short" : "damaged");
}

bool unpack_gzip(const char *path, const char *shown, char unpacked[32]) {
    struct stat status;
    gzFile packed = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? gzopen(path, "rb") : NULL;
    if (!packed)
        return true;
    const bool good = gzdirect(packed) || copy_contents(packed, shown, unpacked);
    (void)gzclose(packed);
    return good;
}
#else
/* The library then says that the file must be unpacked first. */
bool unpack_gzip(const char *path, const char *shown, char unpacked[32]) {
    (void)path, (void)shown, (void)unpacked;
    return true;
}
#endif
