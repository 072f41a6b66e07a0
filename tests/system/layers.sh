#!/usr/bin/env bash
# Includes point the way that docs/architecture.md says, and no files call each other in a circle.
# usage: layers.sh LIBHPCSIM_STATIC
archive=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

kernels="neighbours ordered search fixed_point hermite planets encounters kepler gravity space simd core"
terms="cpu step domain state motion $kernels"
declare -A may_include=(
    [lib/core]="simd"
    [lib/simd]="core"
    [lib/gemm]="simd core"
    [lib/stats]="simd core"
    [lib/blas]="gemm"
    [lib/space]="simd core"
    [lib/gravity]="space simd core"
    [lib/neighbours]="space simd core"
    [lib/ordered]="neighbours space simd core"
    [lib/search]="neighbours space simd core"
    [lib/fixed_point]="neighbours space simd core"
    [lib/kepler]="space simd core"
    [lib/encounters]="kepler gravity space core"
    [lib/planets]="encounters kepler gravity space simd core"
    [lib/hermite]="encounters kepler gravity space simd core"
    [lib/motion]="gravity space simd core"
    [lib/state]="motion $kernels"
    [lib/domain]="state space core"
    [lib/step]="domain state motion $kernels"
    [lib/cpu]="step domain state motion $kernels"
    [lib/cuda]="bonded metal dissipative step domain state motion $kernels"
    [lib/io]="domain state kepler core"
    [lib/caller]="$terms"
    [lib/bonded]="$terms"
    [lib/accelerations]="$terms"
    [lib/events]="accelerations $terms"
    [lib/ensembles]="events $terms"
    [lib/pair_terms]="$terms"
    [lib/metal]="pair_terms $terms"
    [lib/grains]="pair_terms $terms"
    [lib/dissipative]="pair_terms $terms"
    [lib/schemes]="accelerations $terms"
    [lib/sim]="io cuda caller bonded ensembles events accelerations $terms"
    [src]="bench command common models pinned"
)
checked=0
for folder in "$source_root"/lib/*/ "$source_root"/src/; do
    name=${folder#"$source_root"/}
    while IFS= read -r line; do
        included=${line#*\"}
        [[ " $(basename "$name") ${may_include[${name%/}]} " == *" ${included%%/*} "* ]] || { echo "$line"; false; }
        checked=$((checked + 1))
    done < <(grep -rnE '^#include "[a-z_]+/' "$folder" || true)
done
((checked > 200))
if grep -rniE 'particle|\bghost' "$source_root/lib/core"; then false; fi

# Core reads the processor through two headers of simd. Only simd has intrinsics or instructions.
if grep -rE '^#include "simd/' "$source_root/lib/core" | grep -vE 'x86/(control|features)|arm/control'; then false; fi
machine_code='\b_mm[0-9]*_|intrin\.h|arm_neon|cpuid\.h|__builtin_(ia32|aarch64)|__asm__[a-z ]*\("[^"]'
grep -rqE "$machine_code" "$source_root/lib/simd/x86"
if grep -rE --exclude-dir=x86 --exclude-dir=arm "$machine_code" "$source_root/lib"; then false; fi

# tsort fails on a circle: among includes, or among the objects that need each other's symbols.
(cd "$source_root/lib" && grep -rE '^#include "' -- *) | sed -E 's/:#include "(.*)".*/ \1/' | tsort >order
nm -A -g "$archive" | awk '{ split($1, place, ":"); file = place[2]; sub(/^.*\//, "", file) }
    $(NF - 1) == "U" { needs[file " " $NF] } $(NF - 1) != "U" { home[$NF] = file }
    END { for (need in needs) { split(need, part, " "); if (part[2] in home) print part[1], home[part[2]] } }' >calls
(($(wc -l <calls) > 200))
tsort calls >order
read -r caller callee <calls
if { cat calls; echo "$callee $caller"; } | tsort >order 2>&1; then echo "a circle goes unnoticed"; false; fi
