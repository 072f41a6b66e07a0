#define SUM_SINGLY hpc_sum_singly
#include "fixed/singly.h"
