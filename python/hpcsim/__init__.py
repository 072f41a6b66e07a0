"""Matrix products, short-range particles and direct gravity, from libhpcsim."""

from ._functions import explain, gravity, gravity_field, isa, pearson, set_threads, threads, version
from ._library import Error
from ._metals import atomic_mass
from ._planets import Event, elements_to_state, state_to_elements
from ._products import Plan, dgemm, dgemm_kernel, dgemm_kernel_names, dgemm_set_kernel
from ._simulation import Description, Simulation, load, read, read_table, read_xyz

__version__ = version()

__all__ = [
    "Description",
    "Error",
    "Event",
    "Plan",
    "Simulation",
    "atomic_mass",
    "dgemm",
    "dgemm_kernel",
    "dgemm_kernel_names",
    "dgemm_set_kernel",
    "elements_to_state",
    "explain",
    "gravity",
    "gravity_field",
    "isa",
    "load",
    "pearson",
    "read",
    "read_table",
    "read_xyz",
    "set_threads",
    "state_to_elements",
    "threads",
    "version",
]
