/* upset pvf: the performance vulnerability factor, from campaigns or from a user's own maps. */
#include "coordinator/report/pvf/pvf.h"

#include <math.h>
#include <stdlib.h>

#include "common/file.h"
#include "coordinator/analysis/pvf_bounds.h"
#include "coordinator/campaign/numeral.h"
#include "coordinator/campaign/table.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/destination.h"
#include "coordinator/cli/operand.h"

/* The paper's probability for ageing and low voltage, which ends its Table 4. */
static const double aged_pfail = 1e-3;

struct range {
    double least, most;
    bool whole;
    const char *words;
};

static const struct range probability = {0, 1, false,
                                         "a probability from 0 to 1, such as 1e-3, or one of the "
                                         "nodes 45nm, 32nm, 22nm, 16nm and 12nm"};
static const struct range chip_count = {2, 1e15, true, "a whole number of chips from 2 to 1e15"};
static const struct range bit_count = {1, 1e9, true, "a whole number of bits from 1 to 1e9"};
static const struct range run_cycles = {1, 1e19, false, "a number of cycles from 1 to 1e19"};
static const struct range extra_cycles = {0, 1e9, false, "a number of cycles from 0 to 1e9"};
static const struct range area = {1e-6, 1e6, false, "an area in mm2 from 1e-6 to 1e6"};
static const struct range density = {0, 1e6, false, "a number of defects in a cm2 from 0 to 1e6"};

static bool read_number(const char *flag, const char *text, const struct range *range,
                        double *number, struct error *error)
{
    for (const struct technology_node *node = technology_nodes; node->name; node++)
        if (range == &probability && table_same_name(text, node->name)) {
            *number = node->pfail;
            return true;
        }
    bool ok = !strchr(text, ',') && numeral_read(text, '.', number) && *number >= range->least &&
              *number <= range->most && (!range->whole || *number == floor(*number));
    *number = fabs(*number); /* -0 */
    return ok || bad_input(error, "--%s must be %s, not '%.100s'", flag, range->words, text);
}

/* Leaves the number as it is if the flag was not given. */
static bool read_flag(const struct arguments *arguments, const char *flag,
                      const struct range *range, double *number, struct error *error)
{
    const char *text = arguments_text(arguments, flag);
    return !text || read_number(flag, text, range, number, error);
}

static bool read_list(const struct arguments *arguments, const char *flag,
                      const struct range *range, number_list *numbers, struct error *error)
{
    struct items words = arguments_items(arguments, flag);
    bool ok = true;
    for (size_t i = 0; ok && i < words.count; i++) {
        const char *word = words.texts[i];
        double number = 0;
        /* 0,001 and 1,000 would pass for lists. */
        ok = (!i || word[0] != '0' || word[1] < '0' || word[1] > '9' ||
              bad_input(error, "--%s has '%.40s,%.40s', but a comma only separates numbers here",
                        flag, words.texts[i - 1], word)) &&
             read_number(flag, word, range, &number, error);
        *LIST_ADD(*numbers) = number;
    }
    items_finish(&words);
    return ok;
}

static bool read_die(const struct arguments *arguments, struct pvf_options *options,
                     struct error *error)
{
    const char *cells = arguments_text(arguments, "cells");
    struct die *die = &options->die;
    *die = (struct die){.defects = 0.4};
    if (!read_flag(arguments, "die-area", &area, &die->area, error) ||
        !read_flag(arguments, "cache-area", &area, &die->cache_area, error) ||
        !read_flag(arguments, "defects", &density, &die->defects, error))
        return false;
    if (!cells)
        return (die->area + die->cache_area == 0 && !arguments_text(arguments, "defects")) ||
               bad_input(error, "--die-area, --cache-area and --defects go with --cells");
    if (die->area == 0 || die->cache_area == 0)
        return bad_input(error, "--cells needs --die-area and --cache-area");
    if (die->cache_area > die->area)
        return bad_input(error, "--cache-area is %g, but cannot be above --die-area, which is %g",
                         die->cache_area, die->area);
    return cells_read(&options->cells, cells, error);
}

static bool read_options(const struct arguments *arguments, struct pvf_options *options,
                         struct error *error)
{
    uint64_t spares = 0, alpha = 0;
    bool ok = read_list(arguments, "pfail", &probability, &options->pfails, error) &&
              read_list(arguments, "one-in", &chip_count, &options->one_ins, error) &&
              arguments_integer(arguments, "spares", 0, MOST_SPARES, &spares, error) &&
              arguments_integer(arguments, "alpha", 1, MOST_ALPHA, &alpha, error) &&
              read_die(arguments, options, error);
    options->spares = (unsigned)spares;
    options->alpha = (unsigned)alpha;
    options->has_fault_map = arguments_text(arguments, "fault-map") != NULL;
    pvf_options_complete(options, aged_pfail);
    return ok;
}

/* The flags that describe a user's maps of one kind. */
static const struct map_flags {
    const char *kind, *map, *bits, *cycles;
    bool is_cache;
} map_flags[] = {
    {"cache", "cache-map", "block-bits", "miss-cycles", true},
    {"predictor", "bias-map", "entry-bits", "mispredict-cycles", false},
};

/* A flag that is given once for all maps of a kind, for each of a program, or for each. */
static bool read_for_map(const struct arguments *arguments, const char *flag, size_t map,
                         const struct range *range, double *number, struct error *error)
{
    size_t given = arguments_count(arguments, flag);
    return !given ||
           read_number(flag, arguments_all(arguments, flag)[map % given], range, number, error);
}

static bool check_counts(const struct arguments *arguments, const struct map_flags *flags,
                         struct error *error)
{
    size_t maps = arguments_count(arguments, flags->map);
    size_t programs = arguments_count(arguments, "base-cycles");
    if (maps && !programs)
        return bad_input(error, "--%s needs --base-cycles, the cycles of the run without faults",
                         flags->map);
    if (maps && maps % programs)
        return bad_input(error,
                         "there are %zu of --%s for %zu of --base-cycles; give each program "
                         "as many maps",
                         maps, flags->map, programs);
    const char *const companions[] = {flags->cycles, flags->bits};
    for (size_t i = 0; i < COUNT_OF(companions); i++) {
        size_t given = arguments_count(arguments, companions[i]);
        if (given && !maps)
            return bad_input(error, "--%s goes with --%s", companions[i], flags->map);
        if (maps && !given && (flags->is_cache || companions[i] == flags->cycles))
            return bad_input(error, "--%s needs --%s", flags->map, companions[i]);
        if (given > 1 && given != maps && given != maps / programs)
            return bad_input(error,
                             "there are %zu of --%s for %zu of --%s; give one, or one for each",
                             given, companions[i], maps, flags->map);
    }
    return true;
}

/* An array is named after its file. Those of several programs must agree, so they are numbered. */
static bool add_maps(const struct arguments *arguments, const struct map_flags *flags, size_t index,
                     struct mapped_program *program, struct error *error)
{
    size_t programs = arguments_count(arguments, "base-cycles");
    size_t each = arguments_count(arguments, flags->map) / programs;
    for (size_t i = 0, at = index * each; i < each; i++, at++) {
        const char *path = arguments_all(arguments, flags->map)[at];
        char *name = file_stem(path);
        program->name = program->name ? program->name : copy_text(name);
        for (size_t number = i + 1;
             (programs > 1 && number == i + 1) || program_array_named(program, name); number++) {
            free(name);
            name = format_text("%s%zu", flags->kind, number);
        }
        struct program_array *array = LIST_ADD(program->arrays);
        *array = (struct program_array){{name, flags->is_cache}, .overhead_from = "given"};
        double bits = 0;
        if (!read_for_map(arguments, flags->bits, at, &bit_count, &bits, error) ||
            !read_for_map(arguments, flags->cycles, at, &extra_cycles, &array->map.overhead, error))
            return false;
        array->map.bits = (uint64_t)bits;
        if (!array_map_read(&array->map, path, error))
            return false;
    }
    return true;
}

static bool add_tables(const struct arguments *arguments, program_list *programs,
                       struct error *error)
{
    if (!check_counts(arguments, &map_flags[0], error) ||
        !check_counts(arguments, &map_flags[1], error))
        return false;
    for (size_t i = 0; i < arguments_count(arguments, "base-cycles"); i++) {
        struct mapped_program *program = LIST_ADD(*programs);
        *program = (struct mapped_program){0};
        if (!read_for_map(arguments, "base-cycles", i, &run_cycles, &program->base_cycles, error) ||
            !add_maps(arguments, &map_flags[0], i, program, error) ||
            !add_maps(arguments, &map_flags[1], i, program, error))
            return false;
        if (!program->arrays.count)
            return bad_input(error, "--base-cycles goes with --cache-map or --bias-map");
    }
    return true;
}

static bool add_database(const struct arguments *arguments, const char *text,
                         program_list *programs, struct error *error)
{
    const char *campaign = NULL;
    struct store *store = operand_open(arguments, text, STORE_READ, &campaign, error);
    bool ok = store && programs_add_stored(programs, store, campaign, error);
    store_close(store);
    return ok;
}

/* The areas describe one die, so the cells must be tried in one cache. */
static bool suits_cells(const struct mapped_program *program, const struct mapped_program *first,
                        struct error *error)
{
    const struct array_map *cache = program_last_cache(program), *other = program_last_cache(first);
    if (!cache)
        return bad_input(error, "--cells needs a cache, and %s has none", program->name);
    return array_maps_match(cache, other) ||
           bad_input(error,
                     "--cells needs the same last cache in all programs, but %s of %s differs from "
                     "%s of %s",
                     cache->name, program->name, other->name, first->name);
}

static bool narrow(const struct arguments *arguments, program_list *programs, struct error *error)
{
    struct items names = arguments_items(arguments, "arrays");
    bool ok = true;
    for (size_t i = 0; ok && i < programs->count; i++) {
        struct mapped_program *program = &programs->items[i];
        ok = program_keep_arrays(program, names.texts, names.count, error) &&
             (!arguments_text(arguments, "cells") || suits_cells(program, programs->items, error));
    }
    items_finish(&names);
    return ok;
}

static bool gather(const struct arguments *arguments, unsigned spares, program_list *programs,
                   struct error *error)
{
    for (const char *const *operand = arguments_operands(arguments); *operand; operand++)
        if (!add_database(arguments, *operand, programs, error))
            return false;
    const char *faults = arguments_text(arguments, "fault-map");
    return add_tables(arguments, programs, error) &&
           (programs->count || bad_input(error, "name a database, or a map with --cache-map or "
                                                "--bias-map; see `upset pvf --help`")) &&
           (!faults || fault_map_read(programs, faults, spares, error)) &&
           narrow(arguments, programs, error);
}

static bool run(struct arguments *arguments, struct error *error)
{
    struct destination destination = {0};
    struct pvf_options options = {0};
    program_list programs = {0};
    struct document document = {0};
    bool ok = destination_read(&destination, arguments, error) &&
              read_options(arguments, &options, error) &&
              gather(arguments, options.spares, &programs, error);
    if (ok) {
        document.data = pvf_figures(&programs, &options);
        pvf_present(&document);
        ok = document_write(&document, destination.format, destination.path, error);
    }
    document_finish(&document);
    programs_finish(&programs);
    pvf_options_finish(&options);
    return ok;
}

const struct command pvf_command = {
    .name = "pvf",
    .operands = "[DB[:NAME]]...",
    .most_operands = SIZE_MAX,
    .summary = "compute the performance vulnerability factor of faulty cells",
    .description =
        "Computes the performance vulnerability factor: the share of its speed that a program "
        "loses to permanently faulty cells in caches and predictors (Hardy et al.). It reads "
        "campaigns of the model `arrays`, or maps from another simulator, and simulates nothing. "
        "Several programs also get a composite.\n\n"
        "A cache map has the column set, and the hits at each position from mru to lru. A bias map "
        "has entry, bias0, bias1 and, for entries of several bits, bit. A fault map has array, "
        "entry, and faulty_ways or bit and stuck_at. Cell designs have cell, size and pfail.\n\n"
        "Examples:\n"
        "  upset pvf chase.db --pfail 16nm,1e-3 --output chase.html\n"
        "  upset pvf --cache-map l2.csv --block-bits 558 --miss-cycles 60 \\\n"
        "    --base-cycles 100000 --pfail 1e-3 --spares 1",
    .flags =
        (const struct flag[]){
            {"pfail", "LIST", "cell failure probabilities or nodes (default: 45nm to 12nm, 1e-3)",
             true},
            {"arrays", "LIST", "the arrays with faults, or all (default: the campaign's)", true},
            {"spares", "N", "spare blocks in each set of a cache (default: 0)"},
            {"one-in", "LIST", "the factor that 1 chip in N exceeds (default: 2,10,100,1000)",
             true},
            {"alpha", "N", "digits that the bounds keep, 1 to 4; more take longer (default: 2)"},
            {"fault-map", "FILE", "also give the result for these faults"},
            {"cache-map", "FILE", "the access map of a cache", true},
            {"block-bits", "N", "the cells of one of its blocks, with tag and check bits", true},
            {"miss-cycles", "CYCLES", "what an extra miss costs", true},
            {"bias-map", "FILE", "the bias maps of a predictor", true},
            {"entry-bits", "N", "the cells of one of its entries (default: by the map)", true},
            {"mispredict-cycles", "CYCLES", "what an extra misprediction costs", true},
            {"base-cycles", "CYCLES", "the run without faults; once for each program", true},
            {"cells", "FILE", "cell designs for the last cache, to trade against die yield"},
            {"die-area", "MM2", "the die's area, with cells of size 1"},
            {"cache-area", "MM2", "that cache's part of it"},
            {"defects", "NUMBER", "defects in a square centimetre (default: 0.4)"},
            OUTPUT_FLAGS,
            {0},
        },
    .run = run,
};
