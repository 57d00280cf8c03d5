/* Remarks on a command line that is valid, but is probably not what was meant. */
#ifndef KMERD_CLI_HINTS_H
#define KMERD_CLI_HINTS_H

#include "cli/session.h"

void hints_print(const Session *session);

#endif
