#include "motion/bath.h"

/* The C library's exp differs from one platform to the next. This sums the series of exp(-x) - 1
 * for a small part of x, and then doubles that part. */
bath_step hpc_bath_over(double decay) {
    int doublings = 0;
    double x = decay > 64 ? 64 : decay > 0 ? decay : 0, loss = 0;
    for (; x > 0.0625; doublings++)
        x /= 2;
    for (int term = 10; term > 0; term--)
        loss = -x / term * (1 + loss);
    for (; doublings > 0; doublings--)
        loss *= 2 + loss;
    return (bath_step){1 + loss, -loss * (2 + loss)};
}
