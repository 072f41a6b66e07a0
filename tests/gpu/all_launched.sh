#!/usr/bin/env bash
# Fails if the tests have left out a kernel of the plugin. usage: all_launched.sh BUILD_FOLDER
set -euo pipefail
cd "$1/tests/gpu"
grep -ohP '^DEFINE_KERNEL\(\w+, "\K\w+' kernels_*.c | sort >kernels.log
missing=$(sort -u launched.log | comm -23 kernels.log -)
[[ -z $missing ]] || { echo "No test has launched these kernels:"; c++filt <<<"$missing"; exit 1; }
echo "The tests have launched all $(wc -l <kernels.log) kernels of the GPU plugin."
