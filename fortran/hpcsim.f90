! libhpcsim for Fortran 2018. Compile this file with your program, and link -lhpcsim.
!
! Everything has the name and the meaning that hpcsim.h gives it. Vectors are arrays of the shape
! (dim, n), and particles and species count from 0. An optional argument that is left out is NULL.
! Text goes in through hpc_c_text, and comes out through hpc_text.
module hpcsim
  use, intrinsic :: iso_c_binding
  implicit none

  ! hpc_status
  integer(c_int), parameter :: HPC_OK = 0, HPC_ERROR_ARGUMENT = 1, HPC_ERROR_MEMORY = 2, &
    HPC_ERROR_UNAVAILABLE = 3, HPC_ERROR_NUMERIC = 4, HPC_ERROR_IO = 5, HPC_ERROR_FORMAT = 6, &
    HPC_ERROR_TRANSPORT = 7, HPC_ERROR_DEVICE = 8, HPC_ERROR_CALLBACK = 9, &
    HPC_ERROR_UNCONVERGED = 10, HPC_STOPPED = 11
  ! hpc_topic
  integer(c_int), parameter :: HPC_TOPIC_CPU = 0, HPC_TOPIC_ISA = 1, HPC_TOPIC_THREADS = 2, &
    HPC_TOPIC_GPU = 3
  ! hpc_layout
  integer(c_int), parameter :: HPC_ROW_MAJOR = 101, HPC_COL_MAJOR = 102
  ! hpc_transpose
  integer(c_int), parameter :: HPC_NO_TRANS = 111, HPC_TRANS = 112, HPC_CONJ_TRANS = 113
  ! The flags of hpc_dgemm_prepare
  integer(c_int), parameter :: HPC_DGEMM_STRASSEN = 1, HPC_DGEMM_PORTABLE = 2
  ! hpc_precision
  integer(c_int), parameter :: HPC_PRECISION_DOUBLE = 0, HPC_PRECISION_PORTABLE = 1, &
    HPC_PRECISION_MIXED = 2
  ! hpc_boundary
  integer(c_int), parameter :: HPC_OPEN = 0, HPC_REFLECT = 1, HPC_PERIODIC = 2
  ! hpc_integrator
  integer(c_int), parameter :: HPC_VELOCITY_VERLET = 0, HPC_SYMPLECTIC_EULER = 1, &
    HPC_EXPLICIT_EULER = 2, HPC_HERMITE = 3, HPC_BROWNIAN = 4, HPC_WISDOM_HOLMAN = 5, &
    HPC_SABA = 6, HPC_REGULARISED = 7
  ! hpc_backend
  integer(c_int), parameter :: HPC_BACKEND_AUTO = 0, HPC_BACKEND_SERIAL = 1, &
    HPC_BACKEND_OPENMP = 2, HPC_BACKEND_CUDA = 3
  ! hpc_field
  integer(c_int), parameter :: HPC_POSITION = 0, HPC_VELOCITY = 1, HPC_MASS = 2, &
    HPC_ACCELERATION = 3, HPC_EXTERNAL_FORCE = 4, HPC_RADIUS = 5, HPC_DRAG = 6, HPC_SPECIES = 7, &
    HPC_TAG = 8, HPC_UNWRAPPED_POSITION = 9, HPC_FORCE = 10, HPC_PARTICLE_ENERGY = 11, &
    HPC_PARTICLE_VIRIAL = 12, HPC_HELD = 13, HPC_SPIN = 14, HPC_MOLECULE = 15, HPC_CHARGE = 16
  ! hpc_quantity
  integer(c_int), parameter :: HPC_KINETIC_ENERGY = 0, HPC_POTENTIAL_ENERGY = 1, &
    HPC_VIRIAL = 2, HPC_TIME = 3, HPC_COLLISIONS = 4, HPC_TEMPERATURE = 5, HPC_PRESSURE = 6
  ! hpc_law
  integer(c_int), parameter :: HPC_LAW_LENNARD_JONES = 0, HPC_LAW_HARMONIC = 1, &
    HPC_LAW_HERTZ = 2, HPC_LAW_TABLE = 3
  ! hpc_shift
  integer(c_int), parameter :: HPC_SHIFT_NONE = 0, HPC_SHIFT_ENERGY = 1, HPC_SHIFT_FORCE = 2
  ! hpc_term
  integer(c_int), parameter :: HPC_TERM_PAIR = 0, HPC_TERM_BONDS = 1, HPC_TERM_ANGLES = 2, &
    HPC_TERM_DIHEDRALS = 3, HPC_TERM_CALLER = 4
  ! hpc_bonded_law
  integer(c_int), parameter :: HPC_BOND_HARMONIC = 0, HPC_BOND_FENE = 1, &
    HPC_ANGLE_HARMONIC = 2, HPC_ANGLE_COSINE = 3, HPC_DIHEDRAL_COSINES = 4
  ! hpc_event_kind
  integer(c_int), parameter :: HPC_EVENT_NONE = 0, HPC_EVENT_CONTACT = 1, &
    HPC_EVENT_ENCOUNTER = 2, HPC_EVENT_ESCAPE = 3
  ! hpc_action
  integer(c_int), parameter :: HPC_ACTION_NONE = 0, HPC_ACTION_RECORD = 1, &
    HPC_ACTION_STOP = 2, HPC_ACTION_MERGE = 3, HPC_ACTION_REMOVE = 4

  type, bind(c) :: hpc_gravity_options
    integer(c_int32_t) :: size = 32, precision = HPC_PRECISION_DOUBLE
    real(c_double) :: g = 1, softening = 0, min_distance = 0
  end type

  type, bind(c) :: hpc_pair_options
    integer(c_int32_t) :: size = 72, law = HPC_LAW_LENNARD_JONES, shift = HPC_SHIFT_NONE
    integer(c_int32_t) :: precision = HPC_PRECISION_DOUBLE
    integer(c_int64_t) :: species = 1
    type(c_ptr) :: epsilon = c_null_ptr, sigma = c_null_ptr, cutoff = c_null_ptr
    integer(c_int64_t) :: points = 0
    type(c_ptr) :: first = c_null_ptr, forces = c_null_ptr
  end type

  type, bind(c) :: hpc_bonded_options
    integer(c_int32_t) :: size = 48, law = HPC_BOND_HARMONIC
    integer(c_int64_t) :: types = 1
    type(c_ptr) :: k = c_null_ptr, rest = c_null_ptr, epsilon = c_null_ptr, sigma = c_null_ptr
  end type

  type, bind(c) :: hpc_barostat_options
    integer(c_int32_t) :: size = 56, axes = 7, coupled = 1, reserved = 0
    real(c_double) :: pressure(3) = 0, compressibility = 0.1_c_double, time = 1
  end type

  type, bind(c) :: hpc_ensemble_info
    integer(c_int32_t) :: size = 48, barostat_axes
    real(c_double) :: temperature, friction, relaxation_time, pair_friction, pair_cutoff
  end type

  type, bind(c) :: hpc_eam_options
    integer(c_int32_t) :: size = 80, precision = HPC_PRECISION_DOUBLE
    integer(c_int64_t) :: species = 1, r_points = 0, density_points = 0
    real(c_double) :: r_step = 0, density_step = 0, cutoff = 0
    type(c_ptr) :: embedding = c_null_ptr, density = c_null_ptr, r_times_pair = c_null_ptr
  end type

  type, bind(c) :: hpc_contact_options
    integer(c_int32_t) :: size = 72
    integer(c_int32_t) :: law = HPC_LAW_HARMONIC
    real(c_double) :: normal_stiffness = 0, tangential_stiffness = 0
    real(c_double) :: normal_damping = 0, tangential_damping = 0, friction = 0
    integer(c_int64_t) :: walls = 0
    type(c_ptr) :: points = c_null_ptr, normals = c_null_ptr
  end type

  type, bind(c) :: hpc_primary_options
    integer(c_int32_t) :: size = 32, reserved = 0
    real(c_double) :: light_speed = 0, j2 = 0, radius = 0
  end type

  type, bind(c) :: hpc_event
    integer(c_int32_t) :: size = 72, kind = HPC_EVENT_NONE
    integer(c_int64_t) :: particle(2) = 0, tag(2) = 0
    real(c_double) :: time = 0, distance = 0, speed = 0, energy = 0
  end type

  type, bind(c) :: particle_sim_info
    integer(c_int32_t) :: size = 160, dim
    integer(c_int64_t) :: count, first, total, steps
    real(c_double) :: dt, cutoff, lo(3), hi(3)
    integer(c_int32_t) :: boundary(3), integrator, backend, threads
    type(c_ptr) :: reason
    integer(c_int64_t) :: held, messages, bytes
  end type

  ! A callback is a procedure with bind(c) and one of these forms, passed as c_funloc(procedure).
  abstract interface
    subroutine hpc_pair_callback(user, count, i, j, r2, force_over_r, energy) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(in) :: i(count), j(count)
      real(c_double), intent(in) :: r2(count)
      real(c_double), intent(out) :: force_over_r(count), energy(count)
    end subroutine

    integer(c_int) function hpc_force_callback(user, time, count, positions, velocities, &
        forces) bind(c)
      import
      type(c_ptr), value :: user
      real(c_double), value :: time
      integer(c_int64_t), value :: count
      real(c_double), intent(in) :: positions(*), velocities(*)
      real(c_double), intent(inout) :: forces(*)
    end function

    integer(c_int) function hpc_potential_callback(user, time, count, positions, forces, &
        energies, virials) bind(c)
      import
      type(c_ptr), value :: user
      real(c_double), value :: time
      integer(c_int64_t), value :: count
      real(c_double), intent(in) :: positions(*)
      real(c_double), intent(inout) :: forces(*)
      real(c_double), intent(inout), optional :: energies(*), virials(*)
    end function

    integer(c_int) function hpc_interrupt_callback(user) bind(c)
      import
      type(c_ptr), value :: user
    end function
  end interface

  interface
    type(c_ptr) function hpc_last_error() bind(c)
      import
    end function

    type(c_ptr) function hpc_version() bind(c)
      import
    end function

    type(c_ptr) function hpc_isa() bind(c)
      import
    end function

    integer(c_int) function hpc_set_threads(count) bind(c)
      import
      integer(c_int), value :: count
    end function

    integer(c_int) function hpc_threads() bind(c)
      import
    end function

    type(c_ptr) function hpc_explain(topic) bind(c)
      import
      integer(c_int), value :: topic
    end function

    integer(c_int) function hpc_dgemm(layout, trans_a, trans_b, m, n, k, alpha, a, lda, b, &
        ldb, beta, c, ldc) bind(c)
      import
      integer(c_int), value :: layout, trans_a, trans_b
      integer(c_int64_t), value :: m, n, k, lda, ldb, ldc
      real(c_double), value :: alpha, beta
      real(c_double), intent(in) :: a(*), b(*)
      real(c_double), intent(inout) :: c(*)
    end function

    integer(c_int) function hpc_dgemm_batch(layout, trans_a, trans_b, m, n, k, alpha, a, lda, &
        stride_a, b, ldb, stride_b, beta, c, ldc, stride_c, count) bind(c)
      import
      integer(c_int), value :: layout, trans_a, trans_b
      integer(c_int64_t), value :: m, n, k, lda, stride_a, ldb, stride_b, ldc, stride_c, count
      real(c_double), value :: alpha, beta
      real(c_double), intent(in) :: a(*), b(*)
      real(c_double), intent(inout) :: c(*)
    end function

    integer(c_int) function hpc_dgemm_prepare(layout, trans_a, trans_b, m, n, k, alpha, a, &
        lda, b, ldb, beta, ldc, flags, plan) bind(c)
      import
      integer(c_int), value :: layout, trans_a, trans_b
      integer(c_int64_t), value :: m, n, k, lda, ldb, ldc
      real(c_double), value :: alpha, beta
      real(c_double), intent(in), optional :: a(*), b(*)
      integer(c_int32_t), value :: flags
      type(c_ptr), intent(inout) :: plan
    end function

    integer(c_int) function hpc_dgemm_run(plan, a, b, c) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in), optional :: a(*), b(*)
      real(c_double), intent(inout) :: c(*)
    end function

    subroutine hpc_dgemm_plan_destroy(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end subroutine

    type(c_ptr) function hpc_dgemm_kernel_name(index) bind(c)
      import
      integer(c_int), value :: index
    end function

    type(c_ptr) function hpc_dgemm_kernel() bind(c)
      import
    end function

    integer(c_int) function hpc_dgemm_set_kernel(name) bind(c)
      import
      character(kind=c_char), intent(in), optional :: name(*)
    end function

    integer(c_int) function hpc_gravity(dim, n, positions, masses, options, accelerations, &
        potentials) bind(c)
      import
      integer(c_int), value :: dim
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: positions(*), masses(*)
      type(hpc_gravity_options), intent(in), optional :: options
      real(c_double), intent(inout), optional :: accelerations(*), potentials(*)
    end function

    integer(c_int) function hpc_gravity_field(dim, n, positions, masses, target_count, &
        targets, options, accelerations, potentials) bind(c)
      import
      integer(c_int), value :: dim
      integer(c_int64_t), value :: n, target_count
      real(c_double), intent(in) :: positions(*), masses(*), targets(*)
      type(hpc_gravity_options), intent(in), optional :: options
      real(c_double), intent(inout), optional :: accelerations(*), potentials(*)
    end function

    integer(c_int) function hpc_pearson(n, x, y, r) bind(c)
      import
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: x(*), y(*)
      real(c_double), intent(inout) :: r
    end function

    integer(c_int) function particle_sim_create(dim, n, sim) bind(c)
      import
      integer(c_int), value :: dim
      integer(c_int64_t), value :: n
      type(c_ptr), intent(inout) :: sim
    end function

    subroutine particle_sim_destroy(sim) bind(c)
      import
      type(c_ptr), value :: sim
    end subroutine

    integer(c_int) function particle_sim_set_box(sim, lo, hi, boundary) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), intent(in) :: lo(*), hi(*)
      integer(c_int), intent(in) :: boundary(*)
    end function

    integer(c_int) function particle_sim_set_cell(sim, origin, vectors, boundary) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), intent(in) :: origin(*), vectors(*)
      integer(c_int), intent(in) :: boundary(*)
    end function

    integer(c_int) function particle_sim_get_cell(sim, origin, vectors) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), intent(inout) :: origin(*), vectors(*)
    end function

    integer(c_int) function particle_sim_set_integrator(sim, integrator, dt) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: integrator
      real(c_double), value :: dt
    end function

    integer(c_int) function particle_sim_set_tolerance(sim, tolerance) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: tolerance
    end function

    integer(c_int) function particle_sim_set_thermostat(sim, temperature, friction, &
        seed) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: temperature, friction
      integer(c_int64_t), value :: seed
    end function

    integer(c_int) function particle_sim_set_backend(sim, backend) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: backend
    end function

    integer(c_int) function particle_sim_set_pair_force(sim, options) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_pair_options), intent(in) :: options
    end function

    integer(c_int) function particle_sim_set_soft_repulsion(sim, cutoff, min_distance) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: cutoff, min_distance
    end function

    integer(c_int) function particle_sim_set_lennard_jones(sim, epsilon, sigma, cutoff) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: epsilon, sigma, cutoff
    end function

    integer(c_int) function particle_sim_set_pair_table(sim, first, cutoff, forces, &
        count) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: first, cutoff
      real(c_double), intent(in) :: forces(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int) function particle_sim_set_pair_callback(sim, cutoff, callback, user) bind(c)
      import
      type(c_ptr), value :: sim, user
      real(c_double), value :: cutoff
      type(c_funptr), value :: callback
    end function

    integer(c_int) function particle_sim_set_force_callback(sim, callback, user) bind(c)
      import
      type(c_ptr), value :: sim, user
      type(c_funptr), value :: callback
    end function

    integer(c_int) function particle_sim_set_interrupt_callback(sim, callback, user) bind(c)
      import
      type(c_ptr), value :: sim, user
      type(c_funptr), value :: callback
    end function

    integer(c_int) function particle_sim_set_gravity(sim, options) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_gravity_options), intent(in), optional :: options
    end function

    integer(c_int) function particle_sim_set_central_mass(sim, gm) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: gm
    end function

    integer(c_int) function particle_sim_set_flow(sim, velocity) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), intent(in) :: velocity(*)
    end function

    integer(c_int) function particle_sim_set(sim, field, values, count) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: field
      real(c_double), intent(in) :: values(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int) function particle_sim_get(sim, field, values, count) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: field
      real(c_double), intent(inout) :: values(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int) function particle_sim_set_integers(sim, field, values, count) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: field
      integer(c_int64_t), intent(in) :: values(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int) function particle_sim_get_integers(sim, field, values, count) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: field
      integer(c_int64_t), intent(inout) :: values(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int) function particle_sim_insert(sim, count, positions, velocities) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: positions(*), velocities(*)
    end function

    integer(c_int) function particle_sim_remove(sim, count, rows) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(in) :: rows(*)
    end function

    integer(c_int) function particle_sim_name_species(sim, species, name) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int64_t), value :: species
      character(kind=c_char), intent(in), optional :: name(*)
    end function

    type(c_ptr) function particle_sim_species_name(sim, species) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int64_t), value :: species
    end function

    integer(c_int) function particle_sim_step(sim, steps) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int64_t), value :: steps
    end function

    integer(c_int) function particle_sim_measure(sim, quantity, value) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: quantity
      real(c_double), intent(inout) :: value
    end function

    integer(c_int) function particle_sim_pressure_tensor(sim, tensor) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), intent(inout) :: tensor(*)
    end function

    integer(c_int) function particle_sim_list_pairs(sim, distance, capacity, pairs, distances, &
        count) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: distance
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: pairs(*)
      real(c_double), intent(inout), optional :: distances(*)
      integer(c_int64_t), intent(inout) :: count
    end function

    integer(c_int) function particle_sim_describe(sim, info) bind(c)
      import
      type(c_ptr), value :: sim
      type(particle_sim_info), intent(inout) :: info
    end function

    integer(c_int) function particle_sim_save(sim, path) bind(c)
      import
      type(c_ptr), value :: sim
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function particle_sim_load(path, sim) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(inout) :: sim
    end function

    integer(c_int) function particle_sim_read(path, frame, columns, sim) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int64_t), value :: frame
      character(kind=c_char), intent(in), optional :: columns(*)
      type(c_ptr), intent(inout) :: sim
    end function

    type(c_ptr) function particle_sim_notes(sim) bind(c)
      import
      type(c_ptr), value :: sim
    end function

    integer(c_int) function particle_sim_write(sim, path, append) bind(c)
      import
      type(c_ptr), value :: sim
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int), value :: append
    end function

    integer(c_int) function particle_sim_write_xyz(sim, path, append) bind(c)
      import
      type(c_ptr), value :: sim
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int), value :: append
    end function

    integer(c_int) function particle_sim_read_xyz(path, frame, sim) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int64_t), value :: frame
      type(c_ptr), intent(inout) :: sim
    end function

    integer(c_int) function particle_sim_write_table(sim, path, separator) bind(c)
      import
      type(c_ptr), value :: sim
      character(kind=c_char), intent(in) :: path(*)
      character(kind=c_char), value :: separator
    end function

    integer(c_int) function particle_sim_read_table(path, columns, sim) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      character(kind=c_char), intent(in), optional :: columns(*)
      type(c_ptr), intent(inout) :: sim
    end function

    integer(c_int) function particle_sim_attach(sim, transport) bind(c)
      import
      type(c_ptr), value :: sim, transport
    end function

    integer(c_int) function particle_sim_load_attached(path, transport, sim) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), value :: transport
      type(c_ptr), intent(inout) :: sim
    end function

    integer(c_int) function particle_sim_measure_term(sim, term, energy, virial) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: term
      real(c_double), intent(inout), optional :: energy, virial
    end function

    integer(c_int) function particle_sim_set_potential_callback(sim, callback, user) &
        bind(c)
      import
      type(c_ptr), value :: sim, user
      type(c_funptr), value :: callback
    end function

    integer(c_int) function particle_sim_set_topology(sim, term, count, members, types) &
        bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: term
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(in), optional :: members(*), types(*)
    end function

    integer(c_int) function particle_sim_get_topology(sim, term, capacity, members, types, &
        count) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: term
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: members(*), types(*)
      integer(c_int64_t), intent(inout) :: count
    end function

    integer(c_int) function particle_sim_set_bonded_force(sim, options) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_bonded_options), intent(in) :: options
    end function

    integer(c_int) function particle_sim_set_exclusions(sim, factors) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), intent(in) :: factors(*)
    end function

    integer(c_int) function particle_sim_set_rescaling_thermostat(sim, temperature, time, &
        seed) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: temperature, time
      integer(c_int64_t), value :: seed
    end function

    integer(c_int) function particle_sim_draw_velocities(sim, temperature, seed) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: temperature
      integer(c_int64_t), value :: seed
    end function

    integer(c_int) function particle_sim_remove_drift(sim) bind(c)
      import
      type(c_ptr), value :: sim
    end function

    integer(c_int) function particle_sim_deform(sim, vectors) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), intent(in) :: vectors(*)
    end function

    integer(c_int) function particle_sim_describe_ensemble(sim, info) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_ensemble_info), intent(inout) :: info
    end function

    integer(c_int) function particle_sim_set_barostat(sim, options) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_barostat_options), intent(in), optional :: options
    end function

    integer(c_int) function particle_sim_minimise(sim, force_tolerance, max_evaluations, &
        evaluations) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: force_tolerance
      integer(c_int64_t), value :: max_evaluations
      integer(c_int64_t), intent(inout), optional :: evaluations
    end function

    integer(c_int) function particle_sim_set_eam(sim, options) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_eam_options), intent(in) :: options
    end function

    integer(c_int) function particle_sim_read_eam(sim, path, precision) bind(c)
      import
      type(c_ptr), value :: sim
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int), value :: precision
    end function

    integer(c_int) function particle_sim_list_neighbours(sim, distance, capacity, pairs, &
        images, vectors, count) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: distance
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: pairs(*)
      integer(c_int32_t), intent(inout), optional :: images(*)
      real(c_double), intent(inout), optional :: vectors(*)
      integer(c_int64_t), intent(inout) :: count
    end function

    real(c_double) function hpc_atomic_mass(symbol) bind(c)
      import
      character(kind=c_char), intent(in) :: symbol(*)
    end function

    integer(c_int) function particle_sim_set_pair_thermostat(sim, temperature, friction, &
        cutoff, seed) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: temperature, friction, cutoff
      integer(c_int64_t), value :: seed
    end function

    integer(c_int) function particle_sim_set_contact_force(sim, options) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_contact_options), intent(in) :: options
    end function

    integer(c_int) function hpc_elements_to_state(n, gm, elements, positions, velocities) &
        bind(c)
      import
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: gm(*), elements(*)
      real(c_double), intent(inout) :: positions(*), velocities(*)
    end function

    integer(c_int) function hpc_state_to_elements(n, gm, positions, velocities, elements) &
        bind(c)
      import
      integer(c_int64_t), value :: n
      real(c_double), intent(in) :: gm(*), positions(*), velocities(*)
      real(c_double), intent(inout) :: elements(*)
    end function

    integer(c_int) function particle_sim_get_elements(sim, elements, count) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), intent(inout) :: elements(*)
      integer(c_int64_t), value :: count
    end function

    integer(c_int) function particle_sim_run_to(sim, time) bind(c)
      import
      type(c_ptr), value :: sim
      real(c_double), value :: time
    end function

    integer(c_int) function particle_sim_set_primary(sim, options) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_primary_options), intent(in), optional :: options
    end function

    integer(c_int) function particle_sim_set_acceleration_callback(sim, callback, user) &
        bind(c)
      import
      type(c_ptr), value :: sim, user
      type(c_funptr), value :: callback
    end function

    integer(c_int) function particle_sim_on_event(sim, kind, distance, action) bind(c)
      import
      type(c_ptr), value :: sim
      integer(c_int), value :: kind, action
      real(c_double), value :: distance
    end function

    integer(c_int) function particle_sim_take_event(sim, event) bind(c)
      import
      type(c_ptr), value :: sim
      type(hpc_event), intent(inout) :: event
    end function
  end interface

contains

  ! Without trailing blanks, and with the zero that C needs.
  pure function hpc_c_text(text) result(terminated)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: terminated
    terminated = trim(text) // c_null_char
  end function

  ! A copy of the text that a function has returned. It is empty for NULL.
  function hpc_text(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(start) bind(c)
        import
        type(c_ptr), value :: start
      end function
    end interface
    text = ''
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [strlen(address)])
    text = transfer(letters, repeat(' ', size(letters)))
  end function
end module
