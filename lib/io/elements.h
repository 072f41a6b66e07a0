/* The chemical elements. */
#ifndef HPC_IO_ELEMENTS_H
#define HPC_IO_ELEMENTS_H

#include "io/lines.h"

enum {
    ELEMENTS = 118
};

/* The atomic number of a symbol in any case, or 0. */
int hpc_element_named(text symbol);

/* These take an atomic number from 1 on. */
const char *hpc_element_symbol(int number);
double hpc_element_mass(int number);

#endif
