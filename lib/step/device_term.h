/* How a term gets to the GPU: one struct of plain data, and the arrays that its members point to.
 * The plugin copies those, and changes the pointers. */
#ifndef HPC_STEP_DEVICE_TERM_H
#define HPC_STEP_DEVICE_TERM_H

#include "core/base.h"

enum {
    MOST_DEVICE_ARRAYS = 12
};

/* All zero is no term. */
typedef struct device_term {
    const void *view;
    size_t size;
    int arrays;
    size_t offset[MOST_DEVICE_ARRAYS], bytes[MOST_DEVICE_ARRAYS];
} device_term;

/* `member` is the address of a pointer within the view. */
static inline void add_device_array(device_term *d, const void *member, int64_t count,
                                    size_t size) {
    d->offset[d->arrays] = (size_t)((const char *)member - (const char *)d->view);
    d->bytes[d->arrays++] = (size_t)count * size;
}

#endif
