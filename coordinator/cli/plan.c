/* upset plan: what a campaign will take. */
#include "coordinator/cli/commands.h"
#include "coordinator/cli/running.h"
#include "coordinator/dispatch/forecast/forecast.h"

static const struct column space_columns[] = {
    {"space", "space", CELL_TEXT},
    {"method", "method", CELL_TEXT},
    {"size", "size", CELL_COUNT},
    {"classes", "classes", CELL_COUNT},
    {"samples", "samples", CELL_COUNT},
    {"experiments", "experiments", CELL_COUNT},
    {0},
};

static const struct column estimate_columns[] = {
    {"seconds", "time", CELL_DURATION},
    {"workers", "workers", CELL_COUNT},
    {"worker_seconds", "all workers' time", CELL_DURATION},
    {"coordinator_seconds", "coordinator's time", CELL_DURATION},
    {"database", "database", CELL_TEXT},
    {0},
};

static json_t *spell_bytes(double bytes)
{
    static const char *const units[] = {"kB", "MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    for (bytes /= 1000; bytes >= 995 && unit + 1 < COUNT_OF(units); unit++)
        bytes /= 1000;
    return json_sprintf("%.3g %s", bytes, units[unit]);
}

static void arrange(struct document *document, json_t *plan)
{
    json_t *spaces = json_object_get(plan, "spaces");
    document_heading(document, 1, "Plan of the campaign %s", setting_text(plan, "campaign"));
    document_paragraph(document, "The golden run takes %s cycles on the %s model.",
                       text_count(setting_integer(plan, "golden_cycles")).text,
                       setting_text(plan, "model"));
    document_heading(document, 2, "Work");
    document_table(document, space_columns, spaces);
    uint64_t timed = 0;
    for (size_t i = 0; i < json_array_size(spaces); i++) {
        const json_t *space = json_array_get(spaces, i);
        timed += setting_integer(space, "experiments_timed");
        if (setting_boolean(space, "pilot_cut_short"))
            document_warning(document,
                             "%s: the pilot that sizes the sample takes too long for a plan, so "
                             "this is the most that sampling.max_samples allows.",
                             setting_text(space, "space"));
        else if (!setting_boolean(space, "experiments_exact"))
            document_paragraph(document, "%s: the number of experiments is an estimate.",
                               setting_text(space, "space"));
    }
    document_heading(document, 2, "Estimates, from %s experiments, for idle cores like this one",
                     text_count(timed).text);
    json_t *facts = json_copy(plan);
    json_object_set_new(facts, "database", spell_bytes(setting_number(plan, "database_bytes")));
    document_facts(document, estimate_columns, facts);
    json_decref(facts);
}

static bool run(struct arguments *arguments, struct error *error)
{
    uint64_t workers = process_cores();
    int format = FORMAT_TEXT;
    struct study study = {0};
    json_t *plan = NULL;
    if (arguments_integer(arguments, "jobs", 1, MOST_JOBS, &workers, error) &&
        arguments_choice(arguments, "format", format_names, &format, error) &&
        running_load_job(arguments, arguments_operands(arguments)[0], &study.job, error))
        plan = forecast_campaign(&study, (unsigned)workers, error);
    study_finish(&study);
    if (!plan)
        return false;
    struct document document = {.data = json_pack("{s[o]}", "campaigns", plan)};
    arrange(&document, plan);
    bool ok = document_write(&document, (enum format)format, NULL, error);
    document_finish(&document);
    return ok;
}

const struct command plan_command = {
    .name = "plan",
    .operands = CAMPAIGN_OPERAND,
    .least_operands = 1,
    .most_operands = 1,
    .summary = "tell how large a campaign is, and what time and disk it will take",
    .description = "Does the golden run, counts the classes of each space and the experiments that "
                   "the sampling asks for, and runs a fair selection of them for a few seconds to "
                   "estimate the time and the size of the database. It stores nothing.\n\n"
                   "Example:\n"
                   "  upset plan sort.yaml --set sampling.method=exhaustive --jobs 64",
    .flags =
        (const struct flag[]){
            JOB_FLAGS,
            {"jobs", "N", "estimate for so many workers in all (default: one a core)"},
            FORMAT_FLAG,
            {0},
        },
    .run = run,
};
