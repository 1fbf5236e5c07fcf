#include "coordinator/campaign/suggest.h"

#include <stdlib.h>

#include "worker/models/model.h"

/* Up to this many edits make a typing error. More make another word. */
enum { SLIP = 2 };

struct search {
    struct nearest nearest;
    struct buffer section; /* the dotted path of the best key */
};

bool suggest_is_likely(const struct nearest *nearest)
{
    return nearest->distance <= (strlen(nearest->best) + 1) / 2;
}

static void search_table(struct search *search, const struct setting *table, const char *path)
{
    for (const struct setting *setting = table; setting->key; setting++) {
        struct nearest before = search->nearest;
        nearest_offer(&search->nearest, setting->key);
        if (!before.best || search->nearest.distance < before.distance) {
            buffer_clear(&search->section);
            buffer_print(&search->section, "%s", path);
        }
        if (setting->type == SETTING_SECTION) {
            char *inner = format_text("%s%s%s", path, *path ? "." : "", setting->key);
            search_table(search, setting->members, inner);
            free(inner);
        }
    }
}

static const struct model *model_with_key(const char *key)
{
    const struct model *found = NULL;
    for (size_t i = 0; models[i] && !found; i++) {
        struct search search = {.nearest.wanted = key};
        search_table(&search, models[i]->settings, "");
        if (search.nearest.best && strcmp(search.nearest.best, key) == 0)
            found = models[i];
        buffer_finish(&search.section);
    }
    return found;
}

static void print_nearest(struct buffer *out, const struct setting *top,
                          const struct setting *members, const char *key)
{
    struct nearest local = {.wanted = key};
    for (const struct setting *setting = members; setting->key; setting++)
        nearest_offer(&local, setting->key);
    const char *dot = strrchr(key, '.');
    struct search anywhere = {.nearest.wanted = dot ? dot + 1 : key};
    search_table(&anywhere, top, "");
    const struct model *other = anywhere.nearest.distance ? model_with_key(key) : NULL;

    if (anywhere.nearest.distance > SLIP || anywhere.nearest.distance >= local.distance)
        buffer_print(out, "; the nearest valid key is '%s'", local.best);
    else if (anywhere.section.size)
        buffer_print(out, "; the nearest valid key is '%s', which belongs under '%s'",
                     anywhere.nearest.best, buffer_text(&anywhere.section));
    else
        buffer_print(out, "; the nearest valid key is '%s', which belongs at the top level",
                     anywhere.nearest.best);
    if (other)
        buffer_print(out, " ('%s' needs \"model: %s\")", key, other->name);
    buffer_finish(&anywhere.section);
}

void suggest_key(const struct setting *top, const struct setting *members, const char *path,
                 const char *key, struct error *error)
{
    struct buffer advice = {0};
    if (*path)
        buffer_print(&advice, " in %s", path);
    /* In braces, {samples: 10,000} and {samples:10} are valid YAML, with surprising keys. */
    if (!key[strspn(key, "0123456789")])
        buffer_print(&advice, "; if it is the rest of a number, write that without commas");
    else if (strchr(key, ':'))
        buffer_print(&advice, "; put a space after the colon");
    else
        print_nearest(&advice, top, members, key);
    error_set(error, STATUS_BAD_INPUT, "unknown key '%.100s'%s", key, buffer_text(&advice));
    buffer_finish(&advice);
}

void suggest_choice(const struct setting *setting, const char *text, struct error *error)
{
    struct buffer advice = {0};
    struct nearest nearest = {.wanted = text};
    for (size_t i = 0; setting->choices[i]; i++) {
        buffer_print(&advice, "%s%s", i ? ", " : "", setting->choices[i]);
        nearest_offer(&nearest, setting->choices[i]);
    }
    if (setting->list && strpbrk(text, ", "))
        buffer_print(&advice, "; write a list in brackets, as in [a, b]");
    else if (nearest.best && nearest.distance <= SLIP && nearest.distance < strlen(nearest.best))
        buffer_print(&advice, "; did you mean '%s'?", nearest.best);
    error_set(error, STATUS_BAD_INPUT, "'%.100s' is not one of %s", text, buffer_text(&advice));
    buffer_finish(&advice);
}
