/* upset two-level: SDC rates from a rate table, and campaigns or tables of probabilities. */
#include "coordinator/report/two_level/two_level.h"

#include <math.h>
#include <stdlib.h>

#include "common/log.h"
#include "common/pair.h"
#include "common/setting.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/destination.h"
#include "coordinator/cli/operand.h"
#include "coordinator/cli/rates.h"

/* A misspelled name in either table would otherwise drop out of the sum unseen. */
static void mention_strays(const struct workload *workload)
{
    for (size_t i = 0; i < workload->terms.count; i++) {
        const struct term *term = &workload->terms.items[i];
        if (!term->rated && !pair_name_is_fatal(term->name))
            log_message("%s has %s/%s, which has no rate in %s and adds nothing", workload->source,
                        term->name.group, term->name.manifestation, workload->rates.table.path);
        else if (term->share == 0 && choice_index(group_names, term->name.group) < 0 &&
                 term_opens_group(&workload->terms, i))
            log_message("%s has the group %s, which has no share in %s and adds nothing",
                        workload->rates.table.path, term->name.group, workload->source);
    }
}

static bool add_tables(const struct arguments *arguments, workload_list *workloads,
                       struct error *error)
{
    const char *const *paths = arguments_all(arguments, "apa");
    const char *const *ipcs = arguments_all(arguments, "ipc");
    size_t count = arguments_count(arguments, "apa"), ipc_count = arguments_count(arguments, "ipc");
    if (ipc_count && !count)
        return bad_input(error, "--ipc goes with --apa; a campaign has measured its own");
    if (ipc_count > 1 && ipc_count != count)
        return bad_input(error,
                         "there are %zu of --ipc for %zu of --apa; give one, or one for each",
                         ipc_count, count);
    for (size_t i = 0; i < count; i++) {
        double ipc = 1;
        if ((ipc_count &&
             !flag_amount("ipc", ipcs[ipc_count > 1 ? i : 0], 1e-15, 1e15, &ipc, error)) ||
            !workloads_add_table(workloads, paths[i], ipc, arguments_text(arguments, "ipa"), error))
            return false;
        mention_strays(&workloads->items[workloads->count - 1]);
    }
    if (count && !ipc_count)
        log_message("without --ipc, the issue IPC of a table is taken to be 1");
    return true;
}

static bool add_database(const struct arguments *arguments, const char *text,
                         workload_list *workloads, struct error *error)
{
    const char *campaign = NULL;
    struct store *store = operand_open(arguments, text, STORE_READ, &campaign, error);
    bool ok = store && workloads_add_stored(workloads, store, campaign,
                                            arguments_text(arguments, "ipa"), error);
    store_close(store);
    return ok;
}

static bool gather(const struct arguments *arguments, workload_list *workloads, struct error *error)
{
    for (const char *const *operand = arguments_operands(arguments); *operand; operand++)
        if (!add_database(arguments, *operand, workloads, error))
            return false;
    if (!add_tables(arguments, workloads, error))
        return false;
    for (size_t i = 0; i < workloads->count; i++)
        if (!destination_spares(arguments, "output", workloads->items[i].rates.table.path, error))
            return false;
    return workloads->count ||
           bad_input(error, "name a database, or a table with --apa; see `upset two-level --help`");
}

static bool run(struct arguments *arguments, struct error *error)
{
    struct destination destination = {0};
    struct two_level_options options = {arguments_text(arguments, "relative") != NULL, NAN};
    workload_list workloads = {0};
    struct document document = {0};
    if (destination_read(&destination, arguments, error) &&
        arguments_amount(arguments, "target-fit", 1e-15, 1e15, &options.target, error) &&
        gather(arguments, &workloads, error))
        document.data = two_level_figures(&workloads, &options, error);
    if (document.data)
        two_level_present(&document);
    bool ok =
        document.data && document_write(&document, destination.format, destination.path, error);
    document_finish(&document);
    workloads_finish(&workloads);
    return ok;
}

const struct command two_level_command = {
    .name = "two-level",
    .operands = "[DB[:NAME]]...",
    .most_operands = SIZE_MAX,
    .summary = "estimate SDC rates by the two-level model, and rank workloads",
    .description =
        "Multiplies the rate at which hardware faults corrupt the results of instructions by the "
        "probability that each corruption becomes an SDC (Hari et al., equation 1). The "
        "probabilities come from campaigns that were run with faults.rates, or from tables.\n\n"
        "A rate table has the columns group, manifestation and rate. An application's table has "
        "group, share, manifestation, p_sdc and, for intervals, samples. Campaigns have the groups "
        "IADD, FADD, IMAD, FFMA, LDS, ISETP and BRA, and the manifestations 1-bit, 2-bit, random, "
        "zero, two-threads and whole-warp; a rate table can have crash too.\n\n"
        "Examples:\n"
        "  upset run sort.yaml --set faults.rates=k40\n"
        "  upset two-level sort.db --apa scan.csv --ipc 1.5 --target-fit 0.2",
    .flags =
        (const struct flag[]){
            {"ipa", "FILE", "the rate table (default: the campaign's, or k40, which is built in)"},
            {"apa", "FILE", "an application's table, as one more workload", true},
            {"ipc", "NUMBER", "the issue IPC of all tables, or of each in turn (default: 1)", true},
            {"relative", NULL, "the rates of the rate table are not FIT"},
            {"target-fit", "NUMBER", "say which workloads have a higher SDC rate"},
            OUTPUT_FLAGS,
            {0},
        },
    .run = run,
};
