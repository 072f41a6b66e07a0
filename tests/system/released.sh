#!/usr/bin/env bash
# The Fortran module and the command's options of release 1.1 are still served.
# usage: released.sh HPCSIM LIBHPCSIM
hpcsim=$(realpath "$1") library=$(realpath "$2")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need gfortran
released=$source_root/tests/data/release-1.1

# An option may gain choices after those that it had.
while read -r command option; do
    "$hpcsim" "$command" --help >said
    grep -qF -- " $option" said || { echo "hpcsim $command has lost $option"; false; }
done <"$released/options.txt"

# usage: declarations MODULE; its functions and types as C sees them, and its constants
declarations() {
    gfortran -fc-prototypes -fsyntax-only "$1" | tr -d '\n' | sed -E 's/(\);|\} \w+;)/\1\n/g' | grep -E '^(typedef|[a-z ]+\*?(hpc|particle_sim)_)'
    grep -oP 'HPC_\w+ = \d+' "$1"
}
declarations "$source_root/fortran/hpcsim.f90" | sort >present
declarations "$released/hpcsim.f90" | sort >old
(($(wc -l <old) > 100))
[[ -z $(comm -23 old present | tee /dev/stderr) ]]

gfortran "$released/hpcsim.f90" "$source_root/examples/liquid.f90" "$library" -o liquid
says '^Ar after 2000 steps' env LD_LIBRARY_PATH="$(dirname "$library")" ./liquid
