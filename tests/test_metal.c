/* Embedded-atom forces, small cells, and the list of every image. */
#include "support/check.h"
#include "support/everywhere.h"
#include "support/scenario.h"
#include "support/scratch.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    POINTS = 60
};

#define CUTOFF 1.9

/* Polynomials of degree 2, which the interpolation gives back but at the ends of its tables. */
static double density_at(int64_t from, int64_t to, double r) {
    return (0.3 + 0.1 * (double)from + 0.05 * (double)to) * (CUTOFF - r) * (CUTOFF - r);
}

static double r_times_pair_at(int64_t one, int64_t other, double r) {
    return (3 + (double)(one + other)) * (CUTOFF - r) * (1.2 - r);
}

static double embedding_at(int64_t species, double density) {
    return (0.02 * density - 1 - 0.2 * (double)species) * density;
}

typedef struct tables {
    hpc_eam_options options;
    double embedding[2 * POINTS], density[4 * POINTS], r_times_pair[4 * POINTS];
} tables;

static void fill_tables(tables *t, int64_t species, double scale) {
    t->options = (hpc_eam_options){
        sizeof t->options, HPC_PRECISION_DOUBLE, species,        POINTS, POINTS, 0.04, 0.25, CUTOFF,
        t->embedding,      t->density,           t->r_times_pair};
    for (int64_t k = 0; k < species * species * POINTS; k++) {
        const int64_t one = k / POINTS / species, other = k / POINTS % species;
        const double r = 0.04 * (double)(k % POINTS);
        t->density[k] = density_at(one, other, r);
        t->r_times_pair[k] = scale * r_times_pair_at(one, other, r);
        t->embedding[one * POINTS + k % POINTS] =
            scale * embedding_at(one, 0.25 * (double)(k % POINTS));
    }
}

static void set_metal(particle_sim *sim, const scenario *s) {
    tables t;
    fill_tables(&t, s->species ? 2 : 1, 1);
    assert_ok(particle_sim_set_eam(sim, &t.options));
}

/* Atoms near a periodic lattice of spacing 1.1. */
static scenario crystal(generator *random, int dim, int64_t across, bool skewed, bool alloy) {
    scenario s = lattice_scenario(random, dim, across);
    use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, 2.5);
    s.species = alloy ? calloc((size_t)s.n, sizeof *s.species) : NULL;
    for (int64_t i = 0; s.species && i < s.n; i++)
        s.species[i] = random_below(random, 2);
    s.integrator = HPC_VELOCITY_VERLET, s.dt = 0.01, s.has_cell = skewed;
    s.edges[1][0] = skewed ? 1.1 : 0;
    return s;
}

/* From atom i to the image of j with that number, among `reach` either way along each edge. */
static double separation(const scenario *s, int64_t i, int64_t j, int image, int reach,
                         int32_t *shift, double *d) {
    const double *x = s->field[HPC_POSITION];
    double r2 = 0;
    for (int k = 0; k < s->dim; k++, image /= 2 * reach + 1)
        shift[k] = image % (2 * reach + 1) - reach;
    for (int c = 0; c < s->dim; c++) {
        d[c] = x[j * s->dim + c] - x[i * s->dim + c];
        for (int k = 0; k < s->dim; k++)
            d[c] += shift[k] * s->edges[k][c];
        r2 += d[c] * d[c];
    }
    return sqrt(r2);
}

static int images_within(int dim, int reach) {
    return (int)pow(2 * reach + 1, dim);
}

static double plain_energy(const scenario *s, int64_t i) {
    const int64_t own = s->species ? s->species[i] : 0;
    double density = 0, energy = 0;
    for (int64_t j = 0; j < s->n; j++)
        for (int image = 0; image < images_within(s->dim, 4); image++) {
            const double r = separation(s, i, j, image, 4, (int32_t[3]){0}, (double[3]){0});
            const int64_t other = s->species ? s->species[j] : 0;
            if (r > 0 && r < CUTOFF)
                density += density_at(other, own, r),
                    energy += 0.5 * r_times_pair_at(own, other, r) / r;
        }
    return energy + embedding_at(own, density);
}

static double energy_at(particle_sim *sim, scenario *s, int64_t k, double shift) {
    double *x = s->field[HPC_POSITION];
    const double kept = x[k];
    x[k] += shift;
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, s->n * s->dim));
    x[k] = kept;
    return measure(sim, HPC_POTENTIAL_ENERGY);
}

TEST(a_metal_has_the_energies_of_a_plain_loop_and_their_gradients_in_any_cell) {
    generator random = 3001;
    for (int trial = 0; trial < 12; trial++) {
        scenario s = crystal(&random, 2 + trial % 2, 1 + trial / 2, trial % 3 == 0, trial % 4 < 2);
        /* The force between these two is too large for a fixed-point term. */
        for (int c = 0; c < s.dim && trial >= 8; c++)
            s.field[HPC_POSITION][s.dim + c] = s.field[HPC_POSITION][c] + 0.1;
        particle_sim *sim = start_scenario(&s);
        set_metal(sim, &s);
        double *energies = get_field(sim, HPC_PARTICLE_ENERGY), *forces = get_field(sim, HPC_FORCE);
        for (int sample = 0; sample < 4; sample++) {
            const int64_t k = sample == 0 ? 0 : random_below(&random, (int)s.n * s.dim);
            assert_close(energies[k / s.dim], plain_energy(&s, k / s.dim), 1e-11);
            assert_close((energy_at(sim, &s, k, -1e-6) - energy_at(sim, &s, k, 1e-6)) / 2e-6,
                         forces[k], 1e-5);
        }
        free(energies), free(forces);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(metals_have_the_same_bits_everywhere) {
    generator random = 3002;
    for (int trial = 0; trial < 8; trial++) {
        const int64_t across[] = {12, 7, 2, 2, 40, 6, 9, 15};
        scenario s = crystal(&random, 2 + trial % 2, across[trial], trial % 3 == 0, trial % 4 < 2);
        s.temperature = s.friction = trial == 5;
        assert_same_everywhere(&(recipe){&s, set_metal, .steps = trial == 7 ? 4 : 24});
        free_scenario(&s);
    }
}

static void keep_force(particle_sim *sim, const scenario *s) {
    (void)sim, (void)s;
}

TEST(a_small_cell_has_the_same_bits_everywhere) {
    generator random = 3003;
    for (int trial = 0; trial < 4; trial++) {
        scenario s = crystal(&random, 2 + trial % 2, 2 + trial / 2, trial % 3 == 0, false);
        s.pairs.precision = trial == 1 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
        assert_same_everywhere(&(recipe){&s, keep_force, .steps = 12});
        free_scenario(&s);
    }
}

static particle_sim *small_cell(double cutoff) {
    particle_sim *sim = NULL;
    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.epsilon = pairs.sigma = (double[]){1}, pairs.cutoff = &cutoff;
    assert_ok(particle_sim_read(TEST_DATA "/inputs/small_cell.xyz", 0, NULL, &sim));
    assert_ok(particle_sim_set_pair_force(sim, &pairs));
    return sim;
}

/* The shells of fcc lie at sqrt(n / 2) lattice constants. */
TEST(a_cell_of_four_atoms_has_the_lattice_sums_of_fcc) {
    particle_sim *sim = small_cell(2.5);
    double energy = 0, virial = 0;
    for (int shell = 1; shell <= 4; shell++) {
        const double inverse6 = pow(1.28 * shell, -3),
                     pairs = 2 * (double[]){12, 6, 24, 12}[shell - 1];
        energy += pairs * 4 * inverse6 * (inverse6 - 1);
        virial += pairs * 24 * inverse6 * (2 * inverse6 - 1);
    }
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), energy, 1e-10);
    assert_close(measure(sim, HPC_VIRIAL), virial, 1e-9);
    particle_sim_destroy(sim);
}

TEST(absurd_numbers_of_images_are_refused) {
    particle_sim *sim = small_cell(1000);
    double energy = 0;
    int64_t count = 0;
    assert_refused(particle_sim_measure(sim, HPC_POTENTIAL_ENERGY, &energy), "check the units");
    assert_refused(particle_sim_list_neighbours(sim, 1e5, 0, NULL, NULL, NULL, &count), "images");
    particle_sim_destroy(sim);
}

static void assert_neighbours(const scenario *s, particle_sim *sim, double distance) {
    int64_t count = 0, expected = 0;
    for (int64_t pair = 0; pair < s->n * s->n; pair++)
        for (int image = 0; image < images_within(s->dim, 5); image++) {
            int32_t shift[3] = {0};
            const double r =
                separation(s, pair / s->n, pair % s->n, image, 5, shift, (double[3]){0});
            expected += r > 0 && r < distance && (s->boundary[0] == HPC_PERIODIC || shift[0] == 0);
        }
    assert_ok(particle_sim_list_neighbours(sim, distance, 0, NULL, NULL, NULL, &count));
    assert_int_equal(2 * count, expected);
    int64_t *pairs = calloc((size_t)count + 1, 2 * sizeof *pairs);
    int32_t *images = calloc((size_t)count + 1, 3 * sizeof *images);
    double *vectors = new_doubles(3 * count);
    assert_ok(particle_sim_list_neighbours(sim, distance, count, pairs, images, vectors, &count));
    for (int64_t p = 0; p < count; p++) {
        double d[3];
        int image = 0;
        for (int k = s->dim - 1; k >= 0; k--)
            image = 11 * image + images[p * s->dim + k] + 5;
        assert_true(separation(s, pairs[2 * p], pairs[2 * p + 1], image, 5, (int32_t[3]){0}, d) <
                    distance);
        for (int c = 0; c < s->dim; c++)
            assert_close(vectors[p * s->dim + c], d[c], 1e-12);
    }
    free(pairs), free(images), free(vectors);
}

TEST(every_image_is_listed_once) {
    generator random = 3004;
    for (int trial = 0; trial < 16; trial++) {
        scenario s = crystal(&random, 2 + trial % 2, 1 + trial / 4, trial % 3 == 0, false);
        s.field[HPC_POSITION][0] -= s.edges[0][0];
        s.boundary[0] = trial % 5 == 4 ? HPC_OPEN : HPC_PERIODIC;
        particle_sim *sim = start_scenario(&s);
        assert_neighbours(&s, sim, random_between(&random, 0.9, 2.4));
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(the_order_of_neighbours_does_not_depend_on_the_threads) {
    generator random = 3005;
    scenario s = crystal(&random, 3, 16, true, false);
    particle_sim *sim = start_scenario(&s);
    const int64_t room = 16 * s.n;
    double *vectors[] = {new_doubles(3 * room), new_doubles(3 * room)};
    int64_t count[2];
    for (int k = 0; k < 2; k++) {
        assert_ok(hpc_set_threads(1 + 2 * k));
        assert_ok(particle_sim_list_neighbours(sim, 1.7, room, NULL, NULL, vectors[k], &count[k]));
    }
    assert_ok(hpc_set_threads(0));
    assert_in_range(count[0], s.n, room);
    assert_int_equal(count[1], count[0]);
    assert_same_bits(vectors[1], vectors[0], 3 * count[0]);
    free(vectors[0]), free(vectors[1]);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

/* Of two elements. It lists B first, and is cut after that many numbers. */
static const char *write_finnis_sinclair(int64_t numbers, const char *second_number) {
    const char *path = scratch_path("AB.eam.fs");
    FILE *file = fopen(path, "w");
    tables t;
    fill_tables(&t, 2, 1);
    (void)fprintf(file, "made\nfor\ntests\n2 B A\n%d 0.25 %d 0.04 %g\n", POINTS, POINTS, CUTOFF);
    const double *parts[] = {t.embedding + POINTS,
                             t.density + (ptrdiff_t)3 * POINTS,
                             t.density + (ptrdiff_t)2 * POINTS,
                             t.embedding,
                             t.density + POINTS,
                             t.density,
                             t.r_times_pair + (ptrdiff_t)3 * POINTS,
                             t.r_times_pair + POINTS,
                             t.r_times_pair};
    for (int64_t k = 0; k < numbers; k++) {
        if (k == 0 || k == (int64_t)3 * POINTS)
            (void)fputs("29 63.5 3.6 fcc\n", file);
        (void)(k == 1 && second_number ? fprintf(file, "%s ", second_number)
                                       : fprintf(file, "%.17g%c", parts[k / POINTS][k % POINTS],
                                                 k % 5 == 4 ? '\n' : ' '));
    }
    assert_int_equal(fclose(file), 0);
    return path;
}

TEST(a_file_gives_the_same_metal_and_its_faults_are_named) {
    generator random = 3006;
    scenario s = crystal(&random, 3, 4, false, true);
    particle_sim *sim = start_scenario(&s);
    const int64_t all = (int64_t)9 * POINTS;
    set_metal(sim, &s);
    const double energy = measure(sim, HPC_POTENTIAL_ENERGY);
    assert_ok(particle_sim_name_species(sim, 0, "A"));
    assert_ok(particle_sim_name_species(sim, 1, "Zr"));
    assert_int_not_equal(particle_sim_read_eam(sim, write_finnis_sinclair(all, NULL), 0), HPC_OK);
    assert_non_null(strstr(hpc_last_error(), "Zr"));
    assert_ok(particle_sim_name_species(sim, 1, "B"));
    assert_fails(particle_sim_read_eam(sim, write_finnis_sinclair(all - 7, NULL), 0),
                 HPC_ERROR_FORMAT, "AB.eam.fs:");
    assert_fails(particle_sim_read_eam(sim, write_finnis_sinclair(all, "1.o"), 0), HPC_ERROR_FORMAT,
                 "AB.eam.fs:7:");
    assert_fails(particle_sim_read_eam(sim, scratch_path("none"), 0), HPC_ERROR_IO, "none");
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), energy, 0);
    assert_ok(apply_force(sim, &s));
    assert_ok(particle_sim_read_eam(sim, write_finnis_sinclair(all, NULL), 0));
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), energy, 0);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(bad_tables_are_refused) {
    generator random = 3007;
    scenario s = crystal(&random, 2, 5, false, true);
    particle_sim *sim = start_scenario(&s);
    tables t;
    fill_tables(&t, 2, 1), t.r_times_pair[POINTS + 3] += 1;
    assert_refused(particle_sim_set_eam(sim, &t.options), "symmetric");
    fill_tables(&t, 2, NAN);
    assert_refused(particle_sim_set_eam(sim, &t.options), "embedding");
    fill_tables(&t, 1, 1);
    assert_ok(particle_sim_set_eam(sim, &t.options));
    assert_refused(particle_sim_step(sim, 1), "the metal has no tables");
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(a_metal_has_the_energies_of_a_plain_loop_and_their_gradients_in_any_cell),
          CASE(metals_have_the_same_bits_everywhere),
          CASE(a_small_cell_has_the_same_bits_everywhere),
          CASE(a_cell_of_four_atoms_has_the_lattice_sums_of_fcc),
          CASE(absurd_numbers_of_images_are_refused), CASE(every_image_is_listed_once),
          CASE(the_order_of_neighbours_does_not_depend_on_the_threads),
          CASE(a_file_gives_the_same_metal_and_its_faults_are_named), CASE(bad_tables_are_refused))
