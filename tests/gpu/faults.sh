#!/usr/bin/env bash
# The stand-in finds each kind of fault, and the translator refuses what it does not know.
# usage: faults.sh NVCC RUNTIME_ARCHIVE
nvcc=$1 runtime=$(realpath "$2")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/../system/common.sh"
translate=(python3 -B "$source_root/tests/gpu/translate.py" . kernels.c)

"$nvcc" -c --keep --default-stream=per-thread "$source_root/tests/gpu/faults.cu"
"${translate[@]}"
cc -c -I"$source_root/tests" kernels.c
c++ faults.o kernels.o "$runtime" -pthread -o faults
./faults none
fails 70 'a host pointer' ./faults host
fails 70 'past the end' ./faults end
fails 70 'misaligned' ./faults misaligned
fails 70 'has not been written' ./faults unwritten
fails 70 'a race in global memory' ./faults race
fails 70 'shared memory' ./faults barrier
fails 70 'device fault' ./faults divergent
fails 70 'beyond the limits' ./faults threads
fails 70 'from the stack' ./faults stack

cp faults.ptx sound
for instruction in 'sin.approx.f32 %f1, %f1;' 'add.rz.f64 %fd1, %fd1, %fd1;' 'mul.f64 %fd1, %fd1, %fd1;'; do
    sed "s/ret;/$instruction ret;/" sound >faults.ptx
    fails 1 "${instruction%% *}" "${translate[@]}"
done
