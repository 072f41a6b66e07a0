#!/usr/bin/env bash
# The Fortran module has all of the header, and its example runs.
# usage: fortran.sh LIBHPCSIM
library=$(realpath "$1")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

need gfortran
module=$source_root/fortran/hpcsim.f90
cc -E -P "$source_root/include/hpcsim.h" | tr '\n' ' ' >header
gfortran -std=f2018 -Wall -Wextra -Wconversion -Werror "$module" "$source_root/examples/liquid.f90" "$library" -o liquid
says '^Ar after 2000 steps' env LD_LIBRARY_PATH="$(dirname "$library")" ./liquid

# The compiler turns the module back into C, where each function must have the header's count and kinds
# of arguments: p for a pointer, d for a double, l for 64 bits and i for less.
kinds() {
    tr -d '\n' | tr ';' '\n' | grep -oP '\b(hpc|particle_sim)_\w+ ?\([^()]*\)$' | sed -E 's/ ?\(/,/; s/\)$//; s/,(void)?$//' |
        awk -F, '{ printf "%s ", $1; for (k = 2; k <= NF; k++)
            printf "%s", ($k ~ /\*|_callback /) ? "p" : ($k ~ /double/) ? "d" : ($k ~ /int64_t|long/) ? "l" : "i"; print "" }' | sort
}
kinds <header >in_header
gfortran -fc-prototypes -fsyntax-only "$module" | sed -E 's/int \(\*(\w+)\)\(\)/void *\1/' | kinds | grep -vE '^hpc_[a-z]*_callback' >in_module
[[ $(wc -l <in_header) == "$(cat "$source_root"/include/hpcsim/*.h | grep -c '^HPC_API')" ]]
diff in_header in_module
diff <(grep -oP 'HPC_\w+ =\s+\d+' header | tr -s ' ' | sort) <(grep -oP 'HPC_\w+ = \d+' "$module" | sort)

grep -oP 'type, bind\(c\) :: \K\w+' "$module" | while read -r type; do
    size=$(grep -A 1 ":: $type$" "$module" | grep -oP 'size = \K\d+')
    printf '#include <hpcsim.h>\n_Static_assert(sizeof(%s) == %s, "");\n' "$type" "$size" |
        cc -I"$source_root/include" -fsyntax-only -x c -
done
