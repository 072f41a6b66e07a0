/* libhpcsim: matrix products, short-range particles and direct gravity.
 *
 * These rules hold for every function unless its comment says otherwise.
 *
 * Units    The library has none: use any consistent set. Comments give dimensions as
 *          [length], [mass], [time], [force] and [energy].
 * Vectors  n rows of dim doubles (x0 y0 x1 y1 ...), where dim is 2 or 3.
 * Threads  Any function may be called from any thread, at the same time as any other. One
 *          particle_sim must be used by one thread at a time, even to read from it.
 * Errors   A bad argument gives HPC_ERROR_ARGUMENT, and a failed allocation HPC_ERROR_MEMORY.
 *          Neither touches an output or changes a setting. Further errors are listed with each
 *          function, and hpc_last_error() names the cause of all. The library never prints
 *          or exits.
 */
#ifndef HPCSIM_H
#define HPCSIM_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define HPC_API __attribute__((visibility("default")))
#else
#define HPC_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors and the machine ---- */

typedef enum hpc_status {
    HPC_OK = 0,
    HPC_ERROR_ARGUMENT = 1,
    HPC_ERROR_MEMORY = 2,
    HPC_ERROR_UNAVAILABLE = 3, /* this machine or back end cannot do what was asked */
    HPC_ERROR_NUMERIC = 4,     /* a result has no finite value */
    HPC_ERROR_IO = 5,
    HPC_ERROR_FORMAT = 6,
    HPC_ERROR_TRANSPORT = 7, /* MPI reported a failure */
    HPC_ERROR_DEVICE = 8,    /* CUDA reported a failure */
    HPC_ERROR_CALLBACK = 9   /* the caller's function returned non-zero */
} hpc_status;

/* This thread's last failure: what, where, which value. Empty before the first one. The text
 * lasts until the thread's next failure. */
HPC_API const char *hpc_last_error(void);

/* The library's version as "major.minor.patch". Cannot fail. */
HPC_API const char *hpc_version(void);

/* The instruction set in use: "generic", "sse2", "avx2", "avx512" or "neon". The variable
 * HPCSIM_ISA, read once, sets a ceiling by the same names. Cannot fail. */
HPC_API const char *hpc_isa(void);

/* The most threads that calls from this thread may use; small problems use fewer. 0 is automatic:
 * HPCSIM_NUM_THREADS, or else OpenMP's count within the affinity mask and the cgroup quota. */
HPC_API hpc_status hpc_set_threads(int count);

/* The number of threads that a large call from this thread would use now. Cannot fail. */
HPC_API int hpc_threads(void);

typedef enum hpc_topic {
    HPC_TOPIC_CPU = 0,     /* features and cache sizes */
    HPC_TOPIC_ISA = 1,     /* the instruction set, and why */
    HPC_TOPIC_THREADS = 2, /* the thread count, and why */
    HPC_TOPIC_GPU = 3      /* the device, or why there is none; loads the CUDA plugin */
} hpc_topic;

/* One line for people, not for parsing. It lasts until this thread's next call of hpc_explain.
 * Returns NULL for an unknown topic. */
HPC_API const char *hpc_explain(hpc_topic topic);

/* ---- Matrix products ---- */

typedef enum hpc_layout {
    HPC_ROW_MAJOR = 101,
    HPC_COL_MAJOR = 102
} hpc_layout; /* as CBLAS */

typedef enum hpc_transpose {
    HPC_NO_TRANS = 111,
    HPC_TRANS = 112,
    HPC_CONJ_TRANS = 113
} hpc_transpose;

/* C = alpha op(A) op(B) + beta C, as cblas_dgemm: op(A) is m by k, op(B) is k by n. C is not read
 * when beta is 0, nor A and B when alpha is 0. C must not overlap A or B. With one kernel on one
 * CPU model, the bits depend on neither the thread count nor the alignment. */
HPC_API hpc_status hpc_dgemm(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b,
                             int64_t m, int64_t n, int64_t k, double alpha, const double *a,
                             int64_t lda, const double *b, int64_t ldb, double beta, double *c,
                             int64_t ldc);

/* count products of one shape, with the bits of hpc_dgemm. Product i uses a + i * stride_a, and so
 * on; strides are in doubles. A stride of 0 shares one A or B. The Cs must not overlap. */
HPC_API hpc_status hpc_dgemm_batch(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b,
                                   int64_t m, int64_t n, int64_t k, double alpha, const double *a,
                                   int64_t lda, int64_t stride_a, const double *b, int64_t ldb,
                                   int64_t stride_b, double beta, double *c, int64_t ldc,
                                   int64_t stride_c, int64_t count);

typedef struct hpc_dgemm_plan hpc_dgemm_plan;

/* Flags for hpc_dgemm_prepare. Strassen's method needs fewer multiplications for a large product,
 * and the plain method runs wherever that is faster. Strassen's error is small beside the largest
 * elements, but not beside each one, and an infinity can turn elements into NaN that it has no part
 * in. */
enum {
    HPC_DGEMM_STRASSEN = 1
};

/* A plan for many products with the arguments of hpc_dgemm, on the kernel that this thread uses
 * now. An a or b that is not NULL is packed and kept, so the caller may free it. Without flags the
 * plan gives the bits of hpc_dgemm. */
HPC_API hpc_status hpc_dgemm_prepare(hpc_layout layout, hpc_transpose trans_a,
                                     hpc_transpose trans_b, int64_t m, int64_t n, int64_t k,
                                     double alpha, const double *a, int64_t lda, const double *b,
                                     int64_t ldb, double beta, int64_t ldc, uint32_t flags,
                                     hpc_dgemm_plan **plan);

/* An operand that the plan keeps is ignored here. Many threads may run one plan at once. */
HPC_API hpc_status hpc_dgemm_run(const hpc_dgemm_plan *plan, const double *a, const double *b,
                                 double *c);

/* Frees a plan; NULL is allowed. Cannot fail. */
HPC_API void hpc_dgemm_plan_destroy(hpc_dgemm_plan *plan);

/* The name of kernel number index, counting from 0, slowest first; NULL past the last. The list
 * includes kernels that this CPU cannot run. */
HPC_API const char *hpc_dgemm_kernel_name(int index);

/* The name of the kernel that products from this thread use. Cannot fail. */
HPC_API const char *hpc_dgemm_kernel(void);

/* Chooses the kernel for products from this thread; NULL is automatic.
 * HPC_ERROR_UNAVAILABLE: it needs more than hpc_isa(). */
HPC_API hpc_status hpc_dgemm_set_kernel(const char *name);

/* ---- Gravity ---- */

/* Errors are those of a body's acceleration, over the sum of its terms' magnitudes. */
typedef enum hpc_precision {
    HPC_PRECISION_DOUBLE = 0,   /* 1e-14, the fastest way; the same bits on any thread count */
    HPC_PRECISION_PORTABLE = 1, /* 1e-14; the same bits on any CPU and rank count */
    HPC_PRECISION_MIXED = 2     /* pair terms in float: about 1e-6, and worse for close pairs */
} hpc_precision;

typedef struct hpc_gravity_options {
    uint32_t size;       /* the caller's sizeof; later releases only append fields */
    int32_t precision;   /* an hpc_precision */
    double g;            /* the gravitational constant; any finite value */
    double softening;    /* Plummer [length] */
    double min_distance; /* pairs this close [length], or coincident, have no force or potential */
} hpc_gravity_options;

#define HPC_GRAVITY_OPTIONS_INIT                                                                   \
    { (uint32_t)sizeof(hpc_gravity_options), HPC_PRECISION_DOUBLE, 1.0, 0.0, 0.0 }

/* The inverse-square accelerations (n rows) and potentials (n values, [energy] / [mass]) that n
 * bodies cause at each other. Either output may be NULL, and NULL options are the defaults. Bodies
 * of mass 0 are pulled but do not pull.
 * HPC_ERROR_NUMERIC: a result overflows; the outputs are untouched. */
HPC_API hpc_status hpc_gravity(int dim, int64_t n, const double *positions, const double *masses,
                               const hpc_gravity_options *options, double *accelerations,
                               double *potentials);

/* As hpc_gravity, but the outputs are the field of the n bodies at target_count other points. */
HPC_API hpc_status hpc_gravity_field(int dim, int64_t n, const double *positions,
                                     const double *masses, int64_t target_count,
                                     const double *targets, const hpc_gravity_options *options,
                                     double *accelerations, double *potentials);

/* ---- Statistics ---- */

/* Pearson's correlation of two arrays of n >= 2 values, with the same bits on any CPU and thread
 * count. A value that is not finite is a bad argument.
 * HPC_ERROR_NUMERIC: x or y is constant, so that r is undefined. */
HPC_API hpc_status hpc_pearson(int64_t n, const double *x, const double *y, double *r);

/* ---- Simulations ----
 *
 * A simulation has one pair force at a time. Setters may be called in any order, before the first
 * step or between steps; whether their values fit together is checked when forces are next needed.
 * After particle_sim_distribute (hpcsim_mpi.h) every call is collective, and may also give
 * HPC_ERROR_TRANSPORT. While the GPU is in use any call may give HPC_ERROR_DEVICE. */

typedef struct particle_sim particle_sim;

typedef enum hpc_boundary {
    HPC_OPEN = 0,
    HPC_REFLECT = 1,
    HPC_PERIODIC = 2
} hpc_boundary;

typedef enum hpc_integrator {
    HPC_VELOCITY_VERLET = 0,
    HPC_SYMPLECTIC_EULER = 1, /* v += a dt, then x += v dt */
    HPC_EXPLICIT_EULER = 2,   /* x += v dt with the old v, then v += a dt with the old a */
    HPC_HERMITE = 3, /* gravity: each body takes steps of its own, and all meet after every dt */
    HPC_BROWNIAN = 4 /* overdamped: mobility 1 / (mass * friction), and the thermostat's noise */
} hpc_integrator;

typedef enum hpc_backend {
    HPC_BACKEND_AUTO =
        0, /* HPCSIM_BACKEND, or else a GPU for large runs if it passes a self-check */
    HPC_BACKEND_SERIAL = 1,
    HPC_BACKEND_OPENMP = 2,
    HPC_BACKEND_CUDA = 3 /* has given the CPU's bits in emulation, but has run on no real GPU */
} hpc_backend;

/* HPC_EXTERNAL_FORCE is constant through a step. Set from the positions between steps, it is out of
 * date for the second half of a Verlet step, and the run gains energy: use
 * particle_sim_set_force_callback for that. */
typedef enum hpc_field {
    HPC_POSITION = 0,       /* rows, [length] */
    HPC_VELOCITY = 1,       /* rows, [length] / [time] */
    HPC_MASS = 2,           /* one value each, [mass]; short-range forces need it above 0 */
    HPC_ACCELERATION = 3,   /* rows; read only; that of the present state */
    HPC_EXTERNAL_FORCE = 4, /* rows, [force]; the caller's own, held until it is set again */
    HPC_RADIUS = 5,         /* one [length] each; of soft spheres, or where gravity is reversed */
    HPC_DRAG = 6,    /* one value each, [mass] / [time]; adds the force -drag * (velocity - flow) */
    HPC_SPECIES = 7, /* one integer each, from 0; 0 by default */
    HPC_TAG = 8,     /* one integer each; the caller's own label, which follows its particle */
    HPC_UNWRAPPED_POSITION = 9 /* rows; read only; as if nothing had wrapped since it was set */
} hpc_field;

typedef enum hpc_quantity {
    HPC_KINETIC_ENERGY = 0,
    HPC_POTENTIAL_ENERGY = 1, /* of the pair force and the central mass */
    HPC_VIRIAL = 2,           /* the sum over pairs of r . f, for the pair force alone */
    HPC_TIME = 3,
    HPC_COLLISIONS = 4, /* gravitating pairs that overlap as a step begins, summed over all steps */
    HPC_TEMPERATURE = 5, /* 2 kinetic / (dim * n), as an [energy] */
    HPC_PRESSURE = 6     /* (2 kinetic + virial) / (dim * volume); an open axis is an error */
} hpc_quantity;

/* A simulation of n particles (at most 2^30 in a process) with zero positions and velocities, unit
 * masses, open boundaries, no force and no time step. */
HPC_API hpc_status particle_sim_create(int dim, int64_t n, particle_sim **sim);

/* Frees a simulation; NULL is allowed. Cannot fail. */
HPC_API void particle_sim_destroy(particle_sim *sim);

/* dim values each, lo and hi in [length]; an open axis does not use them. A reflecting axis must
 * hold every particle. A periodic one wraps them into [lo, hi) from the next step on, must be at
 * least two cutoffs long, and rules out gravity. */
HPC_API hpc_status particle_sim_set_box(particle_sim *sim, const double *lo, const double *hi,
                                        const hpc_boundary *boundary);

/* The box as a cell of any shape and orientation: `vectors` is dim rows, one for each edge from the
 * origin, and `boundary` has a value for each edge. An open edge may be 0. A cell is skewed if a
 * periodic edge k does not lie along axis k. Its only pair force is then that of
 * particle_sim_set_pair_force, and it must be two cutoffs wide once whole edges have been taken off
 * its tilts. A reflecting edge must lie along its axis, with the others at right angles to it. */
HPC_API hpc_status particle_sim_set_cell(particle_sim *sim, const double *origin,
                                         const double *vectors, const hpc_boundary *boundary);

/* The cell as it was set, or that of the box. particle_sim_describe gives the boundaries. */
HPC_API hpc_status particle_sim_get_cell(particle_sim *sim, double *origin, double *vectors);

/* dt [time] must not be 0; a negative one runs backwards. */
HPC_API hpc_status particle_sim_set_integrator(particle_sim *sim, hpc_integrator integrator,
                                               double dt);

/* About the relative error in energy that HPC_HERMITE allows in a crossing time or an orbit. The
 * default is 1e-10. It must be above 0, and acts as if it were from 1e-15 to 1e-3. */
HPC_API hpc_status particle_sim_set_tolerance(particle_sim *sim, double tolerance);

/* Langevin's thermostat, and the bath of HPC_BROWNIAN. temperature is an [energy], and friction is
 * per [time]; a friction of 0 removes it. The noise depends only on the seed, the step and the
 * particle's number. It needs masses above 0, and dt above 0. */
HPC_API hpc_status particle_sim_set_thermostat(particle_sim *sim, double temperature,
                                               double friction, uint64_t seed);

/* HPC_ERROR_UNAVAILABLE: CUDA was asked for, and there is no plugin, driver or device, or the
 * simulation has a callback or uses HPC_HERMITE. */
HPC_API hpc_status particle_sim_set_backend(particle_sim *sim, hpc_backend backend);

typedef enum hpc_law {
    HPC_LAW_LENNARD_JONES = 0, /* 4 epsilon ((sigma / r)^12 - (sigma / r)^6) for r < cutoff */
    HPC_LAW_HARMONIC = 1,      /* epsilon (1 - r / sigma)^2 / 2 for r < sigma */
    HPC_LAW_HERTZ = 2,         /* 2 epsilon (1 - r / sigma)^2.5 / 5 for r < sigma */
    HPC_LAW_TABLE = 3          /* as particle_sim_set_pair_table */
} hpc_law;

/* What is made 0 at the cutoff. Only Lennard-Jones has an energy there. */
typedef enum hpc_shift {
    HPC_SHIFT_NONE = 0,
    HPC_SHIFT_ENERGY = 1, /* a constant is taken off the potential */
    HPC_SHIFT_FORCE = 2   /* a constant is taken off the force, and the potential follows it */
} hpc_shift;

/* Each array has species by species entries, and is symmetric. One that the law does not use may be
 * NULL. */
typedef struct hpc_pair_options {
    uint32_t size;     /* the caller's sizeof; later releases only append fields */
    int32_t law;       /* an hpc_law */
    int32_t shift;     /* an hpc_shift */
    int32_t precision; /* DOUBLE (PORTABLE is the same here) or MIXED, with terms in float */
    int64_t species;   /* from 1 to 1024; with 1 the law holds whatever the particles' species */
    const double *epsilon; /* [energy]; not used by TABLE */
    const double
        *sigma; /* [length]; for HARMONIC and HERTZ, NULL is the sum of the two HPC_RADIUS */
    const double
        *cutoff;         /* [length]; not used by HARMONIC and HERTZ; 0 is no force for that pair */
    int64_t points;      /* TABLE: 2 or more values a pair, equally spaced from first to cutoff */
    const double *first; /* TABLE: [length] */
    const double
        *forces; /* TABLE: species by species by points, [force], positive where it repels */
} hpc_pair_options;

#define HPC_PAIR_OPTIONS_INIT                                                                      \
    {                                                                                              \
        (uint32_t)sizeof(hpc_pair_options), HPC_LAW_LENNARD_JONES, HPC_SHIFT_NONE,                 \
            HPC_PRECISION_DOUBLE, 1, NULL, NULL, NULL, 0, NULL, NULL                               \
    }

/* A short-range force with coefficients for each pair of species. Everything is copied. Each
 * precision gives the same bits on any CPU, thread count and rank count. This is the fastest way to
 * set a force; the four setters below keep the arithmetic of release 1.0. */
HPC_API hpc_status particle_sim_set_pair_force(particle_sim *sim, const hpc_pair_options *options);

/* A repulsion of (cutoff - r) / r^2 within the cutoff [length], with the potential
 * cutoff / r - 1 + log(r / cutoff). Below min_distance it falls linearly to 0 at r = 0. */
HPC_API hpc_status particle_sim_set_soft_repulsion(particle_sim *sim, double cutoff,
                                                   double min_distance);

/* The potential 4 epsilon ((sigma / r)^12 - (sigma / r)^6) for r < cutoff: truncated, not shifted.
 * epsilon is an [energy]; sigma and cutoff are [length]s. */
HPC_API hpc_status particle_sim_set_lennard_jones(particle_sim *sim, double epsilon, double sigma,
                                                  double cutoff);

/* A cubic spline through count >= 2 values of [force], positive where it repels, at equal spacing
 * from the distance `first` >= 0 to the cutoff [length]. Below `first` the force stays at
 * forces[0]. The potential is its integral, 0 at the cutoff. The values are copied. */
HPC_API hpc_status particle_sim_set_pair_table(particle_sim *sim, double first, double cutoff,
                                               const double *forces, int64_t count);

/* Gets count pairs of particle numbers i[p] < j[p], whose squared distance r2[p] is below the
 * squared cutoff. It writes force_over_r[p], the [force] (positive where it repels) over the
 * distance, and energy[p]. NaN in force_over_r makes the step fail with HPC_ERROR_NUMERIC.
 *
 * It is called from up to hpc_threads() threads at once, or only from the calling thread under
 * HPC_BACKEND_SERIAL. Pairs come in any order, and some come twice: a result must depend on its
 * own pair alone. It must not use the simulation. */
typedef void (*hpc_pair_callback)(void *user, int64_t count, const int64_t *i, const int64_t *j,
                                  const double *r2, double *force_over_r, double *energy);

/* The caller's own pair force within the cutoff [length]. Forces are kept between calls, so set
 * the callback again after changing what it computes. */
HPC_API hpc_status particle_sim_set_pair_callback(particle_sim *sim, double cutoff,
                                                  hpc_pair_callback callback, void *user);

/* Gets the count rows that particle_sim_get would address, and adds [force]s to `forces`, which
 * arrives zeroed. Positions lie inside a periodic box. Under Verlet the velocities are half a step
 * old. It is called on the calling thread, must not use the simulation, and returns 0 on success.
 */
typedef int (*hpc_force_callback)(void *user, double time, int64_t count, const double *positions,
                                  const double *velocities, double *forces);

/* The caller's own forces, beside the pair force; NULL removes them. They are no part of the
 * potential energy, the virial or the pressure. Forces are kept between calls, so set the callback
 * again after changing what it computes. A call that needs forces then gives HPC_ERROR_CALLBACK if
 * it fails, and HPC_ERROR_NUMERIC if a force is not finite. */
HPC_API hpc_status particle_sim_set_force_callback(particle_sim *sim, hpc_force_callback callback,
                                                   void *user);

/* Direct gravity as in hpc_gravity. The options are copied; NULL gives the defaults. */
HPC_API hpc_status particle_sim_set_gravity(particle_sim *sim, const hpc_gravity_options *options);

/* A point mass fixed at the origin; gm is [length]^3 / [time]^2, and 0 removes it. It is never
 * softened. */
HPC_API hpc_status particle_sim_set_central_mass(particle_sim *sim, double gm);

/* The velocity (dim values, [length] / [time]) of the medium that HPC_DRAG acts against. */
HPC_API hpc_status particle_sim_set_flow(particle_sim *sim, const double *velocity);

/* count is the length of values in doubles, and must match. Particle i is always row i. Values
 * must be finite; masses, radii and drags must not be negative. */
HPC_API hpc_status particle_sim_set(particle_sim *sim, hpc_field field, const double *values,
                                    int64_t count);

/* The counterpart of particle_sim_set. HPC_ACCELERATION can fail as particle_sim_step does. */
HPC_API hpc_status particle_sim_get(particle_sim *sim, hpc_field field, double *values,
                                    int64_t count);

/* The same for the fields that hold integers. */
HPC_API hpc_status particle_sim_set_integers(particle_sim *sim, hpc_field field,
                                             const int64_t *values, int64_t count);
HPC_API hpc_status particle_sim_get_integers(particle_sim *sim, hpc_field field, int64_t *values,
                                             int64_t count);

/* Adds count particles after the rows of this rank. Either array may be NULL. What is not given
 * takes the defaults of particle_sim_create. Time, steps and settings go on. */
HPC_API hpc_status particle_sim_insert(particle_sim *sim, int64_t count, const double *positions,
                                       const double *velocities);

/* Takes out count different rows, given in any order. The rest keep their order and close the gaps.
 */
HPC_API hpc_status particle_sim_remove(particle_sim *sim, int64_t count, const int64_t *rows);

/* Gives a species a name such as "Ar" or "Jupiter", of 1 to 255 bytes without control characters.
 * The name is copied, and NULL removes it. */
HPC_API hpc_status particle_sim_name_species(particle_sim *sim, int64_t species, const char *name);

/* NULL if it has none. The text lasts until the species is named again. It never communicates. */
HPC_API const char *particle_sim_species_name(particle_sim *sim, int64_t species);

/* Takes steps >= 0 time steps. After any error the state is that of a whole number of steps, which
 * HPC_TIME gives.
 * HPC_ERROR_ARGUMENT: no time step is set, or the settings and particles do not fit together.
 * HPC_ERROR_UNAVAILABLE: CUDA was asked for and cannot run this simulation.
 * HPC_ERROR_NUMERIC: the run blew up. The particles concerned keep their last good position and
 * velocity, the others complete that step, and the handle stays usable. Under HPC_HERMITE, where
 * two bodies may have collided, all go back to the last whole step. */
HPC_API hpc_status particle_sim_step(particle_sim *sim, int64_t steps);

/* A total over all particles, whose bits do not depend on the back end wherever those of the run
 * do not. The potential energy and the virial can fail as particle_sim_step does.
 * HPC_ERROR_NUMERIC: the total is not finite. */
HPC_API hpc_status particle_sim_measure(particle_sim *sim, hpc_quantity quantity, double *value);

/* dim by dim values: the sums of m v v over the particles and of r f over the pairs, over the
 * volume. It can fail as HPC_PRESSURE does. */
HPC_API hpc_status particle_sim_pressure_tensor(particle_sim *sim, double *tensor);

/* Finds the pairs at most `distance` [length] apart, by the nearest periodic image, and sets *count
 * to their number. The first `capacity` of them, in ascending order, go to pairs (rows of i < j)
 * and distances; either may be NULL. Under MPI a rank gets the pairs whose i it brought. */
HPC_API hpc_status particle_sim_list_pairs(particle_sim *sim, double distance, int64_t capacity,
                                           int64_t *pairs, double *distances, int64_t *count);

typedef struct particle_sim_info {
    uint32_t size; /* set by the caller to its sizeof; later releases only append fields */
    int32_t dim;   /* 2 or 3 */
    int64_t count; /* the particles that set and get address on this rank */
    int64_t first; /* the number of the first of them */
    int64_t total; /* the particles on all ranks */
    int64_t steps; /* taken so far, checkpoints included */
    double dt;     /* [time]; 0 until it is set */
    double cutoff; /* [length]: 0 for no force, infinite for gravity; that of radii is found with
                      the forces */
    double lo[3], hi[3]; /* the box, or one that encloses a skewed cell */
    int32_t boundary[3]; /* hpc_boundary values */
    int32_t integrator;  /* an hpc_integrator */
    int32_t backend;     /* the hpc_backend that the next step will use; never AUTO */
    int32_t threads;     /* CPU threads for that step */
    const char *reason;  /* why that back end, for people; lasts as long as the library is loaded */
    int64_t held;        /* particles that this rank computes now */
    int64_t messages;    /* point-to-point messages that this rank has sent */
    int64_t bytes;       /* and the bytes in them */
} particle_sim_info;

/* Fills in as much of *info as info->size covers. It never communicates. */
HPC_API hpc_status particle_sim_describe(particle_sim *sim, particle_sim_info *info);

/* ---- Files ----
 *
 * All of these can give HPC_ERROR_IO, and the readers HPC_ERROR_FORMAT with the line and the cause.
 * Writers follow links, and write through pipes and open descriptors. None depends on the locale.
 * Under MPI, rank 0's path counts. Other ranks help with a checkpoint if theirs leads to that file.
 */

/* Writes a checkpoint. The file is replaced atomically, where its folder allows that: after a
 * failure or a crash the earlier one is whole. */
HPC_API hpc_status particle_sim_save(particle_sim *sim, const char *path);

/* A new simulation that continues a checkpoint with the same bits, on the automatic back end. A
 * callback of either kind must be set again. */
HPC_API hpc_status particle_sim_load(const char *path, particle_sim **sim);

/* A new simulation from a checkpoint, an XYZ file, a table, a LAMMPS data file or a LAMMPS text
 * dump, told apart by their content. `frame` is as for particle_sim_read_xyz. `columns` is NULL, or
 * names those of a table or an XYZ file as for particle_sim_read_table. HPC_ERROR_FORMAT also names
 * a format that is recognised but not supported. */
HPC_API hpc_status particle_sim_read(const char *path, int64_t frame, const char *columns,
                                     particle_sim **sim);

/* What the reader of this simulation assumed or left out, a line each; empty if nothing. The text
 * lasts as long as the simulation. It never communicates. */
HPC_API const char *particle_sim_notes(particle_sim *sim);

/* Writes the box and the particles as one frame of extended XYZ: after the file's
 * whole frames if append is not 0, and else atomically in its place. */
HPC_API hpc_status particle_sim_write_xyz(particle_sim *sim, const char *path, int append);

/* A new simulation from a frame of an XYZ or extended XYZ file. Frame 0 is the first, -1 the last.
 * HPC_ERROR_ARGUMENT: there is no such frame. */
HPC_API hpc_status particle_sim_read_xyz(const char *path, int64_t frame, particle_sim **sim);

/* Writes one row a particle under a header row, atomically, with ',', ';', '\t' or ' ' between
 * the columns. */
HPC_API hpc_status particle_sim_write_table(particle_sim *sim, const char *path, char separator);

/* A new simulation from a table with one row a particle. columns names them in order, as in
 * "id mass x y z vx vy vz", or is NULL to use the header row. The names are x y z, vx vy vz,
 * fx fy fz, mass, radius, drag, id (HPC_TAG) and name (the species); _ is skipped. Without z there
 * are 2 dimensions. */
HPC_API hpc_status particle_sim_read_table(const char *path, const char *columns,
                                           particle_sim **sim);

/* ---- What hpcsim_mpi.h is built on; MPI programs use that header instead ---- */

/* Message passing between ranks, called from the calling thread only. Functions return 0 on
 * success. Messages between two ranks arrive in the order in which they were sent. */
typedef struct hpc_transport {
    uint32_t size; /* the caller's sizeof; later releases only append fields */
    int32_t rank, ranks;
    int32_t node;     /* equal on the ranks that share a machine, and only on those */
    int32_t threaded; /* 0 if the process may not run further threads */
    int32_t reserved; /* 0 */
    uint64_t context; /* passed to each function */
    /* These two start a transfer, which wait completes. */
    int (*send)(uint64_t context, int peer, const void *data, int bytes, uint64_t *request);
    int (*receive)(uint64_t context, int peer, void *data, int bytes, uint64_t *request);
    int (*wait)(uint64_t context, uint64_t *request);
    /* Replaces the values by their maxima, or else their sums, over all ranks. */
    int (*reduce)(uint64_t context, int64_t *values, int count, int maximum);
    /* The rest may be NULL or absent. This sends out[r] to rank r, and gets in[r] from it. */
    int (*all_to_all)(uint64_t context, const int64_t *out, int64_t *in);
    void (*release)(uint64_t context);
    /* Makes a receive complete even if its message never comes. A wait follows. */
    int (*cancel)(uint64_t context, uint64_t *request);
    /* In both, rank r's share of `all` is counts[r] doubles from starts[r] on. The first gives
     * every rank the shares of the others. The second gives each the sum over all ranks of its
     * share. */
    int (*gather_shares)(uint64_t context, double *all, const int *counts, const int *starts);
    int (*add_shares)(uint64_t context, const double *all, const int *counts, const int *starts,
                      double *own);
} hpc_transport;

/* Distributes sim over the ranks of a transport. The table is copied, and its context is released
 * with the simulation, or at once on failure. */
HPC_API hpc_status particle_sim_attach(particle_sim *sim, const hpc_transport *transport);

/* particle_sim_load, with each rank of the transport getting an equal share of the particles. */
HPC_API hpc_status particle_sim_load_attached(const char *path, const hpc_transport *transport,
                                              particle_sim **sim);

#ifdef __cplusplus
}
#endif

#endif
