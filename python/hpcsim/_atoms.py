"""Conversion to and from ASE's Atoms. Numbers keep their values, so the units are ASE's."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ._simulation import Simulation

# What Atoms has no place of its own for goes in its arrays.
_EXTRA_FIELDS = ("radius", "drag")


def to_atoms(sim: "Simulation") -> Any:
    from ase import Atoms
    from ase.data import atomic_numbers

    info, (origin, vectors) = sim.describe(), sim.get_cell()
    pad = 3 - info.dim
    species, of_particle = np.unique(sim.species, return_inverse=True)
    names = [sim.species_name(int(number)) or "" for number in species]
    atoms = Atoms(
        numbers=np.array([atomic_numbers.get(name, 0) for name in names], int)[of_particle],
        positions=np.pad(sim.positions, ((0, 0), (0, pad))),
        masses=sim.masses,
        velocities=np.pad(sim.velocities, ((0, 0), (0, pad))),
        tags=sim.tags,
        cell=np.pad(vectors, (0, pad)),
        celldisp=np.pad(origin, (0, pad)),
        pbc=[boundary == "periodic" for boundary in info.boundary] + [False] * pad,
        info={
            "dimensions": info.dim,
            "reflect": [boundary == "reflect" for boundary in info.boundary] + [False] * pad,
            # ASE's files do not keep celldisp. This is the key of OVITO and of our own XYZ.
            "Origin": np.pad(origin, (0, pad)),
        },
    )
    atoms.new_array("species_number", sim.species)
    if sim.tags.any():
        # Its tags may have only 32 bits, and our own XYZ calls them id.
        atoms.new_array("id", sim.tags)
    if any(name and name not in atomic_numbers for name in names):
        atoms.new_array("species_name", np.array(names)[of_particle])
    for field in _EXTRA_FIELDS:
        if sim.get(field).any():
            atoms.new_array(field, sim.get(field))
    return atoms


def dimensions_of(atoms: Any) -> int:
    is_flat = not atoms.positions[:, 2].any() and not atoms.get_velocities()[:, 2].any()
    return 2 if atoms.info.get("dimensions") == 2 and is_flat and not atoms.pbc[2] else 3


def take_from_atoms(sim: "Simulation", atoms: Any) -> None:
    dim = sim.describe().dim
    sim.velocities = atoms.get_velocities()[:, :dim]
    sim.masses = atoms.get_masses()
    sim.tags = atoms.get_tags() if atoms.get_tags().any() else atoms.arrays.get("id", 0)
    reflects = [*atoms.info.get("reflect", ()), False, False, False]
    boundary = [
        "periodic" if atoms.pbc[k] else "reflect" if reflects[k] else "open" for k in range(dim)
    ]
    origin = np.ravel(atoms.get_celldisp())
    given = np.ravel(atoms.info.get("Origin", ()))
    if not origin.any() and given.shape == (3,) and given.dtype.kind in "if":
        origin = given
    sim.set_cell(origin[:dim], atoms.cell.array[:dim, :dim], boundary)
    symbols = atoms.get_chemical_symbols()
    labels = atoms.arrays.get("species_name", symbols)
    names = [
        symbol if symbol != "X" else str(label)
        for symbol, label in zip(symbols, labels, strict=True)
    ]
    # Numbers that were kept serve only while each still has one name.
    numbers = atoms.arrays.get("species_number", np.zeros(len(atoms), int)).tolist()
    if len(set(zip(numbers, names, strict=True))) > len(set(numbers)):
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        numbers = [places[name] for name in names]
    sim.species = numbers
    for number, name in dict(zip(numbers, names, strict=True)).items():
        sim.name_species(number, None if name in ("", "X") else name)
    for field in _EXTRA_FIELDS:
        if field in atoms.arrays:
            sim.set(field, atoms.arrays[field])
