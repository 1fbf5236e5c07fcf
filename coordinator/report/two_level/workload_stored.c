/* The workloads that come from campaigns. */
#include <math.h>
#include <stdlib.h>

#include "common/pair.h"
#include "coordinator/report/two_level/workload.h"
#include "coordinator/store/campaigns.h"
#include "coordinator/store/kernels.h"
#include "coordinator/store/pairs.h"
#include "coordinator/store/spaces.h"

static const unsigned outcomes_of[EFFECT_COUNT] = {
    [EFFECT_SDC] = 1 << OUTCOME_SDC,
    [EFFECT_DUE] = 1 << OUTCOME_CRASH | 1 << OUTCOME_HANG,
    [EFFECT_DETECTED] = 1 << OUTCOME_DETECTED,
};

/* NULL if the block is no pair. */
static struct term *term_of_block(struct workload *workload, const char *block)
{
    for (enum group group = 0; block && group < GROUP_COUNT; group++)
        for (enum manifestation way = 0; way < MANIFESTATION_COUNT; way++)
            if (strcmp(pair_of(group, way).name, block) == 0)
                return workload_term(
                    workload, (struct pair_name){group_names[group], manifestation_names[way]});
    return NULL;
}

static struct figure chance_of(struct estimate count, const struct evidence *block)
{
    double size = (double)block->strata->size;
    return (struct figure){count.value / size, count.low / size, count.high / size};
}

static bool take_chances(struct workload *workload, const struct evidence *evidence,
                         const json_t *blocks, struct error *error)
{
    workload->confidence = evidence->confidence;
    for (size_t i = 0; i < evidence->count; i++) {
        struct term *term = term_of_block(workload, json_string_value(json_array_get(blocks, i)));
        struct evidence block = evidence_part(evidence, i);
        for (enum effect effect = 0; term && block.strata->size && effect < EFFECT_COUNT;
             effect++) {
            struct estimate count = estimate_count(&block, outcomes_of[effect]);
            if (count.certainty == BOUNDED)
                return bad_input(error, "it has no estimate yet; `upset resume` continues it");
            term->chances[effect] = chance_of(count, &block);
        }
    }
    return true;
}

static double share_of(const json_t *count, const json_t *profile)
{
    uint64_t total = setting_integer(profile, "total");
    return total ? json_number_value(count) / (double)total : 0;
}

static bool take_shares(struct workload *workload, const json_t *profile, struct error *error)
{
    const json_t *groups = json_object_get(profile, "groups");
    const struct table *rates = &workload->rates.table;
    workload->ipc = setting_number(profile, "ipc");
    for (size_t i = 0; i < workload->terms.count; i++) {
        struct term *term = &workload->terms.items[i];
        if (choice_index(group_names, term->name.group) < 0)
            return bad_row(error, rates, i,
                           "no model has the group '%.100s'; `upset two-level --help` lists theirs",
                           term->name.group);
        term->share = share_of(json_object_get(groups, term->name.group), profile);
        if (term->share > 0 && term_needs_chances(term))
            return bad_row(error, rates, i,
                           "the campaign did not run %s/%.100s; run it with --set faults.rates=%s",
                           term->name.group, term->name.manifestation, rates->path);
    }
    return true;
}

/* Equation 1 is linear in pSDC, so it splits as the SDCs of each block do. */
static void add_kernel(struct workload *workload, const char *name, double share,
                       struct evidence evidence, const json_t *blocks)
{
    term_list terms = {0};
    for (size_t i = 0; i < evidence.count; i++) {
        const struct term *whole =
            term_of_block(workload, json_string_value(json_array_get(blocks, i)));
        if (!whole || !evidence.strata[i].size)
            continue;
        struct evidence block = evidence_part(&evidence, i);
        struct term *term = LIST_ADD(terms);
        *term = *whole;
        term->chances[EFFECT_SDC] =
            chance_of(estimate_count(&block, outcomes_of[EFFECT_SDC]), &block);
    }
    *LIST_ADD(workload->parts) = (struct code_part){
        copy_text(name), share, two_level_rate(&terms, workload->ipc, EFFECT_SDC, NULL)};
    free(terms.items);
    free(evidence.strata);
}

/* Takes over the sources, in which those of one function follow each other. */
static void add_functions(struct workload *workload, json_t *sources)
{
    for (size_t i = 0; i < json_array_size(sources); i++) {
        const json_t *source = json_array_get(sources, i),
                     *name = json_object_get(source, "function");
        if (i == 0 ||
            !json_equal(name, json_object_get(json_array_get(sources, i - 1), "function")))
            *LIST_ADD(workload->parts) =
                (struct code_part){json_is_string(name) ? copy_text(json_string_value(name)) : NULL,
                                   NAN,
                                   {0, NAN, NAN}};
        const struct term *term = term_of_block(workload, setting_text(source, "block"));
        if (term)
            workload->parts.items[workload->parts.count - 1].sdc_rate.value +=
                workload->ipc * term->share * term->rate * setting_number(source, "chance");
    }
    json_decref(sources);
}

static bool take_space(struct workload *workload, struct store *store, int64_t campaign,
                       const struct stored_space *space, struct error *error)
{
    json_t *profile = store_load_profile(store, campaign, "instructions");
    json_t *kernels = json_object_get(profile, "kernels"),
           *blocks = store_block_names(store, space->id);
    bool ok = take_chances(workload, &space->evidence, blocks, error) &&
              take_shares(workload, profile, error);
    workload->has_kernels = json_object_size(kernels) > 0;
    for (void *at = json_object_iter(kernels); ok && at; at = json_object_iter_next(kernels, at))
        add_kernel(workload, json_object_iter_key(at),
                   share_of(json_object_get(json_object_iter_value(at), "total"), profile),
                   store_load_kernel(store, space, json_object_iter_key(at)), blocks);
    if (ok && !workload->has_kernels)
        add_functions(workload, store_sdc_by_block(store, campaign));
    json_decref(blocks);
    json_decref(profile);
    return ok;
}

static bool take_results(struct workload *workload, struct store *store, int64_t campaign,
                         struct error *error)
{
    struct stored_spaces spaces = {0};
    store_load_spaces(store, campaign, &spaces);
    const struct stored_space *space = stored_space_named(&spaces, "results");
    bool ok = space ? take_space(workload, store, campaign, space, error)
                    : bad_input(error, "it has no results yet; `upset resume` continues it");
    stored_spaces_finish(&spaces);
    return ok;
}

static bool take_rates(struct workload *workload, struct store *store, int64_t campaign,
                       const char *path, struct error *error)
{
    if (path)
        return rate_table_read(&workload->rates, path, error);
    struct job job = {0};
    bool ok = store_load_job(store, campaign, &job, error);
    const struct buffer *own = job_file(&job, "faults.rates");
    ok = ok && (own ? rate_table_parse(&workload->rates, setting_text(job.settings, "faults.rates"),
                                       buffer_span(own), error)
                    : rate_table_read(&workload->rates, rate_table_built_in_name, error));
    job_finish(&job);
    return ok;
}

/* A campaign without pairs adds nothing. */
static bool add_campaign(workload_list *workloads, struct store *store, int64_t campaign,
                         const char *rates, struct error *error)
{
    json_t *about = store_describe_campaign(store, campaign);
    const char *name = setting_text(about, "campaign");
    bool ok = true;
    if (name && setting_at(about, "settings.faults.pairs")) {
        struct workload *workload = LIST_ADD(*workloads);
        *workload =
            (struct workload){copy_text(name), copy_text(store_path(store)), .from_campaign = true,
                              .partial = store_state(store, campaign) != STATE_FINISHED};
        ok = take_rates(workload, store, campaign, rates, error);
        workload_open_terms(workload);
        ok = ok && take_results(workload, store, campaign, error);
        if (!ok)
            error_prefix(error, "%s:%s", store_path(store), name);
    }
    json_decref(about);
    return ok;
}

bool workloads_add_stored(workload_list *workloads, struct store *store, const char *campaign,
                          const char *rates, struct error *error)
{
    size_t before = workloads->count;
    int64_t id = 0;
    store_begin(store);
    bool ok = !campaign || (store_need_campaign(store, campaign, &id, error) &&
                            add_campaign(workloads, store, id, rates, error));
    while (ok && !campaign && (id = store_campaign_after(store, id)))
        ok = add_campaign(workloads, store, id, rates, error);
    return store_commit(store, error) && ok &&
           (workloads->count > before ||
            bad_input(error,
                      "%s%s%s has no results by group and manifestation; run a campaign with --set "
                      "faults.rates=k40, or with the path of your own rate table",
                      store_path(store), campaign ? ":" : "", campaign ? campaign : ""));
}
