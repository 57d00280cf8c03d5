#include "words/family/findings.h"

#include "engine/ordered.h"
#include "engine/rows.h"
#include "engine/sort.h"

#include <stdlib.h>

/* A word's item: its length, inverted, above its first HEAD_BASES bases; the next 32 bases; its
 * place; its support. A site's item: its position; length * 2 + reversed; its support. */
#define WORD_LIMBS 4U
#define SITE_LIMBS 3U
#define HEAD_BASES 12U
#define KEY_BASES (HEAD_BASES + 32U)
#define TASK_ROWS 4096U

bool findings_open(Findings *findings, Job *job, const Genome *genome, bool as_sites)
{
    *findings = (Findings){.genome = genome, .as_sites = as_sites};
    return collector_open(&findings->list, job, as_sites ? SITE_LIMBS : WORD_LIMBS);
}

void findings_close(Findings *findings)
{
    collector_close(&findings->list);
}

/* 32 bases of the word from `offset`, padded with A. */
static uint64_t bases_of(const Genome *genome, Finding finding, uint64_t offset)
{
    if (offset >= finding.length)
        return 0;
    const uint64_t left = finding.length - offset;
    const uint64_t bases = finding.reversed
                               ? limb_reverse(genome_bases_at(genome, finding.position + left - 32))
                               : genome_bases_at(genome, finding.position + offset);
    return bases & high_bits(2 * (uint32_t)min_u64(left, 32));
}

void findings_add(Findings *findings, int thread, Finding finding)
{
    const Genome *genome = findings->genome;
    finding.support += findings->added_support;
    if (findings->as_sites) {
        const uint64_t item[SITE_LIMBS] = {finding.position, 2 * finding.length + finding.reversed,
                                           finding.support};
        collector_add(&findings->list, thread, item);
        return;
    }
    const uint64_t item[WORD_LIMBS] = {~finding.length << 2 * HEAD_BASES |
                                           bases_of(genome, finding, 0) >> (64 - 2 * HEAD_BASES),
                                       bases_of(genome, finding, HEAD_BASES),
                                       2 * finding.position + finding.reversed, finding.support};
    collector_add(&findings->list, thread, item);
}

static Finding word_finding(const uint64_t *item)
{
    return (Finding){item[2] / 2, ~item[0] >> 2 * HEAD_BASES, item[3], item[2] % 2};
}

Finding findings_at(const Findings *findings, uint64_t index)
{
    const uint64_t *item = findings->list.items + index * findings->list.limbs;
    return findings->as_sites ? (Finding){item[0], item[1] / 2, item[2], item[1] % 2}
                              : word_finding(item);
}

typedef struct {
    Findings *findings;
    uint32_t k;
} Adding;

static void add_seed(void *context, const Seed *seed)
{
    const Adding *adding = context;
    for (uint64_t i = 0; i < (adding->findings->as_sites ? seed->count : 1); i++) {
        const uint64_t place = seed_place(seed, i);
        findings_add(adding->findings, seed->thread,
                     (Finding){place / 2, adding->k, seed->support, place % 2});
    }
}

bool findings_add_length(Findings *findings, const Family *family, uint32_t k)
{
    return seeds_visit(findings->list.job, family, k, add_seed, &(Adding){findings, k});
}

static int compare_tails(const void *a, const void *b, void *genome)
{
    const Finding first = word_finding(a), second = word_finding(b);
    for (uint64_t offset = KEY_BASES; offset < first.length; offset += 32) {
        const uint64_t x = bases_of(genome, first, offset), y = bases_of(genome, second, offset);
        if (x != y)
            return x < y ? -1 : 1;
    }
    return 0;
}

/* Few long words agree in length and in all the bases that their keys hold. */
static void order_ties(Findings *findings)
{
    uint64_t *items = findings->list.items;
    for (uint64_t first = 0, end = 0; first < findings->list.count; first = end) {
        for (end = first + 1; end < findings->list.count &&
                              word_equal(items + first * WORD_LIMBS, items + end * WORD_LIMBS, 2);)
            end++;
        if (end - first > 1)
            qsort_r(items + first * WORD_LIMBS, end - first, WORD_LIMBS * sizeof *items,
                    compare_tails, (void *)findings->genome);
    }
}

typedef struct {
    const Findings *findings;
    uint64_t first;
} Printing;

static void print_rows(void *context, uint64_t task, int thread, Text *text)
{
    (void)thread;
    const Printing *printing = context;
    const Findings *findings = printing->findings;
    const Genome *genome = findings->genome;
    Place place = place_in(genome);
    const uint64_t begin = printing->first + task * TASK_ROWS;
    for (uint64_t i = begin; i < min_u64(begin + TASK_ROWS, findings->list.count); i++) {
        const Finding found = findings_at(findings, i);
        if (findings->as_sites)
            text_interval(text, &place, found.position, found.position + found.length, '\t');
        text_bases(text, genome, found.position, found.length, found.reversed, '\t');
        if (findings->as_sites) {
            text_u64(text, found.support, '\t');
            text_string(text, found.reversed ? "-\n" : "+\n");
        } else {
            text_u64(text, found.length, '\t');
            text_u64(text, found.support, '\n');
        }
    }
}

bool findings_print(Findings *findings, uint64_t limit, Sink sink, uint64_t *rows)
{
    Collector *list = &findings->list;
    Job *job = list->job;
    progress_stage(&job->progress, "sorting", 0);
    if (!collector_finish(list) ||
        !sort_parallel(job, list->items, list->count, (ItemShape){list->limbs, 128}))
        return false;
    if (!findings->as_sites)
        order_ties(findings);
    Printing printing = {findings, 0};
    while (printing.first < list->count && findings_at(findings, printing.first).length >= limit)
        printing.first++;
    *rows += list->count - printing.first;
    progress_stage(&job->progress, "writing", 0);
    return ordered_write(job, sink, divide_up(list->count - printing.first, TASK_ROWS),
                         100 * TASK_ROWS, print_rows, &printing);
}
