/* upset compare: whether hardening helped. */
#include <stdlib.h>

#include "coordinator/cli/commands.h"
#include "coordinator/cli/destination.h"
#include "coordinator/cli/operand.h"
#include "coordinator/cli/rates.h"
#include "coordinator/report/comparison.h"
#include "coordinator/report/limit.h"
#include "coordinator/report/verdict.h"

static bool read_side(struct side *side, const char *operand, struct error *error)
{
    const char *campaign = NULL;
    char *path = operand_split(operand, &campaign);
    bool ok = side_init(side, path, campaign, error);
    free(path);
    return ok;
}

static bool run(struct arguments *arguments, struct error *error)
{
    const char *const *operands = arguments_operands(arguments);
    struct destination destination = {0};
    struct rates rates = {0};
    struct side baseline = {0}, hardened = {0};
    struct document document = {0};
    if (destination_read(&destination, arguments, error) &&
        arguments_rates(arguments, &rates, error) && read_side(&baseline, operands[0], error) &&
        read_side(&hardened, operands[1], error))
        document.data = comparison_describe(&baseline, &hardened, rates, error);
    side_finish(&baseline);
    side_finish(&hardened);
    if (!document.data)
        return false;
    verdict_arrange(&document);
    bool ok =
        document_write(&document, destination.format, destination.path, error) &&
        (!arguments_text(arguments, "fail-if-worse") || limit_not_worse(document.data, error));
    document_finish(&document);
    return ok;
}

const struct command compare_command = {
    .name = "compare",
    .operands = "DB[:NAME] DB[:NAME]",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "tell whether hardening helped",
    .description =
        "Compares a baseline campaign, named first, with a hardened one. For each space it prints "
        "the ratio of their failure counts, hardened over baseline, with its interval and a "
        "verdict, and then what the hardening costs. NAME is needed where a database holds several "
        "campaigns. Campaigns whose fault models differ are refused.\n\n"
        "With --fail-if-worse it prints the comparison, and exits with status 1 if the verdict on "
        "the failures of any space, or of all together, is 'worse', or if a campaign is partial. "
        "'Cannot tell yet' passes.\n\n"
        "Example:\n"
        "  upset compare sort.db:plain sort.db:voted --format html --output sort.html",
    .flags =
        (const struct flag[]){
            OUTPUT_FLAGS,
            {"fail-if-worse", NULL, "exit with status 1 if the second campaign fails more often"},
            RATE_FLAGS,
            {0},
        },
    .run = run,
};
