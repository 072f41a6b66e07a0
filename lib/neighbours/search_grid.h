/* Whole-number coordinates for the search. A gap that is much wider than the list radius counts as
 * a narrow one, so that particles may be any distance apart without using up the digits. */
#ifndef HPC_NEIGHBOURS_SEARCH_GRID_H
#define HPC_NEIGHBOURS_SEARCH_GRID_H

#include "core/memory.h"
#include "neighbours/system.h"

/* An occupied stretch of an axis, and where it begins once the gaps have been closed. */
typedef struct stretch {
    double lo, length, start;
} stretch;

/* Its axes are those of space in another order: two across the grid columns, and the last along
 * them. In a plane the second is missing. */
typedef struct search_grid {
    int axis[3];     /* of space, or -1 */
    double per_unit; /* grid units in a unit of length */
    double margin;   /* what lies further from any stretch is out of every particle's list radius */
    int32_t extent[3]; /* in grid units; the particles of this rank lie from 0 to this */
    bool periodic[3];
    int64_t stretch_count[3];
    buffer stretches[3];
} search_grid;

/* For the shortest and the longest list radius of the search. With `orthorhombic`, the system is
 * that of a skewed cell in the axes of its orthorhombic cell. False if there is no memory. */
bool hpc_search_grid_lay(search_grid *r, const pair_system *system, bool orthorhombic,
                         double shortest, double longest, int parts);
void hpc_search_grid_free(search_grid *r);

HPC_INLINE int32_t grid_coordinate(const stretch *s, double margin, double per_unit, double x) {
    double along = x - s->lo;
    along = along > -margin ? along : -margin;
    along = along < s->length + margin ? along : s->length + margin;
    return (int32_t)((s->start + along) * per_unit);
}

/* The stretch that is nearest to x. */
HPC_INLINE const stretch *stretch_near(const stretch *all, int64_t count, double x) {
    int64_t low = 0;
    for (int64_t high = count; high - low > 1;) {
        const int64_t middle = (low + high) / 2;
        if (all[middle].lo <= x)
            low = middle;
        else
            high = middle;
    }
    return all + low +
           (low + 1 < count && all[low + 1].lo - x < (x - all[low].lo) - all[low].length);
}

#endif
