#include "command/help.h"

#include "command/option_table.h"
#include "command/report.h"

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

void show_help(int c) {
    say("usage: hpcsim %s%s\n%s\n\n", commands[c].name, commands[c].arguments, commands[c].summary);
    for (const option_spec *s = specs; s < specs + spec_count; s++) {
        if (!(s->scope >> c & 1))
            continue;
        const int room = 24 - (int)(strlen(s->name) + strlen(s->value));
        say(s->letter ? "  -%c, " : "      ", s->letter);
        say("--%s %s%s%*s%s\n", s->name, s->value, room < 1 ? "\n" : "", room < 1 ? 33 : room, "",
            s->help);
    }
    say("\nexample:\n  hpcsim %s\n", commands[c].example);
}
