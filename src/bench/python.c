/* Peers that are Python packages. The helper gets a line for each turn, and answers it
 * when done. */
#include "bench/peers.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static FILE *requests, *answers;

static bool start_helper(void) {
    const char *folder = getenv("HPCSIM_PEERS");
    char python[4096];
    int to[2], from[2];
    (void)snprintf(python, sizeof python, "%s/bin/python", folder ? folder : "");
    if (requests || !folder || access(python, X_OK) != 0 || pipe(to) != 0 || pipe(from) != 0)
        return requests;
    if (fork() == 0) {
        dup2(to[0], STDIN_FILENO), dup2(from[1], STDOUT_FILENO);
        close(to[1]), close(from[0]);
        setenv("OMP_NUM_THREADS", "1", 1), setenv("OPENBLAS_NUM_THREADS", "1", 1);
        execl(python, python, "-B", PYTHON_PEERS, NULL);
        _exit(1);
    }
    (void)signal(SIGPIPE, SIG_IGN);
    close(to[0]), close(from[1]);
    requests = fdopen(to[1], "w");
    answers = fdopen(from[0], "r");
    return requests && answers;
}

/* The count that the task gave, or -1. */
static int64_t ask(python_job *job, int64_t repeats) {
    char answer[128] = "-1";
    (void)fprintf(requests, "%s %s %.17g %" PRId64 "\n", job->task, job->path, job->distance,
                  repeats);
    char *rest = NULL;
    const int64_t count = fflush(requests) == 0 && fgets(answer, sizeof answer, answers)
                              ? strtoll(answer, &rest, 10)
                              : -1;
    job->seconds = rest ? strtod(rest, &rest) : 0;
    job->error = rest ? strtod(rest, NULL) : 0;
    return count;
}

static void run_python(void *context, int64_t repeats) {
    python_job *job = context;
    require(ask(job, repeats) == job->expected, "a Python peer's result is not ours");
}

runner python_runner(python_job *job) {
    const bool present = start_helper() && ask(job, 0) == 0;
    if (!present)
        printf("%s: not found under HPCSIM_PEERS, so not run\n", job->task);
    return (runner){
        .run = present ? run_python : NULL, .context = job, .own_seconds = &job->seconds};
}
