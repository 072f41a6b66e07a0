/* The model HEAP. Air limits the speed of the stream, and a row of held grains keeps the heap from
 * rolling apart. */
#ifndef MODELS_HEAP_H
#define MODELS_HEAP_H

#include "models/models.h"
#include "models/random.h"

void place_heap(model *m, twister *random);
hpc_status set_heap_contacts(particle_sim *sim);

/* Gives the grains from `first` on their weight, and holds those of the floor. */
hpc_status load_heap(particle_sim *sim, const model *m, int64_t first, int64_t count);

#endif
