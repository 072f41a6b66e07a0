#!/usr/bin/env bash
# Runs Netlib's level 3 testers with the drop-in preloaded, on every instruction set.
# usage: netlib.sh LIBHPCSIM_BLAS
library=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

testers=/usr/lib/$(cc -print-multiarch)/blas
need "$testers/xblat3d"

exports=$(nm -D --defined-only "$library" | awk '{print $3}' | sort | xargs)
[[ $exports == "cblas_dgemm dgemm_" ]] || { echo "exports: $exports"; exit 1; }

# usage: run TESTER INPUT SYMBOL
run() {
    rm -f bindings.*
    LD_LIBRARY_PATH=$testers LD_PRELOAD=$library LD_DEBUG=bindings LD_DEBUG_OUTPUT=bindings \
        "$testers/$1" <"$testers/$2"
    grep -q "$1 .* to $library .*\`$3'" bindings.*
}

for isa in generic sse2 avx2 avx512; do
    export HPCSIM_ISA=$isa
    run xblat3d dblat3.in dgemm_
    grep 'DGEMM  PASSED THE TESTS OF ERROR-EXITS' dblat3.out
    grep 'DGEMM  PASSED THE COMPUTATIONAL TESTS' dblat3.out
    run xdcblat3 din3 cblas_dgemm >cblat3.out
    for part in 'TESTS OF ERROR-EXITS' 'COLUMN-MAJOR COMPUTATIONAL' 'ROW-MAJOR    COMPUTATIONAL'; do
        grep "cblas_dgemm  PASSED THE $part" cblat3.out
    done
    if grep -E 'FAIL|SUSPECT|\*\*\*\*' dblat3.out cblat3.out; then exit 1; fi
done
