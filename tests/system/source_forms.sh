#!/usr/bin/env bash
# The committed tree as a release archive, and as a subproject from a git URL, built with clang.
# usage: source_forms.sh
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need git clang
git clone -q "$source_root" clone 2>said || { echo "not a git checkout"; exit 77; }
bare=(-Dopenmp=disabled -Dmpi=disabled -Dcuda=disabled)

meson setup clone/build clone "${bare[@]}" >said
meson dist -C clone/build --no-tests --formats gztar >said
tar xf clone/build/meson-dist/hpcsim-*.tar.gz
meson setup unpacked hpcsim-*/ "${bare[@]}" >said || { cat said; false; }
# The archive is the checkout, so one build serves both.
diff -r -x .git -x build clone hpcsim-*/

mkdir -p host/subprojects
cp "$source_root"/examples/{check.h,particles.c} host/
printf '[wrap-git]\nurl = file://%s/clone\nrevision = head\n[provide]\ndependency_names = hpcsim\n' \
    "$scratch" >host/subprojects/hpcsim.wrap
cat >host/meson.build <<'MESON'
project('host', 'c')
executable('particles', 'particles.c',
  dependencies: [dependency('hpcsim'), meson.get_compiler('c').find_library('m')])
MESON
CC=clang meson setup host/build host --force-fallback-for=hpcsim -Dwerror=true -Dhpcsim:tests=enabled \
    -Dhpcsim:mpi=disabled -Dhpcsim:cuda=disabled >said || { cat said; false; }
ninja -C host/build particles subprojects/hpcsim/tests/test_{blas,same_bits,gravity,host} >said || { cat said; false; }
host/build/particles
meson test -C host/build --no-rebuild --print-errorlogs hpcsim:{blas,same_bits,gravity,host}
