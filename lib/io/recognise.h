/* Telling the format of a file by how it begins. No line must have been taken yet. */
#ifndef HPC_IO_RECOGNISE_H
#define HPC_IO_RECOGNISE_H

#include "io/headings.h"
#include "io/text.h"

/* What is no other kind is a table. `row` and `names` are scratch. */
file_kind hpc_kind_of_file(const lines *file, bool has_columns, cells *row, column_names *names);

/* The name of a format that is not supported, as "a ... file", or NULL. */
const char *hpc_foreign_format(const lines *file);

#endif
