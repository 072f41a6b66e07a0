/* hpcsim check: every instruction set and back end of this machine against the pinned results. */
#ifndef COMMAND_CHECK_H
#define COMMAND_CHECK_H

/* Returns the exit status. It must come before any other call of the library. */
int check_machine(void);

#endif
