#include "coordinator/campaign/contrast.h"

#include <stdlib.h>

#include "worker/models/model.h"

struct contrast {
    const struct job *baseline, *hardened;
    const json_t *const *machines;
    json_t *cautions;
    struct error *error;
};

static bool is_subset(const json_t *part, const json_t *whole)
{
    for (size_t i = 0; i < json_array_size(part); i++) {
        size_t k = 0;
        while (k < json_array_size(whole) &&
               !json_equal(json_array_get(part, i), json_array_get(whole, k)))
            k++;
        if (k == json_array_size(whole))
            return false;
    }
    return true;
}

/* Files agree by their content, and lists in any order. */
static bool agrees(const struct contrast *contrast, const char *key)
{
    const struct buffer *file = job_file(contrast->baseline, key);
    const struct buffer *other = job_file(contrast->hardened, key);
    if (file && other)
        return span_equal(buffer_span(file), buffer_span(other));
    const json_t *a = setting_at(contrast->baseline->settings, key);
    const json_t *b = setting_at(contrast->hardened->settings, key);
    if (json_is_array(a) && json_is_array(b))
        return is_subset(a, b) && is_subset(b, a);
    return a == b || json_equal(a, b);
}

/* A value that a golden run can infer, such as the ISA, goes by what was used. An inferred list
 * does not: no two programs have the same memory map. */
static bool agrees_in_effect(const struct contrast *contrast, const struct setting *setting,
                             const char *key)
{
    const json_t *a = json_object_get(contrast->machines[0], setting->key);
    const json_t *b = json_object_get(contrast->machines[1], setting->key);
    return a && b && !setting->list ? json_equal(a, b) : agrees(contrast, key);
}

char *contrast_spell(const json_t *value)
{
    return value ? json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))
                 : copy_text("not set");
}

static bool refuse(const struct contrast *contrast, const char *key)
{
    char *baseline = contrast_spell(setting_at(contrast->baseline->settings, key));
    char *hardened = contrast_spell(setting_at(contrast->hardened->settings, key));
    error_set(contrast->error, STATUS_BAD_INPUT,
              "the fault models differ, so the counts cannot be compared: %s is %.500s in the "
              "baseline, but %.500s in the hardened campaign",
              key, baseline, hardened);
    free(baseline);
    free(hardened);
    return false;
}

static bool contrast_members(const struct contrast *contrast, const struct setting *members,
                             const char *path)
{
    bool ok = true;
    for (const struct setting *setting = members; ok && setting->key; setting++) {
        char *key = format_text("%s%s%s", path, *path ? "." : "", setting->key);
        if (setting->defines_fault)
            ok = agrees(contrast, key) || refuse(contrast, key);
        else if (setting->caution && !agrees_in_effect(contrast, setting, key))
            json_array_append_new(
                contrast->cautions,
                json_sprintf("The campaigns differ in %s: %s.", key, setting->caution));
        if (ok && setting->members && !setting->list)
            ok = contrast_members(contrast, setting->members, key);
        free(key);
    }
    return ok;
}

bool campaigns_contrast(const struct job *baseline, const struct job *hardened,
                        const json_t *const machines[2], json_t *cautions, struct error *error)
{
    struct contrast contrast = {baseline, hardened, machines, cautions, error};
    if (!agrees(&contrast, "model"))
        return refuse(&contrast, "model");
    const struct model *model = model_named(setting_text(baseline->settings, "model"));
    return contrast_members(&contrast, model->settings, "");
}
