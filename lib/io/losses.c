#include "io/losses.h"

#include "io/notes.h"
#include "state/topology.h"

#include <stdio.h>

static bool has_boundary(const sim_state *s, hpc_boundary kind) {
    bool found = false;
    for (int c = 0; c < s->store.dim; c++)
        found |= (hpc_boundary)s->settings.boundary[c] == kind;
    return found;
}

void hpc_note_losses(sim_state *s, const char *format, column_set columns, unsigned holds) {
    name_list lost = {""};
    topology listed;
    hpc_topology_of(s->terms[TERM_bonded], &listed);
    for (column c = 0; c <= COLUMN_WRAPS; c++)
        if (s->store.present[c] && !(columns >> c & 1))
            hpc_list_name(&lost, text_of(c == COLUMN_WRAPS ? "images" : column_specs[c].plural));
    for (item_kind kind = 0; kind < LISTED_KINDS && !(holds & HOLDS_TOPOLOGY); kind++)
        if (listed.is.count[kind] > 0)
            hpc_list_name(&lost, text_of((const char *[]){"bonds", "angles", "dihedrals"}[kind]));
    if (!(holds & HOLDS_NAMES) && s->names.count > 0)
        hpc_list_name(&lost, text_of("names of species"));
    if (!(holds & HOLDS_BOX) && (has_boundary(s, HPC_PERIODIC) || has_boundary(s, HPC_REFLECT)))
        hpc_list_name(&lost, text_of("box"));
    else if (!(holds & HOLDS_WALLS) && has_boundary(s, HPC_REFLECT))
        hpc_list_name(&lost, text_of("walls"));
    char line[sizeof lost.text + 120];
    (void)snprintf(line, sizeof line, "%s leaves out the %s; a checkpoint keeps everything.\n",
                   format, lost.text);
    if (lost.text[0])
        hpc_state_note(s, line);
}
