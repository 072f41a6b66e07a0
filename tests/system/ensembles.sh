#!/usr/bin/env bash
# The command's options that prepare and control a run.
# usage: ensembles.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

melt=("$hpcsim" particles --model melt -n 300)

# A run under both couplings and a shear goes on from a checkpoint as if unbroken.
controls=(--temperature 1 --thermostat rescaling --pressure '1,2,3' --axes xz --strain-rate '0,0,0,0.1,0,0')
"${melt[@]}" "${controls[@]}" --steps 90 --log whole.csv >said
"${melt[@]}" "${controls[@]}" --steps 33 --log parts.csv --checkpoint run.ckpt >said
"$hpcsim" particles --resume run.ckpt --strain-rate 0,0,0,0.1,0,0 --steps 90 --log parts.csv >said
cmp whole.csv parts.csv
awk -F, 'NR == 2 { first = $8 } END { exit !($8 > 0 && $8 != first) }' whole.csv

# usage: drift_in TABLE
drift_in() {
    awk -F, 'NR > 1 { sum += $4 } END { print (sum ^ 2 > 1e-16) }' "$1"
}
"${melt[@]}" --temperature 1 --checkpoint bath.ckpt >said
"$hpcsim" convert bath.ckpt bath.csv 2>errors
"$hpcsim" particles --resume bath.ckpt --friction 0 --steps 110 --checkpoint free.ckpt >said 2>errors
grep -q 'drift .* has been removed' errors
"$hpcsim" convert free.ckpt free.csv 2>errors
[[ $(drift_in bath.csv) == 1 && $(drift_in free.csv) == 0 ]]

"$hpcsim" particles --model kob-andersen -n 250 --hold B --hold A,z --draw-velocities 2 --steps 20 -o held.xyz >said
[[ $(awk '$1 == "B" { print $2, $3, $4 } $1 == "A" { print $4, NR % 252 }' held.xyz | sort -u | wc -l) == 250 ]]
says 'Steps = 0 to 100' "${melt[@]}" --integrator brownian --temperature 1 --dt 1e-5
says 'for 1 particles' "$hpcsim" particles --model melt -n 1 --cutoff 0.5

fails 1 'needs a thermostat' "${melt[@]}" --pressure 1
fails 1 'one number, or 3' "${melt[@]}" --pressure 1,2 --temperature 1
fails 1 'must name a species' "${melt[@]}" --hold C
fails 1 'needs a friction' "${melt[@]}" --integrator brownian
fails 2 'need --pressure' "${melt[@]}" --axes x
fails 2 'takes --relaxation-time' "${melt[@]}" --thermostat rescaling --temperature 1 --friction 1
