#!/usr/bin/env bash
# Installs, moves the prefix, and builds programs against it as strangers would.
# usage: install.sh BUILD_FOLDER
build=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need cmake c++
meson install -C "$build" --no-rebuild --quiet --destdir "$scratch/staged"
mv "$(dirname "$(dirname "$(find staged -name hpcsim.h)")")" moved
libdir=$(dirname "$(find "$scratch/moved" -name libhpcsim.a)")
[[ $libdir != */lib64 || ! -f /etc/debian_version ]]
export PKG_CONFIG_PATH=$libdir/pkgconfig
examples=$source_root/examples
moved/bin/hpcsim --version
[[ -f moved/include/hpcsim.f90 ]]
for option in $(moved/bin/hpcsim particles --help | grep -oE -- '^ +(-., )?--[a-z-]+' | grep -oE -- '--.*'); do
    grep -qF -- "${option//-/\\-}\\fR" moved/share/man/man1/hpcsim.1
done

cc -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only -x c moved/include/hpcsim.h
c++ -std=c++11 -pedantic -Wall -Wextra -Werror -fsyntax-only -x c++ moved/include/hpcsim.h

needed=$(readelf -d "$libdir/libhpcsim.so" | awk '/NEEDED/ {print $NF}')
[[ -n $needed && -z $(awk '!/^\[(lib(c|m|gomp|omp|dl|pthread)\.so|ld-linux)/' <<<"$needed") ]]
says 'SONAME.*libhpcsim.so.1\]' readelf -d "$libdir/libhpcsim.so"
diff <(nm -D --defined-only "$libdir/libhpcsim.so" | awk '$2 != "A" {sub(/@.*/, ""); print $3}' | sort) \
    <(grep -hoP '^HPC_API .*?\K\w+(?=\()' moved/include/hpcsim/*.h | sort)
[[ -z $(nm -g --defined-only "$libdir/libhpcsim.a" | awk 'NF == 3 && $3 !~ /^(hpc_|particle_sim_|DW\.ref)/') ]]
[[ -z $(nm -D --undefined-only "$libdir/libhpcsim.so" |
    awk '$2 ~ /^(_?exit|abort|__assert_fail|f?printf|f?puts|perror|setlocale|signal|sigaction|omp_set_.*)(@|$)/') ]]

read -ra shared <<<"$(pkg-config --cflags --libs hpcsim)"
read -ra static <<<"$(pkg-config --cflags --libs --static hpcsim)"
cc "$examples/gravity.c" "${shared[@]}" -lm -o shared
LD_LIBRARY_PATH=$libdir ./shared
cc "$examples/gravity.c" "${static[@]/-lhpcsim/-l:libhpcsim.a}" -o static
./static

cat >blas.c <<'C'
void cblas_dgemm(int, int, int, int, int, int, double, const double *, int, const double *, int,
                 double, double *, int);
int main(void) {
    double a = 6, b = 7, c = 0;
    cblas_dgemm(102, 111, 111, 1, 1, 1, 1, &a, 1, &b, 1, 0, &c, 1);
    return c != 42;
}
C
read -ra blas <<<"$(pkg-config --libs hpcsim-blas)"
cc blas.c "${blas[@]}" -o blas
LD_LIBRARY_PATH=$libdir ./blas
sed 's/&a, 1,/\&a, 0,/; s/c != 42/c != 0/' blas.c >bad_lda.c
cc bad_lda.c "${blas[@]}" -o bad_lda
LD_LIBRARY_PATH=$libdir fails 0 'DGEMM  parameter number  8' ./bad_lda

mkdir consumer
cat >consumer/CMakeLists.txt <<CMAKE
cmake_minimum_required(VERSION 3.16)
project(consumer C)
foreach(range 1.0...<1.1 1.0...1.1 1.0...<$(pkg-config --modversion hpcsim) 2.0...3.0)
  find_package(hpcsim \${range} QUIET)
  if(hpcsim_FOUND)
    message(FATAL_ERROR "\${range} is accepted")
  endif()
endforeach()
find_package(hpcsim 1.0...<2 REQUIRED)
find_package(hpcsim 1.0 REQUIRED)
file(GENERATE OUTPUT soname CONTENT "\$<TARGET_SONAME_FILE_NAME:hpcsim::hpcsim>")
foreach(kind hpcsim static)
  add_executable(with_\${kind} $examples/dgemm.c)
  target_link_libraries(with_\${kind} hpcsim::\${kind})
endforeach()
CMAKE
cmake -S consumer -B consumer/build -DCMAKE_PREFIX_PATH="$scratch/moved" >said
cmake --build consumer/build >said
consumer/build/with_hpcsim
consumer/build/with_static
[[ $(<consumer/build/soname) == libhpcsim.so.1 ]]

has_mpi() {
    echo '#include <mpi.h>' | "mpicc.$1" -E -x c - >/dev/null 2>&1
}

# Every C block in the manual is a whole program.
awk '/^```c$/ {file = "manual" ++n ".c"; next} /^```/ {file = ""} file {print > file}' \
    "$source_root/README.md" "$source_root"/docs/*.md
for program in manual*.c; do
    compiler=cc
    if grep -q hpcsim_mpi "$program"; then
        compiler=mpicc.mpich
        has_mpi mpich || continue
    fi
    $compiler -std=c11 -Wall -Wextra -Werror "$program" "${shared[@]}" -lm -o manual
    LD_LIBRARY_PATH=$libdir ./manual
done

# One installed library serves both MPIs, with the same bits.
export LD_LIBRARY_PATH=$libdir OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
for mpi in mpich openmpi; do
    has_mpi $mpi || { echo "not run: $mpi or its headers are not installed"; continue; }
    mpicc.$mpi -std=c99 -Wall -Wextra -Werror "$examples/mpi.c" "${shared[@]}" -o mpi
    says 'on 1 ranks' mpiexec.$mpi -n 1 ./mpi
    says "^$(sed 's/1 ranks/2 ranks/' said)$" mpiexec.$mpi -n 2 ./mpi
done
