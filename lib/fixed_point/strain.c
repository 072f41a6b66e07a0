/* A list names its images by shifts, and finds each particle near an origin. If both follow a
 * strain, the pairs stay the same. */
#include "core/team.h"
#include "fixed_point/engine.h"

#include <math.h>
#include <string.h>

/* The point whose scaled position is 0. */
static const double *centre_of(const box *b, const scaled_frame *f) {
    return b->skewed ? b->cell.centre : f->centre;
}

/* To the nearest sum of whole periods, which is exact. */
static void snap_to_periods(const scaled_frame *f, double *shift) {
    double whole[3];
    for (int c = 0; c < 3; c++)
        whole[c] = f->period[c] * rint(shift[c] * f->per_period[c]);
    for (int k = f->images.count - 1; k >= 0; k--) {
        const double rest[] = {shift[0] - whole[0], shift[1] - whole[1], shift[2] - whole[2]},
                     times = rint(dot3(f->images.per_edge[k], rest));
        for (int c = 0; c < 3; c++)
            whole[c] += times * f->images.edge[k][c];
    }
    memcpy(shift, whole, sizeof whole);
}

typedef struct origins_job {
    const fixed_engine *engine;
    int64_t first, count;
    double gradient[3][4], offset[4];
} origins_job;

static void strain_origins(void *context, int part) {
    const origins_job job = *(const origins_job *)context;
    const int parts = job.engine->parts;
    double *origin = job.engine->origins + 4 * (job.first + share_start(job.count, part, parts));
    for (const double *end =
             job.engine->origins + 4 * (job.first + share_start(job.count, part + 1, parts));
         origin < end; origin += 4) {
        const double x = origin[0], y = origin[1], z = origin[2];
        for (int c = 0; c < 4; c++)
            origin[c] += job.offset[c] + x * job.gradient[0][c] + y * job.gradient[1][c] +
                         z * job.gradient[2][c];
    }
}

void hpc_fixed_strain(fixed_engine *e, const pair_system *system, const box *old, const strain *s) {
    const fixed_law *law = e->pass.law;
    const int dim = system->dim;
    origins_job job = {e, 0, system->count, {{0}}, {0}};
    double centre[3];
    memcpy(centre, centre_of(old, &e->frame), sizeof centre);
    strain_point(dim, s, centre);
    e->frame = hpc_scaled_frame(dim, system->box, law);
    for (int c = 0; c < dim; c++) {
        add_strain(dim, s, (const double[]){c == 0, c == 1, c == 2}, job.gradient[c]);
        job.offset[c] = (centre[c] - centre_of(system->box, &e->frame)[c]) / law->length;
    }
    hpc_for_parts(e->parts, strain_origins, &job);
    job.first = e->first_ghost, job.count = system->ghosts;
    if (job.count > 0)
        hpc_for_parts(e->parts, strain_origins, &job);
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++) {
        double *shift = e->pass.shift[shift_index];
        add_strain(dim, s, shift, shift);
        snap_to_periods(&e->frame, shift);
        for (int c = 0; c < 3; c++)
            e->pass.shift_in_steps[shift_index][c] = (uint32_t)(int64_t)(shift[c] * 0x1p24);
    }
    e->follows = e->has_energy = false;
}
