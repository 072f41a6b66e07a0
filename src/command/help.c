#include "command/help.h"

#include "command/option_table.h"
#include "command/report.h"

#include <stdio.h>
#include <string.h>

void show_overview(void) {
    say("usage: hpcsim COMMAND [OPTION]...\n       hpcsim --version\n\ncommands, each with its own "
        "--help:\n");
    for (int c = 0; c < COMMANDS; c++)
        say("  %-10s %s\n", commands[c].name, commands[c].summary);
    say("\nexamples:\n");
    for (int c = 0; c < COMMANDS; c++)
        say("  hpcsim %s\n", commands[c].example);
    say("  hpcsim nbody --resume cluster.ckpt --time 2\n  mpiexec -n 4 hpcsim-mpi particles "
        "--model melt\n");
}

/* An option that none of these names comes under the last. */
static const struct {
    const char *heading, *options;
} subjects[] = {
    {"the particles and the box",
     " model count seed input columns frame density box lattice-constant boundaries start binaries "
     "radius minimise draw-velocities remove-drift units "},
    {"forces",
     " law shift pair cutoff epsilon sigma eam contact wall weight hold gravity softening "
     "min-distance light-speed j2 migration central-mass drag flow precision "},
    {"molecules", " bond angle dihedral exclusions "},
    {"temperature and pressure",
     " temperature friction thermostat thermostat-cutoff relaxation-time pressure axes "
     "barostat-time compressibility strain-rate "},
    {"steps and events", " integrator time tolerance dt steps on-contact on-encounter on-escape "},
    {"checkpoints", " checkpoint checkpoint-every resume "},
    {"the machine", " threads backend "},
    {"output", ""}};

enum {
    SUBJECTS = sizeof subjects / sizeof *subjects
};

static int subject_of(const option_spec *s) {
    char word[40];
    int subject = 0;
    /* That of particles names species, and that of nbody is a file. */
    if (strcmp(s->name, "elements") == 0 && s->kind == TEXT)
        return 0;
    (void)snprintf(word, sizeof word, " %s ", s->name);
    while (subject < SUBJECTS - 1 && !strstr(subjects[subject].options, word))
        subject++;
    return subject;
}

static void show_subject(int c, int subject) {
    bool has_heading = false;
    for (const option_spec *s = specs; s < specs + spec_count; s++) {
        if (!(s->scope >> c & 1) || subject_of(s) != subject)
            continue;
        if (!has_heading)
            say("\n%s:\n", subjects[subject].heading);
        has_heading = true;
        const int room = 24 - (int)(strlen(s->name) + strlen(s->value));
        say(s->letter ? "  -%c, " : "      ", s->letter);
        say("--%s %s%s%*s%s\n", s->name, s->value, room < 1 ? "\n" : "", room < 1 ? 33 : room, "",
            s->help);
    }
}

void show_help(int c) {
    say("usage: hpcsim %s%s\n%s\n", commands[c].name, commands[c].arguments, commands[c].summary);
    for (int subject = 0; subject < SUBJECTS; subject++)
        show_subject(c, subject);
    say("\nexample:\n  hpcsim %s\n", commands[c].example);
}
