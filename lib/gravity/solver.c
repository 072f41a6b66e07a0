#include "gravity/solver.h"

#include "core/team.h"
#include "core/thread_count.h"
#include "gravity/frame.h"

#include <string.h>

/* Below this, packing tiles costs more than the third law saves. */
enum {
    FEWEST_FOR_TILES = 112
};

/* The sorted copy: massive bodies, then the massless from a padded offset, then their results. */
typedef struct sorted_bodies {
    double *x, *mass, *radius, *out;
    int64_t massless_start;
} sorted_bodies;

static sorted_bodies sorted_of(const gravity_solver *s) {
    int64_t rows = padded_rows(s->all.count) + ROW_GROUP, width = row_width(s->dim);
    double *x = s->sorted.data;
    return (sorted_bodies){x, x + rows * width, x + rows * (width + 1), x + rows * (width + 2),
                           padded_rows(s->massive.count)};
}

static bool set_massless_aside(gravity_solver *s) {
    const bodies *all = &s->all;
    int64_t doubles = (padded_rows(all->count) + ROW_GROUP) * (2 * row_width(s->dim) + 2);
    if (!hpc_buffer_reserve(&s->place, all->count, sizeof(int64_t)) ||
        !hpc_buffer_reserve(&s->sorted, doubles, sizeof(double)))
        return false;
    memset(s->sorted.data, 0, (size_t)doubles * sizeof(double));
    sorted_bodies sorted = sorted_of(s);
    int64_t *place = s->place.data, massive = 0, massless = 0;
    for (int64_t i = 0; i < all->count; i++) {
        bool pulls = all->mass[i] > 0;
        int64_t row = pulls ? massive : sorted.massless_start + massless;
        place[pulls ? massive++ : s->massive.count + massless++] = i;
        sorted.mass[row] = all->mass[i];
        sorted.radius[row] = all->radius ? all->radius[i] : 0;
    }
    s->massive = (bodies){massive, sorted.x, sorted.mass, all->radius ? sorted.radius : NULL};
    return true;
}

bool hpc_solver_prepare(gravity_solver *s, int dim, const gravity_law *law, const bodies *all,
                        const bodies *others, int threads) {
    static const one_sided_kernels *const kernels[] = {LIST_PER_ISA(hpc_one_sided)};
    s->dim = dim;
    s->law = *law;
    s->all = s->massive = *all;
    for (int64_t i = 0; i < all->count; i++)
        s->massive.count -= all->mass[i] == 0;
    if (s->massive.count < all->count && !set_massless_aside(s))
        return false;
    s->law.needs_care = hpc_gravity_needs_care(dim, law, all, others);
    bool portable = law->precision == HPC_PRECISION_PORTABLE || s->law.needs_care;
    bool contacts = all->radius || law->min_distance > 0;
    one_sided_kernel *const *of =
        kernels[s->law.needs_care ? ISA_GENERIC : hpc_processor()->isa]->of[dim - 2];
    s->pull = of[(portable ? PULL_PORTABLE : PULL_FAST) + contacts];
    s->energy = of[portable ? PULL_PORTABLE_ENERGY : PULL_FAST_ENERGY];
    s->symmetric = !portable && s->massive.count >= FEWEST_FOR_TILES;
    return !s->symmetric || hpc_symmetric_reserve(&s->tiles, s->massive.count, threads);
}

void hpc_solver_free(gravity_solver *s) {
    hpc_buffer_free(&s->place);
    hpc_buffer_free(&s->sorted);
    hpc_buffer_free(&s->tiles);
}

int hpc_solver_threads(int64_t sources, int64_t targets, int available) {
    /* About 40 microseconds a thread. */
    return threads_for((double)(sources + 8) * (double)targets, 1.3e5, available);
}

static void gather_rows(const gravity_solver *s, int64_t first, int64_t count, double *to) {
    const int64_t *place = (const int64_t *)s->place.data + first, width = row_width(s->dim);
    for (int64_t i = 0; i < count; i++)
        copy_row(to + i * width, s->all.x + place[i] * width, width);
}

static void refresh_sources(const gravity_solver *s) {
    if (s->massive.count < s->all.count)
        gather_rows(s, 0, s->massive.count, sorted_of(s).x);
}

static bodies some_of(const bodies *all, int dim, int64_t first, int64_t count) {
    return (bodies){count, all->x + first * row_width(dim), all->mass ? all->mass + first : NULL,
                    all->radius ? all->radius + first : NULL};
}

typedef struct field_job {
    const gravity_solver *solver;
    one_sided_kernel *kernel;
    const bodies *targets;
    int64_t block;
    double *out;
    atomic_llong half_collisions;
} field_job;

static void run_block(void *context, int64_t item, int member) {
    field_job *job = context;
    const gravity_solver *s = job->solver;
    int64_t first = item * job->block;
    bodies some =
        some_of(job->targets, s->dim, first, min64(job->block, job->targets->count - first));
    (void)member;
    job->half_collisions +=
        job->kernel(&s->law, &s->massive, &some, job->out + first * row_width(s->dim));
}

int64_t hpc_solver_field(gravity_solver *s, one_sided_kernel *kernel, const bodies *targets,
                         int threads, double *out) {
    refresh_sources(s);
    if (threads == 1)
        return kernel(&s->law, &s->massive, targets, out);
    field_job job = {s, kernel, targets, padded_rows(targets->count / threads / 32 + 1), out, 0};
    hpc_for_items(threads, divide_up(targets->count, job.block), run_block, &job);
    return job.half_collisions;
}

static int64_t pull_massless(gravity_solver *s, pair_share share, double *out) {
    const sorted_bodies sorted = sorted_of(s);
    const int64_t massless = s->all.count - s->massive.count, width = row_width(s->dim);
    const int64_t first = part_start(massless, share.part, share.parts),
                  end = part_start(massless, share.part + 1, share.parts);
    bodies targets = some_of(&s->massive, s->dim, sorted.massless_start + first, end - first);
    gather_rows(s, s->massive.count + first, end - first,
                sorted.x + (sorted.massless_start + first) * width);
    int64_t half_collisions = hpc_solver_field(s, s->pull, &targets, share.threads, sorted.out);
    const int64_t *place = (const int64_t *)s->place.data + s->massive.count;
    const double zero[WIDEST_ROW] = {0};
    for (int64_t i = 0; i < massless; i++)
        copy_row(out + place[i] * width,
                 i >= first && i < end ? sorted.out + (i - first) * width : zero, width);
    return half_collisions;
}

int64_t hpc_solver_accelerate(gravity_solver *s, pair_share share, double *out) {
    if (!s->symmetric)
        return hpc_solver_field(s, s->pull, &s->all, share.threads, out);
    if (s->massive.count == s->all.count)
        return hpc_symmetric_pull(&s->tiles, s->dim, &s->law, &s->all, share, NULL, out);
    int64_t half_collisions = pull_massless(s, share, out);
    return half_collisions +
           hpc_symmetric_pull(&s->tiles, s->dim, &s->law, &s->massive, share, s->place.data, out);
}
