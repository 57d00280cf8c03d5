/* The memory that a command line will need. A refusal comes from one step, which knows nothing of
 * the later ones; without this, a user would raise the cap once for each. */
#ifndef KMERD_CLI_FORECAST_H
#define KMERD_CLI_FORECAST_H

#include "cli/session.h"

/* After the cap refused a step: an amount that should see the whole run through. It judges by
 * samples of the files, so of a pipe it knows only what that step needed. */
uint64_t forecast_memory(Session *session);

#endif
