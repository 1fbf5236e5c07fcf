#include "coordinator/campaign/sampling.h"

#include "common/text.h"
#include "coordinator/campaign/tree.h"
#include "worker/models/model.h"

enum { DEFAULT_SAMPLES = 10000, DEFAULT_MAX_SAMPLES = 10000000 };

const char *const method_names[] = {"raw", "live", "classes", "exhaustive", NULL};

const struct setting sampling_settings[] = {
    {"method", SETTING_CHOICE, .fallback = "raw", .choices = method_names},
    {"samples", SETTING_INTEGER, .minimum = 1, .maximum = 1e10},
    {"seed", SETTING_INTEGER, .fallback = "1", .maximum = 0x1p63},
    {"confidence", SETTING_NUMBER, .fallback = "0.95", .minimum = 0.5, .maximum = 0.999999999},
    {"stratified", SETTING_BOOLEAN},
    {"margin", SETTING_NUMBER, .minimum = 1e-12, .maximum = 0.5},
    {"relative_margin", SETTING_NUMBER, .minimum = 1e-6, .maximum = 0.99},
    {"max_samples", SETTING_INTEGER, .minimum = 1, .maximum = 1e10},
    {0},
};

struct sampling sampling_of(const json_t *settings)
{
    return (struct sampling){
        .method =
            (enum method)choice_index(method_names, setting_text(settings, "sampling.method")),
        .samples = setting_integer(settings, "sampling.samples"),
        .seed = setting_integer(settings, "sampling.seed"),
        .confidence = setting_number(settings, "sampling.confidence"),
        .stratified = setting_boolean(settings, "sampling.stratified"),
        .margin = setting_number(settings, "sampling.margin"),
        .relative_margin = setting_number(settings, "sampling.relative_margin"),
        .max_samples = setting_integer(settings, "sampling.max_samples"),
    };
}

/* Each of these sizes the sample. One from --set, which has no line, replaces the file's. */
static bool choose_size(json_t *section, const struct node *root, struct error *error)
{
    static const char *const keys[] = {"samples", "margin", "relative_margin"};
    const struct child *written = node_child(root, "sampling");
    const char *chosen = NULL;
    bool from_file = false;
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (!json_object_get(section, keys[i]))
            continue;
        struct mark mark = node_child(written->value, keys[i])->value->mark;
        if (chosen && from_file == (mark.line > 0))
            return bad_input_at(
                error, mark,
                "sampling.%s and sampling.%s both say how many samples to draw; keep one", chosen,
                keys[i]);
        if (chosen && mark.line) {
            json_object_del(section, keys[i]);
            continue;
        }
        if (chosen)
            json_object_del(section, chosen);
        chosen = keys[i];
        from_file = mark.line > 0;
    }
    if (!chosen)
        json_object_set_new(section, "samples", json_integer(DEFAULT_SAMPLES));
    return true;
}

static bool choose_scan(json_t *section, const struct node *root, const struct model *model,
                        struct error *error)
{
    static const char *const keys[] = {"method", "samples", "margin", "relative_margin",
                                       "max_samples"};
    const char *scan = method_names[METHOD_EXHAUSTIVE];
    const struct child *written = node_child(root, "sampling");
    for (size_t i = 0; written && i < COUNT_OF(keys); i++) {
        const struct child *key = node_child(written->value, keys[i]);
        if (key && key->value->kind != NODE_NULL && strcmp(key->value->text, scan) != 0)
            return bad_input_at(error, key->value->mark,
                                "sampling.%s does not apply to the model %s: %s", keys[i],
                                model->name, model->scan_only);
    }
    json_object_set_new(section, "method", json_string(scan));
    return true;
}

bool sampling_settle(json_t *settings, const struct node *root, const struct model *model,
                     struct error *error)
{
    json_t *section = setting_at(settings, "sampling");
    if (!(model->scan_only ? choose_scan(section, root, model, error)
                           : choose_size(section, root, error)))
        return false;
    if (!json_object_get(section, "stratified"))
        json_object_set_new(section, "stratified", json_boolean(model->stratified));
    struct sampling sampling = sampling_of(settings);
    if (!model->scan_only && !sampling.samples && !sampling.max_samples)
        json_object_set_new(section, "max_samples", json_integer(DEFAULT_MAX_SAMPLES));
    if (sampling.method == METHOD_EXHAUSTIVE || !sampling.max_samples ||
        sampling.samples <= sampling.max_samples)
        return true;
    return bad_input_at(
        error, node_child(node_child(root, "sampling")->value, "max_samples")->value->mark,
        "sampling.max_samples is below the %s of sampling.samples; it is meant to cap a "
        "sampling.margin or sampling.relative_margin",
        text_count(sampling.samples).text);
}

bool sampling_may_change(const char *key)
{
    static const char *const keys[] = {"sampling.samples",         "sampling.margin",
                                       "sampling.relative_margin", "sampling.max_samples",
                                       "sampling.confidence",      NULL};
    return choice_index(keys, key) >= 0;
}
