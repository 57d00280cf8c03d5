/* An entry is named by its versioned accession, else its accession, else its first line. */
#include "seq/flat.h"

#define FIELD_REACH 1024
#define GROUP_LETTERS 10

enum { RANK_NONE, RANK_FIRST_LINE, RANK_ACCESSION, RANK_VERSION };

typedef struct {
    const uint8_t *start;
    size_t length;
} Token;

static bool has_keyword(const uint8_t *line, const uint8_t *limit, const char *keyword)
{
    const size_t length = strlen(keyword);
    return text_starts_with(line, limit, keyword) &&
           (line + length == limit || line[length] <= ' ');
}

bool flat_opens_entry(const uint8_t *line, const uint8_t *limit)
{
    return has_keyword(line, limit, "LOCUS") || text_starts_with(line, limit, "ID   ");
}

/* Word `index` of the line, where 0 is the keyword. Semicolons separate words too. */
static Token line_token(const Parser *parser, uint32_t index)
{
    const uint8_t *at = parser->at;
    const uint8_t *end = find_line_end(parser->kernels, at,
                                       at + min_u64((uint64_t)(parser->limit - at), FIELD_REACH));
    Token token = {0};
    for (uint32_t i = 0; i <= index; i++) {
        while (at < end && (*at <= ' ' || *at == ';'))
            at++;
        token.start = at;
        while (at < end && *at != ';' && (*at > ' '))
            at++;
        token.length = (size_t)(at - token.start);
    }
    return token;
}

static bool token_is(Token token, const char *text)
{
    return token.length == strlen(text) && memcmp(token.start, text, token.length) == 0;
}

static void extend_name(Parser *parser, const void *text, size_t length)
{
    ParseState *state = &parser->state;
    if (state->name_length + length > MAX_ENTRY_NAME_BYTES) {
        parser_fail(parser, "the entry's name is longer than the limit of %d bytes; shorten it",
                    MAX_ENTRY_NAME_BYTES);
        return;
    }
    memcpy(state->name + state->name_length, text, length);
    state->name_length += (uint32_t)length;
}

/* Plasmid editors fill the fields that they have no value for. */
static void offer_name(Parser *parser, uint32_t rank)
{
    const Token name = line_token(parser, 1);
    if (rank <= parser->state.name_rank || !name.length || *name.start == '.' ||
        *name.start == '<' || token_is(name, "unknown") || token_is(name, "XXX"))
        return;
    parser->state.name_rank = rank;
    parser->state.name_length = 0;
    extend_name(parser, name.start, name.length);
}

static void start_entry(Parser *parser)
{
    ParseState *state = &parser->state;
    state->name_rank = RANK_NONE;
    state->name_length = 0;
    offer_name(parser, RANK_FIRST_LINE);
    const Token version = line_token(parser, 3);
    if (state->name_length && token_is(line_token(parser, 2), "SV") && version.length &&
        *version.start >= '0' && *version.start <= '9') {
        extend_name(parser, ".", 1);
        extend_name(parser, version.start, version.length);
        state->name_rank = RANK_VERSION;
    }
    state->mode = AT_HEADER_LINE;
    state->skipping = true;
}

static void read_between_entries(Parser *parser)
{
    if (flat_opens_entry(parser->at, parser->limit))
        start_entry(parser);
    else if (!parser_take_line_end(parser) && !parser_skip_blank(parser))
        parser_fail(parser, "a LOCUS or ID line should follow '//'; remove this text, and keep "
                            "each format in its own file");
}

/* Handles the lines that end an entry, rightly or wrongly. */
static bool ends_entry(Parser *parser)
{
    if (text_starts_with(parser->at, parser->limit, "//")) {
        parser->at += 2;
        parser->state.mode = AT_RECORD_START;
        parser->state.after_star = false;
        return true;
    }
    if (flat_opens_entry(parser->at, parser->limit))
        parser_fail(parser, "a new entry starts before the last one's '//' line, so that one is "
                            "cut short; download it again");
    return parser->failed;
}

static void read_header_line(Parser *parser)
{
    ParseState *state = &parser->state;
    const uint8_t *line = parser->at, *limit = parser->limit;
    if (ends_entry(parser)) {
        parser_warn(parser, WARN_EMPTY_ENTRY);
        parser_begin_record(parser, state->name, state->name_length);
        return;
    }
    if (has_keyword(line, limit, "ORIGIN") || has_keyword(line, limit, "SQ")) {
        parser_begin_record(parser, state->name, state->name_length);
        state->mode = AT_SEQUENCE_LINE;
    } else if (has_keyword(line, limit, "ACCESSION") || has_keyword(line, limit, "AC")) {
        offer_name(parser, RANK_ACCESSION);
    } else if (has_keyword(line, limit, "VERSION") || has_keyword(line, limit, "SV")) {
        offer_name(parser, RANK_VERSION);
    }
    state->skipping = true;
}

static void parse(Parser *parser)
{
    ParseState *state = &parser->state;
    while (parser_has_more(parser)) {
        if (state->skipping) {
            parser_skip_line(parser);
        } else if (state->mode == AT_RECORD_START) {
            read_between_entries(parser);
        } else if (state->mode == AT_HEADER_LINE) {
            read_header_line(parser);
        } else if (state->mode == AT_SEQUENCE_LINE) {
            if (!ends_entry(parser))
                state->mode = IN_SEQUENCE;
        } else {
            if (!state->after_star && *parser->at > '9')
                parser_read_letters(parser, false);
            if (parser->at < parser->end)
                parser_read_filler(parser);
        }
    }
}

static void check_end(Parser *parser)
{
    const ParseState *state = &parser->state;
    if (parser->failed || state->mode == AT_RECORD_START)
        return;
    parser_fail(parser, "the file is cut short: the entry has no '//' line; download it again");
    parser->error_line -= state->mode != IN_SEQUENCE && !state->skipping;
}

/* Both formats indent sequence and write it in groups of ten, GenBank after a number. */
static bool looks_like_sequence(const uint8_t *at, const uint8_t *limit)
{
    while (at < limit && (*at == ' ' || (*at >= '0' && *at <= '9')))
        at++;
    if (limit - at < 2 * GROUP_LETTERS + 1)
        return false;
    for (uint32_t i = 0; i <= 2 * GROUP_LETTERS; i++)
        if (i == GROUP_LETTERS ? at[i] != ' ' : !is_nucleotide_code(at[i]))
            return false;
    return true;
}

static const uint8_t *guess(const LetterKernels *kernels, const uint8_t *from, const uint8_t *to,
                            const uint8_t *limit, ParseMode *mode)
{
    for (const uint8_t *line = from; (line = find_next_line(kernels, line, to)) < to;) {
        *mode = flat_opens_entry(line, limit) ? AT_RECORD_START : AT_SEQUENCE_LINE;
        if (*mode == AT_RECORD_START || looks_like_sequence(line, limit))
            return line;
    }
    return NULL;
}

const TextFormat format_flat = {AT_RECORD_START, parse, check_end, guess};
