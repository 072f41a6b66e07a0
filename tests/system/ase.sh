#!/usr/bin/env bash
# ASE's own reader opens a trajectory, and the command opens what ASE writes.
# usage: ase.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

/usr/bin/python3 -c 'import ase' 2>/dev/null || { echo "python3-ase is not installed"; exit 77; }
"$hpcsim" particles --model melt -n 256 --steps 20 -o melt.xyz >said
"$hpcsim" particles -n 10 --steps 1 -o gas.xyz >said
"$hpcsim" convert --frame -1 melt.xyz last.csv
/usr/bin/python3 - <<'PYTHON'
import ase.io
import numpy as np

frames = ase.io.read("melt.xyz", ":")
last, table = frames[-1], np.loadtxt("last.csv", delimiter=",", skiprows=1)
assert len(frames) == 3 and last.pbc.all()
assert np.allclose(last.cell.lengths(), 4 * (4 / 0.8442) ** (1 / 3), rtol=1e-14)
assert (last.positions == table[:, :3]).all() and (last.get_velocities() == table[:, 3:6]).all()
gas = ase.io.read("gas.xyz")
assert (gas.get_masses() == 0.01).all() and not gas.pbc.any()
assert np.allclose(gas.get_velocities(), gas.arrays["velo"], rtol=1e-15)

made = ase.Atoms("H", [(1, 2, 3)], cell=(4, 5, 6), pbc=True, masses=[2], velocities=[(0.5, 0, 0)])
ase.io.write("ase.xyz", made)
PYTHON
says '^1,2,3,0.5,0,0,2,H$' "$hpcsim" convert --to csv ase.xyz -

# A file that has been converted is the same to ASE.
inputs=$source_root/tests/data/inputs
mkdir before after
cp ase.xyz "$inputs"/{species_no_masses,momenta_no_masses,edited_in_ase,origin_is_a_word}.xyz before
printf '2\nLattice="4 0 1 -1 5 0 2 2 6" pbc="T F T"\nCu 0 0 0\nO 9 1 1\n' >before/skewed.xyz
printf '1\nLattice="4 0 0 1 5 0 0 0 0" pbc="F F F"\nCu 0 0 0\n' >before/flat.xyz
printf '1\nLattice="4 0 0 0 5 0 0 0 0" pbc="T T F"\nC 0 0 0\n' >before/sheet.xyz
for file in before/*; do
    "$hpcsim" convert "$file" between.ckpt
    "$hpcsim" convert between.ckpt "after/${file#*/}"
done
"$hpcsim" convert "$inputs/solar_system.csv" planets.xyz
/usr/bin/python3 - <<'PYTHON'
import os
import ase.io
assert len(ase.io.read("planets.xyz")) == 9
for name in os.listdir("before"):
    old, new = ase.io.read("before/" + name), ase.io.read("after/" + name)
    assert old.get_chemical_symbols() == new.get_chemical_symbols(), name
    assert (old.positions == new.positions).all() and (old.get_masses() == new.get_masses()).all(), name
    assert (old.cell.array == new.cell.array).all() and (old.pbc == new.pbc).all(), name
PYTHON
