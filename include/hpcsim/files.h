/* Files.
 *
 * All of these can give HPC_ERROR_IO, and the readers HPC_ERROR_FORMAT with the line and the cause.
 * Writers follow links, and write through pipes and open descriptors. None depends on the locale.
 * Under MPI, rank 0's path counts. Other ranks help with a checkpoint if theirs leads to
 * that file. */
#ifndef HPCSIM_FILES_H
#define HPCSIM_FILES_H

#include "simulation.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Writes a checkpoint. The file is replaced atomically, where its folder allows that: after a
 * failure or a crash the earlier one is whole. */
HPC_API hpc_status particle_sim_save(particle_sim *sim, const char *path);

/* A new simulation that continues a checkpoint with the same bits, on the automatic back end. A
 * callback of any kind must be set again. */
HPC_API hpc_status particle_sim_load(const char *path, particle_sim **sim);

/* A new simulation from a checkpoint, an XYZ file, a table, a GSD file, a LAMMPS data file or a
 * LAMMPS text dump, told apart by their content. `frame` is as for particle_sim_read_xyz. `columns`
 * is NULL, or names those of a table or an XYZ file as for particle_sim_read_table. For a LAMMPS
 * file it may give the atom style, "2d" or "3d", as in "sphere 2d". HPC_ERROR_FORMAT also names a
 * format that is recognised but not supported. */
HPC_API hpc_status particle_sim_read(const char *path, int64_t frame, const char *columns,
                                     particle_sim **sim);

/* What the reader of this simulation assumed, and what a run or a writer has left out, a line each;
 * empty if nothing. The text lasts as long as the simulation. It never communicates. */
HPC_API const char *particle_sim_notes(particle_sim *sim);

/* Writes in the format that the path's ending names: .xyz, .gsd, .dump or .lammpstrj (a LAMMPS
 * dump), .data (a LAMMPS data file), .csv, .tsv, .txt or .ckpt. If append is not 0 it adds a frame,
 * which only the first three formats can; a file that does not exist is made. particle_sim_notes
 * then says what the format has left out. Under MPI every rank's path needs that ending. */
HPC_API hpc_status particle_sim_write(particle_sim *sim, const char *path, int append);

/* Writes the box and the particles as one frame of extended XYZ, without images: after the file's
 * whole frames if append is not 0, and else atomically in its place. */
HPC_API hpc_status particle_sim_write_xyz(particle_sim *sim, const char *path, int append);

/* A new simulation from a frame of an XYZ or extended XYZ file. Frame 0 is the first, -1 the last.
 * HPC_ERROR_ARGUMENT: there is no such frame. */
HPC_API hpc_status particle_sim_read_xyz(const char *path, int64_t frame, particle_sim **sim);

/* Writes one row a particle under a header row, atomically, with ',', ';', '\t' or ' ' between
 * the columns. */
HPC_API hpc_status particle_sim_write_table(particle_sim *sim, const char *path, char separator);

/* A new simulation from a table with one row a particle. columns names them in order, as in
 * "id mass x y z vx vy vz", or is NULL to use the header row. The names are x y z, vx vy vz,
 * fx fy fz, mass, radius, drag, id (HPC_TAG) and name (the species); _ is skipped. Without z there
 * are 2 dimensions. */
HPC_API hpc_status particle_sim_read_table(const char *path, const char *columns,
                                           particle_sim **sim);

#ifdef __cplusplus
}
#endif

#endif
