#!/usr/bin/env bash
# Older processors and aarch64, under qemu-user: the right kernels, and the same bits.
# usage: emulated_cpus.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need qemu-x86_64 qemu-aarch64 aarch64-linux-gnu-gcc
[[ $(uname -m) == x86_64 ]] || exit 77

# The sphere and the melt start from files, since the C library's sin and cbrt differ by platform.
"$hpcsim" nbody -n 130 --steps 0 -o sphere.csv >said
"$hpcsim" particles --model melt -n 256 --steps 0 -o melt.xyz >said
results() {
    "$@" particles -n 1000 --steps 200 --every 200 -o gas.xyz >said
    "$@" particles --model melt -i melt.xyz --steps 10 -o melted.xyz >said
    "$@" nbody -i sphere.csv --precision portable --steps 5 -o stars.xyz >said
    "$@" particles --model melt -i melt.xyz --precision mixed --steps 10 -o mixed.xyz >said
    "$@" particles --model melt -i melt.xyz --precision ordered --steps 10 -o ordered.xyz >said
    "$@" nbody -i sphere.csv --time 0.01 --steps 1 -o orbits.xyz >said
    cat gas.xyz melted.xyz mixed.xyz ordered.xyz stars.xyz orbits.xyz
}
results "$hpcsim" >native

for case in qemu64:sse2:sse2-4x4 SandyBridge:sse2:sse2-4x4 Haswell:avx2:avx2-12x4; do
    IFS=: read -r cpu isa kernel <<<"$case"
    emulator=(qemu-x86_64 -cpu "$cpu")
    says "instruction set  $isa," "${emulator[@]}" "$hpcsim" info 2>warnings
    says "from the kernel $kernel" "${emulator[@]}" "$(dirname "$hpcsim")/../examples/dgemm" 2>warnings
    results "${emulator[@]}" "$hpcsim" 2>warnings | cmp - native
done

cat >cross.ini <<'INI'
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
INI
meson setup arm "$source_root" --cross-file cross.ini -Dwerror=true -Dauto_features=disabled -Dprograms=enabled >said
ninja -C arm src/hpcsim >said || { cat said; false; }
results qemu-aarch64 -L /usr/aarch64-linux-gnu arm/src/hpcsim | cmp - native
