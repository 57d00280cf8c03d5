#include "cli/hints.h"

#include <errno.h>
#include <strings.h>
#include <unistd.h>

static bool has_extension(const char *path, const char *extension, size_t length)
{
    const size_t end = strlen(path) - (path_has_suffix(path, ".gz") ? strlen(".gz") : 0);
    return end > length && path[end - length - 1] == '.' &&
           strncasecmp(path + end - length, extension, length) == 0;
}

/* The name of the output does not choose among the formats that --format has a default for. */
static void hint_at_format(const Session *session, const Option *format, const char *path)
{
    for (const char *choice = format->value; *choice;) {
        const size_t length = strcspn(choice, "|");
        const bool is_fasta = strncmp(choice, "fasta", length) == 0;
        if (strncmp(choice, format->fallback, length) != 0 &&
            (has_extension(path, choice, length) || (is_fasta && has_extension(path, "fa", 2))))
            job_note(session->job,
                     "%s gets --format %s, the default; add --format %.*s to match its name", path,
                     format->fallback, (int)length, choice);
        choice += length + (choice[length] == '|');
    }
}

void hints_print(const Session *session)
{
    const GlobalSettings *global = &session->global;
    for (const Option *option = session->own_options.table; global->output && option->name;
         option++)
        if (strcmp(option->name, "format") == 0 && option->fallback &&
            !session_given(session, "format"))
            hint_at_format(session, option, global->output);
    /* It may not be needed, or not until hours have passed. */
    if (global->tmp_dir && access(global->tmp_dir, W_OK | X_OK) != 0)
        job_warn(session->job, "--tmp-dir %s: %s; the run will fail if it needs that folder",
                 global->tmp_dir, strerror(errno));
    if (global->memory && global->memory < MIB)
        job_note(session->job, "--memory without a unit is in bytes; write 500M or 8G");
}
