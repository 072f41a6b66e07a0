import ctypes
import sys
from pathlib import Path

import numpy as np
import pytest


class Lammps:
    """The peer, with its atoms in the order of their numbers."""

    def __init__(self, folder):
        ctypes.CDLL(str(Path(sys.prefix) / "lib/libmpi.so.12"), ctypes.RTLD_GLOBAL)
        import lammps

        self.share = Path(lammps.__file__).parent / "share/lammps"
        self.folder = folder
        self.handle = lammps.lammps(cmdargs=["-log", "none", "-screen", "none", "-nocite"])
        self.thermo = self.handle.get_thermo

    def run(self, commands):
        self.handle.commands_string(commands)

    def add_atoms(self, x, species=None, v=None):
        types = [1] * len(x) if species is None else (species + 1).tolist()
        velocities = None if v is None else v.ravel().tolist()
        self.handle.create_atoms(len(x), None, types, x.ravel().tolist(), velocities)

    def _in_order(self, values):
        count = self.handle.get_natoms()
        return np.array(values[:count])[np.argsort(self.handle.numpy.extract_atom("id")[:count])]

    def atoms(self, name):
        return self._in_order(self.handle.numpy.extract_atom(name))

    def assert_same_forces(self, sim, tolerance, stress_unit=1):
        """And each atom's energy and virial."""
        self.run("""
            compute energy all pe/atom
            compute stress all stress/atom NULL virial
            compute sums all reduce sum c_energy c_stress[1]
            thermo_style custom pe c_sums[*]
            run 0 post no""")
        energies = self._in_order(self.handle.numpy.extract_compute("energy", 1, 1))
        stresses = self._in_order(self.handle.numpy.extract_compute("stress", 1, 2))
        virials = sim.particle_virials[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        pairs = (
            (sim.forces, self.atoms("f")),
            (sim.particle_energies, energies),
            (virials, -stresses / stress_unit),
        )
        for ours, theirs in pairs:
            assert abs(ours - theirs).max() <= tolerance * max(1, abs(theirs).max())
        self.run("thermo_style one\nuncompute sums\nuncompute energy\nuncompute stress")
        self.run("thermo_modify norm no\nrun 0 post no")


@pytest.fixture
def lammps(tmp_path):
    peer = Lammps(tmp_path)
    yield peer
    peer.handle.close()
