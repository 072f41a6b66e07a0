"""From Python's values to C's. ctypes checks neither shapes nor ranges, so that is done here."""

import ctypes
import operator
import os
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Error, GravityOptions

Doubles = NDArray[np.float64]
Integers = NDArray[np.int64]
PathLike = str | bytes | os.PathLike[str]

# Each is in the order of its enum.
BOUNDARIES = ("open", "reflect", "periodic")
INTEGRATORS = (
    "verlet",
    "symplectic_euler",
    "explicit_euler",
    "hermite",
    "brownian",
    "wisdom_holman",
    "saba",
    "regularised",
)
EVENT_KINDS = ("none", "contact", "encounter", "escape")
ACTIONS = ("none", "record", "stop", "merge", "remove")
BACKENDS = ("auto", "serial", "openmp", "cuda")
PRECISIONS = ("double", "portable", "mixed")
LAWS = ("lennard_jones", "harmonic", "hertz", "table")
SHIFTS = ("none", "energy", "force")
TOPICS = ("cpu", "isa", "threads", "gpu")
FIELDS = (
    "position",
    "velocity",
    "mass",
    "acceleration",
    "external_force",
    "radius",
    "drag",
    "species",
    "tag",
    "unwrapped_position",
    "force",
    "particle_energy",
    "particle_virial",
    "held",
    "spin",
    "molecule",
    "charge",
)
BONDED_LAWS = ("bond_harmonic", "bond_fene", "angle_harmonic", "angle_cosine", "dihedral_cosines")
TERMS = ("pair", "bonds", "angles", "dihedrals", "caller")
QUANTITIES = (
    "kinetic_energy",
    "potential_energy",
    "virial",
    "time",
    "collisions",
    "temperature",
    "pressure",
)


def choice(what: str, word: str, words: tuple[str, ...]) -> int:
    if word not in words:
        raise Error(f"{what} is {word!r}; it must be one of {', '.join(words)}")
    return words.index(word)


def whole(what: str, value: SupportsIndex, least: int = -(2**63), most: int = 2**63 - 1) -> int:
    number = operator.index(value)
    if not least <= number <= most:
        raise Error(f"{what} is {number}; it must be from {least} to {most}")
    return number


def string(value: PathLike | None) -> bytes | None:
    encoded = None if value is None else os.fsencode(value)
    if encoded is not None and b"\0" in encoded:
        raise Error(f"{value!r} has a zero byte")
    return encoded


def reals(what: str, values: ArrayLike) -> Doubles:
    """In any layout. It is a copy only if the type is another."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise Error(f"{what} must be real numbers, not {array.dtype}")
    return array.astype(np.float64, copy=False)


def _packed(what: str, array: NDArray[Any], shape: tuple[int, ...] | None) -> NDArray[Any]:
    if shape is not None and array.shape != shape:
        # One value may stand for all, and one row for all rows.
        if array.shape not in ((), shape[1:]) and (array.size > 0 or 0 not in shape):
            raise Error(f"{what} has the shape {array.shape}; it must be {shape}")
        array = np.broadcast_to(array, shape) if array.size > 0 else array.reshape(shape)
    packed: NDArray[Any] = np.require(array, requirements=("C", "A"))
    return packed


def doubles(what: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> Doubles:
    return _packed(what, reals(what, values), shape)


def integers(what: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> Integers:
    array = np.asarray(values)
    with np.errstate(invalid="ignore"):
        exact = array.astype(np.int64, copy=False) if array.dtype.kind in "biuf" else None
    if exact is None or (exact is not array and (exact != array).any()):
        raise Error(f"{what} must be whole numbers of 64 bits")
    return _packed(what, exact, shape)


def rows(what: str, values: ArrayLike, dim: int | None = None) -> Doubles:
    array = doubles(what, values)
    if array.ndim != 2 or array.shape[1] not in ((dim,) if dim else (2, 3)):
        raise Error(f"{what} has the shape {array.shape}; it must be (n, {dim or '2 or 3'})")
    return array


def address(array: NDArray[Any] | None) -> int | None:
    """The caller must keep the array until C is done with it."""
    return None if array is None else array.ctypes.data


def gravity_options(
    g: float, softening: float, min_distance: float, precision: str
) -> GravityOptions:
    number = choice("precision", precision, PRECISIONS)
    return GravityOptions(ctypes.sizeof(GravityOptions), number, g, softening, min_distance)
