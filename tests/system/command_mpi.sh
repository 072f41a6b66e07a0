#!/usr/bin/env bash
# hpcsim-mpi writes what hpcsim does, and resumes on another number of ranks.
# usage: command_mpi.sh HPCSIM HPCSIM_MPI MPIEXEC
hpcsim=$(realpath "$1") hpcsim_mpi=$(realpath "$2") mpiexec=$3
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

"$hpcsim" particles -n 3000 --steps 60 -o serial.txt >said
says 'ranks = 2' "$mpiexec" -n 2 "$hpcsim_mpi" particles -n 3000 --steps 55 -o ranks.txt --checkpoint gas.ckpt
says 'ranks = 3' "$mpiexec" -n 3 "$hpcsim_mpi" particles --resume gas.ckpt --steps 60 -o ranks.txt
cmp serial.txt ranks.txt

"$hpcsim" nbody -n 200 --steps 0 -o start.csv >said
"$hpcsim" nbody -i start.csv --precision portable --steps 20 -o serial.xyz >said
"$mpiexec" -n 2 "$hpcsim_mpi" nbody -i start.csv --precision portable --steps 20 -o ranks.xyz >said
cmp serial.xyz ranks.xyz
fails 1 'cannot open' "$mpiexec" -n 2 "$hpcsim_mpi" nbody -i absent.csv

# The launcher of another MPI only sets its variables, and each copy finds itself alone.
for launched in OMPI_COMM_WORLD_SIZE=2 PMI_SIZE=2; do
    fails 1 'built for another MPI' env "$launched" "$hpcsim_mpi" particles -n 10 -o lone.txt
    [[ ! -e lone.txt ]]
done
