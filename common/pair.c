#include "common/pair.h"

#include <strings.h>

#include "common/bytes.h"
#include "common/setting.h"

const char *const group_names[] = {"IADD", "FADD", "IMAD", "FFMA", "LDS", "ISETP", "BRA", NULL};
const char *const manifestation_names[] = {"1-bit",       "2-bit",      "random", "zero",
                                           "two-threads", "whole-warp", NULL};

struct pair pair_of(enum group group, enum manifestation manifestation)
{
    struct pair pair = {group, manifestation, ""};
    snprintf(pair.name, sizeof pair.name, "%s/%s", group_names[group],
             manifestation_names[manifestation]);
    return pair;
}

static struct pair pair_numbered(unsigned number)
{
    return pair_of((enum group)(number / MANIFESTATION_COUNT),
                   (enum manifestation)(number % MANIFESTATION_COUNT));
}

/* The pairs that a text stands for, as a bit for each number. */
static uint64_t pairs_meant(const char *text)
{
    uint64_t meant = 0;
    for (unsigned i = 0; i < MOST_PAIRS; i++) {
        struct pair pair = pair_numbered(i);
        if (!strcasecmp(text, "all") || !strcasecmp(text, pair.name) ||
            !strcasecmp(text, group_names[pair.group]) ||
            !strcasecmp(text, manifestation_names[pair.manifestation]))
            meant |= (uint64_t)1 << i;
    }
    return meant;
}

static bool refuse(const char *text, struct error *error)
{
    struct buffer names = {0};
    for (unsigned i = 0; i < GROUP_COUNT; i++)
        buffer_print(&names, "%s%s", i ? ", " : "the groups are ", group_names[i]);
    for (unsigned i = 0; i < MANIFESTATION_COUNT; i++)
        buffer_print(&names, ", %s%s", i ? "" : "and the manifestations ", manifestation_names[i]);
    error_set(error, STATUS_BAD_INPUT,
              "faults.pairs: '%.100s' is not GROUP/manifestation, a group, a manifestation or "
              "'all'; %s. A rate table, or k40, goes in faults.rates",
              text, buffer_text(&names));
    buffer_finish(&names);
    return false;
}

bool pairs_from_settings(struct pairs *pairs, const json_t *settings, struct error *error)
{
    const json_t *texts = setting_at(settings, "faults.pairs");
    uint64_t chosen = 0;
    for (size_t i = 0; i < json_array_size(texts); i++) {
        const char *text = json_string_value(json_array_get(texts, i));
        uint64_t meant = text ? pairs_meant(text) : 0;
        if (!meant)
            return refuse(text ? text : "", error);
        chosen |= meant;
    }
    pairs->count = 0;
    for (unsigned i = 0; i < MOST_PAIRS; i++)
        if (chosen >> i & 1)
            pairs->items[pairs->count++] = pair_numbered(i);
    return true;
}
