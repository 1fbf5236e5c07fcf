#include "coordinator/campaign/compose.h"

#include <stdlib.h>

#include "common/file.h"
#include "common/text.h"
#include "coordinator/campaign/print.h"
#include "coordinator/campaign/rate_table.h"

static void outline_head(const struct findings *findings, struct outline *outline)
{
    const struct golden *golden = &findings->subject->golden;
    struct buffer *facts = &outline->facts;
    outline_keep(outline, "name", NULL);
    outline_keep(outline, "model", NULL);
    outline_keep(outline, findings->subject->model->settings[0].key, NULL);
    buffer_print(facts, "A campaign for `upset plan` and `upset run`. A key that is left out has "
                        "its default.\n\n");
    if (findings->awaited)
        buffer_print(facts, "The file of `%s` did not exist yet, so these figures are for one.\n",
                     findings->awaited);
    buffer_print(facts, "The golden run takes %s cycles", text_count(golden->cycles).text);
    if (golden->exit_status)
        buffer_print(facts, ", and its exit status is %d", golden->exit_status);
    buffer_print(facts, ".\n");
    for (unsigned i = 0; i < findings->survey->space_count; i++)
        buffer_print(facts, "The space %s has %s faults.\n", findings->survey->spaces[i].name,
                     text_count(findings->survey->spaces[i].size).text);
}

static void outline_sampling(const struct model *model, struct outline *outline)
{
    if (!model->scan_only) {
        outline_keep(outline, "sampling.method",
                     model->word_at ? NULL
                                    : "With `live`, as many samples give narrower intervals. With "
                                      "`exhaustive`, counts are exact.");
        outline_keep(outline, "sampling.samples",
                     "In each space. In its place, `margin: 0.01` samples until intervals are that "
                     "narrow.");
    }
    outline_keep(outline, "sampling.seed", NULL);
}

static bool starts_with_key(const char *key, const char *start)
{
    size_t length = strlen(start);
    return strncmp(key, start, length) == 0 && (!key[length] || strchr(".[=", key[length]));
}

/* Sets the entry that holds this key to the job's value, and makes one if there is none. */
static void adopt(struct outline *outline, const char *key)
{
    for (size_t i = 0; i < outline->entries.count; i++) {
        struct outline_entry *entry = &outline->entries.items[i];
        if (!starts_with_key(key, entry->key))
            continue;
        json_t *value = setting_at(outline->settings, entry->key);
        if (value) {
            json_decref(entry->value);
            entry->value = json_incref(value);
            entry->kind = ENTRY_SET;
        }
        return;
    }
    outline_keep(outline, key, NULL);
}

/* What --set changed goes into the file. Keys that only follow from it stay out. */
static void adopt_override(struct outline *outline, const char *override)
{
    char *top = copy_bytes(override, strcspn(override, ".[="));
    json_t *section = setting_at(outline->settings, top), *member = NULL;
    const char *rest = override + strlen(top), *name = NULL;
    if (!json_is_object(section))
        adopt(outline, top);
    json_object_foreach(section, name, member)
    {
        char *key = format_text("%s.%s", top, name);
        bool follows = strcmp(key, "faults.pairs") == 0 && json_object_get(section, "rates");
        if (!follows && (*rest == '=' || starts_with_key(rest + 1, name)))
            adopt(outline, key);
        free(key);
    }
    free(top);
}

/* Whether the golden run and the survey succeed with this value, which then stays in the trial. */
static bool try_value(struct job *trial, const char *key, json_t *value)
{
    char *top = copy_bytes(key, strcspn(key, "."));
    json_t *section = json_object_get(trial->settings, top);
    const char *name = key + strlen(top) + 1;
    free(top);
    json_t *before = json_incref(json_object_get(section, name));
    json_object_set(section, name, value);
    struct subject subject = {0};
    struct survey survey;
    struct error ignored;
    bool ok = subject_init(&subject, trial, NULL, &ignored) &&
              subject.model->survey(subject.target, NULL, &survey, &ignored);
    subject_finish(&subject);
    if (!ok && before)
        json_object_set(section, name, before);
    else if (!ok)
        json_object_del(section, name);
    json_decref(before);
    return ok;
}

/* `kept` with one more member, if that passes the trial. `name` is NULL in a list. */
static json_t *try_member(struct job *trial, const char *key, json_t *kept, const char *name,
                          json_t *member)
{
    json_t *more = kept ? json_copy(kept) : name ? json_object() : json_array();
    if (name)
        json_object_set(more, name, member);
    else
        json_array_append(more, member);
    bool ok = try_value(trial, key, more);
    json_decref(ok ? kept : more);
    return ok ? more : kept;
}

static void sift_guess(struct job *trial, struct outline_entry *entry)
{
    json_t *guess = entry->value, *member = NULL;
    size_t members = json_array_size(guess) + json_object_size(guess);
    if (members > 1 && try_value(trial, entry->key, guess))
        return;
    const char *name = NULL;
    entry->value = NULL;
    for (size_t i = 0; i < json_array_size(guess); i++)
        entry->value = try_member(trial, entry->key, entry->value, NULL, json_array_get(guess, i));
    json_object_foreach(guess, name, member) entry->value =
        try_member(trial, entry->key, entry->value, name, member);
    json_decref(guess);
}

static void sift_guesses(const struct job *job, struct outline *outline)
{
    struct job trial = *job;
    trial.settings = json_deep_copy(job->settings);
    for (size_t i = 0; i < outline->entries.count; i++)
        if (outline->entries.items[i].kind == ENTRY_GUESS)
            sift_guess(&trial, &outline->entries.items[i]);
    json_decref(trial.settings);
}

/* A campaign's paths start from its own folder. */
static bool redirect_file(struct outline_entry *entry, const char *campaign, struct error *error)
{
    const char *file = json_string_value(entry->value);
    if (strcmp(entry->key, "faults.rates") == 0 && strcmp(file, rate_table_built_in_name) == 0)
        return true;
    char *way = file_path_from(campaign, file);
    bool ok = campaign_can_name(way, error);
    json_decref(entry->value);
    entry->value = json_string(way);
    free(way);
    return ok;
}

bool campaign_can_name(const char *path, struct error *error)
{
    return text_is_printable(span_of_text(path)) ||
           bad_input(error, "a campaign cannot name %s, which is not printable text; rename it",
                     path);
}

bool campaign_compose(const struct findings *findings, const char *path, struct buffer *out,
                      struct error *error)
{
    const struct model *model = findings->subject->model;
    struct outline outline = {findings->job->settings, findings->survey->machine};
    outline_head(findings, &outline);
    if (model->outline)
        model->outline(findings->subject->target, &outline);
    outline_sampling(model, &outline);
    for (const char *const *override = findings->overrides; *override; override++)
        adopt_override(&outline, *override);
    sift_guesses(findings->job, &outline);
    bool ok = true;
    for (size_t i = 0; ok && i < outline.entries.count; i++)
        if (job_file(findings->job, outline.entries.items[i].key))
            ok = redirect_file(&outline.entries.items[i], path, error);
    print_outline(out, &outline);
    outline_finish(&outline);
    return ok;
}
