/* The periodic shift that each shift index stands for. */
#ifndef HPC_FIXED_POINT_IMAGES_H
#define HPC_FIXED_POINT_IMAGES_H

#include "fixed_point/part.h"
#include "fixed_point/scaled.h"
#include "neighbours/search.h"

/* Fills in the table, and the shifts of the pass. `cell` is NULL for a rectangular box. */
void hpc_find_images(const search_grid *r, const scaled_frame *frame, const skewed_cell *cell,
                     image_table *table, fixed_pass *pass);

#endif
