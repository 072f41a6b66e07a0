#!/usr/bin/env bash
# The command's GSD files, LAMMPS files and gzipped inputs. usage: trajectories.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

run() { "$hpcsim" "$@" >said 2>errors || { cat errors; return 1; }; }
polymer=(particles --model bead-spring -n 400 --every 2)

# The broken run gets so far past its checkpoint that the index of a GSD file moves twice.
for ending in gsd dump xyz; do
    run "${polymer[@]}" --steps 60 -o "whole.$ending"
    run "${polymer[@]}" --steps 11 -o "broken.$ending" --checkpoint early.ckpt
    run particles --resume early.ckpt --every 2 --steps 150 -o "broken.$ending"
    run particles --resume early.ckpt --every 2 --steps 60 -o "broken.$ending"
    cmp "whole.$ending" "broken.$ending"
done
grep -q 'image:I:3' whole.xyz
"$hpcsim" "${polymer[@]}" --steps 60 -o - 2>errors | cmp - whole.xyz

run "${polymer[@]}" --steps 60 -o last.data
run convert --frame -1 whole.gsd from_gsd.data
cmp <(sed -n '/^Bonds/,$p' last.data) <(sed -n '/^Bonds/,$p' from_gsd.data)
run convert last.data last.dump
grep -q 'note: last.dump: A LAMMPS dump leaves out the bonds' errors
fails 1 'need a regular file' "$hpcsim" nbody -n 4 --steps 1 -o "$(ln -s /dev/null null.gsd && echo null.gsd)"

# LAMMPS's velocities are per ps in metal units, on the way out as on the way in.
run particles --model melt -n 108 --units metal --steps 0 -o metal.data --log first.csv
run particles --model melt -i metal.data --units metal --steps 0 --log second.csv
paste -d, <(cut -d, -f3 first.csv) <(cut -d, -f3 second.csv) |
    awk -F, 'END { exit !($1 > 0 && ($1 / $2 - 1) ^ 2 < 1e-20) }'

gzip -k last.data
run convert last.data.gz unpacked.data
run convert last.data plain.data
cmp unpacked.data plain.data
run convert - piped.data <last.data.gz
cmp piped.data plain.data
head -c 500 last.data.gz >short.gz
fails 1 'short.gz: the gzip file is cut short' "$hpcsim" convert short.gz out.xyz

ln -s "$source_root/examples" examples
code_of sh "$source_root/README.md" | grep -v '^\./dev' >readme.sh
PATH=$(dirname "$hpcsim"):$PATH bash -e readme.sh >said 2>errors || { cat errors; false; }
[[ -s polymers.gsd && -s liquid.csv && -s heap.png && -s orbits.csv ]]

"$hpcsim" particles --help >help.txt
sed -n '/^molecules:/,/^$/p' help.txt | grep -q -- --bond
