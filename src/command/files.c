#include "command/files.h"

#include "command/ranks.h"
#include "command/report.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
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

file_kind kind_of_output(const options *o) {
    if (o->to >= 0)
        return (file_kind)o->to;
    if (o->dashes > 0 && strcmp(o->output, STANDARD_OUTPUT) == 0)
        return o->command == NBODY ? CSV_FILE : XYZ_FILE;
    return kind_of_file(o->output);
}

bool hold_standard_input(char path[32]) {
    char block[1 << 16];
    const int copy = memfd_create("standard input", MFD_CLOEXEC);
    bool good = copy >= 0;
    for (size_t bytes = 0; good && (bytes = fread(block, 1, sizeof block, stdin)) > 0;)
        good = write(copy, block, bytes) == (ssize_t)bytes;
    (void)snprintf(path, 32, "/proc/self/fd/%d", copy);
    return (good && !ferror(stdin)) || complain("cannot read standard input: %s", strerror(errno));
}

bool read_input(const options *o, particle_sim **sim) {
    char held[32] = "";
    const bool is_dash = strcmp(o->input, "-") == 0;
    const char *shown = is_dash ? "standard input" : o->input;
    if (is_dash && !hold_standard_input(held))
        return false;
    const char *path = is_dash ? held : o->input;
    const hpc_status status = kind_of_file(path) == CHECKPOINT_FILE && !o->columns && o->frame == 0
                                  ? particle_sim_load(path, sim)
                                  : particle_sim_read(path, o->frame, o->columns, sim);
    if (status != HPC_OK)
        return strncmp(hpc_last_error(), path, strlen(path)) == 0
                   ? complain("%s%s", shown, hpc_last_error() + strlen(path))
                   : succeeded(status);
    for (const char *line = particle_sim_notes(*sim); *line; line += strcspn(line, "\n") + 1)
        complain("note: %s: %.*s", shown, (int)strcspn(line, "\n"), line);
    return true;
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
        field == HPC_MASS || field == HPC_RADIUS || field == HPC_DRAG || field == HPC_SPECIES
            ? 1
            : info.dim;
    *values =
        calloc((size_t)((is_first_rank() ? info.total : info.count) * each) + 1, sizeof **values);
    if (!on_all_ranks(*values != NULL))
        return complain("out of memory for the particles to write");
    if (!succeeded(field == HPC_SPECIES
                       ? particle_sim_get_integers(sim, field, (int64_t *)*values, info.count)
                       : particle_sim_get(sim, field, *values, info.count * each)))
        return false;
    gather_on_first_rank(*values, info.count * each);
    return true;
}

bool gather_species(particle_sim *sim, int64_t **species) {
    double *words = NULL;
    const bool good = gather_field(sim, HPC_SPECIES, &words);
    *species = (int64_t *)words;
    return good;
}

const char *species_label(particle_sim *sim, int64_t species, char scratch[24]) {
    (void)snprintf(scratch, 24, "%" PRId64, species);
    return particle_sim_species_name(sim, species) ? particle_sim_species_name(sim, species)
                                                   : scratch;
}

bool has_volume(const particle_sim_info *info) {
    return info->boundary[0] != HPC_OPEN && info->boundary[1] != HPC_OPEN &&
           (info->dim == 2 || info->boundary[2] != HPC_OPEN);
}
