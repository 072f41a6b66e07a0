#!/usr/bin/env bash
# The command when it is interrupted and resumed, and when it writes to pipes and logs.
# usage: resume.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

# An older checkpoint, and an output with later frames, of which the last is torn.
for ending in xyz txt; do
    run=("$hpcsim" particles -o "parts.$ending")
    "$hpcsim" particles -n 50 --steps 100 -o "whole.$ending" >said
    for stop in 30 33; do
        "${run[@]}" -n 50 --steps $stop --checkpoint old.ckpt >said
        "${run[@]}" --resume old.ckpt --steps 77 >said
        truncate -s -100 "parts.$ending"
        "${run[@]}" --resume old.ckpt --steps 100 >said
        cmp "whole.$ending" "parts.$ending"
    done
done
"$hpcsim" particles --resume old.ckpt --steps 100 --every 50 -o parts.txt >said 2>errors
grep -q 'does not repeat' errors
cmp -n "$(stat -c %s whole.txt)" whole.txt parts.txt

# The frames go to a pipe that is read only after the signal, so the run is surely under way.
"$hpcsim" particles -n 300 --steps 1500 --every 7 -o whole.xyz --checkpoint whole.ckpt >said
for signal in TERM HUP; do
    rm -f "a run.xyz"
    mkfifo "a run.xyz"
    env --default-signal "$hpcsim" particles -n 300 --steps 1500 --every 7 -o "a run.xyz" \
        --checkpoint "it's.ckpt" 2>errors &
    { dd bs=1 count=1 status=none; kill -s $signal $!; cat; } <"a run.xyz" >piped.xyz
    status=0
    wait $! || status=$?
    [[ $status == $((128 + $(kill -l $signal))) ]]
    mv piped.xyz "a run.xyz"
    bash -c "$(tail -n 1 errors)" >said
    cmp whole.xyz "a run.xyz"
    cmp whole.ckpt "it's.ckpt"
done

# One step of this takes minutes.
env --default-signal HPCSIM_ISA=generic "$hpcsim" nbody -n 300000 -t 1 --backend serial &
sleep 1
kill -s INT $!
sleep 0.3
kill -s INT $!
timeout 5 tail --pid $! -f /dev/null || { kill -s KILL $!; false; }

ln -s /proc/self/fd/1 out.xyz
ln -s /proc/self/fd/1 out.txt
for ending in xyz txt; do
    echo earlier >log
    "$hpcsim" particles -n 50 --steps 100 -o out.$ending >>log
    "$hpcsim" particles -n 50 --steps 100 -o plain.$ending >said
    cmp -n $((8 + $(stat -c %s plain.$ending))) log <(echo earlier | cat - plain.$ending)
    [[ -L out.$ending ]]
    grep -q 'Simulation Time' log
done

# No output may be written over an input or another output, by whatever name.
melt=("$hpcsim" particles --model melt)
"${melt[@]}" -n 256 --steps 20 -o kept.xyz --checkpoint kept.ckpt >said
sums=$(cksum kept.xyz kept.ckpt)
ln -s kept.xyz link.xyz
ln kept.ckpt link.txt
fails 1 'same file as --resume' "$hpcsim" particles --resume kept.ckpt --steps 30 -o kept.ckpt
fails 1 'same file as --resume' "$hpcsim" particles --resume kept.ckpt --steps 30 --log link.txt
fails 1 'same file as --input' "${melt[@]}" -i kept.xyz -o kept.xyz
fails 1 'same file as --input' "${melt[@]}" -i link.xyz -o ./kept.xyz
fails 1 'same file as --output' "${melt[@]}" -n 256 -o new.xyz --checkpoint ./new.xyz
[[ $(cksum kept.xyz kept.ckpt) == "$sums" && ! -e new.xyz ]]

# A run from the last frame of another would repeat its noise.
"${melt[@]}" -i kept.xyz --frame -1 --temperature 1 --steps 1 >said 2>errors
grep -q 'warning: .*--seed.*--resume' errors
"${melt[@]}" -i kept.xyz --temperature 1 --steps 1 >said 2>errors
if grep warning errors; then false; fi
