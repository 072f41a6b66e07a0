"""Our forces for ASE, and ASE's calculators for our simulations. The units are ASE's."""

import weakref
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from ase.calculators import calculator as base
from ase.data import atomic_numbers, chemical_symbols
from ase.stress import full_3x3_to_voigt_6_stress, voigt_6_to_full_3x3_stress

from ._arguments import Doubles, PathLike, address
from ._library import Error, c, check
from ._simulation import Simulation

__all__ = ["Calculator", "drive"]


class Calculator(base.Calculator):  # type: ignore[misc]
    """Calculator(eam=path) is a metal. Otherwise it takes the arguments of set_pair_force.

    `elements` names the rows of matrices of coefficients, as in ("Ar", "Kr").
    """

    implemented_properties: ClassVar = "energy free_energy energies forces stress stresses".split()  # noqa: SIM905
    discard_results_on_any_change = True
    results: dict[str, Any]

    def __init__(
        self,
        law: str | None = None,
        *,
        eam: PathLike | None = None,
        elements: Sequence[str] | None = None,
        **coefficients: Any,
    ) -> None:
        self._sim: Simulation | None = None
        given = {"law": law, "eam": eam and str(eam), "elements": elements} | coefficients
        super().__init__(**{name: value for name, value in given.items() if value is not None})

    def reset(self) -> None:
        super().reset()
        self._sim = None

    def _start(self, atoms: Any) -> Simulation:
        options = dict(self.parameters)
        path, elements = options.pop("eam", None), options.pop("elements", None)
        if path and set(options) - {"precision"}:
            raise Error(f"a metal has no use for {', '.join(options)}")
        if not elements and any(np.ndim(v) > (k == "forces") for k, v in options.items()):
            raise Error("matrices of coefficients need elements, which names their rows")
        present = [chemical_symbols[number] for number in np.unique(atoms.numbers)]
        names = list(elements or present)
        if missing := set(present) - set(names):
            raise Error(f"elements lacks {', '.join(sorted(missing))}")
        species = np.zeros(len(chemical_symbols), int)
        sim = Simulation(atoms.positions)
        for number, name in enumerate(names):
            species[atomic_numbers[name]] = number
            sim.name_species(number, None if name == "X" else name)
        sim.species = species[atoms.numbers]
        if path:
            sim.read_eam(path, **options)
        else:
            sim.set_pair_force(**options)
        return sim

    def _follow(self, atoms: Any, changes: Sequence[str]) -> Simulation:
        """The simulation, and so its neighbour list, stays while only positions and cell change."""
        sim, self._sim, cell = self._sim, None, atoms.cell.array
        is_new = sim is None or bool({"numbers", "pbc"} & set(changes))
        sim = self._start(atoms) if sim is None or is_new else sim
        if is_new or "cell" in changes:
            is_near = not is_new and abs(sim.get_cell()[1] - cell).max() < 0.1 * abs(cell).max()
            if is_near and atoms.pbc.all():
                sim.deform(cell)
            else:
                boundary = ["periodic" if is_periodic else "open" for is_periodic in atoms.pbc]
                sim.set_cell(0, cell * atoms.pbc[:, None], boundary)
        sim.positions = atoms.positions
        if "radius" in atoms.arrays:
            sim.radii = atoms.arrays["radius"]
        self._sim = sim
        return sim

    def calculate(
        self,
        atoms: Any = None,
        properties: Sequence[str] = ("energy",),
        system_changes: Sequence[str] = tuple(base.all_changes),
    ) -> None:
        super().calculate(atoms, properties, system_changes)
        sim = self._sim
        if system_changes or sim is None:
            self.results = {}
            sim = self._follow(self.atoms, system_changes)
        results = self.results
        if "energy" not in results:
            results["energy"] = results["free_energy"] = sim.potential_energy
            results["forces"] = sim.forces
        if "energies" in properties:
            results["energies"] = sim.particle_energies
        if {"stress", "stresses"} & set(properties) and self.atoms.cell.rank == 3:
            stresses = full_3x3_to_voigt_6_stress(sim.particle_virials) / -self.atoms.get_volume()
            results["stresses"], results["stress"] = stresses, stresses.sum(0)


class _OnDemand:
    """An array that is computed only if a measurement wants it."""

    def __init__(self, compute: Callable[[], Doubles]) -> None:
        self._compute = compute

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Doubles:
        return self._compute()


def drive(sim: Simulation, calculator: Any) -> None:
    """Makes an ASE calculator the potential callback of a simulation in three dimensions.

    It follows the cell. Call this again if the species or the boundaries change. Where the
    calculator has no values for each atom, all get equal shares.
    """
    if sim.describe().dim != 3:
        raise Error("an ASE calculator needs three dimensions")
    atoms, owner = sim.to_atoms(), weakref.ref(sim)
    atoms.calc = calculator

    def energies() -> Doubles:
        if "energies" in calculator.implemented_properties:
            return np.asarray(atoms.get_potential_energies())
        return np.full(len(atoms), atoms.get_potential_energy() / len(atoms))

    def virials() -> Doubles:
        if "stresses" in calculator.implemented_properties:
            stresses = atoms.get_stresses()
        else:
            stresses = np.tile(atoms.get_stress() / len(atoms), (len(atoms), 1))
        return np.asarray(voigt_6_to_full_3x3_stress(stresses) * -atoms.get_volume())

    def potential(_time: float, positions: Doubles) -> tuple[Any, ...]:
        driven, origin, cell = owner(), np.empty(3), np.empty((3, 3))
        if driven is None or not driven._in_use.locked() or len(positions) != len(atoms):
            raise Error("the particles are no longer those that were given to hpcsim.ase.drive")
        check(c.particle_sim_get_cell(driven._handle, address(origin), address(cell)))
        atoms.cell, atoms.positions = cell, positions
        return atoms.get_forces(), _OnDemand(energies), _OnDemand(virials)

    sim.set_potential_callback(potential)
