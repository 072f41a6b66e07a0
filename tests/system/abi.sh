#!/usr/bin/env bash
# Compares the library with the released ABI, and shows that the comparison can fail.
# usage: abi.sh LIBHPCSIM [FILE], which also records the present ABI in that file
library=$(realpath "$1") record=${2:+$(realpath "$2")}
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need abidw abidiff
baseline=$source_root/tests/data/release-1.1/libhpcsim.abi
[[ $(uname -m) == x86_64 ]] || exit 77
readelf -S "$library" >sections
grep -q debug_info sections || { echo "the library was built without -Ddebug=true"; exit 77; }

abidw --headers-dir "$source_root/include" --drop-private-types --exported-interfaces-only --no-corpus-path \
    --no-comp-dir-path --no-show-locs --no-elf-needed --type-id-style hash "$library" >present.abi
[[ -z $record ]] || cp present.abi "$record"

# Functions and enum values may be added. A struct that grows is reported.
compatible() {
    abidiff --no-added-syms "$1" present.abi
}
compatible "$baseline"

for change in "s/'HPC_VIRIAL' value='2'/'HPC_VIRIAL' value='9'/" 's/particle_sim_step/particle_sim_leap/g' \
    "/layout-offset-in-bits='128'/s/128/136/"; do
    sed "$change" "$baseline" >changed.abi
    if compatible changed.abi >said; then echo "abidiff misses $change"; false; fi
done
