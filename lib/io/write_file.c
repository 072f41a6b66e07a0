/* Choosing a writer by the ending of a name. */
#include "io/checkpoint.h"
#include "io/lines.h"
#include "io/losses.h"
#include "io/snapshot.h"
#include "io/text.h"

#include <string.h>

static text ending_of(const char *path) {
    return text_of(strrchr(path, '.') ? strrchr(path, '.') : "");
}

hpc_status hpc_kind_to_write(const char *function, const char *path, bool append, file_kind *kind,
                             char *separator) {
    static const struct {
        const char *endings;
        file_kind kind;
        bool has_frames;
        char separator;
    } formats[] = {{".xyz .extxyz ", XYZ_FILE, true, 0},
                   {".gsd ", GSD_FILE, true, 0},
                   {".dump .lammpstrj ", LAMMPS_DUMP_FILE, true, 0},
                   {".data ", LAMMPS_DATA_FILE, false, 0},
                   {".csv ", TABLE_FILE, false, ','},
                   {".tsv ", TABLE_FILE, false, '\t'},
                   {".txt ", TABLE_FILE, false, ' '},
                   {".ckpt ", CHECKPOINT_FILE, false, 0}};
    const text ending = ending_of(path);
    for (int k = 0; k < HPC_COUNT_OF(formats); k++) {
        if (!hpc_is_one_of(ending, formats[k].endings))
            continue;
        *kind = formats[k].kind, *separator = formats[k].separator;
        return append && !formats[k].has_frames
                   ? BAD_ARGUMENT("%s: cannot append to %s, since a %s file has no frames",
                                  function, path, ending.begin)
                   : HPC_OK;
    }
    return BAD_ARGUMENT("%s: the ending of %s names no format; use .xyz, .gsd, .dump, .lammpstrj, "
                        ".data, .csv, .tsv, .txt or .ckpt",
                        function, path);
}

hpc_status hpc_write_file(sim_state *s, comm *c, const char *path, file_kind kind, char separator,
                          bool append) {
    if (kind == CHECKPOINT_FILE)
        return hpc_save_checkpoint(s, c, path);
    if (kind != XYZ_FILE && kind != TABLE_FILE)
        return hpc_write_snapshot(s, c, path, append,
                                  kind == GSD_FILE           ? hpc_write_gsd
                                  : kind == LAMMPS_DATA_FILE ? hpc_write_lammps_data
                                                             : hpc_write_lammps_dump);
    TRY(kind == XYZ_FILE ? hpc_write_xyz(s, c, path, append, true)
                         : hpc_write_table(s, c, path, separator));
    if (kind == XYZ_FILE)
        hpc_note_losses(s, "An XYZ file", ~0U, HOLDS_BOX | HOLDS_WALLS | HOLDS_NAMES);
    else
        hpc_note_losses(s, "A table", ~(1U << COLUMN_WRAPS), HOLDS_NAMES);
    return HPC_OK;
}
