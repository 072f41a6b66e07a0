#include "io/output.h"

#include "core/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    OUTPUT_BUFFER = 1 << 17
};

struct output_memory {
    char buffer[OUTPUT_BUFFER], aside[PATH_MAX];
    destination to;
};

hpc_status hpc_io_failure(const char *path, const char *action, int error) {
    return FAIL(HPC_ERROR_IO, "%s: cannot %s: %s", path, action, strerror(error));
}

static int open_aside(output *out, const struct stat *old) {
    static atomic_uint serial;
    const char *real = out->memory->to.path;
    int file = -1;
    if (old && faccessat(AT_FDCWD, real, W_OK, AT_EACCESS) != 0)
        return -1;
    do {
        if (snprintf(out->memory->aside, PATH_MAX, "%.*s.hpcsim-%ld-%u.tmp",
                     hpc_folder_length(real), real, (long)getpid(), serial++) >= PATH_MAX)
            return errno = ENAMETOOLONG, -1;
        file = open(out->memory->aside, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (file < 0 && errno == EEXIST);
    if (file < 0 && old && (errno == EACCES || errno == EPERM || errno == EROFS)) {
        out->way = OUTPUT_IN_MEMORY;
        return memfd_create("hpcsim", MFD_CLOEXEC);
    }
    if (file >= 0 && old) {
        /* As much of the old file's ownership as this user may hand on. */
        if (fchown(file, old->st_uid, old->st_gid) != 0)
            (void)!fchown(file, (uid_t)-1, old->st_gid);
        (void)fchmod(file, old->st_mode & 0777);
    }
    return file;
}

static void note_error(output *out, bool failed) {
    out->error = out->error == 0 && failed ? errno : out->error;
}

static int open_to_append(output *out, off_t size, output_repair *repair) {
    const int file = open(out->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    const int old = file >= 0 && size > 0 ? open(out->path, O_RDONLY | O_CLOEXEC) : -1;
    out->length_before = size;
    if (old >= 0) {
        hpc_output_text(out, repair(old, size, &out->length_before));
        close(old);
        note_error(out, out->length_before < size && ftruncate(file, out->length_before) != 0);
    }
    return file;
}

static int open_destination(output *out, output_repair *repair) {
    const destination *to = &out->memory->to;
    struct stat old;
    const bool exists = stat(out->path, &old) == 0;
    /* A duplicate shares its place in the file with the host's own writes. */
    if (to->own_descriptor >= 0 && (fcntl(to->own_descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY)
        return fcntl(to->own_descriptor, F_DUPFD_CLOEXEC, 0);
    if (to->is_open_file || (exists && !S_ISREG(old.st_mode)))
        return open(out->path, O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC);
    out->way = repair ? OUTPUT_APPENDED : OUTPUT_ASIDE;
    return repair ? open_to_append(out, exists ? old.st_size : 0, repair)
                  : open_aside(out, exists ? &old : NULL);
}

hpc_status hpc_output_open(output *out, const char *path, output_repair *repair) {
    *out = (output){.path = path, .memory = hpc_allocate(1, sizeof *out->memory)};
    if (!out->memory)
        return OUT_OF_MEMORY("a file buffer");
    out->file = hpc_find_destination(path, &out->memory->to) ? open_destination(out, repair) : -1;
    if (out->file >= 0)
        return HPC_OK;
    hpc_status status = hpc_io_failure(path, "create", errno);
    free(out->memory);
    out->memory = NULL;
    return status;
}

static void write_all(output *out, int file, const char *data, size_t bytes) {
    while (bytes > 0 && out->error == 0) {
        ssize_t written = write(file, data, bytes);
        if (written > 0)
            data += written, bytes -= (size_t)written;
        else if (written < 0 && errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = file, .events = POLLOUT}, 1, -1);
        else if (written == 0 || errno != EINTR)
            out->error = written == 0 ? EIO : errno;
    }
}

/* A pipe whose reader has gone would end the host with SIGPIPE, so that is held off and taken. */
static void write_through(output *out, const char *data, size_t bytes) {
    sigset_t broken_pipe, before;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
    write_all(out, out->file, data, bytes);
    if (out->error == EPIPE && !sigismember(&before, SIGPIPE))
        sigtimedwait(&broken_pipe, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void flush(output *out) {
    write_through(out, out->memory->buffer, out->used);
    out->used = 0;
}

void hpc_output_write(output *out, const void *data, size_t bytes) {
    if (out->used + bytes > OUTPUT_BUFFER)
        flush(out);
    if (bytes > OUTPUT_BUFFER) {
        write_through(out, data, bytes);
    } else if (bytes > 0) {
        memcpy(out->memory->buffer + out->used, data, bytes);
        out->used += bytes;
    }
}

void hpc_output_text(output *out, const char *text) {
    hpc_output_write(out, text, strlen(text));
}

const char *hpc_output_aside(const output *out) {
    return out->way == OUTPUT_ASIDE ? out->memory->aside : NULL;
}

int64_t hpc_output_skip(output *out, int64_t bytes) {
    flush(out);
    const off_t end = lseek(out->file, bytes, SEEK_CUR);
    note_error(out, end < 0);
    return end - bytes;
}

hpc_status hpc_output_status(const output *out) {
    return out->error == 0 ? HPC_OK : hpc_io_failure(out->path, "write", out->error);
}

/* Makes the rename last through a crash. Not every file system can, and the file is
 * whole anyway. */
static void sync_folder(char *path) {
    path[hpc_folder_length(path)] = '\0';
    int folder = open(*path ? path : ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        (void)fsync(folder);
        close(folder);
    }
}

/* The room is claimed first, so that a full disk still leaves the old contents. */
static void copy_over_old_file(output *out) {
    const off_t size = lseek(out->file, 0, SEEK_END);
    const int old = open(out->path, O_WRONLY | O_CLOEXEC);
    note_error(out, old < 0);
    if (old < 0)
        return;
    note_error(out, size > 0 && fallocate(old, FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
                        errno != EOPNOTSUPP);
    for (off_t at = 0, got = 0; at < size && out->error == 0; at += got) {
        got = pread(out->file, out->memory->buffer, OUTPUT_BUFFER, at);
        out->error = got > 0 ? 0 : EIO;
        write_all(out, old, out->memory->buffer, (size_t)got);
    }
    note_error(out, out->error == 0 && (ftruncate(old, size) != 0 || fsync(old) != 0));
    note_error(out, close(old) != 0);
}

/* True if the file that was written aside has taken the old one's name. */
static bool put_in_place(output *out) {
    if (out->way == OUTPUT_ASIDE) {
        note_error(out, fsync(out->file) != 0);
        if (out->error == 0 && rename(out->memory->aside, out->memory->to.path) == 0) {
            sync_folder(out->memory->to.path);
            return true;
        }
        /* A file that is mounted, or is another user's in a sticky folder, cannot be replaced. */
        note_error(out, errno != EBUSY && errno != EPERM);
    }
    if (out->error == 0)
        copy_over_old_file(out);
    return false;
}

hpc_status hpc_output_close(output *out, hpc_status status) {
    if (!out->memory)
        return status;
    if (status == HPC_OK)
        flush(out);
    const bool good = status == HPC_OK && out->error == 0;
    const bool renamed = good && out->way >= OUTPUT_ASIDE && put_in_place(out);
    if (out->way == OUTPUT_ASIDE && !renamed)
        unlink(out->memory->aside);
    if (out->way == OUTPUT_APPENDED && !good)
        note_error(out, ftruncate(out->file, out->length_before) != 0);
    note_error(out, close(out->file) != 0);
    free(out->memory);
    out->memory = NULL;
    return status == HPC_OK ? hpc_output_status(out) : status;
}
