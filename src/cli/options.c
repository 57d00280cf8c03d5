#include "cli/options.h"

#include "base/memory.h"
#include "cli/suggest.h"

#include <ctype.h>
#include <getopt.h>
#include <stdarg.h>
#include <string.h>

#define OPERAND 1
#define FIRST_CODE 256

/* The tables in the form that getopt_long takes. Entry i has the code FIRST_CODE + i. */
typedef struct {
    struct option long_options[MAX_OPTIONS + 1];
    char letters[2 * MAX_OPTIONS + 3];
    const Option *options[MAX_OPTIONS];
    OptionSet *owners[MAX_OPTIONS];
    int count;
} Grammar;

typedef struct {
    char text[64];
} Spelling;

static Spelling spelling(const Option *option)
{
    Spelling result;
    if (option->letter)
        snprintf(result.text, sizeof result.text, "-%c", option->letter);
    else
        snprintf(result.text, sizeof result.text, "--%s", option->name);
    return result;
}

bool string_list_add(Job *job, StringList *list, const char *item)
{
    if (!memory_grow(job, &list->items, &list->capacity, list->count + 1, sizeof *list->items))
        return false;
    list->items[list->count++] = item;
    return true;
}

bool option_refuse(Job *job, const Option *option, const char *text, const char *expected, ...)
{
    char wanted[256];
    va_list arguments;
    va_start(arguments, expected);
    vsnprintf(wanted, sizeof wanted, expected, arguments);
    va_end(arguments);
    return job_fail_usage(job, "%s: '%.200s' is not %s", spelling(option).text, text, wanted);
}

static bool store(Job *job, const OptionSet *set, const Option *option, const char *text)
{
    return option->parse(job, option, text, (char *)set->settings + option->offset);
}

bool options_set_defaults(Job *job, const OptionSet *set)
{
    for (const Option *option = set->table; option->name; option++)
        if (option->fallback && !store(job, set, option, option->fallback))
            return false;
    return true;
}

bool options_given(const OptionSet *set, const char *name)
{
    for (uint64_t i = 0; i < set->typed_count; i++)
        if (strcmp(set->typed[i].option->name, name) == 0)
            return true;
    return false;
}

bool options_check_required(Job *job, const OptionSet *set)
{
    for (const Option *option = set->table; option->name; option++)
        if (option->required && !options_given(set, option->name))
            return job_fail_usage(job, "%s %s is required: %s", spelling(option).text,
                                  option->value, option->help);
    return true;
}

static void build_grammar(Grammar *grammar, OptionSet *sets, size_t set_count, bool read_all)
{
    /* '-' hands over operands in order and '+' stops at one, whatever POSIXLY_CORRECT says. */
    *grammar = (Grammar){.letters = {read_all ? '-' : '+', ':'}};
    char *letter = grammar->letters + 2;
    for (OptionSet *set = sets; set < sets + set_count; set++) {
        for (const Option *option = set->table; option->name && grammar->count < MAX_OPTIONS;
             option++) {
            const int i = grammar->count++;
            grammar->options[i] = option;
            grammar->owners[i] = set;
            grammar->long_options[i] =
                (struct option){option->name, option->value ? required_argument : no_argument, NULL,
                                FIRST_CODE + i};
            if (option->letter)
                *letter++ = option->letter;
            if (option->letter && option->value)
                *letter++ = ':';
        }
    }
}

static int entry_of(const Grammar *grammar, int code)
{
    for (int i = 0; i < grammar->count; i++)
        if (code == FIRST_CODE + i || (code && code == grammar->options[i]->letter))
            return i;
    return -1;
}

static bool fail_unknown(Job *job, const Grammar *grammar, const char *word)
{
    const char *name = word + strspn(word, "-");
    const size_t length = strcspn(name, "=");
    Suggestion nearest = suggestion_for(name, length);
    for (int i = 0; length > 1 && i < grammar->count; i++)
        suggestion_offer(&nearest, grammar->options[i]->name);
    const int shown = (int)min_u64((size_t)(name - word) + length, 200);
    if (nearest.best)
        return job_fail_usage(job, "unknown option '%.*s'; did you mean '--%s'?", shown, word,
                              nearest.best);
    /* Other tools write -k as -K, --k or --kmer. */
    const char letter = (char)tolower((unsigned char)*name);
    if ((length == 1 || strncmp(name, "kmer", 4) == 0) && entry_of(grammar, letter) >= 0)
        return job_fail_usage(job, "unknown option '%.*s'; did you mean '-%c'?", shown, word,
                              letter);
    return job_fail_usage(job, "unknown option '%.*s'", shown, word);
}

/* Abbreviations are refused: a later release's new option would make them ambiguous. */
static bool is_abbreviated(const Option *option, const char *word)
{
    return strncmp(word, "--", 2) == 0 && strcspn(word + 2, "=") != strlen(option->name);
}

bool options_parse(Job *job, OptionSet *sets, size_t set_count, int count, char **arguments,
                   int *next, StringList *operands)
{
    Grammar grammar;
    build_grammar(&grammar, sets, set_count, operands != NULL);
    char **words = arguments + *next - 1; /* getopt skips the first */
    const int word_count = count - *next + 1;
    optind = 0;
    for (;;) {
        const char *word = words[optind ? optind : 1];
        const int code =
            getopt_long(word_count, words, grammar.letters, grammar.long_options, NULL);
        if (code == -1)
            break;
        if (code == OPERAND && operands) {
            if (!string_list_add(job, operands, optarg))
                return false;
            continue;
        }
        const int entry = entry_of(&grammar, code == '?' || code == ':' ? optopt : code);
        if (entry < 0 || is_abbreviated(grammar.options[entry], word))
            return fail_unknown(job, &grammar, word);
        const Option *option = grammar.options[entry];
        OptionSet *owner = grammar.owners[entry];
        if (code == ':')
            return job_fail_usage(job, "%s needs a value: %s", word, option->value);
        if (code == '?')
            return job_fail_usage(job, "--%s takes no value", option->name);
        if (!store(job, owner, option, optarg) ||
            !memory_grow(job, &owner->typed, &owner->typed_capacity, owner->typed_count + 1,
                         sizeof *owner->typed))
            return false;
        owner->typed[owner->typed_count++] = (TypedOption){option, optarg};
    }
    for (*next += optind - 1; operands && *next < count; ++*next)
        if (!string_list_add(job, operands, arguments[*next]))
            return false;
    return true;
}
