#!/usr/bin/env bash
# The hpcsim command, as its users run it.
# usage: command.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

says '^hpcsim [0-9]+\.' "$hpcsim" --version
says 'examples:' "$hpcsim" --help
says 'softening R' "$hpcsim" nbody --help
says 'instruction set  generic, the ceiling' env HPCSIM_ISA=generic "$hpcsim" info
says 'Back end = serial' env HPCSIM_BACKEND=serial "$hpcsim" particles -n 20000 --steps 1
if [[ $("$hpcsim" info) != *'without OpenMP'* ]]; then
    says 'threads  *3, set by HPCSIM_NUM_THREADS' env HPCSIM_NUM_THREADS=3 "$hpcsim" info
    says 'threads  *1, ' taskset -c 0 "$hpcsim" info
fi

"$hpcsim" particles -n 1000 -s 1 -o whole.txt >said
tail -n 1 said | grep -qE '^Simulation Time = [0-9.e-]+ seconds for 1000 particles\.$'
[[ -z ${HPCSIM_REFERENCE_DATA:-} ]] || cmp whole.txt "$HPCSIM_REFERENCE_DATA/cs267/verf.out"
mkdir quiet
(cd quiet && "$hpcsim" particles --model melt -n 500 --steps 5 >../said)
rmdir quiet

# The ordered sum gives the file of release 1.0, and its abbreviations still work.
"$hpcsim" particles --model melt --precision ordered -i "$source_root/tests/data/melt.xyz" --steps 50 -o ordered.xyz >said
[[ $(cksum <ordered.xyz) == "2014268381 119906" ]]
says 'threads = 1' "$hpcsim" nbody -n 9 --t 1 --steps 1 --softening 1
for precision in double mixed; do
    "$hpcsim" particles --model melt --precision $precision -n 500 -o $precision.xyz >said
done
if cmp -s double.xyz mixed.xyz; then false; fi

# A run in two parts writes what one run does.
"$hpcsim" particles --steps 333 -o parts.txt --checkpoint gas.ckpt >said
"$hpcsim" particles --resume gas.ckpt -o parts.txt >said
cmp whole.txt parts.txt

for signal in INT TERM HUP; do
    rm -f disc.ckpt
    status=0
    timeout --preserve-status -s $signal 1 "$hpcsim" nbody --model disc -n 300 --steps 1e9 \
        --checkpoint disc.ckpt 2>errors || status=$?
    [[ $status == $((128 + $(kill -l $signal))) ]]
    last=$(($(grep -oE 'after step [0-9]+' errors | grep -oE '[0-9]+') + 5))
    says 'Collisions = ' "$hpcsim" nbody --resume disc.ckpt --steps $last -o resumed.csv
    says 'Interactions per second' "$hpcsim" nbody --model disc -n 300 --steps $last -o unbroken.csv
    cmp resumed.csv unbroken.csv
done

"$hpcsim" convert unbroken.csv a.xyz
"$hpcsim" convert a.xyz b.ckpt
"$hpcsim" convert b.ckpt c.tsv
"$hpcsim" convert --to csv c.tsv /dev/stdout | cmp - unbroken.csv
says 'drift = ' "$hpcsim" nbody -i c.tsv -g 2 --softening 0.1 --min-distance 0.01 --precision mixed \
    --radius 1 --drag 0.1 --flow 1,0,0 --central-mass 5 --integrator explicit --dt 0.1 --steps 3
says 'for 25 particles' "$hpcsim" nbody --model lattice -n 25 --steps 10 --every 5 -o lattice.xyz
[[ $(grep -c Properties lattice.xyz) == 3 ]]
if [[ $(ldd "$hpcsim") == *libpng* ]]; then
    "$hpcsim" particles --steps 5 --picture gas.png >said
    [[ $(head -c 4 gas.png | tail -c 3) == PNG ]]
    fails 1 'cannot write' "$hpcsim" particles --steps 1 --picture /dev/full
fi
if command -v script >/dev/null; then
    says 'step [0-9]+ of 1000000000 .* left' \
        script -qc "timeout --foreground 1 $hpcsim particles --steps 1e9; true" /dev/null </dev/null
fi

fails 2 'no command' "$hpcsim"
fails 2 'not an option' "$hpcsim" particles --softening 1
fails 2 'whole number' "$hpcsim" particles -n many
fails 2 'cannot be changed' "$hpcsim" particles --resume gas.ckpt -n 5
fails 2 'names no format' "$hpcsim" convert a.xyz a.pdf
fails 1 'resume it with hpcsim particles' "$hpcsim" nbody --resume gas.ckpt
fails 1 'already at step 333' "$hpcsim" particles --resume gas.ckpt --steps 100
fails 1 'cannot open' "$hpcsim" convert absent.xyz a.csv
fails 1 'cannot create' "$hpcsim" particles --checkpoint absent/run.ckpt
fails 1 'cannot write' "$hpcsim" particles -o /dev/full
fails 1 'standard output' "$hpcsim" info >/dev/full
fails 1 'blew up' "$hpcsim" particles --dt 1e90

# Molecules, from a model and from a file.
says 'Energy = ' "$hpcsim" particles --model bead-spring -n 750 --temperature 1 --steps 20 --checkpoint chains.ckpt
says 'Steps = 20 to 30' "$hpcsim" particles --resume chains.ckpt --steps 30
cat >bent.data <<'TEXT'
three beads

3 atoms
1 atom types
2 bonds
2 bond types
1 angles
1 angle types
0 9 xlo xhi
0 9 ylo yhi
0 9 zlo zhi

Atoms # angle

1 1 1 1 1 1
2 1 1 2 1 1
7 1 1 2 3 1

Bonds

1 1 1 2
2 2 2 7

Angles

1 1 1 2 7
TEXT
springs=(particles -i bent.data --law lj --steps 0 --bond 'harmonic,8,0.5' --bond 'harmonic,4,1')
says 'Energy = 6 to' "$hpcsim" "${springs[@]}" --angle cosine,3
fails 1 'give their law with --angle' "$hpcsim" "${springs[@]}"
fails 1 'see hpcsim particles --help' "$hpcsim" "${springs[@]}" --angle harmonic,3
fails 1 'of particles 1 and 2, is of type 1' "$hpcsim" particles -i bent.data --law lj --bond fene,1,3 --angle cosine,3
sed 's/^2 2 2 7/2 2 2 8/' bent.data >stray.data
fails 1 'stray.data:22: the bond names atom 8' "$hpcsim" convert stray.data stray.xyz
