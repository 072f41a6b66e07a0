#include "command/options.h"

#include "command/report.h"

#include <getopt.h>
#include <inttypes.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

typedef enum value_kind {
    TEXT,
    COUNT,
    INTEGER,
    NUMBER,
    VECTOR,
    CHOICE
} value_kind;

enum {
    RUNS = PARTICLES | NBODY,
    DEFINES_PROBLEM = 16,
    /* It must be spelt in full, so that what abbreviated an option of release 1.0 still does. */
    ADDED = 32
};

static const struct option_spec {
    const char *name, *value, *help; /* a CHOICE has its words, with | between them, as its value */
    size_t offset;
    value_kind kind;
    unsigned scope;
    char letter;
} specs[] = {
#define AT(field) offsetof(options, field)
    {"model", "gas|melt", "CS267's soft gas (default), or Lennard-Jones", AT(model), CHOICE,
     PARTICLES | DEFINES_PROBLEM, 0},
    {"model", "plummer|lattice|disc",
     "a Plummer sphere (default), a square lattice, the windy disc", AT(model), CHOICE,
     NBODY | DEFINES_PROBLEM, 0},
    {"count", "N", "particles (gas 1000, melt 32000, plummer 1024, lattice 400, disc 4096)",
     AT(count), COUNT, RUNS | DEFINES_PROBLEM, 'n'},
    {"seed", "SEED", "of the random start (default 1)", AT(seed), COUNT, RUNS | DEFINES_PROBLEM,
     's'},
    {"input", "FILE", "take the particles from a file, and the forces from the model", AT(input),
     TEXT, RUNS | DEFINES_PROBLEM, 'i'},
    {"columns", "NAMES", "of a table, such as \"id mass x y z vx vy vz\"", AT(columns), TEXT,
     RUNS | CONVERT | DEFINES_PROBLEM, 0},
    {"frame", "K", "of an XYZ file: 0 is the first (default), -1 the last", AT(frame), INTEGER,
     RUNS | CONVERT | DEFINES_PROBLEM, 0},
    {"to", "xyz|csv|tsv|txt|ckpt", "the format of OUT, if its ending does not say", AT(to), CHOICE,
     CONVERT, 0},
    {"cutoff", "R", "of the force (gas 0.01, melt 2.5)", AT(cutoff), NUMBER,
     PARTICLES | DEFINES_PROBLEM, 0},
    {"epsilon", "E", "of Lennard-Jones (default 1)", AT(epsilon), NUMBER,
     PARTICLES | DEFINES_PROBLEM, 0},
    {"sigma", "S", "of Lennard-Jones (default 1)", AT(sigma), NUMBER, PARTICLES | DEFINES_PROBLEM,
     0},
    {"precision", "double|portable|mixed|ordered",
     "of the melt's sums (default double); ordered is that of release 1.0", AT(precision), CHOICE,
     PARTICLES | DEFINES_PROBLEM | ADDED, 0},
    {"gravity", "G", "the gravitational constant", AT(g), NUMBER, NBODY | DEFINES_PROBLEM, 'g'},
    {"units", "SI|AU-year-Msun|AU-day-Msun|pc-Myr-Msun", "gives G in those units", AT(units),
     CHOICE, NBODY | DEFINES_PROBLEM | ADDED, 0},
    {"softening", "R", "the Plummer length (default 0)", AT(softening), NUMBER,
     NBODY | DEFINES_PROBLEM, 0},
    {"min-distance", "R", "pairs this close exert no force (default 0)", AT(min_distance), NUMBER,
     NBODY | DEFINES_PROBLEM, 0},
    {"precision", "double|portable|mixed", "of the sums (default double)", AT(precision), CHOICE,
     NBODY | DEFINES_PROBLEM, 0},
    {"radius", "R", "of every body; overlapping bodies repel", AT(radius), NUMBER,
     NBODY | DEFINES_PROBLEM, 0},
    {"central-mass", "GM", "fixed at the origin", AT(gm), NUMBER, RUNS, 0},
    {"drag", "D", "on every particle", AT(drag), NUMBER, RUNS, 0},
    {"flow", "X,Y[,Z]", "the velocity that drag acts against", AT(flow), VECTOR, RUNS, 0},
    {"integrator", "verlet|symplectic|explicit", "velocity Verlet, or one of Euler's",
     AT(integrator), CHOICE, PARTICLES, 0},
    {"integrator", "verlet|symplectic|explicit|hermite",
     "only hermite adapts its steps; the default is verlet, or hermite with --time", AT(integrator),
     CHOICE, NBODY, 0},
    {"time", "T", "the time to stop at, in place of --dt or of --steps", AT(time), NUMBER,
     RUNS | ADDED, 0},
    {"tolerance", "E", "hermite's error in energy in an orbit (default 1e-10)", AT(tolerance),
     NUMBER, NBODY | ADDED, 0},
    {"dt", "DT", "the time step; under hermite, the time between meetings of all bodies", AT(dt),
     NUMBER, RUNS, 0},
    {"steps", "N", "the step to stop at, counting those before a checkpoint too", AT(steps), COUNT,
     RUNS, 0},
    {"output", "FILE", "frames: extended XYZ if it ends in .xyz, and else CS267's text", AT(output),
     TEXT, PARTICLES, 'o'},
    {"output", "FILE", "frames if it ends in .xyz, and else the last state as a table", AT(output),
     TEXT, NBODY, 'o'},
    {"every", "N", "steps between frames (default 10)", AT(every), COUNT, RUNS, 0},
    {"checkpoint", "FILE", "save here at the end, and on Ctrl-C, SIGTERM or SIGHUP", AT(checkpoint),
     TEXT, RUNS, 0},
    {"resume", "FILE", "go on from a checkpoint, appending to the output", AT(resume), TEXT, RUNS,
     0},
    {"picture", "FILE.png", "draw the last state", AT(picture), TEXT, RUNS, 0},
    {"threads", "N", "the most to use (default automatic)", AT(threads), COUNT, RUNS, 't'},
    {"backend", "auto|serial|openmp|cuda", "where to compute (default auto)", AT(backend), CHOICE,
     RUNS, 0},
};
enum {
    SPECS = sizeof specs / sizeof *specs,
    FIRST_CODE = 256
};
_Static_assert((int)SPECS <= (int)MOST_OPTIONS, "every option has a place for its text");

static const struct {
    const char *name, *arguments, *summary, *example;
} commands[] = {
    {"info", "", "what this machine offers, and what the library chose", "info"},
    {"particles", " [OPTION]...", "run short-range particles",
     "particles -n 100000 -s 1 -o gas.xyz --every 100 --picture gas.png"},
    {"nbody", " [OPTION]...", "run direct gravity",
     "nbody -n 1024 --time 1 --checkpoint cluster.ckpt"},
    {"convert", " [OPTION]... IN OUT",
     "between XYZ (.xyz), tables (.csv .tsv .txt) and checkpoints (.ckpt)",
     "convert --frame -1 gas.xyz last.csv"},
};
enum {
    COMMANDS = sizeof commands / sizeof *commands
};

static void show_overview(void) {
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

static void show_help(int c) {
    say("usage: hpcsim %s%s\n%s\n\n", commands[c].name, commands[c].arguments, commands[c].summary);
    for (const struct option_spec *s = specs; s < specs + SPECS; s++) {
        if (!(s->scope >> c & 1))
            continue;
        const int room = 24 - (int)(strlen(s->name) + strlen(s->value));
        say(s->letter ? "  -%c, " : "      ", s->letter);
        say("--%s %s%s%*s%s\n", s->name, s->value, room < 1 ? "\n" : "", room < 1 ? 33 : room, "",
            s->help);
    }
    say("\nexample:\n  hpcsim %s\n", commands[c].example);
}

static int choice_number(const char *choices, const char *word) {
    for (int number = 0; *choices; number++) {
        const size_t length = strcspn(choices, "|");
        if (strlen(word) == length && strncmp(word, choices, length) == 0)
            return number;
        choices += length + (choices[length] == '|');
    }
    return -1;
}

static bool read_numbers(const char *text, int least, int most, double *values) {
    for (int count = 1; count <= most; count++) {
        char *end = NULL;
        values[count - 1] = strtod(text, &end);
        if (end == text || !isfinite(values[count - 1]) || (*end && *end != ','))
            return false;
        if (!*end)
            return count >= least;
        text = end + 1;
    }
    return false;
}

/* Counts may be written as 1e6. */
static bool read_value(const struct option_spec *s, const char *text, options *o) {
    void *field = (char *)o + s->offset;
    double number = 0;
    switch (s->kind) {
    case TEXT:
        *(const char **)field = text;
        return *text || complain("--%s must not be empty", s->name);
    case CHOICE:
        *(int *)field = choice_number(s->value, text);
        return *(int *)field >= 0 ||
               complain("--%s is \"%s\"; it must be one of %s", s->name, text, s->value);
    case VECTOR:
        o->flow[2] = 0;
        return read_numbers(text, 2, 3, field) ||
               complain("--%s is \"%s\"; it must be %s", s->name, text, s->value);
    case NUMBER:
        return read_numbers(text, 1, 1, field) ||
               complain("--%s is \"%s\"; it must be a finite number", s->name, text);
    default:
        if (!read_numbers(text, 1, 1, &number) || number != floor(number) ||
            fabs(number) > 0x1p53 || (s->kind == COUNT && number < 0))
            return complain("--%s is \"%s\"; it must be a whole number%s", s->name, text,
                            s->kind == COUNT ? ", 0 or more" : "");
        *(int64_t *)field = (int64_t)number;
        return true;
    }
}

/* G from CODATA 2018, and the Sun's GM of 1.32712440041e20 m^3/s^2 with Julian years. */
static bool check_time_and_units(options *o) {
    static const double g_in_units[] = {6.6743e-11, 39.4769264211, 2.95912208283e-4,
                                        4.49850215286e-3};
    if (o->units >= 0 && !isnan(o->g))
        return complain("--units and --gravity both give G");
    o->g = o->units >= 0 ? g_in_units[o->units] : o->g;
    if (!isnan(o->time) && o->steps >= 0 && (o->resume || !isnan(o->dt)))
        return complain("--time and --steps do not go together with --%s",
                        o->resume ? "resume" : "dt");
    if (!isnan(o->time) && o->command == NBODY && o->integrator < 0 && !o->resume)
        o->integrator = HPC_HERMITE;
    return true;
}

static bool check_together(options *o, const char *defining) {
    if (o->command == NBODY)
        o->model = PLUMMER_SPHERE + (o->model < 0 ? 0 : o->model);
    o->model = o->model < 0 ? SOFT_GAS : o->model;
    if (o->resume && defining)
        return complain("--%s cannot be changed with --resume: the checkpoint holds the problem",
                        defining);
    if (o->input && (o->count >= 0 || o->seed >= 0))
        return complain("--count and --seed do not go with --input");
    if (!o->input && (o->columns || o->frame != 0))
        return complain("--columns and --frame need --input");
    if (o->model != MELT && !(isnan(o->epsilon) && isnan(o->sigma)))
        return complain("--epsilon and --sigma need --model melt");
    if (o->model == SOFT_GAS && o->precision >= 0 && o->precision != PRECISION_ORDERED)
        return complain("the gas has only the ordered sum; --precision needs --model melt");
    if (o->count > 1 << 30 || o->seed > UINT32_MAX || o->threads > 1 << 20)
        return complain("--%s is too large", o->count > 1 << 30     ? "count"
                                             : o->seed > UINT32_MAX ? "seed"
                                                                    : "threads");
    return (o->every != 0 || complain("--every must be 1 or more")) && check_time_and_units(o);
}

static const struct option_spec *spec_for(int code, command c) {
    for (int k = 0; k < SPECS; k++)
        if ((specs[k].scope & c) && (code == FIRST_CODE + k || code == specs[k].letter))
            return &specs[k];
    return NULL;
}

static bool is_spelt_out(const char *name, int argc, char **argv) {
    const size_t length = strlen(name);
    for (int k = 1; k < argc; k++)
        if (strncmp(argv[k], "--", 2) == 0 && strcspn(argv[k] + 2, "=") == length &&
            strncmp(argv[k] + 2, name, length) == 0)
            return true;
    return false;
}

static parsing parse_command(int c, int argc, char **argv, options *o) {
    struct option longs[SPECS + 2] = {{"help", no_argument, NULL, 'h'}};
    const char *defining = NULL;
    for (int k = 0, count = 1; k < SPECS; k++)
        if ((specs[k].scope & o->command) &&
            (!(specs[k].scope & ADDED) || is_spelt_out(specs[k].name, argc, argv)))
            longs[count++] =
                (struct option){specs[k].name, required_argument, NULL, FIRST_CODE + k};
    opterr = 0;
    for (int code = 0; (code = getopt_long(argc, argv, ":hn:s:i:o:g:t:", longs, NULL)) != -1;) {
        const struct option_spec *s = spec_for(code, o->command);
        if (code == 'h')
            return show_help(c), PARSED_HELP;
        const char letter[] = {'-', (char)(code == '?' ? optopt : code), '\0'};
        if (!s)
            complain("%s %s; see hpcsim %s --help",
                     code == ':' || !letter[1] ? argv[optind - 1] : letter,
                     code == ':' ? "needs a value" : "is not an option here", commands[c].name);
        if (!s || !read_value(s, optarg, o))
            return NOT_PARSED;
        o->given[s - specs] = optarg;
        defining = s->scope & DEFINES_PROBLEM ? s->name : defining;
    }
    if (argc - optind != (o->command == CONVERT ? 2 : 0))
        return complain("usage: hpcsim %s%s", commands[c].name, commands[c].arguments), NOT_PARSED;
    if (o->command == CONVERT)
        o->input = argv[optind], o->output = argv[optind + 1];
    return check_together(o, defining) ? PARSED : NOT_PARSED;
}

parsing parse_options(int argc, char **argv, options *o) {
    *o = (options){.program = argv[0],
                   .count = -1,
                   .seed = -1,
                   .steps = -1,
                   .every = 10,
                   .model = -1,
                   .backend = -1,
                   .integrator = -1,
                   .precision = -1,
                   .to = -1,
                   .units = -1,
                   .time = NAN,
                   .tolerance = NAN,
                   .dt = NAN,
                   .cutoff = NAN,
                   .epsilon = NAN,
                   .sigma = NAN,
                   .g = NAN,
                   .softening = NAN,
                   .min_distance = NAN,
                   .gm = NAN,
                   .radius = NAN,
                   .drag = NAN,
                   .flow = {NAN}};
    if (argc < 2)
        return complain("no command was given; see hpcsim --help"), NOT_PARSED;
    if (strcmp(argv[1], "--version") == 0)
        return say("hpcsim %s\n", hpc_version()), PARSED_HELP;
    if (choice_number("--help|-h|help", argv[1]) >= 0)
        return show_overview(), PARSED_HELP;
    for (int c = 0; c < COMMANDS; c++) {
        o->command = (command)(1 << c);
        if (strcmp(argv[1], commands[c].name) == 0)
            return parse_command(c, argc - 1, argv + 1, o);
    }
    return complain("\"%s\" is not a command; see hpcsim --help", argv[1]), NOT_PARSED;
}

static void print_quoted(FILE *to, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:";
    const bool quoted = word[strspn(word, plain)] != '\0';
    (void)fputs(quoted ? " '" : " ", to);
    for (; *word; word++)
        (void)fprintf(to, *word == '\'' ? "'\\%c'" : "%c", *word);
    (void)fputs(quoted ? "'" : "", to);
}

void print_resuming_command(FILE *to, const options *o, int ranks, int64_t last_step) {
    (void)fprintf(to, ranks > 1 ? "  mpiexec -n %d" : " ", ranks);
    print_quoted(to, o->program);
    (void)fprintf(to, " %s --resume", o->command == NBODY ? "nbody" : "particles");
    print_quoted(to, o->checkpoint);
    (void)fprintf(to, " --steps %" PRId64, last_step);
    for (int k = 0; k < SPECS; k++) {
        if (!o->given[k] || (specs[k].scope & DEFINES_PROBLEM) || specs[k].offset == AT(resume) ||
            specs[k].offset == AT(steps) || specs[k].offset == AT(time) ||
            (specs[k].offset == AT(dt) && !isnan(o->time)))
            continue;
        (void)fprintf(to, " --%s", specs[k].name);
        print_quoted(to, o->given[k]);
    }
    (void)fputc('\n', to);
}
