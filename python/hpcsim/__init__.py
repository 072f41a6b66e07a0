"""Matrix products, short-range particles and direct gravity, from libhpcsim."""

from ._functions import explain, gravity, gravity_field, isa, pearson, set_threads, threads, version
from ._library import Error
from ._products import Plan, dgemm, dgemm_kernel, dgemm_kernel_names, dgemm_set_kernel
from ._simulation import Description, Simulation, load, read, read_table, read_xyz

__version__ = version()

__all__ = [
    "Description",
    "Error",
    "Plan",
    "Simulation",
    "dgemm",
    "dgemm_kernel",
    "dgemm_kernel_names",
    "dgemm_set_kernel",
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
    "threads",
    "version",
]
