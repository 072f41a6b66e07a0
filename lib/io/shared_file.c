#include "io/shared_file.h"

#include "io/crc32.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static hpc_status agree_on_sharing(comm *c, const char *path, int file, bool same, shared_file *f) {
    int64_t differs = !same;
    const hpc_status status = hpc_comm_agree_max(c, HPC_OK, &differs, 1);
    *f = (shared_file){status == HPC_OK && !differs, file, path};
    if (!f->is_shared && file >= 0)
        close(file);
    return status;
}

/* Device numbers differ from one machine to the next. */
static void identify(int file, int64_t *marks) {
    struct stat s;
    const bool known = file >= 0 && fstat(file, &s) == 0 && S_ISREG(s.st_mode);
    memcpy(marks,
           known ? (int64_t[]){s.st_size, (int64_t)s.st_ino, s.st_mtim.tv_sec, s.st_mtim.tv_nsec}
                 : (int64_t[4]){-1},
           4 * sizeof *marks);
}

hpc_status hpc_share_input(comm *c, const char *path, const input *in, shared_file *f) {
    int64_t first[4], own[4];
    identify(c->rank == 0 ? in->file : -1, first);
    TRY(hpc_comm_broadcast(c, first, 4));
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    identify(file, own);
    return agree_on_sharing(c, path, file, own[0] >= 0 && memcmp(own, first, sizeof own) == 0, f);
}

/* Rank 0 leaves a token at the start of its new file, which the others must find there. */
hpc_status hpc_share_output(comm *c, const char *path, output *out, shared_file *f) {
    struct {
        struct timespec token;
        char name[64];
    } sign = {0};
    struct timespec found = {0};
    const char *aside = c->rank == 0 ? hpc_output_aside(out) : NULL;
    if (aside && clock_gettime(CLOCK_REALTIME, &sign.token) == 0 &&
        pwrite(out->file, &sign.token, sizeof found, 0) == sizeof found &&
        fdatasync(out->file) == 0)
        (void)snprintf(sign.name, sizeof sign.name, "%s", aside + hpc_folder_length(aside));
    TRY(hpc_comm_broadcast(c, &sign, sizeof sign / 8));
    destination to;
    int file = -1;
    if (sign.name[0] && hpc_find_destination(path, &to)) {
        const size_t folder = (size_t)hpc_folder_length(to.path), room = sizeof to.path - folder;
        if ((size_t)snprintf(to.path + folder, room, "%s", sign.name) < room)
            file = open(to.path, O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    }
    return agree_on_sharing(c, path, file,
                            pread(file, &found, sizeof found, 0) == sizeof found &&
                                memcmp(&found, &sign.token, sizeof found) == 0,
                            f);
}

static hpc_status transfer(const shared_file *f, const file_part *part, bool writes) {
    char *data = part->data;
    const off_t start = part->stretch + part->first;
    /* Without a lock, NFS may write back a whole page, and so a neighbour's bytes too. */
    struct flock lock = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = start, .l_len = part->bytes};
    if (writes && part->bytes > 0)
        (void)fcntl(f->file, F_OFD_SETLK, &lock);
    for (int64_t done = 0; done < part->bytes;) {
        const size_t left = (size_t)(part->bytes - done);
        const ssize_t more = writes ? pwrite(f->file, data + done, left, start + done)
                                    : pread(f->file, data + done, left, start + done);
        if (more == 0 || (more < 0 && errno != EINTR))
            return hpc_io_failure(f->path, writes ? "write" : "read", more == 0 ? EIO : errno);
        done += max64(more, 0);
    }
    return !writes || part->bytes == 0 || fdatasync(f->file) == 0
               ? HPC_OK
               : hpc_io_failure(f->path, "write", errno);
}

/* The ranks can only add, so each bit of the checksums is counted by itself. */
static hpc_status transfer_parts(comm *c, const shared_file *f, file_part part, bool writes,
                                 uint32_t *crc) {
    int64_t bits[32];
    TRY(hpc_comm_broadcast(c, &part.stretch, 1));
    TRY(comm_agree(c, transfer(f, &part, writes)));
    const uint32_t own = hpc_crc32_move(hpc_crc32(0, part.data, (size_t)part.bytes),
                                        (uint64_t)(part.total - part.first - part.bytes));
    for (int k = 0; k < 32; k++)
        bits[k] = own >> k & 1;
    TRY(hpc_comm_sum(c, bits, 32));
    *crc = hpc_crc32_move(*crc, (uint64_t)part.total);
    for (int k = 0; k < 32; k++)
        *crc ^= (uint32_t)(bits[k] & 1) << k;
    *crc = c->rank == 0 ? *crc : 0;
    return HPC_OK;
}

hpc_status hpc_read_parts(comm *c, const shared_file *f, file_part part, uint32_t *crc) {
    return transfer_parts(c, f, part, false, crc);
}

hpc_status hpc_write_parts(comm *c, const shared_file *f, file_part part, uint32_t *crc) {
    return transfer_parts(c, f, part, true, crc);
}

void hpc_shared_file_close(shared_file *f) {
    if (f->is_shared)
        close(f->file);
    f->is_shared = false;
}
