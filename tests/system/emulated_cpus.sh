#!/usr/bin/env bash
# Older processors under qemu-user: the right kernels, and the same bits.
# usage: emulated_cpus.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need qemu-x86_64
[[ $(uname -m) == x86_64 ]] || exit 77

# shellcheck source=tests/system/same_runs.sh
source "$source_root/tests/system/same_runs.sh"

for case in qemu64:sse2:sse2-4x4 SandyBridge:sse2:sse2-4x4 Haswell:avx2:avx2-8x6; do
    IFS=: read -r cpu isa kernel <<<"$case"
    emulator=(qemu-x86_64 -cpu "$cpu")
    says "instruction set  $isa," "${emulator[@]}" "$hpcsim" info 2>warnings
    says "from the kernel $kernel" "${emulator[@]}" "$(dirname "$hpcsim")/../examples/dgemm" 2>warnings
    results "${emulator[@]}" "$hpcsim" 2>warnings | cmp - native
done
