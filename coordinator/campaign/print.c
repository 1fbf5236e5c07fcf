#include "coordinator/campaign/print.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "common/text.h"

enum { NOTE_WIDTH = 90 };

static void print_note(struct buffer *out, const char *margin, const char *text)
{
    while (*text) {
        size_t length = strcspn(text, "\n");
        const char *space = length > NOTE_WIDTH ? memrchr(text, ' ', NOTE_WIDTH) : NULL;
        length = space ? (size_t)(space - text) : length;
        buffer_print(out, "%s##%s%.*s\n", margin, length ? " " : "", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

static void print_text(struct buffer *out, const char *text)
{
    bool plain = isalnum((unsigned char)*text) && strcasecmp(text, "null") != 0;
    for (const char *c = text; *c; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("_-./", *c));
    if (plain)
        buffer_print(out, "%s", text);
    else
        text_append_yaml(out, text);
}

static void print_real(struct buffer *out, double number)
{
    char *brief = format_text("%.15g", number);
    buffer_print(out, "%.*g", strtod(brief, NULL) == number ? 15 : 17, number);
    free(brief);
}

static void print_value(struct buffer *out, json_t *value, bool hexadecimal);

static void print_members(struct buffer *out, json_t *value, bool hexadecimal)
{
    const char *name = NULL, *joint = "";
    json_t *member = NULL;
    buffer_print(out, json_is_array(value) ? "[" : "{");
    for (size_t i = 0; i < json_array_size(value); i++) {
        buffer_print(out, "%s", i ? ", " : "");
        print_value(out, json_array_get(value, i), hexadecimal);
    }
    json_object_foreach(value, name, member)
    {
        buffer_print(out, "%s%s: ", joint, name);
        print_value(out, member, hexadecimal);
        joint = ", ";
    }
    buffer_print(out, json_is_array(value) ? "]" : "}");
}

static void print_value(struct buffer *out, json_t *value, bool hexadecimal)
{
    if (json_is_string(value))
        print_text(out, json_string_value(value));
    else if (json_is_integer(value))
        buffer_print(out, hexadecimal ? "0x%llx" : "%lld", json_integer_value(value));
    else if (json_is_real(value))
        print_real(out, json_real_value(value));
    else if (json_is_boolean(value))
        buffer_print(out, json_is_true(value) ? "true" : "false");
    else
        print_members(out, value, hexadecimal);
}

static void print_entry(struct buffer *out, const struct outline_entry *entry)
{
    const char *dot = strchr(entry->key, '.'), *margin = dot ? "  " : "";
    const char *mark = entry->kind == ENTRY_SET ? "" : "# ";
    if (entry->note)
        print_note(out, margin, entry->note);
    if (!entry->value)
        return;
    buffer_print(out, "%s%s%s:", margin, mark, dot ? dot + 1 : entry->key);
    bool is_tall = json_is_object(json_array_get(entry->value, 0));
    for (size_t i = 0; is_tall && i < json_array_size(entry->value); i++) {
        buffer_print(out, "\n%s%s  - ", margin, mark);
        print_value(out, json_array_get(entry->value, i), entry->hexadecimal);
    }
    if (!is_tall) {
        buffer_print(out, " ");
        print_value(out, entry->value, entry->hexadecimal);
    }
    buffer_print(out, "\n");
}

static bool share_section(const struct outline_entry *a, const struct outline_entry *b)
{
    return strchr(a->key, '.') && strncmp(a->key, b->key, strcspn(a->key, ".") + 1) == 0;
}

/* Prints the section of this entry, unless an earlier entry has brought it. */
static void print_section(struct buffer *out, const struct outline *outline,
                          const struct outline_entry *first)
{
    const struct outline_entry *entries = outline->entries.items;
    for (const struct outline_entry *entry = entries; entry < first; entry++)
        if (share_section(first, entry))
            return;
    buffer_print(out, "\n%.*s:\n", (int)strcspn(first->key, "."), first->key);
    for (const struct outline_entry *entry = first; entry < entries + outline->entries.count;
         entry++)
        if (share_section(first, entry))
            print_entry(out, entry);
}

void print_outline(struct buffer *out, const struct outline *outline)
{
    const struct outline_entry *entries = outline->entries.items;
    print_note(out, "", buffer_text(&outline->facts));
    buffer_print(out, "\n");
    for (size_t i = 0; i < outline->entries.count; i++)
        if (!strchr(entries[i].key, '.'))
            print_entry(out, &entries[i]);
    for (size_t i = 0; i < outline->entries.count; i++)
        if (strchr(entries[i].key, '.'))
            print_section(out, outline, &entries[i]);
}
