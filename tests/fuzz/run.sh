#!/usr/bin/env bash
# Fuzzes every reader under the sanitizers, starting from files that the command writes.
# usage: run.sh HPCSIM FOLDER SECONDS
set -euo pipefail

hpcsim=$1 folder=$2 seconds=$3
root=$(realpath "$(dirname "$0")/../..")
sanitizers=address,undefined
[[ -f $folder/library/build.ninja ]] ||
    CC=clang CFLAGS="-fsanitize=fuzzer-no-link -fno-sanitize-recover=all" \
        meson setup "$folder/library" "$root" --buildtype=debugoptimized \
        -Dauto_features=disabled -Db_sanitize=$sanitizers -Db_lundef=false
ninja -C "$folder/library" lib/libhpcsim.a

mkdir -p "$folder"/corpus/{xyz,table,checkpoint,any,eam,gsd}
cd "$folder/corpus"
cp "$root"/tests/data/version-*/*.ckpt checkpoint/
for name in gas melt disc lattice; do
    [[ $name == gas || $name == melt ]] && command=(particles --cutoff 0.5) || command=(nbody)
    "$hpcsim" "${command[@]}" --model "$name" -n 5 --steps 2 -o "xyz/$name.xyz" \
        --checkpoint "checkpoint/$name.ckpt" >/dev/null
    "$hpcsim" convert "xyz/$name.xyz" "table/$name.csv"
done
for name in bead-spring dpd heap embryos; do
    [[ $name == embryos ]] && command=(nbody -n 4) || command=(particles -n 100)
    for output in "gsd/$name.gsd" "any/$name.data" "any/$name.dump"; do
        "$hpcsim" "${command[@]}" --model "$name" --steps 20 -o "$output" \
            --checkpoint "checkpoint/$name.ckpt" >/dev/null 2>&1
    done
done
printf '\xff\xfe' | cat - <(printf 'Title\r\n"id";X [m];y;mass\r\n1;1,5;2D0;3\r\n' | iconv -t UTF-16LE) >table/utf16.csv

cp "$root"/tests/data/inputs/* any/
cp "$root"/tests/data/metals/* eam/
jobs=()
for target in xyz table checkpoint any eam gsd; do
    clang -O1 -g -D_GNU_SOURCE -fsanitize=fuzzer,$sanitizers -I"$root/include" -I"$root/lib" -I../library/lib \
        "$root/tests/fuzz/$target.c" ../library/lib/libhpcsim.a -lm -o "../$target"
    "../$target" -max_total_time="$seconds" -timeout=20 -artifact_prefix="../$target-" "$target" \
        >"../$target.log" 2>&1 &
    jobs+=($!)
done
failed=0
for job in "${jobs[@]}"; do wait "$job" || failed=1; done
tail -n 1 ../{xyz,table,checkpoint,any,eam,gsd}.log
exit $failed
