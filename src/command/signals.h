/* Stopping a run between two steps. */
#ifndef COMMAND_SIGNALS_H
#define COMMAND_SIGNALS_H

/* Ctrl-C, SIGTERM and SIGHUP are noted. After that, Ctrl-C or SIGTERM ends the program at once. */
void catch_signals(void);

/* The first one noted, or 0. */
int caught_signal(void);

/* The same, as an interrupt callback. */
int has_caught_signal(void *unused);

#endif
