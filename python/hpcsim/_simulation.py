"""A particle_sim as an object. hpcsim.h is the reference for each method."""

import ctypes
import os
import threading
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _atoms
from ._arguments import (
    BACKENDS,
    BOUNDARIES,
    FIELDS,
    INTEGRATORS,
    LAWS,
    PRECISIONS,
    QUANTITIES,
    SHIFTS,
    Doubles,
    Integers,
    PathLike,
    address,
    choice,
    doubles,
    gravity_options,
    integers,
    reals,
    rows,
    string,
    whole,
)
from ._callbacks import ForceFunction, PairFunction, force_callback, pair_callback
from ._library import Error, Info, PairOptions, c, check, text

_SCALAR_FIELDS = ("mass", "radius", "drag", "species", "tag")
_INTEGER_FIELDS = ("species", "tag")

# About how long Ctrl-C may have to wait, in seconds.
_BATCH_TIME = 0.05

Values = TypeVar("Values", Doubles, Integers)


class _Field(Generic[Values]):
    """Reading gives a copy, so a change takes effect only when it is assigned."""

    def __init__(self, field: str) -> None:
        self._field = field

    def __get__(self, sim: "Simulation", owner: type | None = None) -> Values:
        values: Any = self if sim is None else sim.get(self._field)
        return values  # type: ignore[no-any-return]

    def __set__(self, sim: "Simulation", values: ArrayLike) -> None:
        sim.set(self._field, values)


class _Quantity:
    def __set_name__(self, owner: type, name: str) -> None:
        self._quantity = name

    def __get__(self, sim: "Simulation", owner: type | None = None) -> float:
        value: Any = self if sim is None else sim.measure(self._quantity)
        return value  # type: ignore[no-any-return]

    def __set__(self, sim: "Simulation", value: float) -> None:
        raise AttributeError(f"{self._quantity} is measured, and cannot be set")


@dataclass(frozen=True)
class Description:
    dim: int
    count: int
    steps: int
    dt: float
    cutoff: float
    lo: tuple[float, ...]
    hi: tuple[float, ...]
    boundary: tuple[str, ...]
    integrator: str
    backend: str
    threads: int
    reason: str


class Simulation:
    """Particles in 2 or 3 dimensions, with a box, a pair force and an integrator."""

    # A misspelt field is then an error, and not a new attribute.
    __slots__ = (
        "__weakref__",
        "_backend",
        "_dim",
        "_force_callback",
        "_handle",
        "_in_use",
        "_pair_callback",
        "_raised",
    )

    positions = _Field[Doubles]("position")
    velocities = _Field[Doubles]("velocity")
    masses = _Field[Doubles]("mass")
    accelerations = _Field[Doubles]("acceleration")
    external_forces = _Field[Doubles]("external_force")
    radii = _Field[Doubles]("radius")
    drags = _Field[Doubles]("drag")
    species = _Field[Integers]("species")
    tags = _Field[Integers]("tag")
    unwrapped_positions = _Field[Doubles]("unwrapped_position")

    kinetic_energy = _Quantity()
    potential_energy = _Quantity()
    virial = _Quantity()
    time = _Quantity()
    collisions = _Quantity()
    temperature = _Quantity()
    pressure = _Quantity()

    def __init__(
        self,
        positions: ArrayLike,
        velocities: ArrayLike | None = None,
        masses: ArrayLike | None = None,
        *,
        species: ArrayLike | None = None,
        radii: ArrayLike | None = None,
    ) -> None:
        x = rows("positions", positions)
        self._open(c.particle_sim_create, x.shape[1], len(x))
        given = {
            "position": x,
            "velocity": velocities,
            "mass": masses,
            "species": species,
            "radius": radii,
        }
        for field, values in given.items():
            if values is not None:
                self.set(field, values)

    def _open(self, function: Callable[..., int], *arguments: object) -> "Simulation":
        handle = ctypes.c_void_p()
        check(function(*arguments, ctypes.byref(handle)))
        # At exit, another thread may still be stepping it.
        weakref.finalize(self, c.particle_sim_destroy, handle).atexit = False
        self._handle, self._in_use, self._backend = handle, threading.Lock(), "auto"
        self._raised: list[BaseException] = []
        self._force_callback: tuple[ForceFunction, Any] | None = None
        self._pair_callback: tuple[float, PairFunction, Any] | None = None
        self._dim = self.describe().dim
        return self

    def _ask(self, function: Callable[..., Any], *arguments: object) -> Any:
        if self._in_use.locked():
            raise Error(
                "the simulation is in use, by another thread or by the caller of this callback"
            )
        with self._in_use:
            result = function(self._handle, *arguments)
            if self._raised:
                error, self._raised[:] = self._raised[0], []
                raise error
            return result

    def _call(self, function: Callable[..., int], *arguments: object) -> None:
        check(self._ask(function, *arguments))

    def _set_force(self, function: Callable[..., int], *arguments: object) -> None:
        self._call(function, *arguments)
        self._pair_callback = None

    def _info(self) -> Info:
        info = Info(ctypes.sizeof(Info))
        self._call(c.particle_sim_describe, ctypes.byref(info))
        return info

    def _shape(self, field: str) -> tuple[int, ...]:
        return (len(self),) if field in _SCALAR_FIELDS else (len(self), self._dim)

    def __len__(self) -> int:
        return int(self._info().count)

    def __repr__(self) -> str:
        info = self._info()
        return (
            f"<Simulation of {info.count} particles in {info.dim} dimensions, at step {info.steps}>"
        )

    def describe(self) -> Description:
        info = self._info()
        return Description(
            info.dim,
            info.count,
            info.steps,
            info.dt,
            info.cutoff,
            tuple(info.lo[: info.dim]),
            tuple(info.hi[: info.dim]),
            tuple(BOUNDARIES[number] for number in info.boundary[: info.dim]),
            INTEGRATORS[info.integrator],
            BACKENDS[info.backend],
            info.threads,
            text(info.reason),
        )

    def get(self, field: str) -> NDArray[Any]:
        """Returns a copy of a field, such as "position"."""
        number, is_whole = choice("field", field, FIELDS), field in _INTEGER_FIELDS
        values = np.empty(self._shape(field), np.int64 if is_whole else np.float64)
        self._call(
            c.particle_sim_get_integers if is_whole else c.particle_sim_get,
            number,
            address(values),
            values.size,
        )
        return values

    def set(self, field: str, values: ArrayLike) -> None:
        """One value, or one row, stands for all particles."""
        number, is_whole = choice("field", field, FIELDS), field in _INTEGER_FIELDS
        array: NDArray[Any] = (
            integers(field, values, self._shape(field))
            if is_whole
            else doubles(field, values, self._shape(field))
        )
        self._call(
            c.particle_sim_set_integers if is_whole else c.particle_sim_set,
            number,
            address(array),
            array.size,
        )

    def _boundaries(self, boundary: str | Sequence[str]) -> NDArray[np.intc]:
        words = [boundary] * self._dim if isinstance(boundary, str) else boundary
        if len(words) != self._dim:
            raise Error(f"boundary must be one word, or {self._dim}")
        return np.array([choice("boundary", word, BOUNDARIES) for word in words], np.intc)

    def set_box(
        self, lo: ArrayLike, hi: ArrayLike, boundary: str | Sequence[str] = "periodic"
    ) -> None:
        """Each axis is "open", "reflect" or "periodic"."""
        arrays: tuple[NDArray[Any], ...] = (
            doubles("lo", lo, (self._dim,)),
            doubles("hi", hi, (self._dim,)),
            self._boundaries(boundary),
        )
        self._call(c.particle_sim_set_box, *map(address, arrays))

    def set_cell(
        self, origin: ArrayLike, vectors: ArrayLike, boundary: str | Sequence[str] = "periodic"
    ) -> None:
        """`vectors` has a row for each edge."""
        arrays: tuple[NDArray[Any], ...] = (
            doubles("origin", origin, (self._dim,)),
            doubles("vectors", vectors, (self._dim, self._dim)),
            self._boundaries(boundary),
        )
        self._call(c.particle_sim_set_cell, *map(address, arrays))

    def get_cell(self) -> tuple[Doubles, Doubles]:
        """Returns the origin and the vectors."""
        cell = np.empty(self._dim), np.empty((self._dim, self._dim))
        self._call(c.particle_sim_get_cell, *map(address, cell))
        return cell

    def set_integrator(self, integrator: str, dt: float) -> None:
        """Takes "verlet", "symplectic_euler", "explicit_euler", "hermite" or "brownian"."""
        word = "verlet" if integrator == "velocity_verlet" else integrator
        self._call(c.particle_sim_set_integrator, choice("integrator", word, INTEGRATORS), dt)

    def set_tolerance(self, tolerance: float) -> None:
        self._call(c.particle_sim_set_tolerance, tolerance)

    def set_thermostat(self, temperature: float, friction: float = 1.0, seed: int = 0) -> None:
        """The temperature is an energy, and the friction a rate. A friction of 0 removes it."""
        self._call(
            c.particle_sim_set_thermostat, temperature, friction, whole("seed", seed, 0, 2**64 - 1)
        )

    def set_backend(self, backend: str) -> None:
        """Takes "auto", "serial", "openmp" or "cuda"."""
        self._call(c.particle_sim_set_backend, choice("backend", backend, BACKENDS))
        self._backend = backend

    def set_pair_force(
        self,
        law: str = "lennard_jones",
        *,
        epsilon: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        shift: str = "none",
        precision: str = "double",
        first: ArrayLike | None = None,
        forces: ArrayLike | None = None,
    ) -> None:
        """Each coefficient is one number, or a symmetric matrix with a row for each species.

        The law is "lennard_jones", "harmonic", "hertz" or "table". A table's `forces` have one more
        axis, for the distances from `first` to the cutoff.
        """
        named = {
            "epsilon": epsilon,
            "sigma": sigma,
            "cutoff": cutoff,
            "first": first,
            "forces": forces,
        }
        given = {name: reals(name, values) for name, values in named.items() if values is not None}
        points = given["forces"].shape[-1:] if "forces" in given else ()
        tails = {name: points if name == "forces" else () for name in given}
        species = max(
            (len(values) for name, values in given.items() if values.ndim > len(tails[name])),
            default=1,
        )
        arrays = {}
        for name, values in given.items():
            shape = (species, species, *tails[name])
            if values.shape not in (shape, tails[name]):
                raise Error(
                    f"{name} has the shape {values.shape}; it must be {shape} or {tails[name]}"
                )
            arrays[name] = doubles(name, np.broadcast_to(values, shape))
        options = PairOptions(
            ctypes.sizeof(PairOptions),
            choice("law", law, LAWS),
            choice("shift", shift, SHIFTS),
            choice("precision", precision, PRECISIONS),
            species,
            points=points[0] if points else 0,
            **{name: address(values) for name, values in arrays.items()},
        )
        self._set_force(c.particle_sim_set_pair_force, ctypes.byref(options))

    def set_soft_repulsion(self, cutoff: float, min_distance: float) -> None:
        self._set_force(c.particle_sim_set_soft_repulsion, cutoff, min_distance)

    def set_lennard_jones(self, epsilon: float, sigma: float, cutoff: float) -> None:
        """This keeps the arithmetic of release 1.0. set_pair_force is faster."""
        self._set_force(c.particle_sim_set_lennard_jones, epsilon, sigma, cutoff)

    def set_pair_table(self, first: float, cutoff: float, forces: ArrayLike) -> None:
        values = doubles("forces", forces, (np.size(forces),))
        self._set_force(c.particle_sim_set_pair_table, first, cutoff, address(values), values.size)

    def set_pair_callback(self, cutoff: float, callback: PairFunction) -> None:
        """callback(i, j, r2) gets some pairs, and returns their forces over r and energies."""
        wrapped = pair_callback(callback, self._raised)
        self._set_force(c.particle_sim_set_pair_callback, cutoff, wrapped, None)
        self._pair_callback = cutoff, callback, wrapped

    def set_force_callback(self, callback: ForceFunction | None) -> None:
        """callback(time, positions, velocities) returns further forces. None removes it."""
        kept = (
            None
            if callback is None
            else (callback, force_callback(callback, self._dim, self._raised))
        )
        self._call(c.particle_sim_set_force_callback, kept and kept[1], None)
        self._force_callback = kept

    def set_gravity(
        self,
        g: float = 1.0,
        *,
        softening: float = 0.0,
        min_distance: float = 0.0,
        precision: str = "double",
    ) -> None:
        options = gravity_options(g, softening, min_distance, precision)
        self._set_force(c.particle_sim_set_gravity, ctypes.byref(options))

    def set_central_mass(self, gm: float) -> None:
        self._call(c.particle_sim_set_central_mass, gm)

    def set_flow(self, velocity: ArrayLike) -> None:
        values = doubles("velocity", velocity, (self._dim,))
        self._call(c.particle_sim_set_flow, address(values))

    def insert(self, positions: ArrayLike, velocities: ArrayLike | None = None) -> None:
        """Adds rows after the last, with the defaults in their other fields."""
        x = rows("positions", np.atleast_2d(positions), self._dim)
        v = None if velocities is None else doubles("velocities", velocities, x.shape)
        self._call(c.particle_sim_insert, len(x), address(x), address(v))

    def remove(self, rows: ArrayLike) -> None:
        """Takes row numbers, or a mask of all rows. The rest keep their order."""
        given = np.asarray(rows)
        if given.dtype == bool and given.shape != (len(self),):
            raise Error(f"a mask of rows must have the shape ({len(self)},)")
        numbers = integers("rows", np.flatnonzero(given) if given.dtype == bool else given)
        self._call(c.particle_sim_remove, numbers.size, address(numbers))

    def name_species(self, species: int, name: str | None) -> None:
        self._call(c.particle_sim_name_species, whole("species", species), string(name))

    def species_name(self, species: int) -> str | None:
        name = self._ask(c.particle_sim_species_name, whole("species", species))
        return None if name is None else text(name)

    def step(self, steps: int = 1) -> None:
        """Takes them in short batches, with the same bits, so that Ctrl-C can stop the run."""
        if type(steps) is int and steps == 1:
            check(self._ask(c.particle_sim_step, 1))
            return
        left = whole("steps", steps)
        batch = min(left, 1)
        while True:
            start = perf_counter()
            self._call(c.particle_sim_step, batch)
            left -= batch
            if left == 0:
                return
            fits = batch * _BATCH_TIME / max(perf_counter() - start, 1e-9)
            batch = max(1, min(left, 16 * batch, int(fits)))

    def measure(self, quantity: str) -> float:
        value = ctypes.c_double()
        self._call(
            c.particle_sim_measure, choice("quantity", quantity, QUANTITIES), ctypes.byref(value)
        )
        return value.value

    def pressure_tensor(self) -> Doubles:
        tensor = np.empty((self._dim, self._dim))
        self._call(c.particle_sim_pressure_tensor, address(tensor))
        return tensor

    def count_pairs(self, distance: float) -> int:
        count = ctypes.c_int64()
        self._call(c.particle_sim_list_pairs, distance, 0, None, None, ctypes.byref(count))
        return count.value

    def list_pairs(self, distance: float) -> tuple[Integers, Doubles]:
        """Returns the pairs within that distance, as sorted rows of i < j, and their distances."""
        count = self.count_pairs(distance)
        found = np.empty((count, 2), np.int64), np.empty(count)
        self._call(
            c.particle_sim_list_pairs,
            distance,
            count,
            *map(address, found),
            ctypes.byref(ctypes.c_int64()),
        )
        return found

    def notes(self) -> str:
        """What the reader of this simulation assumed or left out, a line each."""
        return text(self._ask(c.particle_sim_notes))

    def save(self, path: PathLike) -> None:
        self._call(c.particle_sim_save, string(path))

    def write_xyz(self, path: PathLike, append: bool = False) -> None:
        self._call(c.particle_sim_write_xyz, string(path), bool(append))

    def write_table(self, path: PathLike, separator: str = ",") -> None:
        if len(separator.encode()) != 1:
            raise Error(f"separator is {separator!r}; it must be one character")
        self._call(c.particle_sim_write_table, string(path), separator.encode())

    def to_atoms(self) -> Any:
        """Returns an ase.Atoms with the particles and the cell."""
        return _atoms.to_atoms(self)

    @classmethod
    def from_atoms(cls, atoms: Any) -> "Simulation":
        """Takes the particles and the cell of an ase.Atoms, in ASE's units."""
        sim = cls(atoms.positions[:, : _atoms.dimensions_of(atoms)])
        _atoms.take_from_atoms(sim, atoms)
        return sim

    def __getstate__(self) -> dict[str, Any]:
        with open(os.memfd_create("hpcsim"), "rb") as file:
            self.save(f"/proc/self/fd/{file.fileno()}")
            file.seek(0)
            return {
                "checkpoint": file.read(),
                "backend": self._backend,
                "force_callback": self._force_callback and self._force_callback[0],
                "pair_callback": self._pair_callback and self._pair_callback[:2],
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        with open(os.memfd_create("hpcsim"), "wb") as file:
            file.write(state["checkpoint"])
            file.flush()
            self._open(c.particle_sim_load, string(f"/proc/self/fd/{file.fileno()}"))
        self.set_backend(state["backend"])
        if state["pair_callback"]:
            self.set_pair_callback(*state["pair_callback"])
        if state["force_callback"]:
            self.set_force_callback(state["force_callback"])


def _opened(function: Callable[..., int], *arguments: object) -> Simulation:
    return Simulation.__new__(Simulation)._open(function, *arguments)


def read(path: PathLike, frame: int = 0, columns: str | None = None) -> Simulation:
    """Reads any supported file. Simulation.notes says what was assumed or left out."""
    return _opened(c.particle_sim_read, string(path), whole("frame", frame), string(columns))


def load(path: PathLike) -> Simulation:
    return _opened(c.particle_sim_load, string(path))


def read_xyz(path: PathLike, frame: int = 0) -> Simulation:
    return _opened(c.particle_sim_read_xyz, string(path), whole("frame", frame))


def read_table(path: PathLike, columns: str | None = None) -> Simulation:
    return _opened(c.particle_sim_read_table, string(path), string(columns))
