#include "coordinator/campaign/rate_table.h"

#include <stdlib.h>

#include "common/pair.h"
#include "common/setting.h"
#include "coordinator/campaign/tree.h"

enum { MOST_RATES = 10000 };

const char rate_table_built_in_name[] = "k40";

/* Hari et al., table 3: an NVIDIA K40 in a neutron beam, relative to the whole rate of IMAD. */
const char rate_table_built_in[] = "group,manifestation,rate\n"
                                   "IADD,1-bit,0.54\nIADD,2-bit,0.08\nIADD,random,0.08\n"
                                   "FADD,1-bit,0.08\nFADD,2-bit,0.17\nFADD,random,0.17\n"
                                   "IMAD,1-bit,0.40\nIMAD,2-bit,0.40\nIMAD,random,0.20\n"
                                   "FFMA,2-bit,0.26\nFFMA,random,0.35\nFFMA,two-threads,0.09\n"
                                   "LDS,crash,0.20\nLDS,1-bit,0.20\n"
                                   "ISETP,1-bit,0.67\n"
                                   "BRA,crash,0.21\n";

static const struct table_column columns[] = {{"group"}, {"manifestation"}, {"rate"}, {0}};
static const char *const fatal_names[] = {"crash", "hang", NULL};

static const char *respell(const char *const *names, const char *text)
{
    while (*names && !table_same_name(*names, text))
        names++;
    return *names ? *names : text;
}

bool pair_name_read(const struct table *table, size_t row, struct pair_name *name,
                    struct error *error)
{
    static const char *const synonyms[][2] = {
        {"single-bit", "1-bit"}, {"double-bit", "2-bit"}, {"warp", "whole-warp"}};
    if (row >= MOST_RATES)
        return bad_row(error, table, row, "a table has at most %d pairs", MOST_RATES);
    if (!table_text(table, row, 0, &name->group, error) ||
        !table_text(table, row, 1, &name->manifestation, error))
        return false;
    name->group = respell(group_names, name->group);
    name->manifestation = respell(fatal_names, respell(manifestation_names, name->manifestation));
    for (size_t i = 0; i < COUNT_OF(synonyms); i++)
        if (table_same_name(synonyms[i][0], name->manifestation))
            name->manifestation = synonyms[i][1];
    return true;
}

bool pair_name_equal(struct pair_name a, struct pair_name b)
{
    return table_same_name(a.group, b.group) && table_same_name(a.manifestation, b.manifestation);
}

bool pair_name_is_fatal(struct pair_name name)
{
    return choice_index(fatal_names, name.manifestation) >= 0;
}

/* NULL if there is none. */
static const struct pair_rate *find(const struct rate_table *rates, struct pair_name name)
{
    for (size_t i = 0; i < rates->rates.count; i++)
        if (pair_name_equal(rates->rates.items[i].name, name))
            return &rates->rates.items[i];
    return NULL;
}

static bool take_rates(struct rate_table *rates, struct error *error)
{
    const struct table *table = &rates->table;
    for (size_t row = 0; row < table->rows.count; row++) {
        struct pair_rate rate = {0};
        /* The limit keeps sums and squares finite. */
        if (!pair_name_read(table, row, &rate.name, error) ||
            !table_number(table, row, 2, 1e15, &rate.value, error))
            return false;
        const struct pair_rate *earlier = find(rates, rate.name);
        if (earlier)
            return bad_row(error, table, row, "%.100s/%.100s is in row %zu already",
                           rate.name.group, rate.name.manifestation,
                           table->rows.items[earlier - rates->rates.items].number);
        *LIST_ADD(rates->rates) = rate;
    }
    return true;
}

bool rate_table_parse(struct rate_table *rates, const char *path, struct span content,
                      struct error *error)
{
    return table_parse(&rates->table, path, content, columns, error) && take_rates(rates, error);
}

bool rate_table_read(struct rate_table *rates, const char *path, struct error *error)
{
    if (table_same_name(path, rate_table_built_in_name))
        return rate_table_parse(rates, rate_table_built_in_name, span_of_text(rate_table_built_in),
                                error);
    return table_read(&rates->table, path, columns, error) && take_rates(rates, error);
}

void rate_table_finish(struct rate_table *rates)
{
    table_finish(&rates->table);
    free(rates->rates.items);
    *rates = (struct rate_table){0};
}

bool rate_table_is_built_in(const struct rate_table *rates)
{
    struct rate_table built_in = {0};
    struct error error = {0};
    bool same = rate_table_read(&built_in, rate_table_built_in_name, &error);
    for (size_t i = 0; same && i < rates->rates.count; i++) {
        const struct pair_rate *rate = &rates->rates.items[i], *known = find(&built_in, rate->name);
        same = rate->value == (known ? known->value : 0);
    }
    rate_table_finish(&built_in);
    return same;
}

static bool list_pairs(const struct rate_table *rates, json_t *pairs, struct error *error)
{
    for (size_t row = 0; row < rates->rates.count; row++) {
        struct pair_name name = rates->rates.items[row].name;
        if (pair_name_is_fatal(name) || rates->rates.items[row].value == 0)
            continue;
        int group = choice_index(group_names, name.group);
        int manifestation = choice_index(manifestation_names, name.manifestation);
        if (group < 0 || manifestation < 0)
            return bad_row(error, &rates->table, row,
                           "no model has the %s '%.100s'; `upset two-level --help` lists theirs",
                           group < 0 ? "group" : "manifestation",
                           group < 0 ? name.group : name.manifestation);
        json_array_append_new(
            pairs, json_string(pair_of((enum group)group, (enum manifestation)manifestation).name));
    }
    return json_array_size(pairs) ||
           bad_input(error, "%s has no rate that needs experiments", rates->table.path);
}

static bool pairs_from_rates(json_t *faults, struct span content, struct error *error)
{
    if (json_object_get(faults, "pairs"))
        return bad_input(error, "faults.rates and faults.pairs both choose the pairs; keep one");
    struct rate_table rates = {0};
    json_t *pairs = json_array();
    json_object_set_new(faults, "pairs", pairs);
    bool ok = rate_table_parse(&rates, setting_text(faults, "rates"), content, error) &&
              list_pairs(&rates, pairs, error);
    if (!ok)
        error_prefix(error, "faults.rates");
    rate_table_finish(&rates);
    return ok;
}

static bool was_written(const struct node *root, const char *section, const char *key)
{
    const struct child *outer = node_child(root, section);
    const struct child *inner = outer ? node_child(outer->value, key) : NULL;
    return inner && inner->value->kind != NODE_NULL;
}

bool rate_table_settle(json_t *settings, const struct job *job, const struct node *root,
                       struct error *error)
{
    json_t *faults = setting_at(settings, "faults"), *spaces = setting_at(faults, "spaces");
    const struct buffer *content = job_file(job, "faults.rates");
    if (content && !pairs_from_rates(faults, buffer_span(content), error))
        return false;
    if (!setting_at(settings, "faults.pairs"))
        return true;
    if (was_written(root, "sampling", "stratified") &&
        !setting_boolean(settings, "sampling.stratified"))
        return bad_input(error, "sampling.stratified cannot be false with faults.pairs or "
                                "faults.rates, as each pair is sampled on its own");
    json_object_set_new(setting_at(settings, "sampling"), "stratified", json_true());
    if (!was_written(root, "faults", "spaces"))
        json_array_clear(spaces);
    for (size_t i = 0; i < json_array_size(spaces); i++)
        if (strcmp(json_string_value(json_array_get(spaces, i)), "results") == 0)
            return true;
    json_array_append_new(spaces, json_string("results"));
    return true;
}
