/* The control and status register of the vector unit. */
#ifndef HPC_SIMD_X86_CONTROL_H
#define HPC_SIMD_X86_CONTROL_H

#include <stdint.h>

enum {
    CONTROL_DEFAULT = 0x1F80,
    CONTROL_FLAGS = 0x3F
};

static inline uint32_t control_read(void) {
    uint32_t value;
    __asm__ volatile("stmxcsr %0" : "=m"(value) : : "memory");
    return value;
}

static inline void control_write(uint32_t value) {
    __asm__ volatile("ldmxcsr %0" : : "m"(value) : "memory");
}

#endif
