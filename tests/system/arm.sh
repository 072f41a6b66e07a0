#!/usr/bin/env bash
# The NEON kernels under qemu-user: the unit tests, the pinned hashes, and loops that do not spill.
# usage: arm.sh HPCSIM
hpcsim=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need qemu-aarch64 aarch64-linux-gnu-gcc apt-get
# shellcheck source=tests/system/same_runs.sh
source "$source_root/tests/system/same_runs.sh"

# Lists of its own let apt fetch cmocka for Arm without adding an architecture to the system.
mkdir -p lists/partial
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State::Lists=$PWD/lists"
    -o Dir::State::Status=/dev/null -o "Dir::Cache=$PWD" -o "APT::Sandbox::User=$(id -un)")
"${apt[@]}" update || true
"${apt[@]}" download libcmocka0 libcmocka-dev || { echo "apt has no cmocka for arm64"; exit 77; }
for package in ./*.deb; do dpkg -x "$package" root; done
libraries=$PWD/root/usr/lib/aarch64-linux-gnu

cat >cross.ini <<INI
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
[properties]
sys_root = '$PWD/root'
pkg_config_libdir = '$libraries/pkgconfig'
[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
INI
tests=(dispatch pinned pinned_1_1 pearson gravity pair_force dgemm prepared portable)
meson setup arm "$source_root" --cross-file cross.ini -Dwerror=true -Dauto_features=disabled -Dprograms=enabled \
    -Dtests=enabled -Dopenmp=enabled >said || { cat said; false; }
ninja -C arm src/hpcsim "${tests[@]/#/tests/test_}" >said || { cat said; false; }

emulator=(qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$libraries" -E OMP_WAIT_POLICY=passive)
says "instruction set  neon," "${emulator[@]}" arm/src/hpcsim info
results "${emulator[@]}" arm/src/hpcsim | cmp - native
HPCSIM_ISA=generic "${emulator[@]}" arm/tests/test_pinned
# The other cases would take many minutes, since long double is emulated twice over.
for chosen in 'dispatch *' 'pinned *' 'pinned_1_1 *' 'pearson *' 'dgemm small_shapes*' 'prepared small_plans*' \
    'portable small*' \
    'gravity coincident*' 'gravity portable_bits*' 'pair_force every_law*' 'pair_force overlaps*'; do
    HPCSIM_TEST_CASES=${chosen#* } says ' OK ' "${emulator[@]}" "arm/tests/test_${chosen% *}"
done

aarch64-linux-gnu-objdump -d --no-show-raw-insn arm/lib/libneon*.p/*.o >code
awk -f "$source_root/tests/system/spills.awk" code
