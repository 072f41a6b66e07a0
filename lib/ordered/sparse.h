/* The list shape for gases, where few listed pairs are in range.
 *
 * Once rows are sorted by cell, the partners of consecutive rows are nearly consecutive too. So the
 * list holds no pairs, but diagonals: a vector of rows from i against a vector of rows from j. Each
 * is tested on fine coordinates with plain loads, and only its hits are ever gathered.
 *
 * A part is cut into chunks, and each pair belongs to the chunk of its earlier row. A sweep takes
 * one chunk at a time: it finds the pairs now in range, adds their terms to a ring of sums, and
 * hands over that chunk's sums, which are then complete. So a step reads and moves each particle
 * while it is in cache. Two terms commute; a sum of more is done again in order. */
#ifndef HPC_ORDERED_SPARSE_H
#define HPC_ORDERED_SPARSE_H

#include "ordered/boundary_pairs.h"

/* A diagonal block is BLOCK_DIAGONALS neighbouring diagonals in one word: i within the chunk, above
 * j's slot in the ring. */
enum {
    CHUNK_SHIFT = 9,
    CHUNK = 1 << CHUNK_SHIFT,
    SLOT_BITS = 32 - CHUNK_SHIFT,
    BLOCK_DIAGONALS = 4
};

/* The start of the ring of fine coordinates is repeated after its end, for loads that run over. */
enum {
    RING_MIRROR = 32
};

typedef struct sparse_chunk {
    int64_t first_block, pairs_before;
    int64_t rows_needed; /* the end of the rows that its diagonal blocks cover */
    int64_t contact_end; /* after a head start */
} sparse_chunk;

/* A particle's tally holds its latest term above three bits that fill up with its first three. */
enum {
    TALLY_BITS = 3,
    TALLY_SOME = 1,
    TALLY_MANY = 4,
    MOST_CONTACTS = 1 << (31 - TALLY_BITS)
};

/* One for each part. All zero is empty. */
typedef struct sparse_list {
    _Alignas(CACHE_LINE) int64_t first;
    int64_t count, chunks;
    int64_t ring_rows;             /* a power of two; partners further on are boundary pairs */
    buffer diagonal_blocks, chunk; /* the latter has one more at its end */
    const grid *grid;
    bool scaled;     /* the fine rings differ from axis to axis */
    uint32_t limit2; /* the cutoff on fine coordinates */

    /* Contacts are the pairs now in range. Contact e has terms e and capacity + e, one for each
     * end. Boundary pairs come first. Then two pools take turns, each for an epoch of chunks that
     * is long enough for the other's terms to be spent. The first epoch is the head start. */
    int64_t capacity, pool[2], head_start;
    int64_t boundary_pair_contacts, chunks_done, quantised;
    buffer owner, earlier, terms; /* of each term: its row, the row's previous tally, its value */
    buffer fine, tally, sums;     /* the ring */
    buffer ordering, batch;
} sparse_list;

typedef struct sparse_kernels {
    /* Lists the pairs, and sends boundary pairs to the outbox. False if there is no memory. */
    bool (*search)(sparse_list *list, const bins *b, boundary_pairs *own);
    /* Work that needs no ghosts, and moves nothing. */
    void (*head_start)(sparse_list *list, const pair_pass *pass);
    /* Every part must have done this before any sweeps. */
    void (*cross)(sparse_list *list, const boundary_pairs *entries, const pair_pass *pass);
    void (*sweep)(sparse_list *list, const pair_pass *pass, int part);
} sparse_kernels;

DECLARE_PER_ISA(sparse_kernels, hpc_sparse_kernels);

/* Before the search. */
bool hpc_sparse_lay_out(sparse_list *list, const bins *b, int64_t first, int64_t count,
                        double cutoff, double list_radius);

/* After the search: makes room for the worst case, so that a step cannot fail. */
bool hpc_sparse_reserve(sparse_list *list, const pair_system *system,
                        int64_t boundary_pair_entries);

int64_t hpc_sparse_pairs(const sparse_list *list);
void hpc_sparse_free(sparse_list *list);

HPC_INLINE int64_t epoch_end(const sparse_list *list, int64_t first_chunk) {
    return min64(list->chunks,
                 first_chunk + (first_chunk == 0 ? list->head_start : list->ring_rows / CHUNK));
}

#endif
