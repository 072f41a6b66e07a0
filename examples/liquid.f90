! A matrix product, and a Lennard-Jones liquid that is held at a temperature.
program liquid
  use hpcsim
  implicit none
  integer(c_int64_t), parameter :: across = 8, n = across**3, two = 2
  real(c_double), parameter :: spacing = 1.1d0, wanted = 1.5d0
  real(c_double), target :: one = 1, cutoff = 2.5d0
  real(c_double) :: a(2, 2), c(2, 2), x(3, n), temperature, mean
  type(hpc_pair_options) :: pairs
  type(particle_sim_info) :: info
  type(c_ptr) :: sim = c_null_ptr
  integer(c_int64_t) :: i

  a = reshape([1, 2, 3, 4], [2, 2])
  call check(hpc_dgemm(HPC_COL_MAJOR, HPC_NO_TRANS, HPC_NO_TRANS, two, two, two, 1d0, a, two, &
                       a, two, 0d0, c, two))
  if (any(abs(c - matmul(a, a)) > 0)) error stop 'the product is wrong'

  do i = 0, n - 1
    x(:, i + 1) = spacing * real(mod([i, i / across, i / across**2], across), c_double)
  end do
  pairs%epsilon = c_loc(one)
  pairs%sigma = c_loc(one)
  pairs%cutoff = c_loc(cutoff)
  call check(particle_sim_create(3, n, sim))
  call check(particle_sim_set(sim, HPC_POSITION, x, 3 * n))
  call check(particle_sim_set_box(sim, [0d0, 0d0, 0d0], spread(spacing * across, 1, 3), &
                                  spread(HPC_PERIODIC, 1, 3)))
  call check(particle_sim_set_pair_force(sim, pairs))
  call check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.005d0))
  call check(particle_sim_set_thermostat(sim, wanted, 2d0, 1_c_int64_t))
  call check(particle_sim_name_species(sim, 0_c_int64_t, hpc_c_text('Ar')))
  call check(particle_sim_step(sim, 1000_c_int64_t))
  mean = 0
  do i = 1, 50
    call check(particle_sim_step(sim, 20_c_int64_t))
    call check(particle_sim_measure(sim, HPC_TEMPERATURE, temperature))
    mean = mean + temperature / 50
  end do
  call check(particle_sim_describe(sim, info))
  print '(a, " after ", i0, " steps, at a temperature of ", f5.3)', &
    hpc_text(particle_sim_species_name(sim, 0_c_int64_t)), info%steps, mean
  call particle_sim_destroy(sim)
  if (.not. abs(mean - wanted) < 0.06d0) error stop 'the temperature is wrong'

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= HPC_OK) error stop hpc_text(hpc_last_error())
  end subroutine
end program
