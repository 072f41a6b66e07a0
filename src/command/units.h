/* --units metal. The library's units must be consistent, so with eV, angstroms and g/mol its unit
 * of time is about 10.18 fs. */
#ifndef COMMAND_UNITS_H
#define COMMAND_UNITS_H

#include "command/options.h"

#define METAL_TIME 0.010180505710774743 /* in ps */

/* The library's units, in those of the options and the log. */
typedef struct units {
    double time, temperature, pressure;
} units;

units units_of(const options *o);

/* Puts the options that are single numbers in the library's units. */
void convert_options(options *o);

#endif
