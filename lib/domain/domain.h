/* Moving particles to the ranks that own them, and keeping ghosts of their neighbours. Every
 * function but the last is collective, and leaves each particle on exactly one rank if it fails. */
#ifndef HPC_DOMAIN_DOMAIN_H
#define HPC_DOMAIN_DOMAIN_H

#include "domain/halo.h"
#include "domain/regions.h"

/* All zero is empty. */
typedef struct domain {
    regions regions;
    bool drawn;             /* false has the borders drawn anew */
    int64_t fullest;        /* the most particles on a rank, after the last migration */
    int64_t fullest_before; /* and after the borders were drawn; 0 until that is known */
    int64_t age, patience;  /* migrations since then, and until an uneven load is drawn anew */
    route migrants, ghosts;
    buffer lists; /* of parcels, one for each thread */
    int list_count;
} domain;

/* By position, after moving the borders if the load has become uneven. */
hpc_status hpc_domain_migrate(comm *c, domain *d, store *s, const box *b, int64_t total,
                              int threads);

/* Not collective. After a migration, it takes the most particles that any rank has. */
void hpc_domain_note_fullest(domain *d, int64_t fullest);

/* Into equal shares of the particle numbers. */
hpc_status hpc_domain_share_by_number(comm *c, domain *d, store *s, int64_t total);

/* Fetches the other ranks' particles within the list radius. Rows must then stay where they are. It
 * fails on all ranks unless `allocated` is true on each. */
hpc_status hpc_domain_fetch_ghosts(comm *c, domain *d, store *s, double list_radius, int threads,
                                   bool allocated);

void hpc_domain_free(domain *d);

#endif
