/* The hpcsim command. */
#include "command/check.h"
#include "command/files.h"
#include "command/formats.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/simulate.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

static int show_info(void) {
    const char *in_use = hpc_dgemm_kernel();
    say("libhpcsim        %s\n", hpc_version());
    say("CPU              %s\n", hpc_explain(HPC_TOPIC_CPU));
    say("instruction set  %s\n", hpc_explain(HPC_TOPIC_ISA));
    say("dgemm kernel     %s, the fastest for that set\nall kernels     ", in_use);
    for (int k = 0; hpc_dgemm_kernel_name(k); k++)
        say(" %s%s", hpc_dgemm_kernel_name(k),
            hpc_dgemm_set_kernel(hpc_dgemm_kernel_name(k)) == HPC_OK ? "" : "(unusable)");
    say("\nthreads          %s\n", hpc_explain(HPC_TOPIC_THREADS));
    say("GPU              %s\n", hpc_explain(HPC_TOPIC_GPU));
    return 0;
}

static int convert(const options *o) {
    const file_kind kind = kind_of_output(o);
    if (kind == UNKNOWN_FILE) {
        complain("the ending of %s names no format; use .xyz, .csv, .tsv, .txt, .ckpt, .gsd, .data "
                 "or .dump, or give --to",
                 o->output);
        return EXIT_USAGE;
    }
    particle_sim *sim = NULL;
    const bool good = !is_first_rank() || (read_input(o, &sim) && write_output(o, sim));
    if (good && is_first_rank())
        warn_of_losses(sim, o->output, kind, true);
    particle_sim_destroy(sim);
    return !on_all_ranks(good);
}

int main(int argc, char **argv) {
    /* So that a file size limit is a failed write like any other. */
    (void)signal(SIGXFSZ, SIG_IGN);
    if (!ranks_start()) {
        ranks_stop();
        return 1;
    }
    options o;
    const parsing parsed = parse_options(argc, argv, &o);
    int status = parsed == NOT_PARSED ? EXIT_USAGE : 0;
    if (parsed == PARSED)
        warn_of_endings(&o);
    if (parsed == PARSED)
        status = o.command == INFO      ? show_info()
                 : o.command == CHECK   ? check_machine()
                 : o.command == CONVERT ? convert(&o)
                                        : simulate(&o);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write to standard output: %s", strerror(errno));
        status = 1;
    }
    ranks_stop();
    return status;
}
