#include "command/signals.h"

#include "common/numbers.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <unistd.h>

static atomic_int caught;
static atomic_llong caught_at_ms;

/* Launchers pass one signal on twice, to the process and to its group, so a repeat that is quicker
 * than any hand counts as the same one. */
static void note_signal(int number) {
    const long long now_ms = (long long)(1e3 * seconds_now()), echo_ms = 50;
    if (caught == 0) {
        caught_at_ms = now_ms;
        caught = number;
    } else if (number != SIGHUP && now_ms > caught_at_ms + echo_ms) {
        _exit(128 + number);
    }
}

void catch_signals(void) {
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    struct sigaction hangup;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* nohup has asked for the run to go on. */
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
}

int caught_signal(void) {
    return caught;
}

int has_caught_signal(void *unused) {
    (void)unused;
    return caught_signal();
}
