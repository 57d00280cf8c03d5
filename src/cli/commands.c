#include "cli/commands.h"

#include "cli/suggest.h"

#include <string.h>

#define COMMAND(name) extern const Command command_##name;
#include "command_list.h"
#undef COMMAND

const Command *const all_commands[] = {
#define COMMAND(name) &command_##name,
#include "command_list.h"
#undef COMMAND
    NULL};

const Command *command_find(Job *job, int count, char **arguments, int *next)
{
    const char *first = arguments[*next], *second = *next + 1 < count ? arguments[*next + 1] : "";
    const size_t length = strlen(first);
    char seconds[128] = "";
    Suggestion nearest = suggestion_for(first, length);
    for (const Command *const *command = all_commands; *command; command++) {
        const char *name = (*command)->name;
        suggestion_offer(&nearest, name);
        if (strcspn(name, " ") != length || strncmp(name, first, length) != 0)
            continue;
        if (!name[length] || strcmp(name + length + 1, second) == 0) {
            *next += name[length] ? 2 : 1;
            return *command;
        }
        const size_t used = strlen(seconds);
        snprintf(seconds + used, sizeof seconds - used, "%s'%s'", used ? " or " : "", name);
    }
    if (*seconds)
        job_set_error(job, true, "'%s' needs a second word: %s", first, seconds);
    else if (nearest.best)
        job_set_error(job, true, "unknown command '%s'; did you mean '%s'?", first, nearest.best);
    else
        job_set_error(job, true, "unknown command '%.200s'", first);
    return NULL;
}

bool command_is_first_word(const char *word)
{
    for (const Command *const *command = all_commands; *command; command++)
        if (strncmp((*command)->name, word, strlen(word)) == 0 &&
            (*command)->name[strlen(word)] == ' ')
            return true;
    return false;
}
