#include "coordinator/report/setup.h"

#include "common/setting.h"
#include "common/text.h"
#include "coordinator/campaign/sampling.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/timing.h"

static const struct column fact_columns[] = {
    {"golden_cycles", "golden cycles", CELL_COUNT},
    {"model", "model", CELL_TEXT},
    {"machine", "machine", CELL_TEXT},
    {"method", "method", CELL_TEXT},
    {"seed", "seed", CELL_PLAIN},
    {"checks", "checks", CELL_TEXT},
    {"note", "note", CELL_TEXT},
    {0},
};

static const struct column region_columns[] = {
    {"start", "start", CELL_ADDRESS},
    {"size", "bytes", CELL_COUNT},
    {"access", "access", CELL_TEXT},
    {0},
};

/* The members of the machine that need no table, in one line. NULL if there are none. */
static json_t *summarise_machine(json_t *machine)
{
    static const char *const addresses[] = {"uart",     "clint", "finisher", "tohost",
                                            "fromhost", "stack", NULL};
    struct buffer line = {0};
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(machine, key, value)
    {
        if (json_is_array(value) || json_is_object(value) || json_is_null(value))
            continue;
        buffer_print(&line, "%s%s ", line.size ? ", " : "", key);
        if (choice_index(addresses, key) >= 0)
            buffer_print(&line, "0x%llx", (unsigned long long)json_integer_value(value));
        else
            value_append_plain(&line, value);
    }
    json_t *summary = line.size ? text_to_json(buffer_span(&line)) : NULL;
    buffer_finish(&line);
    return summary;
}

void setup_add_sections(struct document *document, json_t *campaign)
{
    json_t *facts = json_copy(campaign);
    json_t *machine = summarise_machine(json_object_get(campaign, "machine"));
    json_object_set_new(facts, "machine", machine ? machine : json_null());
    json_object_set_new(facts, "checks",
                        json_sprintf("%s made, %s skipped, %s mismatched",
                                     text_count(setting_integer(campaign, "checks")).text,
                                     text_count(setting_integer(campaign, "skipped_checks")).text,
                                     text_count(setting_integer(campaign, "mismatches")).text));
    if (json_is_true(json_object_get(campaign, "partial")))
        json_object_del(facts, "note"); /* the warning has it */
    if (choice_index(method_names, setting_text(campaign, "method")) == METHOD_EXHAUSTIVE &&
        !timing_is_in(campaign))
        json_object_del(facts, "seed");
    document_heading(document, 2, "Set-up");
    document_facts(document, fact_columns, facts);
    json_decref(facts);

    json_t *regions = setting_at(campaign, "machine.memory");
    if (json_array_size(regions)) {
        document_heading(document, 2, "Memory map");
        document_table(document, region_columns, regions);
    }
}
