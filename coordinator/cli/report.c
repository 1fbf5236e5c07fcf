/* upset report: the results that a database holds. */
#include "coordinator/report/report.h"

#include "coordinator/cli/commands.h"
#include "coordinator/cli/destination.h"
#include "coordinator/cli/operand.h"
#include "coordinator/cli/rates.h"
#include "coordinator/report/limit.h"

static bool run(struct arguments *arguments, struct error *error)
{
    struct destination destination = {0};
    struct rates rates = {0};
    const char *most = arguments_text(arguments, "fail-above");
    struct limit limit = {0};
    if ((most && !limit_read(most, &limit, error)) ||
        !arguments_accelerator_rates(arguments, &rates, error) ||
        !destination_read(&destination, arguments, error))
        return false;
    const char *campaign = NULL;
    struct store *store =
        operand_open(arguments, arguments_operands(arguments)[0], STORE_READ, &campaign, error);
    struct document document = {.illustrated = destination.format == FORMAT_HTML};
    bool ok = store && report_build(&document, store, campaign, rates, error);
    store_close(store);
    ok = ok && (!most || limit_applies(limit, document.data, error)) &&
         document_write(&document, destination.format, destination.path, error) &&
         (!most || limit_holds(limit, document.data, error));
    document_finish(&document);
    return ok;
}

const struct command report_command = {
    .name = "report",
    .operands = "DB[:NAME]",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "print the results that a database holds",
    .description =
        "Prints each campaign's failure counts, extrapolated to its whole fault spaces, then the "
        "SDC probability and the program vulnerability factor. It works while a campaign runs, and "
        "then says that the report is partial. As HTML it is one page that also has the "
        "fault-space map and commands that replay failures. For an accelerator it adds the SDC "
        "rate in FIT and per inference, ASIL verdicts and the cheapest protection.\n\n"
        "With --fail-above it prints the report, and exits with status 1 if the upper confidence "
        "limit of the failures is above LIMIT. A count such as 1000, or a share such as 5%, is for "
        "each space. A rate such as 0.2FIT is for a campaign's spaces together, or for an "
        "accelerator's SDC rate. A partial campaign does not pass.\n\n"
        "Examples:\n"
        "  upset report sort.db --output sort.html\n"
        "  upset report sort.db --fail-above 5%",
    .flags =
        (const struct flag[]){
            {"campaign", "NAME", "only this campaign (default: all)"},
            OUTPUT_FLAGS,
            {"fail-above", "LIMIT", "exit with status 1 if failures may be above this"},
            RATE_FLAGS,
            ACCELERATOR_FLAGS,
            {0},
        },
    .run = run,
};
