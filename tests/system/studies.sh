#!/usr/bin/env bash
# The studies of the manual as they are written, and the options that they do not use.
# usage: studies.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"
[[ $(ldd "$hpcsim") == *libpng* ]] || { echo "the command was built without libpng"; exit 77; }

cp "$source_root"/examples/data/* .
code_of sh "$source_root/docs/studies.md" >studies.sh
PATH=$(dirname "$hpcsim"):$PATH bash -e studies.sh >said 2>errors || { cat errors; false; }
awk '{ exit !($1 > 1.96 && $1 < 2.04 && $2 > 10) }' means.txt
[[ $(head -n 1 mixture.csv) == step,time,kinetic,potential,total,temperature,pressure ]]
grep -q 'note: mixture.data: .*no velocities' errors
awk -F, 'NR == 2 { first = $5 } END { exit !($2 == 1e6 && ($5 / first - 1) ^ 2 < 1e-20) }' energy.csv
[[ $(grep -c ,Jupiter, orbits.csv) == 1001 && $(wc -l <mergers.csv) -gt 20 && -s planets.png && -s mixture.png && -s whole.xyz ]]
grep -q ',Neptune$' later.csv
awk '{ exit !($1 > 0.76 && $1 < 0.782) }' density.txt

# usage: warns WORDS OPTION...
warns() {
    "$hpcsim" "${@:2}" >said 2>errors
    grep -qF -- "$1" errors || { cat errors; return 1; }
}
warns 'the force of the gas' particles -i mixture.data --steps 1
says 'for 1000 particles' "$hpcsim" particles --model kob-andersen -n 1000
warns "gets CS267's text" particles --steps 1 -o gas.csv
warns 'gets CSV' convert --to csv whole.xyz other.xyz
warns 'cannot hold the box' convert whole.xyz table.csv
warns 'unwrapped positions' convert whole.ckpt last.csv
fails 1 'no --pair gives the coefficients of 1 with 2' "$hpcsim" particles -i mixture.data --pair 1,1,1,1
fails 1 'the species are: 1 2' "$hpcsim" particles -i mixture.data --pair A,B,1,1
fails 2 'needs --temperature' "$hpcsim" particles --friction 1

# A dash is standard input or output, which then carries nothing else.
"$hpcsim" particles -i - --model melt --steps 10 -o - <mixture.data 2>errors | "$hpcsim" convert --frame -1 - - >piped.xyz
grep -q 'Simulation Time' errors
"$hpcsim" particles -i mixture.data --model melt --steps 10 --checkpoint direct.ckpt >said 2>&1
"$hpcsim" convert direct.ckpt direct.xyz 2>errors
cmp <(tail -n +3 piped.xyz) <(tail -n +3 direct.xyz)

says 'Lattice="10 0 0 0 10 0 0 0 10"' "$hpcsim" particles --model melt -n 500 --density 0.5 --steps 0 -o - 2>errors
says 'Lattice="9 0 0 0 10 0 0 0 11"' "$hpcsim" particles -i table.csv --law hertz --box 9,10,11 --steps 1 -o - 2>errors
says '^step,time,kinetic,potential,total,temperature$' "$hpcsim" particles -i table.csv --law harmonic --steps 1 --log - 2>errors

# The drift of the conserved energy falls with dt.
for dt in 0.004 0.001; do
    "$hpcsim" particles --model melt -n 500 --dt $dt --time 0.5 | sed -n 's/^Conserved.*drift = //p' >>drifts
done
awk 'NR == 1 { coarse = $1 } END { exit !(NR == 2 && $1 ^ 2 < coarse ^ 2 / 9) }' drifts
