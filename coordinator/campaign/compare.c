/* Jobs that came from the wire or a database: checking them again, and finding differences. */
#include <stdlib.h>

#include "coordinator/campaign/campaign.h"
#include "coordinator/campaign/check.h"
#include "coordinator/campaign/contrast.h"
#include "coordinator/campaign/sampling.h"
#include "worker/models/model.h"

struct comparison {
    const char *other; /* for messages: where the second settings come from */
    /* If set, the keys that may change when this job continues a campaign are passed over. */
    const struct job *continuing;
    struct error *error;
};

static bool same(const struct comparison *comparison, const char *path, json_t *a, json_t *b);

static bool same_below(const struct comparison *comparison, char *path, json_t *a, json_t *b)
{
    bool ok = same(comparison, path, a, b);
    free(path);
    return ok;
}

/* Goes through the keys of `keys`, which is `a` or `b`. */
static bool same_members(const struct comparison *comparison, const char *path, json_t *keys,
                         json_t *a, json_t *b)
{
    for (void *at = json_object_iter(keys); at; at = json_object_iter_next(keys, at)) {
        const char *key = json_object_iter_key(at);
        if (!same_below(comparison, format_text("%s%s%s", path, *path ? "." : "", key),
                        json_object_get(a, key), json_object_get(b, key)))
            return false;
    }
    return true;
}

static const char *growing_key_of(const struct job *job)
{
    return model_named(setting_text(job->settings, "model"))->growing_key;
}

static bool same(const struct comparison *comparison, const char *path, json_t *a, json_t *b)
{
    const struct job *job = comparison->continuing;
    if (json_equal(a, b) || (job && (sampling_may_change(path) || job_file(job, path))))
        return true;
    if (job && !strcmp(path, "rates")) /* only reports read them */
        return true;
    const char *growing_key = job ? growing_key_of(job) : NULL;
    bool may_grow = growing_key && !strcmp(path, growing_key);
    if (may_grow && json_integer_value(a) > json_integer_value(b))
        return true;
    if (json_is_object(a) && json_is_object(b))
        return same_members(comparison, path, a, a, b) && same_members(comparison, path, b, a, b);
    if (json_is_object(json_array_get(a, 0)) && json_array_size(a) == json_array_size(b)) {
        bool ok = true;
        for (size_t i = 0; ok && i < json_array_size(a); i++)
            ok = same_below(comparison, format_text("%s[%zu]", path, i), json_array_get(a, i),
                            json_array_get(b, i));
        return ok;
    }
    char *first = contrast_spell(a), *second = contrast_spell(b);
    error_set(comparison->error, STATUS_BAD_INPUT, "%s is %.500s here, but %.500s %s%s", path,
              first, second, comparison->other, may_grow ? ", and can only grow" : "");
    free(first);
    free(second);
    return false;
}

static bool check_again(struct draft *draft, const struct job *job, struct error *error)
{
    struct mark mark = {"the campaign's settings", "", 0};
    if (!json_is_object(job->settings))
        return bad_input(error, "the campaign has no settings");
    draft->tree.root = tree_add_json(&draft->tree, job->settings, mark);
    return check_campaign(draft, error);
}

static bool has_named_files(const struct job *job, const struct draft *draft, struct error *error)
{
    for (size_t i = 0; i < draft->files.count; i++) {
        const char *key = draft->files.items[i].key;
        const struct buffer *content = job_file(job, key);
        if (!content)
            return bad_input(error, "the campaign came without the file of '%s'", key);
        if (content->size > JOB_FILE_LIMIT)
            return bad_input(error, "the file of '%s' is larger than the limit of %d MiB", key,
                             JOB_FILE_LIMIT >> 20);
    }
    return job->files.count == draft->files.count ||
           bad_input(error, "the campaign came with a file that none of its keys names");
}

bool campaign_check(const struct job *job, struct error *error)
{
    struct draft draft = {0};
    bool ok = check_again(&draft, job, error) &&
              same(&(struct comparison){"as this release reads it", NULL, error}, "", job->settings,
                   draft.settings) &&
              has_named_files(job, &draft, error);
    draft_finish(&draft);
    return ok;
}

bool campaign_restore(struct job *job, struct error *error)
{
    struct draft draft = {0};
    bool ok = check_again(&draft, job, error) && has_named_files(job, &draft, error);
    if (ok) {
        json_decref(job->settings);
        job->settings = json_incref(draft.settings);
    }
    draft_finish(&draft);
    return ok;
}

static bool same_files(const struct job *wanted, const struct job *stored, struct error *error)
{
    for (size_t i = 0; i < wanted->files.count; i++) {
        const struct job_file *file = &wanted->files.items[i];
        const struct buffer *before = job_file(stored, file->key);
        if (!before || !span_equal(buffer_span(&file->content), buffer_span(before)))
            return bad_input(error, "the file of '%s' differs from the one in the stored campaign",
                             file->key);
    }
    return true;
}

bool campaign_continues(const struct job *wanted, const struct job *stored, struct error *error)
{
    return same(&(struct comparison){"in the stored campaign", wanted, error}, "", wanted->settings,
                stored->settings) &&
           same_files(wanted, stored, error);
}

bool campaign_grows(const struct job *wanted, const struct job *stored)
{
    const char *key = growing_key_of(wanted);
    return key && setting_integer(wanted->settings, key) > setting_integer(stored->settings, key);
}
