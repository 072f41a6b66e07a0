#include "command/xyz_output.h"

#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A link with the right ending, in a folder of its own. */
typedef struct alias {
    char folder[32], path[48];
} alias;

static bool make_alias(alias *a, const char *path) {
    char here[PATH_MAX] = "", target[2 * PATH_MAX];
    if ((*path != '/' && !getcwd(here, sizeof here)) || !mkdtemp(a->folder))
        return false;
    (void)snprintf(target, sizeof target, "%s%s%s", here, *here ? "/" : "", path);
    (void)snprintf(a->path, sizeof a->path, "%s/frame.xyz", a->folder);
    return symlink(target, a->path) == 0 || (rmdir(a->folder), false);
}

static bool write_through_alias(particle_sim *sim, const char *path, bool append) {
    alias a = {"/tmp/hpcsim-XXXXXX", "frame.xyz"};
    if (!on_all_ranks(!is_first_rank() || make_alias(&a, path))) {
        if (!append)
            complain("warning: %s gets no images, since no link can be made in /tmp", path);
        return succeeded(particle_sim_write_xyz(sim, path, append));
    }
    const hpc_status status = particle_sim_write(sim, a.path, append);
    if (is_first_rank())
        (void)unlink(a.path), (void)rmdir(a.folder);
    return status != HPC_OK && strncmp(hpc_last_error(), a.path, strlen(a.path)) == 0
               ? complain("%s%s", path, hpc_last_error() + strlen(a.path))
               : succeeded(status);
}

bool write_xyz(particle_sim *sim, const char *path, bool append, bool with_images) {
    const particle_sim_info info = info_of(sim);
    bool is_periodic = false;
    for (int c = 0; c < info.dim; c++)
        is_periodic |= info.boundary[c] == HPC_PERIODIC;
    if (!with_images || !is_periodic)
        return succeeded(particle_sim_write_xyz(sim, path, append));
    show_new_notes(sim, NULL);
    const bool good = on_all_ranks(kind_of_file(path) == XYZ_FILE)
                          ? succeeded(particle_sim_write(sim, path, append))
                          : write_through_alias(sim, path, append);
    skip_notes(sim); /* warn_of_losses speaks for this format */
    return good;
}

bool xyz_has_images(const char *path) {
    char start[START_BYTES];
    read_start(path, start);
    return strstr(start, ":image:I:3");
}
