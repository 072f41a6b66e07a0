/* Four doubles as one value, on any instruction set. Functions take them by pointer, since how they
 * are passed by value depends on that set. */
#ifndef HPC_SIMD_ROW_H
#define HPC_SIMD_ROW_H

typedef double row4 __attribute__((vector_size(32), aligned(8), may_alias));

#define ROW_AT(values) (*(const row4 *)(values))

#endif
