#include "words/inputs.h"

#include "base/memory.h"
#include "words/table/kff.h"
#include "words/table/writer.h"

#include <unistd.h>

/* Tables stream, so converting one must not take memory in step with its size. */
#define CONVERSION_MEMORY (32 * MIB)
/* The buffers of the reader and of a temporary table, which matter under a small cap. */
#define WORKING_ROOM (6 * MIB)

/* `first` names the table that set k and strand; NULL if this one is it. */
static bool adopt(Inputs *inputs, InputOptions options, const char *first, const char *name,
                  uint32_t k, Strand strand)
{
    Job *job = inputs->job;
    if (first && (k != inputs->k || strand != inputs->strand))
        return job_fail(job,
                        "%s has k=%u and strand %s, but %s has k=%u and strand %s; "
                        "count both with the same -k and --strand",
                        first, inputs->k, strand_name(inputs->strand), name, k,
                        strand_name(strand));
    if (options.k && options.k != k)
        return job_fail(job, "%s: the table has k=%u, not %u; leave -k out, or count it again",
                        name, k, options.k);
    if (options.strand_given && options.strand != strand)
        return job_fail(job,
                        "%s: the table has strand %s, not %s; "
                        "leave --strand out, or count it again",
                        name, strand_name(strand), strand_name(options.strand));
    inputs->k = k;
    inputs->strand = strand;
    return true;
}

static bool open_stored(Inputs *inputs, uint64_t index, InputOptions options, const char *first)
{
    Bytes *file = &inputs->files[index];
    if (inputs->kinds[index] == INPUT_KFF) {
        KffSummary summary;
        return kff_summarize(inputs->job, file, &summary) &&
               adopt(inputs, options, first, file->name, summary.k, summary.strand);
    }
    Table *table = &inputs->tables[index];
    return table_open(inputs->job, *file, table) &&
           adopt(inputs, options, first, file->name, table->k, table->strand);
}

bool inputs_open(Inputs *inputs, Job *job, const char *const *paths, uint64_t count,
                 InputOptions options)
{
    *inputs = (Inputs){.k = options.k,
                       .strand = options.strand,
                       .job = job,
                       .paths = paths,
                       .load = options.load,
                       .kinds = memory_alloc(job, count, sizeof(InputKind)),
                       .files = memory_alloc(job, count, sizeof(Bytes)),
                       .tables = memory_alloc(job, count, sizeof(Table)),
                       .store = store_make(job, 0)};
    if (!inputs->kinds || !inputs->files || !inputs->tables)
        return false;
    const char *first = NULL;
    while (inputs->count < count) {
        const uint64_t index = inputs->count++;
        if (!table_file_open(job, paths[index], &inputs->kinds[index], &inputs->files[index]))
            return false;
        if (inputs->kinds[index] == INPUT_SEQUENCE)
            continue;
        if (!open_stored(inputs, index, options, first))
            return false;
        if (inputs->stored_count++ == 0)
            first = inputs->files[index].name;
    }
    if (first && options.load.skip_masked)
        job_warn(job, "%s: --skip-masked has no effect on a table", first);
    inputs->store = store_make(job, inputs->stored_count < count ? UINT64_MAX : CONVERSION_MEMORY);
    return true;
}

void inputs_close(Inputs *inputs)
{
    for (uint64_t i = 0; i < inputs->count; i++)
        if (inputs->kinds[i] != INPUT_SEQUENCE)
            table_file_close(&inputs->files[i]);
    store_free(&inputs->store);
    memory_free(inputs->job, inputs->kinds);
    memory_free(inputs->job, inputs->files);
    memory_free(inputs->job, inputs->tables);
}

bool inputs_need_length(const Inputs *inputs)
{
    if (inputs->k > 0)
        return true;
    /* A mistyped table name must not be taken for sequence that lacks its -k. */
    for (uint64_t i = 0; i < inputs->count; i++) {
        Genome genome;
        if (strcmp(inputs->paths[i], "-") == 0 || access(inputs->paths[i], R_OK) == 0)
            continue;
        if (!genome_load(inputs->job, inputs->paths + i, 1, inputs->load, &genome))
            return false;
        genome_free(inputs->job, &genome);
    }
    return job_fail_usage(inputs->job, "-k is needed, since no input is a table; try -k 21");
}

static bool import_if_kff(Inputs *inputs, uint64_t index)
{
    Table *table = &inputs->tables[index];
    if (table->k > 0)
        return true;
    return kff_import(&inputs->store, &inputs->files[index], table) &&
           (table->k == inputs->k ||
            job_fail(inputs->job, "%s: the file changed while it was read", inputs->paths[index]));
}

static Table *add_table(DataSet *set)
{
    if (!memory_grow(set->inputs->job, &set->tables, &set->capacity, set->sum.table_count + 1,
                     sizeof(Table)))
        return NULL;
    set->sum.tables = set->tables;
    return &set->tables[set->sum.table_count++];
}

static bool take_batch(void *context, Genome *batch, bool is_last)
{
    DataSet *set = context;
    Inputs *inputs = set->inputs;
    if (is_last && set->sum.table_count == 0) {
        set->is_loaded = true;
        set->genome = *batch;
        *batch = (Genome){0};
        return true;
    }
    const bool is_whole = is_last && set->store.size == 0;
    const WordScan scan = scan_of(batch, inputs->k, inputs->strand);
    Table *table = add_table(set);
    return table &&
           table_store(is_whole ? &inputs->store : &set->store, source_of_scan(&scan), table);
}

bool data_set_open(DataSet *set, Inputs *inputs, uint64_t first, uint64_t end, bool sharded)
{
    Job *job = inputs->job;
    *set = (DataSet){.inputs = inputs, .store = store_make(job, 0)};
    const char **paths = memory_alloc(job, end - first, sizeof *paths);
    uint64_t path_count = 0;
    bool ok = paths && inputs_need_length(inputs);
    for (uint64_t i = first; ok && i < end; i++) {
        if (inputs->kinds[i] == INPUT_SEQUENCE) {
            paths[path_count++] = inputs->paths[i];
            continue;
        }
        ok = import_if_kff(inputs, i) && add_table(set);
        if (ok)
            set->tables[set->sum.table_count - 1] = inputs->tables[i];
    }
    const bool is_shard = sharded && job->shard.count > 1;
    const uint64_t available = memory_available(job);
    const uint64_t batch_bytes =
        is_shard ? UINT64_MAX : (available - min_u64(available / 4 * 3, WORKING_ROOM)) / 2;
    ok = ok && (path_count == 0 || genome_load_batches(job, paths, path_count, inputs->load,
                                                       batch_bytes, take_batch, set));
    memory_free(job, paths);
    if (!ok || (!is_shard && !tables_reduce(&set->store, set->tables, &set->sum.table_count)))
        return false;
    set->scan = scan_of(&set->genome, inputs->k, inputs->strand);
    set->source = set->is_loaded ? source_of_scan(&set->scan) : source_of_tables(&set->sum);
    return true;
}

void data_set_close(DataSet *set)
{
    genome_free(set->inputs->job, &set->genome);
    memory_free(set->inputs->job, set->tables);
    store_free(&set->store);
}

bool data_set_as_table(DataSet *set, Table *table)
{
    if (set->sum.table_count != 1 || set->store.size > 0)
        return table_store(&set->inputs->store, set->source, table);
    *table = set->tables[0];
    return true;
}

bool inputs_visit(Inputs *inputs, uint64_t first, uint64_t end, const CountRequest *request)
{
    DataSet set;
    const bool ok = data_set_open(&set, inputs, first, end, request->sharded) &&
                    source_visit(inputs->job, set.source, request);
    data_set_close(&set);
    return ok;
}

static bool make_table(Inputs *inputs, uint64_t first, uint64_t end, Table *table)
{
    DataSet set;
    const bool ok =
        data_set_open(&set, inputs, first, end, false) && data_set_as_table(&set, table);
    data_set_close(&set);
    return ok;
}

static bool visit_all(Job *job, const void *context, const CountRequest *request)
{
    (void)job;
    Inputs *inputs = (Inputs *)context; /* inputs_source had it without const */
    return inputs_visit(inputs, 0, inputs->count, request);
}

CountSource inputs_source(Inputs *inputs)
{
    return (CountSource){visit_all, inputs, inputs->k, inputs->strand};
}

bool inputs_make_tables(Inputs *inputs)
{
    for (uint64_t i = 0; i < inputs->count; i++)
        if (inputs->tables[i].k == 0 && !make_table(inputs, i, i + 1, &inputs->tables[i]))
            return false;
    return true;
}

bool inputs_as_one_table(Inputs *inputs, Table *table)
{
    return make_table(inputs, 0, inputs->count, table);
}

bool inputs_join(Inputs *inputs, const JoinRequest *request)
{
    return inputs_make_tables(inputs) &&
           tables_join(inputs->job, inputs->tables, inputs->count, request);
}
