#include "neighbours/list.h"

void hpc_walk_list(const pair_list *list, pair_visitor *visit, void *context) {
    const uint32_t *j = list->j_particles.data;
    listed_pair pairs[CLUSTER * UINT8_MAX];
    for (int64_t k = 0; k < list->record_count; k++) {
        const cluster_record r = ((const cluster_record *)list->records.data)[k];
        int64_t count = 0;
        for (int at = 0; at < r.j_particles; at++, j++)
            for (uint32_t lane = 0; lane < lanes_for_j(r, at); lane++)
                pairs[count++] = (listed_pair){PLACE * (r.first + lane), *j};
        visit(context, r.shift_index, pairs, count);
    }
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++)
        if (list->pair_count[shift_index] > 0)
            visit(context, shift_index, list->pairs[shift_index].data,
                  list->pair_count[shift_index]);
}

void hpc_list_part_free(list_part *part) {
    buffer *all[] = {&part->targets, &part->stencils, &part->spans, &part->found};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        hpc_buffer_free(all[k]);
    for (pair_list *list = part->with; list < part->with + SOURCES; list++) {
        hpc_buffer_free(&list->records), hpc_buffer_free(&list->j_particles);
        for (int shift_index = 0; shift_index < SHIFTS; shift_index++)
            hpc_buffer_free(&list->pairs[shift_index]);
    }
}
