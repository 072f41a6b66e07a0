"""A particle_sim as an object. The C headers are the reference for each method."""

import ctypes
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import perf_counter
from types import MemberDescriptorType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _atoms
from ._arguments import (
    BACKENDS,
    BOUNDARIES,
    INTEGRATORS,
    TERMS,
    Doubles,
    Integers,
    PathLike,
    address,
    choice,
    doubles,
    integers,
    rows,
    string,
    whole,
)
from ._ensembles import Ensembles
from ._files import unpacked
from ._grains import Grains
from ._handle import Field, Quantity
from ._library import STATUSES, Error, c, check, text
from ._metals import Metals
from ._molecules import Molecules
from ._notebook import as_html
from ._planets import Planets
from ._search import Search

# About how long Ctrl-C may have to wait, in seconds.
_BATCH_TIME = 0.05
_STOPPED = STATUSES.index("stopped")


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


class Simulation(Planets, Molecules, Metals, Grains, Ensembles, Search):
    """Particles in 2 or 3 dimensions, with a box, forces and an integrator."""

    __slots__ = ()

    positions = Field[Doubles]("position")
    velocities = Field[Doubles]("velocity")
    masses = Field[Doubles]("mass")
    accelerations = Field[Doubles]("acceleration")
    external_forces = Field[Doubles]("external_force")
    radii = Field[Doubles]("radius")
    drags = Field[Doubles]("drag")
    species = Field[Integers]("species")
    tags = Field[Integers]("tag")
    unwrapped_positions = Field[Doubles]("unwrapped_position")
    charges = Field[Doubles]("charge")
    forces = Field[Doubles]("force")
    particle_energies = Field[Doubles]("particle_energy")
    particle_virials = Field[Doubles]("particle_virial")

    kinetic_energy = Quantity()
    potential_energy = Quantity()
    virial = Quantity()
    time = Quantity()
    collisions = Quantity()
    temperature = Quantity()
    pressure = Quantity()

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

    def __repr__(self) -> str:
        info = self._info()
        return (
            f"<Simulation of {info.count} particles in {info.dim} dimensions, at step {info.steps}>"
        )

    def _repr_html_(self) -> str:
        return as_html(self)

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
        """Takes a value of hpc_integrator in lower case, such as "verlet" or "wisdom_holman"."""
        word = "verlet" if integrator == "velocity_verlet" else integrator
        self._call(c.particle_sim_set_integrator, choice("integrator", word, INTEGRATORS), dt)
        self._watch()

    def set_tolerance(self, tolerance: float) -> None:
        self._call(c.particle_sim_set_tolerance, tolerance)

    def set_backend(self, backend: str) -> None:
        """Takes "auto", "serial", "openmp" or "cuda"."""
        self._call(c.particle_sim_set_backend, choice("backend", backend, BACKENDS))
        self._backend = backend

    def insert(
        self,
        positions: ArrayLike,
        velocities: ArrayLike | None = None,
        masses: ArrayLike | None = None,
    ) -> None:
        """Adds rows after the last, with the defaults in their other fields."""
        x = rows("positions", np.atleast_2d(positions), self._dim)
        v = None if velocities is None else doubles("velocities", velocities, x.shape)
        new = None if masses is None else doubles("masses", masses, (len(x),))
        if new is not None and not (np.isfinite(new) & (new >= 0)).all():
            raise Error("masses must be finite, and 0 or more")
        self._call(c.particle_sim_insert, len(x), address(x), address(v))
        if new is not None:
            self.masses = np.concatenate([self.masses[: len(self) - len(x)], new])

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

    def _stopped_by_event(self, status: int) -> bool:
        """HPC_STOPPED also follows a signal whose handler has returned; the run then goes on."""
        if status == _STOPPED:
            return text(c.hpc_last_error()).startswith("an event")
        check(status)
        return False

    def _run(self, call: Callable[[], int], is_done: Callable[[], bool]) -> bool:
        self._signals.harmless.clear()
        notes = self.notes()
        while not (stopped := self._stopped_by_event(call())) and not is_done():
            pass
        for line in self.notes()[len(notes) :].splitlines():
            warnings.warn(line, RuntimeWarning, stacklevel=3)
        return stopped

    def step(self, steps: int = 1) -> bool:
        """Returns whether an event stopped it. Steps go in short batches, so Ctrl-C works."""
        if type(steps) is int and steps == 1 and not self._interrupt and not self._may_warn:
            return self._stopped_by_event(self._ask(c.particle_sim_step, 1))
        left = whole("steps", steps)
        batch, last = min(left, 1), self._info().steps + left

        def take_batch() -> int:
            nonlocal batch, left
            start = perf_counter()
            status: int = self._ask(c.particle_sim_step, batch)
            fits = batch * _BATCH_TIME / max(perf_counter() - start, 1e-9)
            left = last - self._info().steps
            batch = max(1, min(left, 16 * batch, int(fits)))
            return status

        return self._run(take_batch, lambda: left == 0)

    def run_to(self, time: float) -> bool:
        """Steps until exactly that time. Returns whether an event stopped it earlier."""
        self._watch(always=True)
        try:
            return self._run(
                lambda: self._ask(c.particle_sim_run_to, time), lambda: self.time == time
            )
        finally:
            self._watch()

    def measure_term(self, term: str) -> tuple[float, float]:
        """The energy and the virial of "pair", "bonds", "angles", "dihedrals" or "caller"."""
        two = ctypes.c_double(), ctypes.c_double()
        self._call(
            c.particle_sim_measure_term, choice("term", term, TERMS), *map(ctypes.byref, two)
        )
        return two[0].value, two[1].value

    def pressure_tensor(self) -> Doubles:
        tensor = np.empty((self._dim, self._dim))
        self._call(c.particle_sim_pressure_tensor, address(tensor))
        return tensor

    def notes(self) -> str:
        """What a reader, a run or a writer has assumed or left out, a line each."""
        return text(self._ask(c.particle_sim_notes))

    def save(self, path: PathLike) -> None:
        self._call(c.particle_sim_save, string(path))

    def write(self, path: PathLike, append: bool = False) -> None:
        """By the ending: .xyz, .gsd, .dump and .lammpstrj have frames, and .data, .csv, .tsv, .txt
        and .ckpt one state. `notes` then says what the format has left out."""
        self._call(c.particle_sim_write, string(path), bool(append))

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

    def _own_attributes(self) -> dict[str, Any]:
        """Those of a subclass."""
        slots = [
            name
            for kind in type(self).__mro__
            if kind not in Simulation.__mro__
            for name, member in vars(kind).items()
            if isinstance(member, MemberDescriptorType) and hasattr(self, name)
        ]
        return {name: getattr(self, name) for name in slots} | getattr(self, "__dict__", {})

    def __getstate__(self) -> dict[str, Any]:
        with open(os.memfd_create("hpcsim"), "rb") as file:
            self.save(f"/proc/self/fd/{file.fileno()}")
            file.seek(0)
            return {
                "checkpoint": file.read(),
                "backend": self._backend,
                "attributes": self._own_attributes(),
                "pair_callback": self._pair_callback and self._pair_callback[:2],
            } | {f"{kind}_callback": kept[0] for kind, kept in self._callbacks.items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        with open(os.memfd_create("hpcsim"), "wb") as file:
            file.write(state["checkpoint"])
            file.flush()
            self._open(c.particle_sim_load, string(f"/proc/self/fd/{file.fileno()}"))
        for name, value in state.get("attributes", {}).items():
            object.__setattr__(self, name, value)
        self.set_backend(state["backend"])
        if state["pair_callback"]:
            self.set_pair_callback(*state["pair_callback"])
        for name in ("force_callback", "potential_callback", "acceleration_callback"):
            if state.get(name):
                getattr(self, f"set_{name}")(state[name])


def _opened(function: Callable[..., int], *arguments: object) -> Simulation:
    sim = Simulation.__new__(Simulation)
    sim._open(function, *arguments)
    return sim


def _read(function: Callable[..., int], path: PathLike, *arguments: object) -> Simulation:
    with unpacked(path) as plain:
        return _opened(function, string(plain), *arguments)


def read(path: PathLike, frame: int = 0, columns: str | None = None) -> Simulation:
    """Reads any supported file, gzipped or not. Simulation.notes says what was assumed."""
    return _read(c.particle_sim_read, path, whole("frame", frame), string(columns))


def load(path: PathLike) -> Simulation:
    return _read(c.particle_sim_load, path)


def read_xyz(path: PathLike, frame: int = 0) -> Simulation:
    return _read(c.particle_sim_read_xyz, path, whole("frame", frame))


def read_table(path: PathLike, columns: str | None = None) -> Simulation:
    return _read(c.particle_sim_read_table, path, string(columns))
