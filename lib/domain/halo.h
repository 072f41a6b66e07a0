/* The halo exchange: bringing any set of columns of the ghosts up to date, in one message for each
 * neighbouring rank. The set must be among the halo_columns that the route was planned for. */
#ifndef HPC_DOMAIN_HALO_H
#define HPC_DOMAIN_HALO_H

#include "domain/route.h"
#include "state/store.h"

/* Copies those columns of the rows that are ghosts elsewhere to the route's `out`. */
void hpc_halo_pack(route *r, const store *s, column_set columns);

/* Collective. Work that needs no ghosts may come between these two. */
void hpc_halo_send(comm *c, route *r, store *s, column_set columns);
hpc_status hpc_halo_receive(comm *c, route *r, store *s, column_set columns);

/* All three. */
hpc_status hpc_halo_exchange(comm *c, route *r, store *s, column_set columns);

#endif
