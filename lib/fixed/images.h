/* The periodic images that a list can refer to. */
#ifndef HPC_FIXED_IMAGES_H
#define HPC_FIXED_IMAGES_H

#include "fixed/list.h"
#include "fixed/ruler.h"
#include "fixed/site.h"

typedef struct image_table {
    bool exists[WAYS];
    int32_t in_marks[WAYS][3]; /* along the axes of the ruler */
} image_table;

/* Fills in the table, and the shifts of the pass. `cell` is NULL for a rectangular box. */
void hpc_find_images(const ruler *r, const site_frame *frame, const skewed_cell *cell,
                     image_table *table, fixed_pass *pass);

#endif
