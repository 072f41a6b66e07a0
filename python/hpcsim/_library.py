"""The C library, as ctypes sees it. Every call releases the GIL."""

import ctypes
from ctypes import c_char_p, c_double, c_int32, c_int64, c_uint32, c_void_p
from pathlib import Path

_TYPES: dict[str, type | None] = {
    "v": None,
    "c": ctypes.c_char,
    "i": ctypes.c_int,
    "I": c_uint32,
    "l": c_int64,
    "L": ctypes.c_uint64,
    "d": c_double,
    "s": c_char_p,
    "p": c_void_p,
}

# The result, and then the arguments.
PROTOTYPES = {
    "hpc_last_error": "s:",
    "hpc_version": "s:",
    "hpc_isa": "s:",
    "hpc_set_threads": "i:i",
    "hpc_threads": "i:",
    "hpc_explain": "s:i",
    "hpc_dgemm": "i:iiillldplpldpl",
    "hpc_dgemm_batch": "i:iiillldpllplldplll",
    "hpc_dgemm_prepare": "i:iiillldplpldlIp",
    "hpc_dgemm_run": "i:pppp",
    "hpc_dgemm_plan_destroy": "v:p",
    "hpc_dgemm_kernel_name": "s:i",
    "hpc_dgemm_kernel": "s:",
    "hpc_dgemm_set_kernel": "i:s",
    "hpc_gravity": "i:ilppppp",
    "hpc_gravity_field": "i:ilpplpppp",
    "hpc_pearson": "i:lppp",
    "particle_sim_create": "i:ilp",
    "particle_sim_destroy": "v:p",
    "particle_sim_set_box": "i:pppp",
    "particle_sim_set_cell": "i:pppp",
    "particle_sim_get_cell": "i:ppp",
    "particle_sim_set_integrator": "i:pid",
    "particle_sim_set_tolerance": "i:pd",
    "particle_sim_set_thermostat": "i:pddL",
    "particle_sim_set_backend": "i:pi",
    "particle_sim_set_pair_force": "i:pp",
    "particle_sim_set_soft_repulsion": "i:pdd",
    "particle_sim_set_lennard_jones": "i:pddd",
    "particle_sim_set_pair_table": "i:pddpl",
    "particle_sim_set_pair_callback": "i:pdpp",
    "particle_sim_set_force_callback": "i:ppp",
    "particle_sim_set_gravity": "i:pp",
    "particle_sim_set_central_mass": "i:pd",
    "particle_sim_set_flow": "i:pp",
    "particle_sim_set": "i:pipl",
    "particle_sim_get": "i:pipl",
    "particle_sim_set_integers": "i:pipl",
    "particle_sim_get_integers": "i:pipl",
    "particle_sim_insert": "i:plpp",
    "particle_sim_remove": "i:plp",
    "particle_sim_name_species": "i:pls",
    "particle_sim_species_name": "s:pl",
    "particle_sim_step": "i:pl",
    "particle_sim_measure": "i:pip",
    "particle_sim_pressure_tensor": "i:pp",
    "particle_sim_list_pairs": "i:pdlppp",
    "particle_sim_describe": "i:pp",
    "particle_sim_save": "i:ps",
    "particle_sim_load": "i:sp",
    "particle_sim_read": "i:slsp",
    "particle_sim_notes": "s:p",
    "particle_sim_write_xyz": "i:psi",
    "particle_sim_read_xyz": "i:slp",
    "particle_sim_write_table": "i:psc",
    "particle_sim_read_table": "i:ssp",
    "particle_sim_attach": "i:pp",
    "particle_sim_load_attached": "i:spp",
}

c = ctypes.CDLL(str(Path(__file__).with_name("libhpcsim-python.so")))
for _name, _prototype in PROTOTYPES.items():
    _function = getattr(c, _name)
    _function.restype = _TYPES[_prototype[0]]
    _function.argtypes = [_TYPES[letter] for letter in _prototype[2:]]

STATUSES = (
    "ok",
    "argument",
    "memory",
    "unavailable",
    "numeric",
    "io",
    "format",
    "transport",
    "device",
    "callback",
)


class Error(Exception):
    """A failure, with its cause as the message. `status` is its kind, such as "argument"."""

    def __init__(self, message: str, status: str = "argument") -> None:
        super().__init__(message)
        self.status = status


def text(value: bytes) -> str:
    return value.decode(errors="replace")


def check(status: int) -> None:
    if status:
        raise Error(text(c.hpc_last_error()), STATUSES[status])


class GravityOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("precision", c_int32),
        ("g", c_double),
        ("softening", c_double),
        ("min_distance", c_double),
    )


class PairOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("law", c_int32),
        ("shift", c_int32),
        ("precision", c_int32),
        ("species", c_int64),
        ("epsilon", c_void_p),
        ("sigma", c_void_p),
        ("cutoff", c_void_p),
        ("points", c_int64),
        ("first", c_void_p),
        ("forces", c_void_p),
    )


class Info(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("dim", c_int32),
        ("count", c_int64),
        ("first", c_int64),
        ("total", c_int64),
        ("steps", c_int64),
        ("dt", c_double),
        ("cutoff", c_double),
        ("lo", c_double * 3),
        ("hi", c_double * 3),
        ("boundary", c_int32 * 3),
        ("integrator", c_int32),
        ("backend", c_int32),
        ("threads", c_int32),
        ("reason", c_char_p),
    )


PAIR_CALLBACK = ctypes.CFUNCTYPE(None, c_void_p, c_int64, *[c_void_p] * 5)
FORCE_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, c_void_p, c_double, c_int64, *[c_void_p] * 3)
