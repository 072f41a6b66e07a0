#include "core/order.h"

#include <stdlib.h>

double hpc_select(double *rows, int64_t count, int width, int key, int64_t rank) {
    for (int64_t low = 0, high = count - 1; low < high;) {
        int64_t chosen = low + (int64_t)(scramble((uint64_t)(low + high)) % (uint64_t)(high - low));
        double pivot = rows[chosen * width + key];
        int64_t i = low, j = high;
        while (i <= j) {
            while (rows[i * width + key] < pivot)
                i++;
            while (rows[j * width + key] > pivot)
                j--;
            if (i > j)
                break;
            for (int c = 0; c < width; c++) {
                double held = rows[i * width + c];
                rows[i * width + c] = rows[j * width + c];
                rows[j * width + c] = held;
            }
            i++, j--;
        }
        low = j < rank ? i : low;
        high = rank < i ? j : high;
    }
    return rows[rank * width + key];
}

static int by_first(const void *left, const void *right) {
    const int64_t *a = left, *b = right;
    return (a[0] > b[0]) - (a[0] < b[0]);
}

static int by_first_two(const void *left, const void *right) {
    int order = by_first(left, right);
    return order ? order : by_first((const int64_t *)left + 1, (const int64_t *)right + 1);
}

void hpc_sort_rows(int64_t *rows, int64_t count, int width) {
    if (count > 1)
        qsort(rows, (size_t)count, (size_t)width * sizeof *rows,
              width > 1 ? by_first_two : by_first);
}
