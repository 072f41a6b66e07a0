#!/usr/bin/env bash
# The portable sources need nothing of glibc's, nor the kernel's headers.
# usage: musl.sh BUILD_FOLDER
build=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need musl-gcc
musl-gcc -std=c11 -D_GNU_SOURCE -DHPCSIM_VERSION='""' -fopenmp -fsyntax-only -Werror=implicit-function-declaration \
    -I"$source_root/include" -I"$source_root/lib" -I"$build/lib" "$source_root"/lib/{blas,core,cuda,io,sim,state,step}/*.c
