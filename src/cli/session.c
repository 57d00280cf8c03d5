#include "cli/session.h"

#include "base/memory.h"
#include "cli/commands.h"
#include "seq/lines.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FIELD(name) offsetof(GlobalSettings, name)

const Option global_options[] = {
    {"threads", 't', "N", parse_u32, FIELD(threads), .min = 1, .max = JOB_MAX_THREADS,
     .help = "threads (default: OMP_NUM_THREADS, else the cores allowed)"},
    {"memory", 0, "SIZE", parse_bytes, FIELD(memory),
     .help = "cap on peak resident memory, such as 8G (default: what is safely free)"},
    {"output", 'o', "FILE", parse_string, FIELD(output),
     .help = "write here, whole or not at all; .gz gives BGZF (default: standard output)"},
    {"files-from", 0, "LIST", parse_inputs, FIELD(files_from),
     .help = "also read the files named in LIST, one a line"},
    {"skip-masked", 0, NULL, parse_flag, FIELD(skip_masked), .help = "read lower-case bases as N"},
    {"tmp-dir", 0, "DIR", parse_string, FIELD(tmp_dir),
     .help = "folder for what does not fit in memory (default: TMPDIR, else /tmp)"},
    {"shard", 0, "I/N", parse_shard, FIELD(shard), .max = 65536,
     .help = "do part I of N, for 'kmerd merge'"},
    {"quiet", 'q', NULL, parse_flag, FIELD(quiet), .help = "show no progress and no notes"},
    {"progress", 0, NULL, parse_flag, FIELD(progress),
     .help = "show progress even when standard error is not a terminal"},
    {"timings", 0, NULL, parse_flag, FIELD(timings),
     .help = "print each stage's wall and CPU time to standard error"},
    {"help", 'h', NULL, parse_flag, FIELD(help), .help = "show help"},
    {"version", 0, NULL, parse_flag, FIELD(version),
     .help = "show the version, SIMD tier and libraries"},
    {0},
};

/* `kmerd help census` is `kmerd census --help`, and `kmerd version` is `kmerd --version`. */
static void skip_option_word(Session *session, int count, char **arguments, int *next)
{
    const char *word = *next < count ? arguments[*next] : "";
    bool *flag = strcmp(word, "help") == 0      ? &session->global.help
                 : strcmp(word, "version") == 0 ? &session->global.version
                                                : NULL;
    if (flag) {
        *flag = true;
        ++*next;
    }
}

/* `kmerd simulate --help` names no one command, and gets the overview that lists them. */
static bool asks_about_group(const Session *session, int count, char **arguments, int next)
{
    const char *second = next + 1 < count ? arguments[next + 1] : NULL;
    return command_is_first_word(arguments[next]) &&
           (second ? strcmp(second, "--help") == 0 || strcmp(second, "-h") == 0
                   : session->global.help);
}

static bool parse_into(Session *session, OptionSet sets[2], int count, char **arguments)
{
    Job *job = session->job;
    int next = 1;
    if (!options_parse(job, sets, 1, count, arguments, &next, NULL))
        return false;
    skip_option_word(session, count, arguments, &next);
    if (next == count)
        return true;
    if (asks_about_group(session, count, arguments, next)) {
        session->global.help = true;
        return true;
    }
    const Command *command = session->command = command_find(job, count, arguments, &next);
    if (!command)
        return false;
    sets[1].table = command->options;
    sets[1].settings = memory_alloc(job, 1, command->settings_size);
    return sets[1].settings && options_set_defaults(job, &sets[1]) &&
           options_parse(job, sets, 2, count, arguments, &next, &session->operands);
}

bool session_parse(Session *session, Job *job, int count, char **arguments)
{
    *session = (Session){.job = job, .first_owned_operand = UINT64_MAX};
    OptionSet sets[2] = {{.table = global_options, .settings = &session->global}};
    const bool ok = parse_into(session, sets, count, arguments);
    memory_free(job, sets[0].typed);
    session->own_options = sets[1];
    return ok;
}

static bool add_listed_file(void *context, const Line *line)
{
    Session *session = context;
    /* Spreadsheets and "Copy as path" put quotes around a name. */
    const bool quoted =
        line->length > 2 && line->text[0] == '"' && line->text[line->length - 1] == '"';
    const size_t length = line->length - (quoted ? 2 : 0);
    char *path = memory_alloc(session->job, length + 1, 1);
    if (path && string_list_add(session->job, &session->operands, path)) {
        memcpy(path, line->text + quoted, length);
        return true;
    }
    memory_free(session->job, path);
    return false;
}

bool session_gather(Session *session)
{
    Job *job = session->job;
    const Command *command = session->command;
    if (!options_check_required(job, &session->own_options))
        return false;
    session->first_owned_operand = session->operands.count;
    for (uint64_t i = 0; i < session->global.files_from.count; i++)
        if (!lines_read(job, session->global.files_from.items[i], add_listed_file, session))
            return false;
    session->files = session->operands.items;
    session->file_count = session->operands.count;
    if (session->file_count < command->min_operands)
        return job_fail_usage(job, "%s; usage: kmerd %s %s",
                              session->file_count ? "too few arguments" : "no input given",
                              command->name, command->usage);
    if (session->file_count > command->max_operands)
        return job_fail_usage(job, "unexpected argument '%.200s'; usage: kmerd %s %s",
                              session->files[command->max_operands], command->name, command->usage);
    return true;
}

bool session_each_input(Session *session, bool (*visit)(Session *, const char *, void *),
                        void *context)
{
    for (uint64_t i = 0; i < session->file_count; i++)
        if (!visit(session, session->files[i], context))
            return false;
    for (const Option *option = session->own_options.table; option->name; option++) {
        void *field = (char *)session->own_options.settings + option->offset;
        StringList list = {0};
        if (option->parse == parse_inputs)
            list = *(StringList *)field;
        else if (option->parse == parse_input)
            list = (StringList){.items = field, .count = *(const char **)field != NULL};
        for (uint64_t i = 0; i < list.count; i++)
            if (!visit(session, list.items[i], context))
                return false;
    }
    return true;
}

static bool is_not_output(Session *session, const char *path, void *output_status)
{
    const struct stat *output = output_status;
    struct stat input;
    const int missing = strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(path, &input);
    if (missing || input.st_dev != output->st_dev || input.st_ino != output->st_ino)
        return true;
    return job_fail_usage(session->job,
                          "%s: the output would overwrite this input; "
                          "choose another name",
                          path);
}

bool session_check_output(Session *session)
{
    const char *path = session->global.output;
    struct stat status;
    const bool is_stdout = !path || strcmp(path, "-") == 0;
    if ((is_stdout ? fstat(STDOUT_FILENO, &status) : stat(path, &status)) != 0 ||
        !S_ISREG(status.st_mode))
        return true;
    for (uint64_t i = 0; i < session->global.files_from.count; i++)
        if (!is_not_output(session, session->global.files_from.items[i], &status))
            return false;
    return session_each_input(session, is_not_output, &status);
}

bool session_run(Session *session)
{
    return (session->command->run(session, session->own_options.settings) &&
            job_ok(session->job)) ||
           job_fail(session->job, "internal error: '%s' failed without a cause",
                    session->command->name);
}

static void free_lists(Job *job, const Option *table, void *settings)
{
    for (const Option *option = table; option->name; option++)
        if (option->parse == parse_inputs || option->parse == parse_strings)
            memory_free(job, ((StringList *)(void *)((char *)settings + option->offset))->items);
}

void session_free(Session *session)
{
    Job *job = session->job;
    for (uint64_t i = session->first_owned_operand; i < session->operands.count; i++)
        memory_free(job, (void *)session->operands.items[i]);
    memory_free(job, session->operands.items);
    free_lists(job, global_options, &session->global);
    if (session->own_options.settings)
        free_lists(job, session->own_options.table, session->own_options.settings);
    memory_free(job, session->own_options.settings);
    memory_free(job, session->own_options.typed);
}

bool session_given(const Session *session, const char *name)
{
    return options_given(&session->own_options, name);
}

LoadOptions session_load_options(const Session *session, bool keep_names)
{
    return (LoadOptions){.skip_masked = session->global.skip_masked, .keep_names = keep_names};
}
