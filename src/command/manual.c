/* Prints the manual page, which the build installs. */
#include "command/option_table.h"

static void put(const char *text) {
    for (; *text; text++)
        (void)(*text == '-' ? fputs("\\-", stdout) : putchar(*text));
}

static void put_command(int c) {
    printf(".SS hpcsim %s%s\n", commands[c].name, commands[c].arguments);
    put(commands[c].summary);
    for (const option_spec *s = specs; s < specs + spec_count; s++) {
        if (!(s->scope >> c & 1))
            continue;
        printf(s->letter ? "\n.TP\n\\fB\\-%c\\fR, \\fB\\-\\-" : "\n.TP\n\\fB\\-\\-", s->letter);
        put(s->name), put("\\fR \\fI"), put(s->value), put("\\fR\n"), put(s->help);
    }
    put("\n");
}

int main(void) {
    puts(
        ".TH HPCSIM 1 \"\" \"hpcsim " HPCSIM_VERSION
        "\"\n.SH NAME\nhpcsim \\- run short\\-range particles and direct gravity, and convert "
        "their files\n"
        ".SH SYNOPSIS\n.B hpcsim\n.I COMMAND\n[\\fIOPTION\\fR]...\n.SH DESCRIPTION\n"
        "It reads XYZ and GSD files, tables, LAMMPS data files and dumps, and its own checkpoints, "
        "with or without gzip, and "
        "says on standard error what it has assumed or left out.\n"
        "A file named \\- is standard input or output, and the summary then goes to standard "
        "error.\n"
        ".B hpcsim\\-mpi\nis the same program for mpiexec.\n.SH COMMANDS");
    for (int c = 0; c < COMMANDS; c++)
        put_command(c);
    puts(".SH ENVIRONMENT\n.TP\n.B HPCSIM_NUM_THREADS\nthe most threads to use\n.TP\n.B "
         "HPCSIM_ISA\nthe widest instruction set to use\n"
         ".TP\n.B HPCSIM_BACKEND\nwhat the back end auto means\n"
         ".SH EXIT STATUS\n0 for success, 1 for a failure, 2 for a bad command line, or 128 plus "
         "the signal that stopped the run.\n.SH EXAMPLES\n.nf");
    for (int c = 0; c < COMMANDS; c++)
        put("hpcsim "), put(commands[c].example), put("\n");
    return puts(".fi") < 0 || fflush(stdout) != 0;
}
