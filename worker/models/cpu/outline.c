#include "worker/models/cpu/outline.h"

#include <stdlib.h>

#include "common/setting.h"
#include "common/text.h"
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

/* NULL if the name has none of them. */
static const char *first_word(const char *name, const char *const *words)
{
    while (*words && !has_word(name, *words))
        words++;
    return *words;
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

static bool is_listed(const json_t *names, const char *name)
{
    for (size_t i = 0; i < json_array_size(names); i++)
        if (strcmp(json_string_value(json_array_get(names, i)), name) == 0)
            return true;
    return false;
}

/* A window needs one address, but in `outcomes` the name panic also covers panic.constprop.0. */
enum naming { WHOLE_NAMES, WITH_COPIES };

/* The names of the first symbols that have one of the words. Earlier words are likelier. */
static json_t *find_likely(const struct program *program, enum naming naming,
                           const char *const *words, const char *const *unwanted)
{
    json_t *names = json_array();
    for (size_t word = 0; words[word]; word++)
        for (size_t i = 0; i < program->symbols.count && json_array_size(names) < MOST_NAMES; i++) {
            const struct symbol *symbol = &program->symbols.items[i];
            char *name = copy_text(symbol->name);
            if (naming == WITH_COPIES)
                name[strcspn(name, ".")] = '\0';
            if (first_word(name, words) == words[word] &&
                !(unwanted && first_word(name, unwanted)) && is_code(program, symbol) &&
                !is_listed(names, name))
                json_array_append_new(names, json_string(name));
            free(name);
        }
    return names;
}

static json_t *find_window(const struct program *program)
{
    json_t *from = find_likely(program, WHOLE_NAMES, opening, NULL),
           *to = find_likely(program, WHOLE_NAMES, closing, NULL);
    json_t *window =
        json_pack("{sO* sO*}", "from", json_array_get(from, 0), "to", json_array_get(to, 0));
    json_decref(from);
    json_decref(to);
    return window;
}

void cpu_outline_board(const struct target *target, struct outline *outline)
{
    static const char *const layout[] = {"memory", "uart",     "clint", "finisher",
                                         "tohost", "fromhost", "stack", NULL};
    buffer_print(&outline->facts, "The run ends ");
    text_append_printable(&outline->facts, span_of_text(target->golden.end), "");
    buffer_print(&outline->facts, ".\n");
    outline_add(outline, ENTRY_OFFER, "machine.isa",
                json_incref(json_object_get(outline->machine, "isa")),
                "Without this key, the ISA follows each build of the program.");
    outline_offer_machine(outline, layout, true,
                          setting_at(outline->settings, "machine.memory")
                              ? NULL
                              : "This map is inferred, anew for each build of the program. To fix "
                                "it, or to give the real chip's, remove the # from the map and "
                                "from all addresses below it.");
}

void cpu_outline_outcomes(const struct target *target, struct outline *outline)
{
    const struct program *program = &target->board.program;
    outline_keep(outline, "outcomes.hang_after", "In multiples of the golden run's cycles.");
    outline_add(outline, ENTRY_GUESS, "outcomes.detected",
                find_likely(program, WITH_COPIES, detecting, correcting),
                "The keys `detected` and `corrected` list symbols that only a run with a fault "
                "reaches.");
    outline_add(outline, ENTRY_GUESS, "outcomes.corrected",
                find_likely(program, WITH_COPIES, correcting, NULL), NULL);
}

void cpu_outline(const void *context, struct outline *outline)
{
    const struct target *target = context;
    cpu_outline_board(target, outline);
    outline_keep_choice(outline, "faults.spaces", space_names);
    outline_keep_choice(outline, "faults.pattern", pattern_names);
    outline_add(outline, ENTRY_GUESS, "faults.window", find_window(&target->board.program),
                "A `window` keeps faults between two symbols, `from` and `to`, that the run "
                "reaches.");
    cpu_outline_outcomes(target, outline);
}
