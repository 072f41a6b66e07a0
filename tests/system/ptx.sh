#!/usr/bin/env bash
# No kernel of the plugin moves its data a byte at a time. usage: ptx.sh FOLDER_WITH_PTX
folder=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

cat "$folder"/*.ptx >plugin.ptx
for kernel in pair_sweep gravity_sweep scatter_to_cells build_list sum_slices_in_floats; do
    grep -q "\.entry.*$kernel" plugin.ptx
done
grep -qE 'ld\.global(\.nc)?\.v2\.[fb]64' plugin.ptx
grep -qE 'ld\.shared' plugin.ptx
# A kernel's own parameters include flags of one byte.
bytes='\b(ld|st)(\.(global|local|shared|volatile|nc|v[24]))*\.[bsu]8\b'
grep -qE "$bytes" <<<'ld.global.nc.u8 %rs1, [%rd1];'
if grep -E "\.entry|$bytes" plugin.ptx | grep -B 1 -E "$bytes"; then false; fi
