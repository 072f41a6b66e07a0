/* The floating-point mode. Results must not depend on the host's rounding or flush-to-zero setting,
 * and masked-off lanes must not set off its traps, so kernels run in the default mode and put the
 * host's mode and flags back afterwards. */
#ifndef HPC_CORE_FPMODE_H
#define HPC_CORE_FPMODE_H

#include "core/base.h"

#include <fenv.h>

#ifdef __x86_64__

#include "simd/x86/control.h"

typedef uint32_t fp_mode;

HPC_INLINE fp_mode fp_get(void) {
    return control_read();
}

/* Loading the register stalls the pipeline; reading it does not. */
HPC_INLINE void fp_set(fp_mode mode) {
    if (fp_get() != mode)
        control_write(mode);
}

/* Returns the host's mode, for fp_set. */
HPC_INLINE fp_mode fp_enter_default(void) {
    fp_mode host = fp_get();
    fp_set(CONTROL_DEFAULT | (host & CONTROL_FLAGS));
    return host;
}

#else

typedef fenv_t fp_mode;

HPC_INLINE fp_mode fp_get(void) {
    fp_mode mode;
    fegetenv(&mode);
    return mode;
}

HPC_INLINE void fp_set(fp_mode mode) {
    fesetenv(&mode);
}

HPC_INLINE fp_mode fp_enter_default(void) {
    fp_mode host = fp_get();
    fesetenv(FE_DFL_ENV);
    return host;
}

#endif

HPC_INLINE void fp_leave(const fp_mode *host) {
    fp_set(*host);
}

/* The default mode until the enclosing block ends. */
#define DEFAULT_FP_MODE()                                                                          \
    __attribute__((cleanup(fp_leave), unused)) const fp_mode host_fp_mode = fp_enter_default()

HPC_INLINE fenv_t fp_enter_whole_default(void) {
    fenv_t host;
    fegetenv(&host);
    fesetenv(FE_DFL_ENV);
    return host;
}

HPC_INLINE void fp_leave_whole(const fenv_t *host) {
    fesetenv(host);
}

/* Slower, but also covers long double, whose rounding mode printf and strtod follow. */
#define DEFAULT_FP_ENVIRONMENT()                                                                   \
    __attribute__((cleanup(fp_leave_whole), unused)) const fenv_t host_fenv =                      \
        fp_enter_whole_default()

#endif
