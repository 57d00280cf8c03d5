/* The commands of this build. */
#ifndef KMERD_CLI_COMMANDS_H
#define KMERD_CLI_COMMANDS_H

#include "cli/command.h"

/* In alphabetical order, ending with NULL. */
extern const Command *const all_commands[];

/* The command that starts at arguments[*next], which it steps past; NULL with a usage error. */
const Command *command_find(Job *job, int count, char **arguments, int *next);

/* Whether the word begins a command of two words. */
bool command_is_first_word(const char *word);

#endif
