/* particle_sim_read on the files that people have. */
#include "support/scenario.h"
#include "support/scratch.h"

static particle_sim *sim;

static void read_path(const char *path, int64_t frame, const char *columns) {
    particle_sim_destroy(sim);
    assert_ok(particle_sim_read(path, frame, columns, &sim));
}

static void read_input(const char *name, const char *columns) {
    char path[1024];
    (void)snprintf(path, sizeof path, TEST_DATA "/inputs/%s", name);
    read_path(path, 0, columns);
}

static void read_text(const char *text) {
    read_path(scratch_text("file", text), 0, NULL);
}

static void assert_values(hpc_field field, int64_t count, const double *expected) {
    double *values = get_field(sim, field);
    assert_int_equal(describe(sim).count * values_per_particle(describe(sim).dim, field), count);
    for (int64_t k = 0; k < count; k++)
        assert_close(values[k], expected[k], 1e-14 * fabs(expected[k]));
    free(values);
}

#define assert_field(field, ...)                                                                   \
    assert_values(field, HPC_COUNT_OF(((double[]){__VA_ARGS__})), (double[]){__VA_ARGS__})
#define assert_noted(words) assert_non_null(strstr(particle_sim_notes(sim), words))
#define assert_unread(text, words)                                                                 \
    assert_fails(particle_sim_read(scratch_text("file", text), 0, NULL, &sim), HPC_ERROR_FORMAT,   \
                 words)

static int64_t integer_of(hpc_field field, int64_t row) {
    int64_t values[16];
    assert_ok(particle_sim_get_integers(sim, field, values, describe(sim).count));
    return values[row];
}

static const char *name_of(int64_t row) {
    const char *name = particle_sim_species_name(sim, integer_of(HPC_SPECIES, row));
    return name ? name : "no name";
}

static void assert_periodic(double lo, double x, double y, double z) {
    double cell[12];
    assert_ok(particle_sim_get_cell(sim, cell, cell + 3));
    assert_true(cell[0] == lo && cell[3] == x && cell[7] == y && cell[11] == z);
    assert_true(describe(sim).boundary[0] == HPC_PERIODIC &&
                describe(sim).boundary[2] == HPC_PERIODIC);
}

TEST(xyz_from_ase) {
    size_t size = 0;
    read_input("species_no_masses.xyz", NULL);
    assert_field(HPC_MASS, 1, 1);
    assert_noted("no masses");
    assert_ok(particle_sim_save(sim, scratch_path("saved")));
    read_path(scratch_path("saved"), 0, NULL);
    assert_ok(particle_sim_write_xyz(sim, scratch_path("back"), 0));
    char *back = read_whole_file(scratch_path("back"), &size);
    assert_true(strstr(back, "\nO 1 1 1") && strstr(back, "\nH 3 1 1") && !strstr(back, "mass"));
    free(back);
    read_input("momenta_no_masses.xyz", NULL);
    assert_field(HPC_MASS, 39.948, 39.948);
    assert_field(HPC_VELOCITY, 0.1, 0, 0, -0.2, 0, 0);
    assert_noted("elements");
    read_input("edited_in_ase.xyz", NULL);
    assert_field(HPC_MASS, 6, 3);
    assert_field(HPC_VELOCITY, 0, 1, 0, 0, -2, 0);
    assert_noted("disagree");
    read_input("box_through_ase.xyz", NULL);
    assert_periodic(0, 6, 6, 6);
    assert_string_equal(particle_sim_notes(sim), "");
    read_input("origin_is_a_word.xyz", NULL);
    assert_periodic(0, 3.61, 3.61, 3.61);
    assert_noted("origin");
    read_text("1\nlattice=fcc Properties=Z:I:1:pos:R:3\n29 0 0 0\n1\n\nH 0 0 0\n");
    assert_string_equal(name_of(0), "Cu");
    assert_noted("more frames");
}

TEST(xyz_in_other_dialects) {
    read_input("extra_columns.xyz", NULL);
    assert_field(HPC_POSITION, 1, 2, 3, 2, 2, 3);
    assert_noted("left out");
    read_input("unnamed_velocities.xyz", NULL);
    assert_noted("left out");
    for (int named = 0; named < 2; named++) {
        read_input("unnamed_velocities.xyz", named ? "name x y z vx vy vz" : "x y z vx vy vz");
        assert_field(HPC_VELOCITY, 1, 2, 3, 4, 5, 6);
    }
    for (int rumd = 0; rumd < 2; rumd++) {
        read_input(rumd ? "rumd_style.xyz" : "cell_and_vel_in_comment.xyz", NULL);
        assert_periodic(-3, 6, 6, 6);
        assert_field(HPC_VELOCITY, 0.5, 0, 0, -0.5, 0, 0);
        assert_field(HPC_MASS, 1, rumd ? 3 : 1);
    }
    read_input("ipi_style_cell.xyz", NULL);
    assert_periodic(0, 6, 7, 8);
    read_input("star_caret_exponent.xyz", NULL);
    assert_field(HPC_POSITION, 0.5, 2.5e-6, 0, 1.5, 0, 0);
    read_text("1\nLattice:\"4 0 0 0 5 0 0 0 6\"\nH 0 0 0\n");
    assert_periodic(0, 4, 5, 6);
    read_text("1\nLattice=4 0 0 0 5 0 0 0 6 pbc=T T F energy=1\nH 0 0 0\n");
    assert_true(describe(sim).boundary[1] == HPC_PERIODIC && describe(sim).boundary[2] == HPC_OPEN);
}

TEST(tables_from_spreadsheets) {
    read_input("solar_system.csv", NULL);
    assert_string_equal(name_of(5), "Jupiter");
    assert_string_equal(particle_sim_notes(sim), "");
    read_input("hash_name.csv", NULL);
    assert_field(HPC_MASS, 1, 1, 2);
    assert_noted("Line 3");
    read_text("name,x,y\n\"#2\",1,2\nRun # 1,3,4 # a remark\n");
    assert_string_equal(name_of(0), "#2");
    assert_string_equal(name_of(1), "Run # 1");
    read_text("name,x,y\nB\xF6otes,1,2\n");
    assert_noted("UTF-8");
    read_input("total_row.csv", NULL);
    assert_field(HPC_MASS, 1500.5, 2.25, 0.003, 12);
    assert_noted("total");
    read_input("extra_column.csv", NULL);
    assert_string_equal(name_of(1), "Halley, comet");
    assert_noted("color");
    read_text("Unnamed: 0,body,mass_kg,x_m,y_m,x_err\n0,Io,7,1,2,9\n");
    assert_field(HPC_MASS, 7);
    assert_string_equal(name_of(0), "Io");
    assert_unread("x,y,raduis\n1,2,3\n", "\"raduis\" may be meant for radius");
    read_input("unnamed_index.txt", NULL);
    assert_field(HPC_MASS, 1, 2);
    assert_unread("mass x y\n1 2 3 4\n1 2 3 4\n", "one more column");
    read_text("name,x,y,vx,vy,mass\n,AU,AU,km/s,km/s,Msun\na,1,2,3,4,5\n");
    assert_noted("km/s");
    read_input("tab_padded_header.txt", NULL);
    assert_field(HPC_MASS, 0.5, 1.5);
    assert_field(HPC_POSITION, 1, 2, 3, -1, -2, -3);
    read_input("count_then_rows.txt", "x y vx vy mass name");
    assert_field(HPC_MASS, 4, 0.5);
    assert_fails(particle_sim_read(TEST_DATA "/inputs/radius_in_other_unit.csv", 0, NULL, &sim),
                 HPC_ERROR_FORMAT, "radius is in km, but x is in AU");
    read_input("force_columns.txt", NULL);
    assert_noted("for ever");
    assert_int_equal(integer_of(HPC_TAG, 1), 2);
}

#define DATA_HEADER                                                                                \
    "a title\n\n2 atoms # two\n2 atom types\n0 10 xlo xhi\n0 10 ylo yhi\n0 10 zlo zhi\n"

TEST(lammps_data_files) {
    read_text(DATA_HEADER "1 -2 3 xy xz yz\n\nAtom Type Labels\n\n1 Ar\n2 Kr\n\nMasses\n\n1 4\nKr "
                          "8\n\nPair Coeffs # lj/cut\n\n1 1 1\n2 1 1\n\n"
                          "Atoms # charge\n\n9 1 0.5 4 5 6 0 0 0\n3 Kr 0 1 2 3 0 1 "
                          "-1\n\nVelocities\n\n9 1 0 0\n3 0 2 0\n");
    assert_field(HPC_MASS, 8, 4);
    assert_field(HPC_VELOCITY, 0, 2, 0, 1, 0, 0);
    assert_field(HPC_UNWRAPPED_POSITION, 4, 9, -7, 4, 5, 6);
    assert_true(integer_of(HPC_TAG, 0) == 3 && integer_of(HPC_SPECIES, 0) == 1);
    assert_string_equal(name_of(0), "Kr");
    assert_noted("charges");
    assert_noted("Pair Coeffs");
    read_text(DATA_HEADER "\nAtoms\n\n1 1 2 3 1 1 1\n2 2 0 5 4 4 4\n");
    assert_field(HPC_MASS, 4 * M_PI, 5);
    assert_field(HPC_RADIUS, 1, 0);
    assert_noted("sphere");
    assert_unread(DATA_HEADER "\nAtoms # dipole\n\n1 1 1 0 1 1 1\n", "style dipole");
    assert_unread(DATA_HEADER "\nAtoms\n\n1 1 1 1 1\n", "has 1 rows");
    assert_unread(DATA_HEADER "\nAtoms\n\n1 1 1 1 1\n1 1 2 2 2\n",
                  "file:12: two atoms have the id 1");
    assert_unread(DATA_HEADER "\nAtoms\n\n1 1 1 1 1\n2 3 2 2 2\n", "the type is \"3\"");
}

#define TILTED_FRAME(x)                                                                            \
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS xy xz yz pp pp ff\n-2 11 1\n0 " \
    "13 -2\n0 10 3\n"                                                                              \
    "ITEM: ATOMS id element xs ys zs ix iy iz fx\n7 Cu " x " 0.5 0.5 0 1 0 9\n"

TEST(lammps_dumps) {
    read_input("scaled.dump", NULL);
    assert_field(HPC_POSITION, 0, 4, 6, 2, 2, 1);
    assert_periodic(-2, 8, 8, 8);
    assert_string_equal(name_of(0), "1");
    assert_string_equal(name_of(1), "2");
    read_path(scratch_text("file", TILTED_FRAME("0") TILTED_FRAME("0.5")), -1, NULL);
    assert_field(HPC_POSITION, 4.5, 6.5, 5);
    assert_field(HPC_UNWRAPPED_POSITION, 5.5, 16.5, 5);
    assert_string_equal(name_of(0), "Cu");
    assert_noted("fx");
    assert_refused(particle_sim_read(scratch_path("file"), 2, NULL, &sim), "no frame 2");
    assert_unread(TILTED_FRAME("0") "8 Cu 0 0 0 0 0 0 0\n", "more rows");
}

TEST(formats_that_are_not_supported_are_named) {
    assert_unread("\x1F\x8B\x08", "gzip");
    assert_unread("PK\3\4", "Excel");
    assert_unread("HEADER\nATOM      1  N   ALA A   1      11.104   6.134  -6.504  1.00  0.00\n",
                  "PDB");
    assert_unread("data_x\n_cell_length_a 5\n", "CIF");
    assert_unread("water\n 1\n    1SOL     OW    1   0.126   1.624   1.679\n 1.8 1.8 1.8\n", "GRO");
    assert_unread("Cu\n1.0\n3 0 0\n0 3 0\n0 0 3\nCu\n1\nDirect\n0 0 0\n", "POSCAR");
}

TEST(species_names_and_ids_survive_every_format) {
    static const char *const names[] = {"Ar", "a \"b\", c; 50%", "-", "#2 \xC3\xA9", "Total", "12"};
    const int64_t species[] = {5, 1, 9, 0, 2, 3, 4},
                  tags[] = {INT64_MIN, INT64_MAX, 0, -3, 4, 4, 1};
    particle_sim_destroy(sim);
    assert_ok(particle_sim_create(2, 7, &sim));
    assert_ok(particle_sim_set_integers(sim, HPC_SPECIES, species, 7));
    assert_ok(particle_sim_set_integers(sim, HPC_TAG, tags, 7));
    for (int k = 0; k < 6; k++)
        assert_ok(particle_sim_name_species(sim, k, names[k]));
    for (const char *form = "x,;\t x"; *form; form++) {
        const char *path = scratch_path("file");
        assert_ok(*form == 'x' ? particle_sim_write_xyz(sim, path, 0)
                               : particle_sim_write_table(sim, path, *form));
        read_path(path, 0, NULL);
        assert_string_equal(particle_sim_notes(sim), "");
        for (int row = 0; row < 7; row++) {
            assert_true(integer_of(HPC_SPECIES, row) == species[row] &&
                        integer_of(HPC_TAG, row) == tags[row]);
            assert_string_equal(name_of(row), species[row] < 6 ? names[species[row]] : "no name");
        }
    }
}

static double lennard_jones_energy(void) {
    assert_ok(particle_sim_set_lennard_jones(sim, 1, 1, 2.5));
    return measure(sim, HPC_POTENTIAL_ENERGY);
}

static void assert_alternating_types(void) {
    for (int64_t row = 0; row < 4; row++)
        assert_int_equal(integer_of(HPC_SPECIES, row), row % 2);
    assert_field(HPC_RADIUS, 0, 0, 0, 0);
    assert_close(lennard_jones_energy(), -0.6406731886, 1e-10);
}

TEST(a_style_is_guessed_only_if_it_alone_fits_the_whole_file) {
    static const char *const full[] = {"full_named.data", "full_unnamed.data",
                                       "full_one_molecule_each.data"};
    for (int k = 0; k < HPC_COUNT_OF(full); k++) {
        read_input(full[k], NULL);
        assert_alternating_types();
    }
    assert_fails(particle_sim_read(TEST_DATA "/inputs/molecular_unnamed.data", 0, NULL, &sim),
                 HPC_ERROR_FORMAT, "both charge and molecular fit");
    for (int k = 0; k < 3; k++) {
        read_input("molecular_unnamed.data", (const char *[]){"molecular", "bond", "3d angle"}[k]);
        assert_alternating_types();
        assert_field(HPC_MASS, 1, 20, 1, 20);
    }
#define ONE_ATOM "\n1 atoms\n1 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n"
    assert_unread(ONE_ATOM "\nAtoms\n\n1 1 1 2 3 3 3\n", "both sphere and full fit");
    read_text(ONE_ATOM "\nAtoms\n\n1 1 1 2 3 3 3\n\nVelocities\n\n1 4 5 6 0 0 0\n");
    assert_field(HPC_RADIUS, 0.5);
    assert_field(HPC_VELOCITY, 4, 5, 6);
    read_text(ONE_ATOM "\nAtoms\n\n1 1 1 2 3 3 3\n\nMasses\n\n1 7\n");
    assert_noted("taken to be full");
    read_text(ONE_ATOM "\nAtoms\n\n1 1 1.0 3 3 3\n");
    assert_noted("taken to be charge");
    char warm[4000] = "title\n100 atoms\n1 atom types\n0 crossterms\n\nAtoms\n\n";
    for (int id = 1; id <= 100; id++)
        (void)snprintf(warm + strlen(warm), 30, "%d 1 300.0 0 0 0.1\n", id);
    assert_unread(warm, "both charge and dpd fit");
    assert_unread(ONE_ATOM "\nAtoms\n\n1 1 0 3 3 3 0.5 0.5 0.7\n",
                  ":10: the atom style is not named, and none");
    assert_unread(DATA_HEADER "\nAtoms\n\n1 1 1.0 0 0.0 0 0 0\n2 2 0.0 1 1.0 0 0 0\n",
                  "both atomic and electron fit");
    assert_unread(ONE_ATOM "1 ellipsoids\n\nAtoms\n\n1 1 1 2 3 3 3\n", "has ellipsoids");
    assert_refused(particle_sim_read(scratch_text("file", "x y\n1 2\n"), 0, "2d", &sim),
                   "for LAMMPS files");
}

#define DUMP_OF_TWO(thickness)                                                                     \
    "ITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 8\n0 8\n-" thickness " " thickness     \
    "\nITEM: ATOMS "

TEST(a_plane_is_known_in_a_box_of_any_thickness_and_can_be_overruled) {
    read_input("plane_thick_box.data", NULL);
    assert_int_equal(describe(sim).dim, 2);
    assert_close(lennard_jones_energy(), -0.3203365943, 1e-10);
    read_input("plane_thick_box.data", "3d");
    assert_int_equal(describe(sim).dim, 3);
    read_text(DUMP_OF_TWO("0.65") "id type xs ys zs\n1 1 0.25 0.5 0.5\n2 1 0.5 0.5 0.5\n");
    assert_field(HPC_POSITION, 2, 4, 4, 4);
    read_text(DUMP_OF_TWO("4") "id type x y z\n1 1 2 4 0\n2 1 4 4 0\n");
    assert_field(HPC_POSITION, 2, 4, 0, 4, 4, 0);
    assert_noted("\"2d\"");
    read_path(scratch_path("file"), 0, "2d");
    assert_field(HPC_POSITION, 2, 4, 4, 4);
    assert_fails(particle_sim_read(TEST_DATA "/inputs/full_named.data", 0, "2d", &sim),
                 HPC_ERROR_FORMAT, "z is 2");
}

TEST(unwrapped_positions_of_a_dump_hold_in_any_cell) {
    read_input("general_rotated_xu.dump", NULL);
    assert_field(HPC_UNWRAPPED_POSITION, 19.5, 13.5, 5);
    read_input("general_fcc_cell_xu.dump", NULL);
    assert_field(HPC_POSITION, 3, 3, 2);
    assert_field(HPC_UNWRAPPED_POSITION, -1, 11, 6);
    read_text(DUMP_OF_TWO("4") "xs ys zs xsu ysu zsu\n0.25 0.5 0.75 2.25 -0.5 0.75\n0 0 0 0 0 1\n");
    assert_field(HPC_UNWRAPPED_POSITION, 18, -4, 2, 0, 0, 4);
}

TEST(labels_have_one_order_and_units_get_their_factor) {
    for (int k = 0; k < 2; k++) {
        read_text(k ? DUMP_OF_TWO("4") "typelabel x y z\nO 1 1 1\nC 2 2 2\n"
                    : DUMP_OF_TWO("4") "type x y z\nC 1 1 1\nO 2 2 2\n");
        assert_string_equal(particle_sim_species_name(sim, 0), "C");
        assert_int_equal(integer_of(HPC_SPECIES, 0), k);
        assert_noted("alphabetical order");
    }
    read_text("ITEM: UNITS\nmetal\n" DUMP_OF_TWO("4") "x y z\n1 1 1\n2 2 2\n");
    assert_noted("0.0101805");
    read_text("by write_data, timestep = 0, units = real" ONE_ATOM "\nAtoms\n\n1 1 3 3 3\n");
    assert_noted("48.888");
    read_text("units = lj" ONE_ATOM "\nAtoms\n\n1 1 3 3 3\n");
    assert_null(strstr(particle_sim_notes(sim), "units"));
}

TEST(sides_fences_grouped_digits_and_empty_files) {
    read_text("1\nLattice=[5, 6, 7]\nH 1 2 3\n");
    assert_periodic(0, 5, 6, 7);
    read_text("```csv\nx,y\n1,200.5\n```\nSome words.\n");
    assert_field(HPC_POSITION, 1, 200.5);
    read_text("x,y\n\"1,000.5\",\"-12,345,678.25\"\n");
    assert_field(HPC_POSITION, 1000.5, -12345678.25);
    read_text("x;y\n1.000,5;2,25\n");
    assert_field(HPC_POSITION, 1000.5, 2.25);
    assert_unread("x\ty\n1,00.5\t2\n", "1,00.5");
    assert_unread("x\ty\n1,000.5\t2,000\n", "separate thousands");
    assert_unread("", "the file is empty");
    assert_unread(" \n\n", "the file is empty");
}

RUN_TESTS(CASE(xyz_from_ase), CASE(xyz_in_other_dialects), CASE(tables_from_spreadsheets),
          CASE(lammps_data_files), CASE(lammps_dumps),
          CASE(formats_that_are_not_supported_are_named),
          CASE(species_names_and_ids_survive_every_format),
          CASE(a_style_is_guessed_only_if_it_alone_fits_the_whole_file),
          CASE(a_plane_is_known_in_a_box_of_any_thickness_and_can_be_overruled),
          CASE(unwrapped_positions_of_a_dump_hold_in_any_cell),
          CASE(labels_have_one_order_and_units_get_their_factor),
          CASE(sides_fences_grouped_digits_and_empty_files))
