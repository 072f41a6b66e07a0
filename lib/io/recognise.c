#include "io/recognise.h"

#include "io/checkpoint_layout.h"
#include "io/numbers.h"

#include <string.h>

static text take_line(text *rest) {
    text line = {rest->begin, rest->begin};
    while (line.end < rest->end && *line.end != '\n' && *line.end != '\r')
        line.end++;
    rest->begin = line.end + (line.end < rest->end);
    rest->begin += rest->begin < rest->end && *line.end == '\r' && *rest->begin == '\n';
    return trimmed(line);
}

static bool has_at(text t, int64_t at, const char *bytes, size_t length) {
    return t.end - t.begin >= at + (int64_t)length && memcmp(t.begin + at, bytes, length) == 0;
}

typedef struct shape {
    int words, numbers;
} shape;

static shape shape_of(text line) {
    shape s = {0};
    for (text word; !is_empty(word = take_word(&line)); s.words++)
        s.numbers += is_number(word);
    return s;
}

static bool is_lammps_data(text rest) {
    bool counts_atoms = false, has_box = false;
    for (int k = 0; k < 100; k++) {
        text line = take_line(&rest);
        has_box |= hpc_find_text(line, "xlo") || hpc_find_text(line, "avec") ||
                   hpc_find_text(line, "atom types");
        counts_atoms |= is_number(take_word(&line)) && text_is(take_word(&line), "atoms");
    }
    return counts_atoms && has_box;
}

/* After a count, XYZ has a comment, but a table its header or its first row. */
static bool is_xyz(text rest, bool has_columns, cells *row, column_names *names) {
    const text second = take_line(&rest), third = take_line(&rest);
    const shape comment = shape_of(second), first_row = shape_of(third);
    if (hpc_find_text(second, "=") || hpc_find_text(second, "columns:"))
        return true;
    if (has_columns && comment.numbers >= 2 && comment.words == first_row.words &&
        comment.numbers == first_row.numbers)
        return false;
    if (first_row.words == 4 && first_row.numbers == 3)
        return true;
    hpc_name_columns(second, row, names);
    return names->recognised < 2 && (is_empty(third) || first_row.words >= 4) &&
           !(has_columns && comment.words == 1 && comment.numbers == 1 &&
             is_number(take_word(&(text){third.begin, third.end})));
}

file_kind hpc_kind_of_file(const lines *file, bool has_columns, cells *row, column_names *names) {
    const char *ending = strrchr(file->in.path, '.');
    const bool named_xyz = ending && hpc_is_one_of(text_of(ending), ".xyz .extxyz ");
    text rest = hpc_lines_preview(file), first = take_line(&rest);
    int64_t count = 0;
    if (has_at(hpc_lines_raw_preview(file), 0, CHECKPOINT_MAGIC, 8))
        return CHECKPOINT_FILE;
    if (has_at(hpc_lines_raw_preview(file), 0, "\xDF\x65\xDF\x65", 4))
        return GSD_FILE;
    while (is_empty(first) && !is_empty(rest))
        first = take_line(&rest);
    if (has_at(first, 0, "ITEM:", 5))
        return LAMMPS_DUMP_FILE;
    if (hpc_find_text(hpc_lines_preview(file), "\n$$SOE") ||
        hpc_find_text(hpc_lines_preview(file), "\r$$SOE"))
        return HORIZONS_FILE;
    if (is_lammps_data(hpc_lines_preview(file)))
        return LAMMPS_DATA_FILE;
    if (hpc_parse_count(first, &count))
        return named_xyz || is_xyz(rest, has_columns, row, names) ? XYZ_FILE : TABLE_FILE;
    hpc_name_columns(first, row, names);
    return named_xyz && !has_columns && names->recognised < 2 ? XYZ_FILE : TABLE_FILE;
}

static const char *format_by_magic(text raw) {
    static const struct {
        int at, length;
        const char *bytes, *name;
    } marks[] = {
        {0, 2, "\x1F\x8B", "a gzip file; unpack it first"},
        {0, 3, "BZh", "a bzip2 file; unpack it first"},
        {0, 5,
         "\xFD"
         "7zXZ",
         "an xz file; unpack it first"},
        {0, 4, "\x28\xB5\x2F\xFD", "a zstd file; unpack it first"},
        {0, 4, "PK\3\4", "a zip file, such as an Excel workbook (xlsx); save it as CSV"},
        {0, 4, "\xD0\xCF\x11\xE0", "an Excel workbook (xls); save it as CSV"},
        {0, 4, "\x89HDF", "an HDF5 file"},
        {0, 3, "CDF", "a NetCDF file"},
        {4, 4, "CORD", "a DCD trajectory"},
        {0, 4, "\xDF\x65\xDF\x65", "a GSD file; use particle_sim_read"},
        {0, 4, "\0\0\7\xCB", "a GROMACS XTC trajectory"},
        {0, 4, "\0\0\7\xC9", "a GROMACS TRR trajectory"},
        {0, 6, "\x93NUMPY", "a NumPy npy file"},
        {0, 8, "- of Ulm", "an ASE trajectory (traj)"},
        {0, 4, "PAR1", "a Parquet file"},
        {0, 9, "SIMPLE  =", "a FITS file"},
        {0, 6, "LammpS", "a LAMMPS restart file; use write_data"},
        {8, 4, "DUMP", "a binary LAMMPS dump"},
        {0, 14, "REBOUND Binary", "a REBOUND archive"},
        {0, 6, "SQLite", "an SQLite database"},
        {0, 4, "\x89PNG", "a PNG picture"},
        {0, 8, CHECKPOINT_MAGIC, "a checkpoint; use particle_sim_read or particle_sim_load"}};
    for (int k = 0; k < HPC_COUNT_OF(marks); k++)
        if (has_at(raw, marks[k].at, marks[k].bytes, (size_t)marks[k].length))
            return marks[k].name;
    return NULL;
}

const char *hpc_foreign_format(const lines *file) {
    static const char *const signs[][2] = {
        {"_atom_site", "a CIF file"},
        {"_cell_length_a", "a CIF file"},
        {"\nATOM  ", "a PDB file"},
        {"\nHETATM", "a PDB file"},
        {"CRYST1", "a PDB file"},
        {"@<TRIPOS>", "a MOL2 file"},
        {" V2000", "an SDF or MOL file"},
        {" V3000", "an SDF or MOL file"},
        {"Number of particles =", "an AtomEye CFG file"},
        {"$$SOE", "a JPL Horizons ephemeris; give its plain text to particle_sim_read"},
        {"PRIMCOORD", "an XSF file"},
        {"ATOMIC_POSITIONS", "a Quantum ESPRESSO file"},
        {"# vtk ", "a VTK file"},
        {"<?xml", "an XML file"}};
    const char *by_magic = format_by_magic(hpc_lines_raw_preview(file));
    text rest = hpc_lines_preview(file), line[10];
    for (int k = 0; k < HPC_COUNT_OF(signs) && !by_magic; k++)
        if (hpc_find_text(rest, signs[k][0]) ||
            (*signs[k][0] == '\n' && has_at(rest, 0, signs[k][0] + 1, 6)))
            return signs[k][1];
    for (int k = 0; k < HPC_COUNT_OF(line); k++)
        line[k] = take_line(&rest);
    if (by_magic || has_at(line[0], 0, "{", 1) || has_at(line[0], 0, "[{", 2) ||
        text_is(line[0], "["))
        return by_magic ? by_magic : "a JSON file";
    if (!is_number(line[1]) || is_number(line[0]))
        return NULL;
    for (int k = 6; k < HPC_COUNT_OF(line) && shape_of(line[2]).numbers == 3; k++)
        if (hpc_is_one_of(take_word(&line[k]), "direct cartesian "))
            return "a VASP POSCAR file";
    const text residue = take_word(&line[2]);
    return !is_empty(residue) && is_digit(*residue.begin) && !is_number(residue) &&
                   shape_of(line[2]).numbers >= 4
               ? "a GROMACS GRO file"
               : NULL;
}
