"""The C library, as ctypes sees it. Every call releases the GIL."""

import ctypes
from ctypes import c_char_p, c_double, c_int32, c_int64, c_uint32, c_void_p
from importlib import resources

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
    "hpc_atomic_mass": "d:s",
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
    "particle_sim_set_interrupt_callback": "i:ppp",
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
    "particle_sim_write": "i:psi",
    "particle_sim_write_xyz": "i:psi",
    "particle_sim_read_xyz": "i:slp",
    "particle_sim_write_table": "i:psc",
    "particle_sim_read_table": "i:ssp",
    "particle_sim_measure_term": "i:pipp",
    "particle_sim_set_potential_callback": "i:ppp",
    "particle_sim_set_topology": "i:pilpp",
    "particle_sim_get_topology": "i:pilppp",
    "particle_sim_set_bonded_force": "i:pp",
    "particle_sim_set_exclusions": "i:pp",
    "particle_sim_set_rescaling_thermostat": "i:pddL",
    "particle_sim_draw_velocities": "i:pdL",
    "particle_sim_remove_drift": "i:p",
    "particle_sim_deform": "i:pp",
    "particle_sim_describe_ensemble": "i:pp",
    "particle_sim_set_barostat": "i:pp",
    "particle_sim_minimise": "i:pdlp",
    "particle_sim_set_eam": "i:pp",
    "particle_sim_read_eam": "i:psi",
    "particle_sim_list_neighbours": "i:pdlpppp",
    "particle_sim_set_pair_thermostat": "i:pdddL",
    "particle_sim_set_contact_force": "i:pp",
    "hpc_elements_to_state": "i:lpppp",
    "hpc_state_to_elements": "i:lpppp",
    "particle_sim_get_elements": "i:ppl",
    "particle_sim_run_to": "i:pd",
    "particle_sim_set_primary": "i:pp",
    "particle_sim_set_acceleration_callback": "i:ppp",
    "particle_sim_on_event": "i:pidi",
    "particle_sim_take_event": "i:pp",
    "particle_sim_attach": "i:pp",
    "particle_sim_load_attached": "i:spp",
}

# In an editable installation the library lies in the build folder, and not beside this file.
c = ctypes.CDLL(str(resources.files(__package__) / "libhpcsim-python.so"))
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
    "unconverged",
    "stopped",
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


class BondedOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("law", c_int32),
        ("types", c_int64),
        *((name, c_void_p) for name in ("k", "rest", "epsilon", "sigma")),
    )


class EamOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("precision", c_int32),
        *((name, c_int64) for name in ("species", "r_points", "density_points")),
        *((name, c_double) for name in ("r_step", "density_step", "cutoff")),
        *((name, c_void_p) for name in ("embedding", "density", "r_times_pair")),
    )


class ContactOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("law", c_int32),
        *((name, c_double) for name in ("normal_stiffness", "tangential_stiffness")),
        *((name, c_double) for name in ("normal_damping", "tangential_damping", "friction")),
        ("walls", c_int64),
        ("points", c_void_p),
        ("normals", c_void_p),
    )


class PrimaryOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("reserved", c_uint32),
        *((name, c_double) for name in ("light_speed", "j2", "radius")),
    )


class EventRecord(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("kind", c_int32),
        ("particle", c_int64 * 2),
        ("tag", c_int64 * 2),
        *((name, c_double) for name in ("time", "distance", "speed", "energy")),
    )


class BarostatOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("axes", c_uint32),
        ("coupled", c_int32),
        ("reserved", c_int32),
        ("pressure", c_double * 3),
        ("compressibility", c_double),
        ("time", c_double),
    )


class EnsembleInfo(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("barostat_axes", c_uint32),
        *((name, c_double) for name in ("temperature", "friction", "relaxation_time")),
        ("pair_friction", c_double),
        ("pair_cutoff", c_double),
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
INTERRUPT_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, c_void_p)
POTENTIAL_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, c_void_p, c_double, c_int64, *[c_void_p] * 4)
