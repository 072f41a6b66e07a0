#!/usr/bin/env bash
# The command gets orbits right, or says that it has not.
# usage: orbits.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

# usage: warns WORDS COMMAND...; empty words stand for no warning at all
warns() {
    "${@:2}" >said 2>errors
    if [[ $1 ]]; then grep -q "warning: .*$1" errors; else [[ ! -s errors ]]; fi || { cat errors; false; }
}

printf 'mass,x,y,vx,vy\n1,0,0,0,0\n0,1,0,0,6.283066641\n0,0,0.3,-13,0\n' >planets.csv
warns '' "$hpcsim" nbody -i planets.csv --units AU-year-Msun --time 100 -o later.csv
awk -F, 'NR == 3 { exit !(($1 - cos(628.3066641)) ^ 2 + ($2 - sin(628.3066641)) ^ 2 < 1e-12) }' later.csv
warns 'every body of planets.csv is unbound' "$hpcsim" nbody -i planets.csv --time 1
warns 'bodies 0 and 2.*--integrator hermite' "$hpcsim" nbody -i planets.csv --units AU-year-Msun --time 100 \
    --integrator verlet --dt 0.001
grep -q 'Steps = 0 to 100000,' said
warns 'energy has drifted.*--integrator hermite' "$hpcsim" nbody -n 200 --dt 0.02 --steps 200
warns '' "$hpcsim" nbody -n 200 --softening 0.1 --steps 100
warns '' "$hpcsim" nbody -n 200 --time -0.5 --tolerance 1e-12
grep -qE 'drift = -?[0-9.]+e-1[2-9]' said

"$hpcsim" nbody -n 50 --time 1 --dt 0.125 -o whole.csv >said
"$hpcsim" nbody -n 50 --time 0.5 --steps 4 --checkpoint half.ckpt >said
"$hpcsim" nbody --resume half.ckpt --time 1 -o parts.csv >said
cmp whole.csv parts.csv

printf 'x,y\n-1,0\n1,0\n' >falling.csv
fails 1 'collide at time 2.22' "$hpcsim" nbody -i falling.csv --time 3
fails 1 'cannot serve drag' "$hpcsim" nbody --model disc -n 9 --time 1
fails 1 'leads away' "$hpcsim" nbody --resume half.ckpt --time 0.25
fails 1 'needs --integrator hermite' "$hpcsim" nbody -n 9 --tolerance 1e-9
fails 2 'both give G' "$hpcsim" nbody --units SI -g 2
fails 2 'do not go together' "$hpcsim" nbody --time 1 --steps 5 --dt 1

inputs=$source_root/tests/data/inputs
warns 'energy has drifted.*massless body 1.*--integrator hermite' "$hpcsim" nbody -i "$inputs/massless_comet.csv" \
    --units AU-year-Msun --dt 0.001 --steps 10000
warns '' "$hpcsim" nbody -i "$inputs/massless_comet.csv" --units AU-year-Msun --dt 0.00001 --steps 100
"$hpcsim" nbody -i "$inputs/distant_moon.csv" --units AU-year-Msun --time 100 -o moon.csv >said
awk -F, 'NR == 3 { x = $1; y = $2 }
    NR == 4 { r = sqrt(($1 - x) ^ 2 + ($2 - y) ^ 2) / 3.3e-7; exit !(r > 0.99 && r < 1.01) }' moon.csv

# One step that would take days.
fails 143 'interrupted after step 0' timeout --preserve-status -k 60 1 \
    "$hpcsim" nbody -i planets.csv --units AU-year-Msun --time 1e10 --steps 1 --checkpoint stopped.ckpt
"$hpcsim" convert stopped.ckpt stopped.csv
"$hpcsim" convert planets.csv unmoved.csv
cmp stopped.csv unmoved.csv
