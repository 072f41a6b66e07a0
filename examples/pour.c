/* Sand is poured onto a rough floor, in SI units, while a wind from a flow solver of your own blows
 * the finer grains further. */
#include "check.h"

#include <math.h>

enum {
    FLOOR = 150,
    ROW = 4,
    POURS = 50,
    MOST = FLOOR + ROW * POURS
};

static double radius[MOST], mass[MOST];

/* Here a formula stands for the solver: the wind grows with the height. */
static double wind_at(const double *x) {
    return 4 * x[1];
}

/* Weight, and Stokes's drag in a fluid 150 times as viscous as air. */
static int weight_and_drag(void *user, double time, int64_t count, const double *x, const double *v,
                           double *forces) {
    (void)user, (void)time;
    for (int64_t i = 0; i < count; i++) {
        const double drag = 6 * M_PI * 0.0027 * radius[i];
        forces[2 * i] = drag * (wind_at(x + 2 * i) - v[2 * i]);
        forces[2 * i + 1] = -9.81 * mass[i] - drag * v[2 * i + 1];
    }
    return 0;
}

static void add_grains(particle_sim *sim, int64_t before, int64_t count, const double *x) {
    for (int64_t i = before; i < before + count; i++) {
        radius[i] = i < FLOOR || i % 2 ? 5e-4 : 3e-4;
        mass[i] = 2650 * 4 * M_PI / 3 * pow(radius[i], 3);
    }
    check(particle_sim_insert(sim, count, x, NULL));
    check(particle_sim_set(sim, HPC_RADIUS, radius, before + count));
    check(particle_sim_set(sim, HPC_MASS, mass, before + count));
}

int main(void) {
    static double x[MOST][2];
    static int64_t held[FLOOR];
    hpc_contact_options sand = HPC_CONTACT_OPTIONS_INIT;
    sand.normal_stiffness = 50, sand.tangential_stiffness = 14; /* softened, for longer steps */
    sand.normal_damping = 8000, sand.tangential_damping = 2000, sand.friction = 0.6;
    sand.walls = 1, sand.points = (double[]){0, 0}, sand.normals = (double[]){0, 1};

    particle_sim *sim = NULL;
    check(particle_sim_create(2, 0, &sim));
    check(particle_sim_set_contact_force(sim, &sand));
    check(particle_sim_set_force_callback(sim, weight_and_drag, NULL));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 2e-5));
    for (int i = 0; i < FLOOR; i++)
        x[i][0] = 1.1e-3 * (i - 0.5 * FLOOR), held[i] = 3;
    add_grains(sim, 0, FLOOR, *x);
    check(particle_sim_set_integers(sim, HPC_HELD, held, FLOOR));

    for (int pour = 0; pour < POURS; pour++) {
        for (int k = 0; k < ROW; k++)
            x[k][0] = 1.3e-3 * k + 1e-4 * sin(pour + k * k), x[k][1] = 0.04;
        add_grains(sim, FLOOR + ROW * pour, ROW, *x);
        check(particle_sim_step(sim, 1200));
    }
    check(particle_sim_step(sim, 30000));
    check(particle_sim_get(sim, HPC_POSITION, *x, (int64_t)2 * MOST));
    particle_sim_destroy(sim);

    double height = 0, mean[2] = {0};
    for (int i = FLOOR; i < MOST; i++)
        height = fmax(height, x[i][1]), mean[i % 2] += 2 * x[i][0] / (MOST - FLOOR);
    printf("the heap is %.1f mm high, and the fine grains lie %.1f mm further downwind\n",
           1e3 * height, 1e3 * (mean[0] - mean[1]));
    return !(height > 3e-3 && height < 0.02 && mean[0] > mean[1]);
}
