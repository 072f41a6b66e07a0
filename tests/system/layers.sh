#!/usr/bin/env bash
# Includes point the way that docs/architecture.md says.
# usage: layers.sh
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

declare -A may_include=(
    [lib/core]="core"
    [lib/simd]="simd core"
    [lib/gemm]="gemm simd core"
    [lib/gravity]="gravity simd core"
    [lib/pairs]="pairs simd core"
    [lib/stats]="stats simd core"
    [lib/domain]="domain core"
    [lib/blas]="gemm"
    [lib/motion]="motion gravity simd core"
    [lib/cuda]="cuda motion pairs gravity simd core"
    [lib/sim]="sim cuda motion domain pairs gravity core"
    [lib/io]="io sim core"
    [src]="bench command common models"
)
checked=0
for folder in "${!may_include[@]}"; do
    while IFS= read -r line; do
        included=${line#*\"}
        [[ " ${may_include[$folder]} " == *" ${included%%/*} "* ]] || { echo "$line"; false; }
        checked=$((checked + 1))
    done < <(grep -rn '^#include "' "$source_root/$folder")
done
((checked > 200))
