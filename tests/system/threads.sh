#!/usr/bin/env bash
# Threads where the system limits them, and in a child that loads the library after a fork.
# usage: threads.sh HPCSIM LIBHPCSIM
hpcsim=$(realpath "$1") library=$(realpath "$2")
# shellcheck source=tests/system/common.sh
source "$(dirname "$0")/common.sh"

says 'threads  *2, .*OMP_THREAD_LIMIT' env OMP_THREAD_LIMIT=2 HPCSIM_NUM_THREADS=5 "$hpcsim" info

run=("$hpcsim" nbody -n 2000 --steps 2 --backend openmp)
"${run[@]}" -t 1 -o alone.csv >said
for stack in "" 64M; do
    (
        ulimit -s 8192 -v 30000
        env ${stack:+OMP_STACKSIZE=$stack} "${run[@]}" -t 4 -o limited.csv >said 2>errors
    )
    cmp alone.csv limited.csv
    if grep libgomp errors; then false; fi
done

cat >host.c <<'C'
#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

static double x[1 << 20];

int main(int argc, char **argv) {
    int status = -1, team = 0;
#pragma omp parallel num_threads(3) reduction(+ : team)
    team++;
    if (team == 3 && argc == 2 && fork() == 0) {
        void *library = dlopen(argv[1], RTLD_NOW);
        int (*set_threads)(int) = dlsym(library, "hpc_set_threads");
        int (*pearson)(long, double *, double *, double *) = dlsym(library, "hpc_pearson");
        double r = 0;
        x[5] = 1;
        alarm(20);
        _exit(set_threads(3) || pearson(1 << 20, x, x, &r) || r < 0.999);
    }
    wait(&status);
    return status != 0;
}
C
cc -fopenmp host.c -ldl -o host
./host "$library"

# A library with "omp" in its path is no OpenMP runtime, so a child that was forked before any team
# may have its threads.
mkdir computing
echo 'int nothing;' | cc -shared -fPIC -x c - -o computing/libnothing.so
cat >forks.c <<'C'
#include <hpcsim.h>
#include <sys/wait.h>
#include <unistd.h>
int main(void) {
    int status = -1;
    if (fork() == 0)
        _exit(hpc_set_threads(3) || hpc_threads() != 3);
    wait(&status);
    return status != 0;
}
C
linking=(-I"$source_root/include" "$library" "-Wl,-rpath,$(dirname "$library")")
cc forks.c -Wl,--no-as-needed "$PWD/computing/libnothing.so" "${linking[@]}" -o forks
./forks

# A mask that shrinks after a team has run, whichever runtime has seen the old one.
cat >confined.c <<'C'
#define _GNU_SOURCE
#include <dirent.h>
#include <hpcsim.h>
#include <sched.h>
#include <stdlib.h>
static double x[1 << 20];
int main(void) {
    cpu_set_t one;
    double r = 0;
    x[5] = 1;
    if (hpc_pearson(1 << 20, x, x, &r))
        return 1;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *task; (task = readdir(tasks));)
        sched_setaffinity(atoi(task->d_name), sizeof one, &one);
    return hpc_threads() != 1;
}
C
cc confined.c "${linking[@]}" -o confined
for runtime in "" $(find /usr/lib -name 'libomp.so.*' | head -1); do
    for binding in false true; do
        env -u HPCSIM_NUM_THREADS LD_PRELOAD="$runtime" OMP_PROC_BIND=$binding ./confined
    done
done
