#!/usr/bin/env bash
# The committed tree as a release archive built with clang, and as a subproject from a git URL.
# usage: source_forms.sh
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need git clang
git clone -q "$source_root" clone 2>said || { echo "not a git checkout"; exit 77; }
bare=(-Dopenmp=disabled -Dmpi=disabled -Dcuda=disabled)

meson setup clone/build clone "${bare[@]}" >said
meson dist -C clone/build --no-tests --formats gztar >said
tar xf clone/build/meson-dist/hpcsim-*.tar.gz
CC=clang meson setup with_clang hpcsim-*/ -Dwerror=true -Dmpi=disabled -Dcuda=disabled >said
ninja -C with_clang tests/test_{blas,same_bits,gravity,host} >said || { cat said; false; }
meson test -C with_clang --no-rebuild --print-errorlogs blas same_bits gravity host

mkdir -p host/subprojects
cp "$source_root"/examples/{check.h,particles.c} host/
printf '[wrap-git]\nurl = file://%s/clone\nrevision = head\n[provide]\ndependency_names = hpcsim\n' \
    "$scratch" >host/subprojects/hpcsim.wrap
cat >host/meson.build <<'MESON'
project('host', 'c')
executable('particles', 'particles.c',
  dependencies: [dependency('hpcsim'), meson.get_compiler('c').find_library('m')])
MESON
meson setup host/build host --force-fallback-for=hpcsim "${bare[@]/-D/-Dhpcsim:}" >said
ninja -C host/build particles >said || { cat said; false; }
host/build/particles
