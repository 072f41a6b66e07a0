/* XYZ files, tables, and the numbers in them. */
#include "io/numbers.h"
#include "support/scenario.h"
#include "support/scratch.h"

#include <locale.h>

static bool parse(const char *word, double *value) {
    char mark = 0;
    return hpc_parse_number((text){word, word + strlen(word)}, value, &mark);
}

TEST(numbers_are_correctly_rounded_both_ways) {
    generator random = 91;
    char word[400];
    double value = 0;
    for (int trial = 0; trial < 200000; trial++) {
        const double exact =
            ldexp(random_between(&random, -1, 1),
                  trial % 8 ? random_below(&random, 80) - 40 : random_below(&random, 2090) - 1070);
        (void)snprintf(word, sizeof word, "%.*e", random_below(&random, 22), exact);
        assert_true(parse(word, &value));
        assert_close(value, strtod(word, NULL), 0);
        hpc_format_number(word, exact);
        assert_close(strtod(word, NULL), exact, 0);
        char printed[2][40];
        (void)snprintf(printed[0], sizeof *printed, "%.17g", exact);
        (void)snprintf(printed[1], sizeof *printed, "%.15g", exact);
        assert_true(strcmp(word, printed[0]) == 0 || strcmp(word, printed[1]) == 0);
        hpc_format_number(word, value);
        assert_close(strtod(word, NULL), value, 0);
    }
    assert_true(parse("9007199254740993", &value) && value == 9007199254740992);
    assert_true(parse("-.15D+3", &value) && value == -150);
    assert_true(parse("0.5-100", &value) && value == 0.5e-100);
    static const char *const bad[] = {"",    "-",     ".",    "1e",    "1e+",      "nan",
                                      "inf", "1e999", "0x10", "1.2.3", "2026-100", "1 2"};
    for (int k = 0; k < HPC_COUNT_OF(bad); k++)
        assert_false(parse(bad[k], &value));
    hpc_format_number(word, 0.1);
    assert_string_equal(word, "0.1");
}

static void assert_same_particles(particle_sim *read, particle_sim *written) {
    const particle_sim_info info = describe(written);
    assert_int_equal(describe(read).dim, info.dim);
    assert_int_equal(describe(read).count, info.count);
    for (hpc_field f = 0; f <= HPC_DRAG; f += f == HPC_MASS ? 2 : 1) {
        double *values = get_field(read, f), *expected = get_field(written, f);
        assert_same_bits(values, expected, info.count * values_per_particle(info.dim, f));
        free(values), free(expected);
    }
    particle_sim_destroy(read);
}

static void check_round_trips(particle_sim *sim, char separator) {
    particle_sim *read = NULL;
    assert_ok(particle_sim_write_xyz(sim, scratch_path("frames.xyz"), 0));
    assert_ok(particle_sim_step(sim, 2));
    assert_ok(particle_sim_write_xyz(sim, scratch_path("frames.xyz"), 1));
    assert_refused(particle_sim_read_xyz(scratch_path("frames.xyz"), 2, &read), "no frame 2");
    assert_ok(particle_sim_read_xyz(scratch_path("frames.xyz"), -1, &read));
    for (int c = 0; c < describe(sim).dim; c++) {
        assert_int_equal(describe(read).boundary[c], describe(sim).boundary[c]);
        assert_close(describe(read).lo[c], describe(sim).lo[c], 0);
        assert_close(describe(read).hi[c], describe(sim).hi[c], 1e-13);
    }
    assert_same_particles(read, sim);
    assert_ok(particle_sim_write_table(sim, scratch_path("table"), separator));
    assert_ok(particle_sim_read_table(scratch_path("table"), NULL, &read));
    assert_same_particles(read, sim);
}

TEST(what_is_written_reads_back_exactly) {
    generator random = 92;
    for (int trial = 0; trial < 24; trial++) {
        scenario s = trial % 2 ? random_scenario(&random, trial == 1 ? 40000 : 200, SOFT)
                               : random_gravity(&random, 50, HPC_PRECISION_DOUBLE);
        particle_sim *sim = start_scenario(&s);
        check_round_trips(sim, ",;\t "[trial / 2 % 4]);
        assert_refused(particle_sim_write_table(sim, scratch_path("table"), '.'), "separator");
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_decimal_comma_locale_changes_nothing) {
    generator random = 93;
    scenario s = random_scenario(&random, 200, SOFT);
    particle_sim *sim = start_scenario(&s);
    size_t sizes[2];
    assert_ok(particle_sim_write_xyz(sim, scratch_path("plain"), 0));
    const bool has_locale = setlocale(LC_ALL, "de_DE.UTF-8");
    if (has_locale) {
        assert_ok(particle_sim_write_xyz(sim, scratch_path("german"), 0));
        check_round_trips(sim, ';');
        assert_string_equal(localeconv()->decimal_point, ",");
        assert_non_null(setlocale(LC_ALL, "C"));
        char *plain = read_whole_file(scratch_path("plain"), &sizes[0]),
             *german = read_whole_file(scratch_path("german"), &sizes[1]);
        assert_string_equal(german, plain);
        free(plain), free(german);
    }
    particle_sim_destroy(sim);
    free_scenario(&s);
    if (!has_locale)
        skip();
}

static void assert_is_the_clean_table(const char *path, const char *columns) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_read_table(path, columns, &sim));
    assert_int_equal(describe(sim).count, 2);
    double *x = get_field(sim, HPC_POSITION), *mass = get_field(sim, HPC_MASS);
    assert_same_bits(x, ((double[]){1.5, -2, 0.25, 300}), 4);
    assert_same_bits(mass, ((double[]){3, 4.5}), 2);
    free(x), free(mass);
    particle_sim_destroy(sim);
}

TEST(tables_as_people_save_them_give_the_clean_result) {
    static const char *const forms[] = {
        "x,y,mass\n1.5,-2,3\n0.25,300,4.5",
        "\xEF\xBB\xBFX,Y,Mass\r\n1.5,-2,3\r\n0.25,300,4.5\r\n\x1A",
        "x\ty\tmass\t\r1.5\t-2\t3\t\r0.25\t3D2\t4.5\t\r",
        "sep=;\nx;y;mass\n1,5;\xE2\x88\x92"
        "2;3\n;;\n0,25;3,0E+02;4,5\n",
        "\"name\",\"x\",\"y\",\"m\"\n\"a, "
        "\"\"b\"\"\",\"1,5\",\"-2\",\"3\"\nc,\"0,25\",300,\"4,5\"\n",
        "Run 7 of the cluster,,\n\nx [m], y [m], Mass (kg)\n1.5, -2, 3\n\n# halfway\n0.25, 300, "
        "4.5 # last\n",
        "# made by a script\n#   id   pos_x   pos_y   mass\n 1  1.5  -2  3\n\t2  .25  +300.  4.5\n",
        ",x,y,mass\n,(m),(m),(kg)\n0,1.5,-2,3\n1,0.25,300,4.5\n",
    };
    for (int k = 0; k < HPC_COUNT_OF(forms); k++) {
        assert_is_the_clean_table(scratch_text("table", forms[k]), NULL);
        for (int big_endian = 0; big_endian < 2 && !strpbrk(forms[k], "\xEF\xE2"); big_endian++) {
            unsigned char wide[400] = {big_endian ? 0xFE : 0xFF, big_endian ? 0xFF : 0xFE};
            for (size_t at = 0; forms[k][at]; at++)
                wide[2 + 2 * at + (size_t)big_endian] = (unsigned char)forms[k][at];
            assert_is_the_clean_table(scratch_bytes("table", wide, 2 + 2 * strlen(forms[k])), NULL);
        }
    }
    assert_is_the_clean_table(scratch_text("table", "a b c d\n3 9 1,5 -2\n4,5 9 0,25 300\n"),
                              "mass _ x y");
}

TEST(bad_tables_get_the_line_and_the_cause) {
    static const char *const cases[][2] = {
        {"x,y\n1,2\n3\n", "table:3: the row is short"},
        {"x,y\n1,2\n3,4,5\n", "table:3: the row is long"},
        {"x,y\n1,2\n\n3,nan\n", "table:4: y is \"nan\""},
        {"x,y,mass\n1,,2\n", "table:2: the cell for y is empty"},
        {"x,y\n1,o\n", "table:2: y is \"o\""},
        {"x,y\nl,o\n1,2\n", "table:2: expected a row of numbers"},
        {"x,y,mass\n1,2,-3\n", "table:2: the mass is -3"},
        {"title\nx,y,mas\n1,2,3\n", "table:2: in the header, \"mas\""},
        {"x,y,x\n1,2,3\n", "two columns for x"},
        {"x,y,vx\n1,2,3\n", "no column vy"},
        {"1 2\n3 4\n", "table:1: no header"},
        {"x\ty\n1\t1,234\n", "table:2: a ',' before three digits"},
        {"x;y\n1,5;2\n1.234;2\n", "table:3: a '.' before three digits"},
        {"x,y\n1,2\n\"3,4\n", "table:3: a quote"},
        {"", "is empty"},
        {"words\n", "no header"}};
    particle_sim *sim = NULL;
    for (int k = 0; k < HPC_COUNT_OF(cases); k++)
        assert_fails(particle_sim_read_table(scratch_text("table", cases[k][0]), NULL, &sim),
                     HPC_ERROR_FORMAT, cases[k][1]);
    assert_fails(particle_sim_read_table(scratch_text("table", "1 o 3\n1 2 3\n"), "x y z", &sim),
                 HPC_ERROR_FORMAT, "table:1: y");
    assert_refused(particle_sim_read_table(scratch_path("table"), "x y w", &sim), "\"w\"");
    char *endless = memset(new_doubles(LONGEST_LINE / 4), '1', 2 * (size_t)LONGEST_LINE);
    assert_fails(particle_sim_read_table(scratch_bytes("table", endless, 2 * (size_t)LONGEST_LINE),
                                         NULL, &sim),
                 HPC_ERROR_FORMAT, "longer than");
    assert_fails(particle_sim_read_table("/dev/zero", NULL, &sim), HPC_ERROR_FORMAT, "zero byte");
    assert_null(sim);
    free(endless);
}

TEST(extended_xyz_is_read_in_its_dialects) {
    static const char *const forms[] = {
        "1\nLattice=\"4 0 0 0 5 0 0 0 6\" Origin=\"-1 0 0\" pbc=\"T T F\" "
        "Properties=species:S:1:pos:R:3:velo:R:3:mass:R:1\nH 1 2 3 .5 0 0 2\n",
        " 1\r\nit's \"a\" note lattice = [[4,0,0],[0,5,0],[0,0,6]] origin={-1 0 0} PBC=[True, "
        "True, False] "
        "properties=tag:S:2:masses:R:1:momenta:R:3:pos:R:3\r\n\"a b\" c 2d0 1 0 0 1 2 3\r\n\r\n"};
    for (int k = 0; k < HPC_COUNT_OF(forms); k++) {
        particle_sim *sim = NULL;
        assert_ok(particle_sim_read_xyz(scratch_text("frame", forms[k]), 0, &sim));
        assert_state(sim, &(scenario){.field = {(double[]){1, 2, 3}, (double[]){0.5, 0, 0}}});
        assert_close(measure(sim, HPC_KINETIC_ENERGY), 0.25, 0);
        const particle_sim_info info = describe(sim);
        assert_true(info.lo[0] == -1 && info.hi[0] == 3 && info.boundary[1] == HPC_PERIODIC &&
                    info.boundary[2] == HPC_OPEN);
        particle_sim_destroy(sim);
    }
}

TEST(bad_xyz_gets_the_line_and_the_cause) {
    static const char *const cases[][2] = {
        {"1\nLattice=\"4 0 0 0 5 0 0 O 6\"\nH 0 0 0\n", "frame:2: Lattice has \"O\""},
        {"1\nLattice=\"4 0 0 0 5 0 0 6\"\nH 0 0 0\n", "frame:2: Lattice has 8 values"},
        {"1\nLatice=\"4 0 0 0 5 0 0 0 6\"\nH 0 0 0\n",
         "frame:2: the key \"Latice\" looks like a misspelt Lattice"},
        {"1\nLattice=\"4 0 0 0 5 0 0 0 6\nH 0 0 0\n",
         "frame:2: the value of Lattice has no closing"},
        {"1\nLattice=\"4 0 0 1 5 0 5 5 0\"\nH 0 0 0\n", "frame:2: the box: the cell is flat"},
        {"1\npbc=\"T T T\"\nH 0 0 0\n", "no Lattice"},
        {"1\nProperties=pos:R:3:momenta:R:3\n0 0 0 1 1 1\n",
         "frame:3: Properties has momenta but no masses"},
        {"1\nProperties=pos:R:2\n0 0\n", "pos must be R:3"},
        {"2\n\nH 0 0 0\nHe 0 0\n", "frame:4: the row is short"},
        {"2\na comment of some length\nH 0 0 0\n", "ends after 1 of the frame's 2 rows"},
        {"1\n\nH 0 0 0\nH 1 1 1\n", "frame:4: the frame has more rows"},
        {"99999999999\n\nH 0 0 0\n", "frame:1: the count is 99999999999"},
        {"H 0 0 0\n", "frame:1: expected the count"},
        {"\n", "empty"}};
    particle_sim *sim = NULL;
    for (int k = 0; k < HPC_COUNT_OF(cases); k++)
        assert_fails(particle_sim_read_xyz(scratch_text("frame", cases[k][0]), 0, &sim),
                     HPC_ERROR_FORMAT, cases[k][1]);
    assert_null(sim);
}

RUN_TESTS(CASE(numbers_are_correctly_rounded_both_ways), CASE(what_is_written_reads_back_exactly),
          CASE(a_decimal_comma_locale_changes_nothing),
          CASE(tables_as_people_save_them_give_the_clean_result),
          CASE(bad_tables_get_the_line_and_the_cause), CASE(extended_xyz_is_read_in_its_dialects),
          CASE(bad_xyz_gets_the_line_and_the_cause))
