#include "command/options.h"

#include "command/help.h"
#include "command/option_table.h"
#include "command/report.h"
#include "command/units.h"

#include <getopt.h>
#include <inttypes.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CODE = 256
};

static int choice_number(const char *choices, const char *word) {
    for (int number = 0; *choices; number++) {
        const size_t length = strcspn(choices, "|");
        if (strlen(word) == length && strncmp(word, choices, length) == 0)
            return number;
        choices += length + (choices[length] == '|');
    }
    return -1;
}

bool read_numbers(const char *text, int least, int most, double *values) {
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
static bool read_value(const option_spec *s, const char *text, options *o) {
    void *field = (char *)o + s->offset;
    double number = 0;
    switch (s->kind) {
    case FLAG:
        *(const char **)field = "";
        return true;
    case REPEATED:
        ((repeated *)field)->of[((repeated *)field)->count % MOST_REPEATS] = text;
        return ++((repeated *)field)->count <= MOST_REPEATS ||
               complain("--%s can be given at most %d times", s->name, MOST_REPEATS);
    case SIDES:
        o->box[1] = o->box[2] = NAN;
        return (read_numbers(text, 1, 3, field) && o->box[0] > 0 &&
                !(o->box[1] <= 0 || o->box[2] <= 0)) ||
               complain("--%s is \"%s\"; it must be %s, above 0", s->name, text, s->value);
    case TEXT:
    case OUTPUT_PATH:
        *(const char **)field =
            s->kind == OUTPUT_PATH && strcmp(text, "-") == 0 ? STANDARD_OUTPUT : text;
        o->dashes += s->kind == OUTPUT_PATH && strcmp(text, "-") == 0;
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
                                        4.49850215286e-3, 4.30091727e-3};
    if (o->units >= 0 && !isnan(o->g))
        return complain("--units and --gravity both give G");
    o->g = o->units >= 0 && o->command == NBODY ? g_in_units[o->units] : o->g;
    convert_options(o);
    if (!isnan(o->time) && o->steps >= 0 && (o->resume || !isnan(o->dt)))
        return complain("--time and --steps do not go together with --%s",
                        o->resume ? "resume" : "dt");
    if (!isnan(o->time) && o->command == NBODY && o->integrator < 0 && !o->resume)
        o->integrator = HPC_HERMITE;
    return true;
}

static bool check_outputs(options *o) {
    if (o->dashes > 1)
        return complain("only one output can be -");
    if (o->dashes > 0)
        speak_on_standard_error();
    if (o->checkpoint_every >= 0 && (!o->checkpoint || o->checkpoint_every == 0))
        return complain("--checkpoint-every needs --checkpoint, and 1 or more");
    return !o->trails || o->picture || complain("--trails needs --picture");
}

static bool check_conditions(const options *o) {
    if (!isnan(o->friction) && o->friction != 0 && isnan(o->temperature))
        return complain("--friction needs --temperature");
    if ((o->thermostat >= 0 || !isnan(o->relaxation_time)) && isnan(o->temperature))
        return complain("--thermostat and --relaxation-time need --temperature");
    if (o->thermostat == RESCALING ? !isnan(o->friction) : !isnan(o->relaxation_time))
        return complain(
            "--thermostat rescaling takes --relaxation-time, and the others --friction");
    if (!isnan(o->thermostat_cutoff) && o->thermostat != PAIR_THERMOSTAT)
        return complain("--thermostat-cutoff needs --thermostat pair");
    if (!o->pressure && (o->axes || !isnan(o->barostat_time) || !isnan(o->compressibility)))
        return complain("--axes, --barostat-time and --compressibility need --pressure");
    if (o->start == RANDOM_START && (o->input || o->model == BEAD_SPRING))
        return complain("--start random needs a model without bonds");
    if (o->temperature < 0 || o->friction < 0 || o->density <= 0)
        return complain("--%s", o->density <= 0
                                    ? "density must be above 0"
                                    : "temperature and --friction must not be negative");
    if (o->input && !isnan(o->temperature) && o->friction == 0)
        return complain("with --input, --temperature needs a --friction above 0");
    return isnan(o->density) || isnan(o->box[0]) ||
           complain("--density and --box both give the size");
}

static bool sets_pair_force(const options *o) {
    return o->law >= 0 || o->shift >= 0 || o->pairs.count > 0 || !isnan(o->epsilon) ||
           !isnan(o->sigma) || !isnan(o->cutoff) || o->precision == PRECISION_ORDERED;
}

static bool check_grains(const options *o) {
    if ((o->contact || o->model == HEAP) && (sets_pair_force(o) || o->eam))
        return complain("contacts take the place of the options of the pair force");
    if (o->contact && o->model != HEAP && (!o->input || o->model != MELT))
        return complain("--contact needs --input and no other model, or --model heap");
    if (o->model == HEAP && (o->input || o->start >= 0))
        return complain("--model heap places its own grains; for a file use --contact");
    return o->contact || o->walls.count == 0 || complain("--wall needs --contact");
}

static bool check_metal(options *o) {
    if (o->lattice_constant <= 0 || (o->lattice_constant > 0 && (o->input || !isnan(o->density))))
        return complain(
            "--lattice-constant must be above 0, and goes with neither --input nor --density");
    o->density = given_or(o->density, 4 / pow(o->lattice_constant, 3));
    if (o->eam && (o->model >= 0 || sets_pair_force(o)))
        return complain("--eam takes the place of --model and of the options of the pair force");
    return !o->eam || o->input || (o->elements && !(isnan(o->density) && isnan(o->box[0]))) ||
           complain("--eam needs --input, or --elements and --lattice-constant for an fcc crystal");
}

static bool check_together(options *o, const char *defining) {
    if (!check_metal(o))
        return false;
    if (o->command == NBODY)
        o->model = o->model == 3 ? EMBRYOS : PLUMMER_SPHERE + (o->model < 0 ? 0 : o->model);
    o->integrator += o->command == NBODY && o->integrator >= HPC_BROWNIAN;
    if (o->binaries && (o->input || o->model != PLUMMER_SPHERE))
        return complain("--binaries needs --model plummer, and no --input");
    if (o->command == PARTICLES && o->integrator > HPC_EXPLICIT_EULER)
        o->integrator = HPC_BROWNIAN;
    const bool names_law =
        o->law >= 0 || o->shift >= 0 || o->pairs.count > 0 || o->eam || o->contact;
    o->names_force = o->model >= 0 || names_law;
    static const model_kind models[] = {SOFT_GAS,          MELT, KOB_ANDERSEN, BEAD_SPRING,
                                        DISSIPATIVE_FLUID, HEAP};
    if (o->command == PARTICLES && o->model >= 0)
        o->model = (int)models[o->model];
    o->model = o->model >= 0 ? o->model : names_law ? MELT : SOFT_GAS;
    if (names_law && (o->model == SOFT_GAS || o->precision == PRECISION_ORDERED))
        return complain(
            "--law, --shift and --pair go with neither --model gas nor --precision ordered");
    if (o->model == KOB_ANDERSEN && o->precision == PRECISION_ORDERED)
        return complain("the ordered sum has one species, so it cannot serve --model kob-andersen");
    const bool seeds_start = o->seed >= 0 && isnan(o->temperature) && isnan(o->draw_velocities);
    defining = defining || !seeds_start ? defining : "seed";
    if (o->resume && defining)
        return complain("--%s cannot be changed with --resume: the checkpoint holds the problem",
                        defining);
    if (o->input && (o->count >= 0 || seeds_start))
        return complain("--count and --seed do not go with --input");
    if (!o->input && (o->columns || o->frame != 0))
        return complain("--columns and --frame need --input");
    if (o->model != MELT && o->model != BEAD_SPRING && o->model != DISSIPATIVE_FLUID &&
        !(isnan(o->epsilon) && isnan(o->sigma)))
        return complain("--epsilon and --sigma need --model melt, or --law");
    if (o->model == SOFT_GAS && o->precision >= 0 && o->precision != PRECISION_ORDERED)
        return complain("the gas has only the ordered sum; --precision needs --model melt");
    if (o->count > 1 << 30 || o->seed > UINT32_MAX || o->threads > 1 << 20)
        return complain("--%s is too large", o->count > 1 << 30     ? "count"
                                             : o->seed > UINT32_MAX ? "seed"
                                                                    : "threads");
    return (o->every != 0 || complain("--every must be 1 or more")) && check_time_and_units(o) &&
           check_outputs(o) && check_conditions(o) && check_grains(o);
}

static const option_spec *spec_for(int code, command c) {
    for (int k = 0; k < spec_count; k++)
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
    struct option longs[MOST_OPTIONS + 2] = {{"help", no_argument, NULL, 'h'}};
    const char *defining = NULL;
    for (int k = 0, count = 1; k < spec_count; k++)
        if ((specs[k].scope & o->command) &&
            (!(specs[k].scope & ADDED) || is_spelt_out(specs[k].name, argc, argv)))
            longs[count++] = (struct option){
                specs[k].name, specs[k].kind == FLAG ? no_argument : required_argument, NULL,
                FIRST_CODE + k};
    opterr = 0;
    for (int code = 0; (code = getopt_long(argc, argv, ":hn:s:i:o:g:t:", longs, NULL)) != -1;) {
        const option_spec *s = spec_for(code, o->command);
        if (code == 'h')
            return show_help(c), PARSED_HELP;
        const char letter[] = {'-', (char)(code == '?' ? optopt : code), '\0'};
        if (!s)
            complain("%s %s; see hpcsim %s --help",
                     code == ':' || !letter[1] ? argv[optind - 1] : letter,
                     code == ':' ? "needs a value" : "is not an option here", commands[c].name);
        if (!s || !read_value(s, optarg, o))
            return NOT_PARSED;
        o->given[s - specs] = optarg ? optarg : "";
        defining = s->scope & DEFINES_PROBLEM ? s->name : defining;
    }
    if (argc - optind != (o->command == CONVERT ? 2 : 0))
        return complain("usage: hpcsim %s%s", commands[c].name, commands[c].arguments), NOT_PARSED;
    if (o->command == CONVERT)
        o->input = argv[optind], o->output = argv[optind + 1];
    if (o->command == CONVERT && strcmp(o->output, "-") == 0)
        o->output = STANDARD_OUTPUT, o->dashes = 1;
    return check_together(o, defining) ? PARSED : NOT_PARSED;
}

parsing parse_options(int argc, char **argv, options *o) {
    *o = (options){.program = argv[0],
                   .count = -1,
                   .seed = -1,
                   .steps = -1,
                   .every = 10,
                   .checkpoint_every = -1};
    for (const option_spec *s = specs; s < specs + spec_count; s++) {
        void *field = (char *)o + s->offset;
        if (s->kind == CHOICE)
            *(int *)field = -1;
        else if (s->kind == NUMBER || s->kind == VECTOR || s->kind == SIDES)
            *(double *)field = NAN;
    }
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
    for (int k = 0; k < spec_count; k++) {
        if (!o->given[k] || (specs[k].scope & (DEFINES_PROBLEM | IN_CHECKPOINT)) ||
            specs[k].offset == AT(resume) || specs[k].offset == AT(steps) ||
            specs[k].offset == AT(time) || (specs[k].offset == AT(dt) && !isnan(o->time)))
            continue;
        (void)fprintf(to, " --%s", specs[k].name);
        if (specs[k].kind != FLAG)
            print_quoted(to, o->given[k]);
    }
    (void)fputc('\n', to);
}
