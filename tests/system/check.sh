#!/usr/bin/env bash
# hpcsim check passes where the bits are right, and fails where they are not.
# usage: check.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

# The build's own plugin lies beside the library, so the stand-in needs a library beside it too.
if [[ ${NEEDS_GPU:-} == stand-in ]]; then
    cp "$(dirname "$hpcsim")/../lib/libhpcsim.so.1" "$(dirname "$STAND_IN_LOG")/libhpcsim-cuda.so" .
    export LD_PRELOAD=$PWD/libhpcsim.so.1
elif [[ ${NEEDS_GPU:-} == real ]] && "$hpcsim" info | grep -E 'no CUDA (driver|device)'; then
    exit 77
fi

says 'Every result has the bits' "$hpcsim" check
grep -qE '^serial +generic +24 of 24 +[0-9]' said
grep -qE '^OpenMP +[a-z0-9]+ +25 of 25' said
[[ -z ${NEEDS_GPU:-} ]] || grep -qE '^CUDA +20 of 20' said
if [[ ${NEEDS_GPU:-} == stand-in ]]; then
    STAND_IN_DEVICE=inexact fails 1 '' sh -c "'$hpcsim' check >&2"
    grep -q 'melt: .*failed its self-check' errors
    grep -q 'SOME RESULTS ARE WRONG' errors
fi
