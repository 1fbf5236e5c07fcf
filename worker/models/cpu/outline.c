#include "worker/models/cpu/outline.h"

#include <inttypes.h>

#include "common/setting.h"
#include "common/text.h"
#include "worker/models/cpu/board/layout.h"
#include "worker/models/cpu/target.h"

enum { MOST_NAMES = 6 };

/* Patterns for whole words of a name, which end with NULL. */
static const char *const detecting[] = {"panic", "abort",  "assert",   "fatal",     "fail", "fault",
                                        "error", "detect", "detected", "hardfault", NULL};
static const char *const correcting[] = {"repair", "repaired", "correct", "corrected", NULL};
static const char *const opening[] = {"begin", "main", NULL};
static const char *const closing[] = {"end", "done", "finish", NULL};

static bool has_word(const char *name, const char *word)
{
    for (const char *at = name; (at = strcasestr(at, word)); at++)
        if ((at == name || at[-1] == '_') && (!at[strlen(word)] || at[strlen(word)] == '_'))
            return true;
    return false;
}

/* Linker scripts leave labels such as __text_end among the code, and no run comes to them. */
static bool is_code(const struct program *program, const struct symbol *symbol)
{
    const struct section *section = program_section_at(program, symbol->address);
    return section && section->executable && text_is_printable(span_of_text(symbol->name)) &&
           (symbol->kind == SYMBOL_FUNCTION ||
            (symbol->kind == SYMBOL_LABEL && symbol->name[0] != '_')) &&
           program_symbol(program, symbol->name) == symbol;
}

/* Prints nothing unless the program has a likely symbol. Earlier words are likelier. */
static void suggest(struct buffer *out, const struct program *program, const char *key,
                    const char *const *words, bool list)
{
    const struct symbol *found[MOST_NAMES];
    size_t count = 0, most = list ? MOST_NAMES : 1;
    for (const char *const *word = words; *word; word++)
        for (size_t i = 0; i < program->symbols.count && count < most; i++) {
            const struct symbol *symbol = &program->symbols.items[i];
            bool fresh = has_word(symbol->name, *word) && is_code(program, symbol);
            for (size_t j = 0; j < count; j++)
                fresh = fresh && found[j] != symbol;
            if (fresh)
                found[count++] = symbol;
        }
    if (!count)
        return;
    buffer_print(out, "  # %s: %s", key, list ? "[" : "");
    for (size_t i = 0; i < count; i++) {
        buffer_print(out, "%s", i ? ", " : "");
        text_append_yaml(out, found[i]->name);
    }
    buffer_print(out, "%s\n", list ? "]" : "");
}

static void outline_machine(struct buffer *out, const struct target *target)
{
    buffer_print(out, "# The run ends ");
    text_append_printable(out, span_of_text(target->golden.end), "");
    buffer_print(out,
                 "\nmachine:\n"
                 "  isa: %s\n"
                 "  # This map is inferred, anew for each build of the program. To fix it, or to\n"
                 "  # give the real chip's, remove the # from all these lines.",
                 setting_text(target->description, "isa"));
    layout_print(out, &target->board, "  # ");
    buffer_print(out, "\n");
}

void outline_campaign(const void *context, struct buffer *out)
{
    const struct target *target = context;
    const struct program *program = &target->board.program;
    outline_machine(out, target);
    buffer_print(out, "\nfaults:\n  # Any of:");
    for (const char *const *name = space_names; *name; name++)
        buffer_print(out, " %s", *name);
    buffer_print(out, "\n  spaces: [");
    for (unsigned i = 0; i < target->space_count; i++)
        buffer_print(out, "%s%s", i ? ", " : "", space_names[target->spaces[i]]);
    buffer_print(out, "]\n"
                      "  # Faults can be kept between two symbols, `from` and `to`, which the run "
                      "must reach.\n"
                      "  # window:\n");
    suggest(out, program, "  from", opening, false);
    suggest(out, program, "  to", closing, false);
    buffer_print(out,
                 "\noutcomes:\n"
                 "  hang_after: %g  # times the cycles of the run without faults\n"
                 "  # `detected` and `corrected` list symbols that only a run with a fault "
                 "reaches.\n",
                 setting_number(target->settings, "outcomes.hang_after"));
    suggest(out, program, "detected", detecting, true);
    suggest(out, program, "corrected", correcting, true);
}
