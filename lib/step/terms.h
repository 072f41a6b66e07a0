/* A simulation's list of force terms. */
#ifndef HPC_STEP_TERMS_H
#define HPC_STEP_TERMS_H

#include "step/run.h"

/* Not collective. Takes over the words, also on failure. */
hpc_status hpc_term_create(const term_kind *kind, term_words words, const sim_state *s,
                           const char *function, force_term **made);

/* Not collective. With its words. NULL is allowed. */
void hpc_term_destroy(force_term *t);

/* Takes over the term, which is NULL to empty the slot. `status` is this rank's so far. */
hpc_status hpc_run_set_term(sim_run *run, const char *function, hpc_status status, term_slot slot,
                            force_term *next);

/* Not collective. Makes the terms of a state that has been loaded. */
hpc_status hpc_run_open_terms(sim_run *run, const char *function);
void hpc_run_free_terms(sim_run *run);

/* Makes and removes the terms that follow from the rest of the state. */
hpc_status hpc_follow_needs(sim_run *run, const char *function);

/* Before the words are saved or passed on. */
hpc_status hpc_update_words(sim_run *run);

/* Not collective. False if there is no memory. */
bool hpc_back_up_terms(sim_run *run, bool restores);

/* Not collective. Whether the terms fit the rest. */
hpc_status hpc_check_terms(const sim_run *run, const char *function);

/* Not collective. Whether a GPU can compute them all; if so it describes them, unless `all` is
 * NULL. */
bool hpc_terms_suit_device(const sim_run *run, device_term *all);

/* The terms that name particles, made anew for other numbers. All zero is none. */
typedef struct pending_terms {
    force_term *of[TERM_SLOTS];
} pending_terms;

/* `first` is as from hpc_comm_number. `numbers` has the new number of each particle that this rank
 * brought, or is NULL if they only shift. */
hpc_status hpc_renumber_terms(sim_run *run, const int64_t *first, const int64_t *numbers,
                              pending_terms *pending);
hpc_status hpc_join_terms(sim_run *run, comm *ranks, const char *function, pending_terms *pending);

/* Not collective. Puts them in place if `status` is good, and else destroys them. Returns it. */
hpc_status hpc_settle_terms(sim_run *run, hpc_status status, pending_terms *pending);

/* Makes sure of the column of the terms, for the executor that is to apply this rule. */
hpc_status hpc_update_terms(sim_run *run, const char *function, motion_rule *rule);

/* All that a term needs before it is evaluated on the host. */
hpc_status hpc_prepare_for_term(sim_run *run, const force_term *t, const char *function);

#endif
