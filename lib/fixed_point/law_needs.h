/* The headers that terms.h needs, which cannot be included inside a namespace. */
#ifndef HPC_FIXED_POINT_LAW_NEEDS_H
#define HPC_FIXED_POINT_LAW_NEEDS_H

#include "core/order.h"
#include "fixed_point/law.h"
#include "space/spline.h"
#include "space/sums.h"

#ifdef VEC_FLOAT
#include "simd/vec.h"
#else
#include "simd/transpose.h"
#endif

#include <math.h>

#endif
