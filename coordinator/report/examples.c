#include "coordinator/report/examples.h"

#include <stdlib.h>

#include "common/text.h"
#include "coordinator/report/culprits.h"

void examples_init(struct examples *examples, struct store *store, int64_t space,
                   const json_t *figures)
{
    *examples = (struct examples){0};
    for (enum culprit kind = 0; kind < CULPRIT_KINDS; kind++) {
        const json_t *culprits = culprits_of(figures, kind);
        for (size_t i = 0; i < json_array_size(culprits); i++)
            *LIST_ADD(examples->spots) = (struct spot){kind, json_array_get(culprits, i)};
    }
    examples->best = allocate(examples->spots.count + 1, sizeof *examples->best);
    store_find_spots(store, space, examples->spots.items, examples->spots.count);
}

void examples_finish(struct examples *examples)
{
    free(examples->spots.items);
    free(examples->best);
}

void examples_offer(struct examples *examples, const struct finding *finding)
{
    const struct word *word = &finding->word;
    for (size_t i = 0; i < examples->spots.count; i++) {
        const struct spot *spot = &examples->spots.items[i];
        if (word->pc != spot->pc || !spot->found || word->location < spot->first ||
            word->location > spot->last || word->weight <= examples->best[i].weight)
            continue;
        uint32_t bits = endings_with(&finding->endings, word->bits, spot->outcome);
        if (bits)
            examples->best[i] = (struct example){word->cycle, word->location, word->weight,
                                                 word->first_bit + lowest_bit(bits)};
    }
}

/* A page cannot show control characters or stray bytes, so the shell is left to make them. */
static void append_word(struct buffer *out, const char *word)
{
    if (text_is_printable(span_of_text(word))) {
        text_append_shell_word(out, word);
        return;
    }
    buffer_print(out, "$'");
    for (const unsigned char *at = (const unsigned char *)word; *at; at++)
        buffer_print(out, *at < ' ' || *at > '~' || strchr("'\\", *at) ? "\\%03o" : "%c", *at);
    buffer_print(out, "'");
}

void examples_write(const struct examples *examples, const char *database, const char *campaign,
                    const char *space)
{
    for (size_t i = 0; i < examples->spots.count; i++) {
        const struct example *example = &examples->best[i];
        if (!example->weight)
            continue;
        struct buffer command = {0};
        buffer_print(&command, "upset replay %s", *database == '-' ? "./" : "");
        append_word(&command, database);
        buffer_print(&command, " --campaign%s", *campaign == '-' ? "=" : " ");
        append_word(&command, campaign);
        buffer_print(&command, " --space ");
        append_word(&command, space);
        buffer_print(&command, " --cycle %llu --location %llu --bit %u",
                     (unsigned long long)example->cycle, (unsigned long long)example->location,
                     example->bit);
        json_object_set_new(examples->spots.items[i].culprit, "replay",
                            text_to_json(buffer_span(&command)));
        buffer_finish(&command);
    }
}
