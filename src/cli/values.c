#include "cli/values.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define MILLION 1000000U

/* The scanners advance `*at` past what they accept: digits only, with no sign, space or exponent.
 */
static bool scan_whole(const char **at, uint64_t *value)
{
    const char *start = *at;
    for (*value = 0; isdigit((unsigned char)**at); ++*at)
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, (uint64_t)(**at - '0'), value))
            return false;
    return *at > start;
}

static bool scan_char(const char **at, char letter)
{
    const bool found = **at == letter;
    *at += found;
    return found;
}

/* A decimal number as `*value` / `*scale`, so that 3.1G is exact. */
static bool scan_decimal(const char **at, uint64_t *value, uint64_t *scale)
{
    *scale = 1;
    if (!scan_whole(at, value))
        return false;
    if (!scan_char(at, '.'))
        return true;
    for (; isdigit((unsigned char)**at); ++*at) {
        if (*value > UINT64_MAX / 11 || *scale > UINT64_MAX / 11)
            return false;
        *value = *value * 10 + (uint64_t)(**at - '0');
        *scale *= 10;
    }
    return *scale > 1;
}

static bool scan_real(const char **at, const Option *option, double *real)
{
    uint64_t value = 0, scale = 1;
    if (!scan_decimal(at, &value, &scale))
        return false;
    *real = (double)value / (double)scale;
    return *real >= (double)option->min && (!option->max || *real <= (double)option->max);
}

static bool in_bounds(const Option *option, uint64_t value, uint64_t type_max)
{
    return value >= option->min && value <= (option->max ? option->max : type_max);
}

static bool refuse_bounded(Job *job, const Option *option, const char *text, const char *kind,
                           const char *after)
{
    if (option->max)
        return option_refuse(job, option, text, "%s from %" PRIu64 " to %" PRIu64 "%s", kind,
                             option->min, option->max, after);
    return option_refuse(job, option, text, "%s of %" PRIu64 " or more%s", kind, option->min,
                         after);
}

bool parse_flag(Job *job, const Option *option, const char *text, void *field)
{
    (void)job, (void)option, (void)text;
    *(bool *)field = true;
    return true;
}

bool parse_string(Job *job, const Option *option, const char *text, void *field)
{
    *(const char **)field = text;
    return *text || option_refuse(job, option, text, "a value: it is empty");
}

bool parse_input(Job *job, const Option *option, const char *text, void *field)
{
    if (*(const char **)field)
        return job_fail_usage(job, "--%s takes one file and was given twice", option->name);
    return parse_string(job, option, text, field);
}

bool parse_strings(Job *job, const Option *option, const char *text, void *field)
{
    const char *item = NULL;
    return parse_string(job, option, text, &item) && string_list_add(job, field, item);
}

bool parse_inputs(Job *job, const Option *option, const char *text, void *field)
{
    return *text ? string_list_add(job, field, text) : option_refuse(job, option, text, "a file");
}

static bool parse_whole(Job *job, const Option *option, const char *text, uint64_t type_max,
                        uint64_t *value)
{
    const char *at = text;
    return (scan_whole(&at, value) && !*at && in_bounds(option, *value, type_max)) ||
           refuse_bounded(job, option, text, "a whole number", "");
}

bool parse_u64(Job *job, const Option *option, const char *text, void *field)
{
    return parse_whole(job, option, text, UINT64_MAX, field);
}

bool parse_u32(Job *job, const Option *option, const char *text, void *field)
{
    uint64_t value = 0;
    const bool ok = parse_whole(job, option, text, UINT32_MAX, &value);
    *(uint32_t *)field = (uint32_t)value;
    return ok;
}

static bool scan_scaled(const char *at, uint64_t step, uint64_t *result)
{
    static const char units[] = "KMGT";
    uint64_t value = 0, scale = 1;
    if (!scan_decimal(&at, &value, &scale))
        return false;
    unsigned __int128 total = value;
    const char *unit = *at ? strchr(units, toupper((unsigned char)*at)) : NULL;
    if (unit) {
        for (const char *power = units; power <= unit; power++)
            total *= step;
        at++;
    }
    if (unit && step == KIB)
        (void)scan_char(&at, 'i');
    (void)(scan_char(&at, 'B') || scan_char(&at, 'b'));
    *result = (uint64_t)(total / scale);
    return !*at && total / scale <= INT64_MAX && (step == KIB || total % scale == 0);
}

bool parse_bytes(Job *job, const Option *option, const char *text, void *field)
{
    uint64_t *bytes = field;
    return (scan_scaled(text, KIB, bytes) && *bytes > 0) ||
           option_refuse(job, option, text, "a size such as 500M or 8G");
}

bool parse_bases(Job *job, const Option *option, const char *text, void *field)
{
    uint64_t *bases = field;
    return (scan_scaled(text, 1000, bases) && in_bounds(option, *bases, UINT64_MAX)) ||
           refuse_bounded(job, option, text, "a number", ", such as 5000, 70M or 3.1G");
}

bool parse_real(Job *job, const Option *option, const char *text, void *field)
{
    const char *at = text;
    return (scan_real(&at, option, field) && !*at) ||
           refuse_bounded(job, option, text, "a number", "");
}

static bool scan_range(const Option *option, const char *at, bool may_be_open, Range *range)
{
    uint64_t low = 0;
    if (!scan_whole(&at, &low) || !in_bounds(option, low, OPEN_ENDED - 1))
        return false;
    uint64_t high = low;
    if (scan_char(&at, '-')) {
        if (may_be_open && !*at)
            high = OPEN_ENDED;
        else if (!scan_whole(&at, &high) || !in_bounds(option, high, OPEN_ENDED - 1))
            return false;
    }
    *range = (Range){(uint32_t)low, (uint32_t)high};
    return !*at && low <= high;
}

bool parse_range(Job *job, const Option *option, const char *text, void *field)
{
    return scan_range(option, text, false, field) ||
           refuse_bounded(job, option, text, "a whole number", ", or a rising range such as 7-20");
}

bool parse_open_range(Job *job, const Option *option, const char *text, void *field)
{
    return scan_range(option, text, true, field) ||
           refuse_bounded(job, option, text, "a whole number",
                          ", or a rising range such as 8-20 or 20-");
}

bool parse_real_range(Job *job, const Option *option, const char *text, void *field)
{
    RealRange *range = field;
    const char *at = text;
    return (scan_real(&at, option, &range->low) && scan_char(&at, '-') &&
            scan_real(&at, option, &range->high) && !*at && range->low <= range->high) ||
           refuse_bounded(job, option, text, "a rising range of numbers", ", such as 40-60");
}

bool parse_quorum(Job *job, const Option *option, const char *text, void *field)
{
    Quorum *quorum = field;
    const char *at = text;
    uint64_t value = 0, scale = 1;
    bool ok = scan_decimal(&at, &value, &scale) && value > 0;
    *quorum = (Quorum){value, scan_char(&at, '%')};
    if (quorum->is_share) {
        ok = ok && scale <= MILLION / 100 && value <= 100 * scale;
        quorum->value = value * (MILLION / 100 / scale);
    }
    return (ok && !*at && (quorum->is_share || scale == 1)) ||
           option_refuse(job, option, text, "a count of 1 or more, or a percentage such as 90%%");
}

uint64_t quorum_of(Quorum quorum, uint64_t total)
{
    if (quorum.is_share)
        return divide_up(quorum.value * total, MILLION);
    return quorum.value ? quorum.value : total;
}

bool parse_shard(Job *job, const Option *option, const char *text, void *field)
{
    const char *at = text;
    uint64_t index = 0, count = 0;
    if (!scan_whole(&at, &index) || !scan_char(&at, '/') || !scan_whole(&at, &count) || *at ||
        index < 1 || index > count || count > option->max)
        return option_refuse(job, option, text, "I/N with 1 <= I <= N <= %" PRIu64, option->max);
    *(Shard *)field = (Shard){(uint32_t)index - 1, (uint32_t)count};
    return true;
}

bool parse_choice(Job *job, const Option *option, const char *text, void *field)
{
    int place = 0;
    for (const char *choice = option->value; *choice; place++) {
        const size_t length = strcspn(choice, "|");
        if (length == strlen(text) && strncmp(choice, text, length) == 0) {
            memcpy(field, &place, sizeof place);
            return true;
        }
        choice += length + (choice[length] == '|');
    }
    return option_refuse(job, option, text, "one of %s", option->value);
}

bool parse_percent(Job *job, const Option *option, const char *text, void *field)
{
    char *end = NULL;
    const double value = strtod(text, &end);
    const bool is_decimal = end > text && end == text + strspn(text, "0123456789.");
    if (!is_decimal || (*end && strcmp(end, "%") != 0) || value > (double)option->max)
        return option_refuse(job, option, text, "a percentage from 0 to %" PRIu64, option->max);
    *(double *)field = value / 100;
    return true;
}
