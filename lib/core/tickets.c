#include "core/tickets.h"

#include "core/team.h"

#include <sched.h>

typedef struct ticket_loop {
    tickets all;
    int64_t items;
    ticket_task *task;
    void *context;
} ticket_loop;

/* A member shows its old number until it has a new one, so no item is ever taken but unseen. */
static void take_tickets(void *context, int member, int members) {
    ticket_loop *loop = context;
    atomic_llong *held = &loop->all.held[member].number;
    (void)members;
    *held = 0;
    for (int64_t item = 0; (item = atomic_fetch_add(&loop->all.next.number, 1)) < loop->items;) {
        atomic_store_explicit(held, item, memory_order_release);
        loop->task(loop->context, &loop->all, item, member);
    }
    *held = INT64_MAX;
}

void hpc_for_tickets(int threads, ticket_place *places, int64_t items, ticket_task *task,
                     void *context) {
    for (int member = 0; member < threads; member++)
        atomic_init(&places[member].number, INT64_MAX);
    hpc_team_run(threads, take_tickets,
                 &(ticket_loop){{{0}, places, threads}, items, task, context});
}

void hpc_count_await(const ticket_place *count, int64_t value) {
    for (int64_t spins = 0; atomic_load(&count->number) < value; spins++)
        if (spins > SPINS_BEFORE_YIELD)
            sched_yield();
}

void hpc_tickets_await(const tickets *all, int64_t item) {
    for (int member = 0; member < all->members; member++)
        hpc_count_await(&all->held[member], item + 1);
}
