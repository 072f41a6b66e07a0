#!/usr/bin/env bash
# The command with planets, events and binaries.
# usage: planets.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"
inputs=$source_root/tests/data/inputs

jupiter=("$hpcsim" nbody -i "$inputs/elements.csv" --elements orbits.csv)
for units in AU-year-Msun pc-kms-Msun; do
    "${jupiter[@]}" --units $units --integrator wisdom-holman --dt 0.5 --time 100 >said 2>errors
    awk -F, 'END { exit ($6 - 5.2) ^ 2 + ($7 - 0.05) ^ 2 + ($10 - 274) ^ 2 > 1e-16 }' orbits.csv
done
fails 1 'needs --dt' "${jupiter[@]}" --integrator saba --time 1
"${jupiter[@]}" --units AU-year-Msun --time 100 --migration 1000 >said 2>errors
awk -F, 'END { exit ($6 / 5.2 - exp(-0.1)) ^ 2 > 1e-5 }' orbits.csv
for option in --light-speed=100 --j2=0.01,1; do
    "${jupiter[@]}" --units AU-year-Msun --time 100 $option >said 2>errors
    awk -F, 'END { exit $10 < 275 }' orbits.csv
done
says 'to 100,' "$hpcsim" nbody -i "$inputs/planet_radii.csv" --units AU-year-Msun --time 10 2>errors
says 'for 2 particles' "$hpcsim" nbody -i "$source_root/tests/data/horizons.txt" --units AU-day-Msun --time 365 2>errors

printf 'x,y,radius\n0,0,0.05\n1,0,0.05\n' >fall.csv
fails 0 'touched at time 0.77452288' "$hpcsim" nbody -i fall.csv --time 2 --events events.csv >said
grep -q '^0.77452288[0-9]*,contact,0,1,' events.csv
fails 1 'a comma and a distance' "$hpcsim" nbody -i fall.csv --time 2 --on-escape remove

# A resumed run has the events and the frames of an unbroken one.
embryos=(--model embryos -n 30 --on-encounter 'merge,0.02' --dt 1)
"$hpcsim" nbody "${embryos[@]}" --steps 40 --events whole.csv -o whole.xyz >whole.txt
awk '/events took/ { found = $NF ^ 2 < 1e-16 } END { exit !found }' whole.txt
"$hpcsim" nbody "${embryos[@]}" --steps 10 --checkpoint early.ckpt >said
"$hpcsim" nbody "${embryos[@]}" --steps 35 --events parts.csv -o parts.xyz >said
"$hpcsim" nbody --resume early.ckpt --steps 40 --events parts.csv -o parts.xyz >said
(($(wc -l <whole.csv) > 4))
cmp whole.csv parts.csv
cmp whole.xyz parts.xyz

"$hpcsim" nbody -n 100 --binaries 0.2,1e-5 --integrator regularised --time 1 >said
awk '/^Energy/ { found = $3 < -10 && $NF ^ 2 < 1e-16 } END { exit !found }' said
