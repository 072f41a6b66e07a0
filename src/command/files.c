#include "command/files.h"

#include "command/ranks.h"
#include "command/report.h"
#include "command/rewind.h"
#include "command/units.h"
#include "command/unpack.h"
#include "command/xyz_output.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static size_t notes_shown;

file_kind kind_of_file(const char *path) {
    static const struct {
        const char *ending;
        file_kind kind;
    } endings[] = {{".xyz", XYZ_FILE},         {".extxyz", XYZ_FILE},     {".csv", CSV_FILE},
                   {".tsv", TSV_FILE},         {".txt", TEXT_FILE},       {".dat", TEXT_FILE},
                   {".ckpt", CHECKPOINT_FILE}, {".chk", CHECKPOINT_FILE}, {".gsd", GSD_FILE},
                   {".dump", DUMP_FILE},       {".lammpstrj", DUMP_FILE}, {".data", DATA_FILE}};
    const char *dot = strrchr(path, '.');
    for (size_t k = 0; dot && k < sizeof endings / sizeof *endings; k++)
        if (strcasecmp(dot, endings[k].ending) == 0)
            return endings[k].kind;
    return UNKNOWN_FILE;
}

bool has_frames(file_kind kind) {
    return kind == XYZ_FILE || kind == GSD_FILE || kind == DUMP_FILE;
}

file_kind kind_of_output(const options *o) {
    if (o->to >= 0)
        return (file_kind)o->to;
    if (o->dashes > 0 && strcmp(o->output, STANDARD_OUTPUT) == 0)
        return o->command == NBODY ? CSV_FILE : XYZ_FILE;
    return kind_of_file(o->output);
}

void read_start(const char *path, char start[START_BYTES]) {
    FILE *file = is_pipe(path) ? NULL : fopen(path, "r");
    start[file ? fread(start, 1, START_BYTES - 1, file) : 0] = '\0';
    if (file)
        (void)fclose(file);
}

static bool is_from_lammps(const char *path) {
    char start[START_BYTES];
    read_start(path, start);
    return strstr(start, "ITEM:") || strstr(start, "atom types");
}

bool read_input(const options *o, particle_sim **sim) {
    char held[32] = "";
    const bool is_dash = strcmp(o->input, "-") == 0;
    const char *shown = is_dash ? "standard input" : o->input;
    if (is_dash && !hold_standard_input(held))
        return false;
    if (!unpack_gzip(is_dash ? held : o->input, shown, held))
        return false;
    const char *path = held[0] ? held : o->input;
    const hpc_status status = kind_of_file(path) == CHECKPOINT_FILE && !o->columns && o->frame == 0
                                  ? particle_sim_load(path, sim)
                                  : particle_sim_read(path, o->frame, o->columns, sim);
    if (status != HPC_OK)
        return strncmp(hpc_last_error(), path, strlen(path)) == 0
                   ? complain("%s%s", shown, hpc_last_error() + strlen(path))
                   : succeeded(status);
    notes_shown = 0;
    show_new_notes(*sim, shown);
    /* Its velocities are per ps. Those of other files are in ASE's units, which are
     * the library's. */
    const double time = units_of(o).time;
    return time == 1 || !is_from_lammps(path) ||
           scale_field(*sim, HPC_VELOCITY, (double[]){time, time, time});
}

void skip_notes(particle_sim *sim) {
    notes_shown = strlen(particle_sim_notes(sim));
}

void show_new_notes(particle_sim *sim, const char *path) {
    for (const char *line = particle_sim_notes(sim) + notes_shown; *line;
         line += strcspn(line, "\n") + 1)
        complain("%s%s: %.*s", path ? "note: " : "warning", path ? path : "",
                 (int)strcspn(line, "\n"), line);
    skip_notes(sim);
}

/* The velocities are put back as they were, to the bit. */
static bool write_per_picosecond(particle_sim *sim, const char *path, bool append, double time) {
    const int64_t count = info_of(sim).count * info_of(sim).dim;
    double *kept = calloc((size_t)count + 1, sizeof *kept);
    const bool good = (on_all_ranks(kept != NULL) || complain("out of memory for the particles")) &&
                      succeeded(particle_sim_get(sim, HPC_VELOCITY, kept, count)) &&
                      scale_field(sim, HPC_VELOCITY, (double[]){1 / time, 1 / time, 1 / time}) &&
                      succeeded(particle_sim_write(sim, path, append)) &&
                      succeeded(particle_sim_set(sim, HPC_VELOCITY, kept, count));
    free(kept);
    return good;
}

bool write_by_ending(const options *o, particle_sim *sim, bool append) {
    const double time = kind_of_file(o->output) == GSD_FILE ? 1 : units_of(o).time;
    show_new_notes(sim, NULL);
    const bool good = time == 1 ? succeeded(particle_sim_write(sim, o->output, append))
                                : write_per_picosecond(sim, o->output, append, time);
    show_new_notes(sim, o->output);
    return good;
}

bool write_output(const options *o, particle_sim *sim) {
    const file_kind kind = kind_of_output(o);
    if (kind > UNKNOWN_FILE)
        return write_by_ending(o, sim, false);
    if (kind == XYZ_FILE)
        return write_xyz(sim, o->output, false, true);
    const char separator = (char)(kind == CSV_FILE ? ',' : kind == TSV_FILE ? '\t' : ' ');
    return succeeded(kind == CHECKPOINT_FILE ? particle_sim_save(sim, o->output)
                                             : particle_sim_write_table(sim, o->output, separator));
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

/* A file that is yet to be made is known by its folder and its name. */
static bool is_same_file(const char *one, const char *other) {
    struct stat status[2];
    const char *paths[] = {one, other}, *names[] = {"", ""};
    for (int k = 0; k < 2; k++) {
        if (!paths[k] || strcmp(paths[k], "-") == 0)
            return false;
        if (stat(paths[k], &status[k]) == 0) {
            if (!S_ISREG(status[k].st_mode) || is_open_already(paths[k]))
                return false;
            continue;
        }
        char folder[4096];
        names[k] = strrchr(paths[k], '/') ? strrchr(paths[k], '/') + 1 : paths[k];
        (void)snprintf(folder, sizeof folder, "%.*s.", (int)(names[k] - paths[k]), paths[k]);
        if (stat(folder, &status[k]) != 0)
            return false;
    }
    return status[0].st_dev == status[1].st_dev && status[0].st_ino == status[1].st_ino &&
           strcmp(names[0], names[1]) == 0;
}

bool files_are_distinct(const options *o) {
    /* A checkpoint may replace the one that its run resumed, and a table of bodies the one that it
     * began with. */
    const bool replaces_table = o->command == NBODY && o->output &&
                                !has_frames(kind_of_output(o)) && o->input &&
                                kind_of_output(o) == kind_of_file(o->input),
               saves_output =
                   o->command == NBODY && o->output && kind_of_output(o) == CHECKPOINT_FILE;
    enum {
        INPUT,
        RESUME,
        OUTPUT,
        CHECKPOINT,
        FILES = 9
    };
    const char *const names[FILES] = {"input", "resume",  "output",   "checkpoint", "log",
                                      "table", "picture", "elements", "events"},
                      *const paths[FILES] = {o->input,      o->resume,      o->output,
                                             o->checkpoint, o->log,         o->table,
                                             o->picture,    o->element_log, o->events};
    for (int k = OUTPUT; k < FILES && is_first_rank(); k++)
        for (int earlier = 0; earlier < k; earlier++) {
            const bool saves = k == CHECKPOINT || (k == OUTPUT && saves_output);
            const bool allowed =
                earlier == RESUME ? saves
                : earlier == INPUT
                    ? (k == OUTPUT && replaces_table) ||
                          (saves && o->input && kind_of_file(o->input) == CHECKPOINT_FILE)
                    : earlier == OUTPUT && saves && saves_output;
            if (!allowed && is_same_file(paths[earlier], paths[k]))
                return complain("--%s %s is the same file as --%s %s, and would ruin it", names[k],
                                paths[k], names[earlier], paths[earlier]);
        }
    return true;
}

int64_t step_of_input_frame(const options *o) {
    struct stat status;
    FILE *file =
        stat(o->input, &status) == 0 && S_ISREG(status.st_mode) ? fopen(o->input, "r") : NULL;
    const int64_t step = file ? last_xyz_step(file, o->frame) : 0;
    if (file)
        (void)fclose(file);
    return step;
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

bool scale_field(particle_sim *sim, hpc_field field, const double *factors) {
    const particle_sim_info info = info_of(sim);
    const int64_t count = info.count * info.dim;
    double *values = calloc((size_t)count + 1, sizeof *values);
    bool good = values ? succeeded(particle_sim_get(sim, field, values, count))
                       : complain("out of memory for the particles");
    for (int64_t k = 0; good && values && k < count; k++)
        values[k] *= factors[k % info.dim];
    good = good && succeeded(particle_sim_set(sim, field, values, count));
    free(values);
    return good;
}
