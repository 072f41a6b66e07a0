#define VEC_FLOAT
#define SUM_SINGLY hpc_sum_singly_mixed
#include "fixed_point/singly.h"
