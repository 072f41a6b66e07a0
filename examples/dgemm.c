/* A matrix product, called as cblas_dgemm would be. */
#include <hpcsim.h>

#include <stdio.h>

int main(void) {
    const double a[2][3] = {{1, 2, 3}, {4, 5, 6}};
    const double b[3][2] = {{7, 8}, {9, 10}, {11, 12}};
    double c[2][2];
    if (hpc_dgemm(HPC_ROW_MAJOR, HPC_NO_TRANS, HPC_NO_TRANS, 2, 2, 3, 1.0, *a, 3, *b, 2, 0.0, *c,
                  2)) {
        (void)fprintf(stderr, "%s\n", hpc_last_error());
        return 1;
    }
    printf("%g %g\n%g %g\nfrom the kernel %s\n", c[0][0], c[0][1], c[1][0], c[1][1],
           hpc_dgemm_kernel());
    return !(c[0][0] == 58 && c[1][1] == 154);
}
