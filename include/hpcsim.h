/* libhpcsim: matrix products, short-range particles and direct gravity.
 *
 * These rules hold for every function unless its comment says otherwise.
 *
 * Units    The library has none: use any consistent set. Comments give dimensions as
 *          [length], [mass], [time], [force] and [energy].
 * Vectors  n rows of dim doubles (x0 y0 x1 y1 ...), where dim is 2 or 3.
 * Threads  Any function may be called from any thread, at the same time as any other. One
 *          particle_sim must be used by one thread at a time, even to read from it.
 * Errors   A bad argument gives HPC_ERROR_ARGUMENT, and a failed allocation HPC_ERROR_MEMORY.
 *          Neither touches an output or changes a setting. Further errors are listed with each
 *          function, and hpc_last_error() names the cause of all. The library never prints
 *          or exits.
 */
#ifndef HPCSIM_H
#define HPCSIM_H

// clang-format off
#include "hpcsim/base.h"
#include "hpcsim/simulation.h"
#include "hpcsim/forces.h"
#include "hpcsim/molecules.h"
#include "hpcsim/metals.h"
#include "hpcsim/grains.h"
#include "hpcsim/planets.h"
#include "hpcsim/ensembles.h"
#include "hpcsim/measure.h"
#include "hpcsim/files.h"
#include "hpcsim/dgemm.h"
#include "hpcsim/gravity.h"
#include "hpcsim/statistics.h"
#include "hpcsim/release_1_0.h"
#include "hpcsim/transport.h"
// clang-format on

#endif
