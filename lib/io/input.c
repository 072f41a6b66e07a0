#include "io/input.h"

#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

hpc_status hpc_input_open(input *in, const char *path) {
    struct stat status;
    *in = (input){.path = path, .file = open(path, O_RDONLY | O_CLOEXEC)};
    in->is_open = in->file >= 0;
    if (!in->is_open || fstat(in->file, &status) != 0)
        return hpc_io_failure(path, "open", errno);
    in->size = S_ISREG(status.st_mode) ? status.st_size : -1;
    return HPC_OK;
}

hpc_status hpc_input_read(input *in, void *data, size_t bytes, size_t *got) {
    for (*got = 0; *got < bytes;) {
        ssize_t more = read(in->file, (char *)data + *got, bytes - *got);
        if (more == 0)
            break;
        if (more < 0 && errno != EINTR)
            return hpc_io_failure(in->path, "read", errno);
        *got += more > 0 ? (size_t)more : 0;
    }
    return HPC_OK;
}

void hpc_input_close(input *in) {
    if (in->is_open)
        close(in->file);
    in->is_open = false;
}
