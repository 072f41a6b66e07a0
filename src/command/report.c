#include "command/report.h"

#include "command/ranks.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static bool output_is_taken;

void speak_on_standard_error(void) {
    output_is_taken = true;
}

void say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (is_first_rank())
        (void)vfprintf(output_is_taken ? stderr : stdout, format, arguments);
    va_end(arguments);
}

bool complain(const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    show_progress(0, 0, 0);
    if (is_first_rank())
        (void)fprintf(stderr, "hpcsim: %s\n", text);
    return false;
}

bool succeeded(hpc_status status) {
    return status == HPC_OK || complain("%s", hpc_last_error());
}

void show_progress(int64_t done, int64_t total, double seconds_left) {
    static bool shown;
    static double shown_at;
    if (total == 0 ? !shown
                   : seconds_now() < shown_at + 0.2 || !is_first_rank() || !isatty(STDERR_FILENO))
        return;
    const int64_t left = (int64_t)(seconds_left < 1e15 ? seconds_left + 0.5 : 1e15);
    (void)fputs("\r\033[K", stderr);
    if (total > 0)
        (void)fprintf(stderr,
                      "step %" PRId64 " of %" PRId64 " (%.0f%%), %" PRId64 ":%02d:%02d left", done,
                      total, 100.0 * (double)done / (double)total, left / 3600,
                      (int)(left / 60 % 60), (int)(left % 60));
    shown = total > 0;
    shown_at = seconds_now();
}
