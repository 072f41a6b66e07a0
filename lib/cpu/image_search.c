#include "cpu/image_search.h"
#include "core/team.h"
#include "domain/all_gather.h"
#include "state/box_settings.h"
#include "step/edit.h"

#include <stdlib.h>
#include <string.h>

enum {
    SLOTS_PER_ITEM = 512
};

typedef struct image_search {
    image_grid grid;
    image_arrays to;
    image_run *runs;
    int64_t *places; /* by item */
} image_search;

static int64_t list_slots(const image_search *s, int64_t first, int64_t end, int64_t place,
                          int member) {
    static const image_kernel *const all[] = {LIST_PER_ISA(hpc_image_kernel)};
    return all[hpc_processor()->isa]->list(&s->grid, first, min64(end, s->grid.count), &s->to,
                                           place, s->runs + member * s->grid.most_runs);
}

static void list_item(void *context, int64_t item, int member) {
    const image_search *s = context;
    s->places[item] =
        list_slots(s, item * SLOTS_PER_ITEM, (item + 1) * SLOTS_PER_ITEM, s->places[item], member);
}

/* Threads first count their pairs, which gives them their places. */
static int64_t list_all(image_search *s, int threads) {
    const int64_t items = divide_up(s->grid.count, SLOTS_PER_ITEM), capacity = s->to.capacity;
    int64_t count = 0;
    if (threads == 1)
        return list_slots(s, 0, s->grid.count, 0, 0);
    s->to.capacity = 0;
    hpc_for_items(threads, items, list_item, s);
    for (int64_t item = 0; item < items; item++) {
        count += s->places[item];
        s->places[item] = count - s->places[item];
    }
    s->to.capacity = capacity;
    hpc_for_items(threads, capacity > 0 ? items : 0, list_item, s);
    return count;
}

static hpc_status search(const sim_state *state, const char *function, const double *x,
                         double distance, int threads, image_search *s, int64_t *count) {
    double origin[3], edges[3][3];
    hpc_get_cell(&state->settings, origin, edges);
    for (int k = 0; k < 3; k++)
        if (state->settings.boundary[k] != HPC_PERIODIC)
            memset(edges[k], 0, sizeof *edges);
    TRY(hpc_sort_for_images(&s->grid, function, state->store.dim, (const double(*)[3])edges,
                            state->total, x, distance));
    s->runs = hpc_allocate(threads * s->grid.most_runs, sizeof *s->runs);
    s->places = hpc_allocate_zeroed(divide_up(state->total, SLOTS_PER_ITEM), sizeof *s->places);
    if (!s->runs || !s->places)
        return OUT_OF_MEMORY("the search for neighbours");
    *count = list_all(s, threads);
    return HPC_OK;
}

hpc_status hpc_search_images(sim_run *run, const char *function, double distance, image_arrays to,
                             int threads, int64_t *count) {
    const sim_state *state = &run->state;
    int64_t rows = state->brought, found = 0, *x = hpc_allocate(rows * state->store.dim, sizeof *x);
    image_search s = {.to = to};
    s.to.first = state->first, s.to.end = state->first + rows;
    hpc_status status = comm_agree_memory(run->comm, x != NULL, "a copy of the positions");
    status =
        status == HPC_OK ? hpc_run_get_column(run, COLUMN_POSITION, (double *)x, threads) : status;
    status = status == HPC_OK ? hpc_gather_rows(run->comm, state->store.dim, &x, &rows) : status;
    if (status == HPC_OK && rows > 0)
        status =
            comm_agree(run->comm, search(state, function, (const double *)x, distance,
                                         threads_for((double)rows, 1024, threads), &s, &found));
    if (status == HPC_OK)
        *count = found;
    hpc_image_grid_free(&s.grid);
    free(x), free(s.runs), free(s.places);
    return status;
}
