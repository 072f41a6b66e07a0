#!/usr/bin/env bash
# Runs clang-tidy on every source file. usage: tidy.sh BUILD_FOLDER
set -euo pipefail
build=$1

flags=(-D_GNU_SOURCE -Iinclude -Ilib "-I$build/lib" -Isrc -Itests -DHPCSIM_VERSION='"0"' -DTEST_DATA='"."'
    -DPYTHON_PEERS='"."')
toolkit=$(grep -m 1 -oP -- '-isystem\K\S*cuda\S*(?=.*-DARCHITECTURE)' "$build/build.ninja" || true)
without=(-not -path tests/gpu/runtime.c)
[[ -z $toolkit ]] || { flags+=("-isystem$toolkit" -DARCHITECTURE=75); without=(); }
read -ra packages <<<"$(pkg-config --cflags-only-I mpich libpng | sed 's/-I/-isystem /g')"

# A kernel that is built for several instruction sets is checked as one of them.
tidy_one() {
    local file=$1 isa=() checks=()
    case $(grep -oE "lib(sse2|avx2|avx512)(_wide)?\.a\.p/[a-z0-9_]*_$(basename "$file")\.o" "$build/build.ninja" | sort | head -n 1) in
    libavx2*) isa=(-DHPC_ISA_AVX2 -mavx2 -mfma) ;;
    libavx512*) isa=(-DHPC_ISA_AVX512 -march=skylake-avx512) ;;
    libsse2*) isa=(-DHPC_ISA_SSE2) ;;
    esac
    [[ $file != *neon* ]] || isa=(-DHPC_ISA_NEON --target=aarch64-linux-gnu)
    # The path analysis is kept for the C library: it is slow, and takes cmocka's assertions to return.
    [[ $file == lib/*.c ]] || checks=('--checks=-clang-analyzer-*')
    clang-tidy --quiet "${checks[@]}" "$file" -- "${@:2}" "${isa[@]}" 2>&1 | { grep -v 'warnings\? generated' || true; }
    return "${PIPESTATUS[0]}"
}
export -f tidy_one
export build

find lib src examples tests -name '*.c' "${without[@]}" -print0 |
    xargs -0 -P "$(nproc)" -I{} bash -c 'tidy_one "$@"' - {} -std=c11 -fopenmp -DWITH_PNG -DWITH_ZLIB "${flags[@]}" "${packages[@]}"

if [[ -n $toolkit ]]; then
    tidy_one lib/cuda/plugin.cpp -std=c++17 "${flags[@]}" -include tests/gpu/builtins.h
else
    echo "not run: clang-tidy on the CUDA plugin and its stand-in, for want of the toolkit"
fi
