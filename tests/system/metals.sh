#!/usr/bin/env bash
# The command with a metal, in metal units.
# usage: metals.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"
eam=$source_root/tests/data/metals/made_up.eam
crystal=("$hpcsim" particles --eam "$eam.alloy" --elements Cu --lattice-constant 3.6 -n 108)

# The same run in both sets of units.
"${crystal[@]}" --units metal --temperature 1160.4518 --friction 10 --pressure 16021.766 --time 0.10180506 --steps 50 --log metal.csv >said
"${crystal[@]}" --temperature 0.1 --friction 0.10180506 --pressure 0.01 --time 10 --steps 50 --log plain.csv >said
paste -d, metal.csv plain.csv | awk -F, 'function off(a, b) { return (a / b - 1) ^ 2 > 1e-10 }
    END { exit off($2, 0.10180506) || off($6, 11604.518 * $14) || off($7, 1602176.6 * $15) || off($8, $16) }'

# A LAMMPS file has velocities in angstroms a picosecond: 100 g/mol at 10 of those is 0.518 eV.
printf 'atom\n\n1 atoms\n1 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\nMasses\n\n1 100\n\nAtoms # atomic\n\n1 1 1 1 1\n\nVelocities\n\n1 10 0 0\n' >atom.data
says 'Energy = 0.51821' "$hpcsim" particles -i atom.data --eam "$eam" --units metal --steps 1

fails 1 'Zr' "$hpcsim" particles -i atom.data --eam "$eam.alloy" --elements Zr
fails 2 'needs --input' "$hpcsim" particles --eam "$eam"
fails 2 'takes the place' "${crystal[@]}" --cutoff 3
