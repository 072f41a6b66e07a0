#include "command/formats.h"

#include "command/files.h"
#include "command/report.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_among(const char *ending, const char *endings) {
    for (; *endings; endings += strcspn(endings, " ") + 1)
        if (strlen(ending) == strcspn(endings, " ") &&
            strncasecmp(ending, endings, strlen(ending)) == 0)
            return true;
    return false;
}

/* Endings such as .txt and .out promise only text. */
static void check_ending(const char *path, const char *format, const char *its_endings) {
    static const char promising[] =
        ".xyz .extxyz .csv .tsv .ckpt .chk .png .jpg .jpeg .svg .pdf .gif .mp4 .dump .lammpstrj "
        ".lmp .data .pdb .gro .cif "
        ".dcd .xtc .trr .gsd .traj .vtk .h5 .hdf5 .nc .npy .npz .json .xml .xls .xlsx .gz .zip ";
    const char *ending = path ? strrchr(path, '.') : NULL;
    if (ending && is_among(ending, promising) && !is_among(ending, its_endings))
        complain("warning: %s gets %s, whatever its ending suggests", path, format);
}

void warn_of_endings(const options *o) {
    static const char *const formats[][2] = {
        {"extended XYZ", ".xyz .extxyz "}, {"CSV", ".csv "},
        {"a table with tabs", ".tsv "},    {"a table with spaces", ""},
        {"a checkpoint", ".ckpt .chk "},   {"a table with spaces", ""}};
    const file_kind kind = o->output ? kind_of_output(o) : UNKNOWN_FILE;
    if (o->command == PARTICLES && kind != XYZ_FILE && kind <= UNKNOWN_FILE)
        check_ending(o->output, "CS267's text, which has positions alone", "");
    else if (kind < UNKNOWN_FILE || (kind == UNKNOWN_FILE && o->command != CONVERT))
        check_ending(o->output, formats[kind][0], formats[kind][1]);
    check_ending(o->checkpoint, formats[CHECKPOINT_FILE][0], formats[CHECKPOINT_FILE][1]);
    check_ending(o->log, "CSV", ".csv ");
    check_ending(o->table, "CSV", ".csv ");
    check_ending(o->element_log, "CSV", ".csv ");
    check_ending(o->events, "CSV", ".csv ");
    check_ending(o->picture, "a PNG picture", ".png ");
}

static bool has_wrapped(particle_sim *sim) {
    const int64_t count = info_of(sim).count * info_of(sim).dim;
    double *x = calloc((size_t)count + 1, 2 * sizeof *x);
    bool differs = false;
    if (x && particle_sim_get(sim, HPC_POSITION, x, count) == HPC_OK &&
        particle_sim_get(sim, HPC_UNWRAPPED_POSITION, x + count, count) == HPC_OK)
        for (int64_t k = 0; k < count; k++)
            differs |= x[k] != x[count + k];
    free(x);
    return differs;
}

void warn_of_losses(particle_sim *sim, const char *path, file_kind kind, bool is_conversion) {
    const particle_sim_info info = info_of(sim);
    if (kind == CHECKPOINT_FILE || kind > UNKNOWN_FILE)
        return;
    if (kind != XYZ_FILE &&
        (info.lo[0] < info.hi[0] || info.lo[1] < info.hi[1] || info.lo[2] < info.hi[2]))
        complain("note: %s: A table cannot hold the box, so it is lost; XYZ keeps it.", path);
    int64_t bonds = 0;
    if (is_conversion &&
        particle_sim_get_topology(sim, HPC_TERM_BONDS, 0, NULL, NULL, &bonds) == HPC_OK &&
        bonds > 0)
        complain("note: %s: The bonds, angles and dihedrals are lost; a checkpoint keeps them.",
                 path);
    if (is_conversion && kind != XYZ_FILE && has_wrapped(sim))
        complain(
            "note: %s: The unwrapped positions, or image flags, are lost; a checkpoint keeps them.",
            path);
    if (is_conversion && (info.dt != 0 || info.cutoff != 0))
        complain("note: %s: The force and the settings of the run are lost; only a checkpoint "
                 "keeps them.",
                 path);
}
