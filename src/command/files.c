#include "command/files.h"

#include "command/ranks.h"
#include "command/report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

file_kind kind_of_file(const char *path) {
    static const struct {
        const char *ending;
        file_kind kind;
    } endings[] = {{".xyz", XYZ_FILE},         {".extxyz", XYZ_FILE},    {".csv", CSV_FILE},
                   {".tsv", TSV_FILE},         {".txt", TEXT_FILE},      {".dat", TEXT_FILE},
                   {".ckpt", CHECKPOINT_FILE}, {".chk", CHECKPOINT_FILE}};
    const char *dot = strrchr(path, '.');
    for (size_t k = 0; dot && k < sizeof endings / sizeof *endings; k++)
        if (strcasecmp(dot, endings[k].ending) == 0)
            return endings[k].kind;
    return UNKNOWN_FILE;
}

/* A pipe can be read only once. */
static bool is_checkpoint(const char *path) {
    char magic[9] = "";
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    const bool marked = file && fread(magic, 1, 8, file) == 8 && strcmp(magic, "HPCSIMCK") == 0;
    if (file)
        (void)fclose(file);
    return marked || kind_of_file(path) == CHECKPOINT_FILE;
}

bool read_input(const options *o, particle_sim **sim) {
    const file_kind kind = is_checkpoint(o->input) ? CHECKPOINT_FILE : kind_of_file(o->input);
    if (o->frame != 0 && kind != XYZ_FILE)
        return complain("--frame needs an XYZ file, and %s is not one", o->input);
    if (o->columns && (kind == XYZ_FILE || kind == CHECKPOINT_FILE))
        return complain("--columns needs a table, and %s is not one", o->input);
    return succeeded(kind == CHECKPOINT_FILE ? particle_sim_load(o->input, sim)
                     : kind == XYZ_FILE      ? particle_sim_read_xyz(o->input, o->frame, sim)
                                             : particle_sim_read_table(o->input, o->columns, sim));
}

bool write_state(particle_sim *sim, const char *path, file_kind kind) {
    const char separator = (char)(kind == CSV_FILE ? ',' : kind == TSV_FILE ? '\t' : ' ');
    return succeeded(kind == CHECKPOINT_FILE ? particle_sim_save(sim, path)
                     : kind == XYZ_FILE      ? particle_sim_write_xyz(sim, path, 0)
                                             : particle_sim_write_table(sim, path, separator));
}

/* A descriptor that the program was started with and that writes to this file, or -1. */
static int descriptor_of(const char *path) {
    struct stat named, open;
    for (int descriptor = 1; descriptor < 256 && stat(path, &named) == 0; descriptor++)
        if (fstat(descriptor, &open) == 0 && open.st_dev == named.st_dev &&
            open.st_ino == named.st_ino && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY)
            return descriptor;
    return -1;
}

bool is_pipe(const char *path) {
    struct stat status;
    return path && stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
}

bool is_open_already(const char *path) {
    return descriptor_of(path) >= 0;
}

FILE *open_for_writing(const char *path, bool append) {
    const int descriptor = descriptor_of(path);
    return descriptor >= 0 ? fdopen(dup(descriptor), "w") : fopen(path, append ? "a" : "w");
}

bool can_write_to(const char *path) {
    struct stat status;
    if (!path || !is_first_rank())
        return true;
    const bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return !S_ISDIR(status.st_mode) ||
               complain("%s: cannot create: %s", path, strerror(EISDIR));
    const char *slash = strrchr(path, '/');
    char folder[4096];
    (void)snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash - path) + 1 : 0, path);
    return is_open_already(path) || access(exists ? path : folder, W_OK) == 0 ||
           complain("%s: cannot create: %s", path, strerror(errno));
}

particle_sim_info info_of(particle_sim *sim) {
    particle_sim_info info = {.size = sizeof info};
    (void)particle_sim_describe(sim, &info);
    return info;
}

bool gather_field(particle_sim *sim, hpc_field field, double **values) {
    const particle_sim_info info = info_of(sim);
    const int64_t each =
        field == HPC_MASS || field == HPC_RADIUS || field == HPC_DRAG ? 1 : info.dim;
    *values =
        calloc((size_t)((is_first_rank() ? info.total : info.count) * each) + 1, sizeof **values);
    if (!on_all_ranks(*values != NULL))
        return complain("out of memory for the particles to write");
    if (!succeeded(particle_sim_get(sim, field, *values, info.count * each)))
        return false;
    gather_on_first_rank(*values, info.count * each);
    return true;
}
