/* What the command says about itself. */
#ifndef COMMAND_HELP_H
#define COMMAND_HELP_H

void show_overview(void);
void show_help(int c);

#endif
