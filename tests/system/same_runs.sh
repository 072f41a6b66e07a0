# shellcheck shell=bash disable=SC2154
# `results COMMAND...` prints runs that are the same everywhere, and `native` holds those of $hpcsim.

# The sphere and the melt start from files, since the C library's sin and cbrt differ by platform.
"$hpcsim" nbody -n 130 --steps 0 -o sphere.csv >said
"$hpcsim" particles --model melt -n 256 --steps 0 -o melt.xyz >said
results() {
    "$@" particles -n 1000 --steps 200 --every 200 -o gas.xyz >said
    "$@" particles --model melt -i melt.xyz --steps 10 -o melted.xyz >said
    "$@" nbody -i sphere.csv --precision portable --steps 5 -o stars.xyz >said
    "$@" particles --model melt -i melt.xyz --precision mixed --steps 10 -o mixed.xyz >said
    "$@" particles --model melt -i melt.xyz --precision ordered --steps 10 -o ordered.xyz >said
    "$@" nbody -i sphere.csv --time 0.01 --steps 1 -o orbits.xyz >said
    cat gas.xyz melted.xyz mixed.xyz ordered.xyz stars.xyz orbits.xyz
}
results "$hpcsim" >native
