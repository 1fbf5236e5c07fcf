#include "common/outline.h"

#include <stdlib.h>

#include "common/setting.h"
#include "common/text.h"

struct outline_entry *outline_add(struct outline *outline, enum entry_kind kind, const char *key,
                                  json_t *value, const char *note)
{
    struct outline_entry *entry = LIST_ADD(outline->entries);
    *entry = (struct outline_entry){copy_text(key), kind, value, note ? copy_text(note) : NULL};
    return entry;
}

void outline_keep(struct outline *outline, const char *key, const char *note)
{
    json_t *value = setting_at(outline->settings, key);
    if (value)
        outline_add(outline, ENTRY_SET, key, json_incref(value), note);
}

void outline_keep_choice(struct outline *outline, const char *key, const char *const *choices)
{
    struct buffer note = {0};
    buffer_print(&note, "%s of ",
                 json_is_array(setting_at(outline->settings, key)) ? "Any" : "One");
    text_append_choices(&note, choices);
    buffer_print(&note, ".");
    outline_keep(outline, key, buffer_text(&note));
    buffer_finish(&note);
}

void outline_offer_machine(struct outline *outline, const char *const *keys, bool hexadecimal,
                           const char *note)
{
    for (; *keys; keys++) {
        json_t *value = json_object_get(outline->machine, *keys);
        if (!value)
            continue;
        char *key = format_text("machine.%s", *keys);
        outline_add(outline, ENTRY_OFFER, key, json_incref(value), note)->hexadecimal = hexadecimal;
        free(key);
        note = NULL;
    }
}

void outline_finish(struct outline *outline)
{
    for (size_t i = 0; i < outline->entries.count; i++) {
        free(outline->entries.items[i].key);
        json_decref(outline->entries.items[i].value);
        free(outline->entries.items[i].note);
    }
    free(outline->entries.items);
    buffer_finish(&outline->facts);
    *outline = (struct outline){0};
}
