#include "io/output.h"

#include "core/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    OUTPUT_BUFFER = 1 << 17
};

hpc_status hpc_io_failure(const char *path, const char *action, int error) {
    return FAIL(HPC_ERROR_IO, "%s: cannot %s: %s", path, action, strerror(error));
}

static char *real_path(const output *out) {
    return out->memory + OUTPUT_BUFFER;
}

static char *aside_path(const output *out) {
    return real_path(out) + PATH_MAX;
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* A link is followed, so that it is the file that is replaced. */
static int open_aside(output *out, const struct stat *old) {
    static atomic_uint serial;
    char *real = real_path(out);
    if (!realpath(out->path, real) && snprintf(real, PATH_MAX, "%s", out->path) >= PATH_MAX)
        return errno = ENAMETOOLONG, -1;
    int file = -1;
    do {
        if (snprintf(aside_path(out), PATH_MAX, "%.*s.hpcsim-%ld-%u.tmp", folder_length(real), real,
                     (long)getpid(), serial++) >= PATH_MAX)
            return errno = ENAMETOOLONG, -1;
        file = open(aside_path(out), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (file < 0 && errno == EEXIST);
    if (file >= 0 && old)
        (void)fchmod(file, old->st_mode & 0777);
    return file;
}

hpc_status hpc_output_open(output *out, const char *path, bool append) {
    struct stat old;
    const bool exists = stat(path, &old) == 0, regular = !exists || S_ISREG(old.st_mode);
    *out = (output){.path = path, .aside = regular && !append, .length_before = -1};
    if (append && regular)
        out->length_before = exists ? old.st_size : 0;
    out->memory = hpc_allocate(OUTPUT_BUFFER + 2 * PATH_MAX, 1);
    if (!out->memory)
        return OUT_OF_MEMORY("a file buffer");
    out->file = out->aside ? open_aside(out, exists ? &old : NULL)
                           : open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (out->file >= 0)
        return HPC_OK;
    hpc_status status = hpc_io_failure(path, "create", errno);
    free(out->memory);
    out->memory = NULL;
    return status;
}

static void write_through(output *out, const char *data, size_t bytes) {
    while (bytes > 0 && out->error == 0) {
        ssize_t written = write(out->file, data, bytes);
        if (written > 0)
            data += written, bytes -= (size_t)written;
        else if (written == 0 || errno != EINTR)
            out->error = written == 0 ? EIO : errno;
    }
}

static void flush(output *out) {
    write_through(out, out->memory, out->used);
    out->used = 0;
}

void hpc_output_write(output *out, const void *data, size_t bytes) {
    if (out->used + bytes > OUTPUT_BUFFER)
        flush(out);
    if (bytes > OUTPUT_BUFFER) {
        write_through(out, data, bytes);
    } else {
        memcpy(out->memory + out->used, data, bytes);
        out->used += bytes;
    }
}

void hpc_output_text(output *out, const char *text) {
    hpc_output_write(out, text, strlen(text));
}

hpc_status hpc_output_status(const output *out) {
    return out->error == 0 ? HPC_OK : hpc_io_failure(out->path, "write", out->error);
}

/* Makes the rename last through a crash. Not every file system can, and the file is whole anyway.
 */
static void sync_folder(char *path) {
    path[folder_length(path)] = '\0';
    int folder = open(*path ? path : ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        (void)fsync(folder);
        close(folder);
    }
}

static void note_error(output *out, bool failed) {
    out->error = out->error == 0 && failed ? errno : out->error;
}

hpc_status hpc_output_close(output *out, hpc_status status) {
    if (!out->memory)
        return status;
    if (status == HPC_OK) {
        flush(out);
        note_error(out, out->aside && fsync(out->file) != 0);
    }
    if ((status != HPC_OK || out->error != 0) && out->length_before >= 0)
        note_error(out, ftruncate(out->file, out->length_before) != 0);
    note_error(out, close(out->file) != 0);
    if (out->aside && status == HPC_OK && out->error == 0)
        note_error(out, rename(aside_path(out), real_path(out)) != 0);
    status = status == HPC_OK ? hpc_output_status(out) : status;
    if (out->aside && status == HPC_OK)
        sync_folder(real_path(out));
    else if (out->aside)
        unlink(aside_path(out));
    free(out->memory);
    out->memory = NULL;
    return status;
}
