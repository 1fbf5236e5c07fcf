/* upset protect: which blocks of an accelerator to protect, and how. */
#include <math.h>
#include <stdlib.h>

#include "coordinator/cli/commands.h"
#include "coordinator/cli/destination.h"
#include "coordinator/cli/operand.h"
#include "coordinator/cli/rates.h"
#include "coordinator/report/protection/accelerator.h"
#include "coordinator/report/protection/protection.h"

static bool read_database(const struct arguments *arguments, struct floorplan *plan,
                          struct rates *rates, struct error *error)
{
    const char *campaign = NULL;
    struct store *store =
        operand_open(arguments, arguments_operands(arguments)[0], STORE_READ, &campaign, error);
    bool ok = store && accelerator_load_floorplan(plan, rates, store, campaign, error);
    store_close(store);
    return ok;
}

static bool read_floorplan(const struct arguments *arguments, struct floorplan *plan,
                           struct rates *rates, struct error *error)
{
    const char *blocks = arguments_text(arguments, "blocks"),
               *areas = arguments_text(arguments, "areas");
    const char *const *techniques = arguments_all(arguments, "techniques");
    if (!blocks == !arguments_operands(arguments)[0])
        return bad_input(
            error, "name either a database, or a table with --blocks; see `upset protect --help`");
    bool ok = arguments_exclusive(arguments, (const char *[]){"blocks", "campaign", NULL}, error) &&
              (blocks ? floorplan_read_blocks(plan, blocks, error)
                      : read_database(arguments, plan, rates, error)) &&
              (!areas || floorplan_read_areas(plan, areas, error)) &&
              (*techniques || floorplan_read_techniques(plan, floorplan_built_in_name, error));
    for (; ok && *techniques; techniques++)
        ok = floorplan_read_techniques(plan, *techniques, error);
    return ok;
}

static bool read_inference_time(const struct arguments *arguments, const struct floorplan *plan,
                                struct protection_question *question, struct error *error)
{
    double milliseconds = NAN;
    if (!arguments_amount(arguments, "inference-ms", 1e-9, 1e9, &milliseconds, error))
        return false;
    if (plan->cycles > 0 && !isnan(milliseconds))
        return bad_input(
            error, "--inference-ms goes with --blocks; a campaign has its cycles and --clock");
    question->seconds =
        plan->cycles > 0 ? plan->cycles / exposure_of(question->rates).hertz : milliseconds / 1000;
    return true;
}

static bool read_target(const struct arguments *arguments, const struct floorplan *plan,
                        struct protection_question *question, struct error *error)
{
    double per_inference = NAN, chip_share = question->rates.chip_share;
    int level = -1;
    if (!arguments_amount(arguments, "target-fit", 0, 1e15, &question->target_fit, error) ||
        !arguments_amount(arguments, "target-sdc", 0, 1, &per_inference, error) ||
        !arguments_choice(arguments, "asil", asil_names, &level, error))
        return false;
    if (!isnan(per_inference)) {
        question->target_fit = per_inference / sdc_per_inference(1, question->seconds);
        return !isnan(question->seconds) ||
               bad_input(error,
                         "--target-sdc needs the time of an inference, such as --inference-ms 0.3");
    }
    if (level < 0)
        return true;
    question->asil = asil_names[level];
    question->target_fit =
        asil_budget(level, chip_share > 0 ? chip_share : usual_chip_share(plan->macs));
    return question->target_fit > 0 ||
           bad_input(
               error,
               "--asil needs the accelerator's share of the chip, such as --chip-share 1.2%%");
}

static bool read_budget(const struct arguments *arguments, double *budget, struct error *error)
{
    const char *text = arguments_text(arguments, "area-budget");
    if (!arguments_amount(arguments, "area-budget", 0, 1e15, budget, error))
        return false;
    return !text || *budget < 5 || strchr(text, '%') ||
           bad_input(error,
                     "--area-budget %g would add %g times the design's area; write a share "
                     "of it, such as 0.3 or 30%%",
                     *budget, *budget);
}

static bool run(struct arguments *arguments, struct error *error)
{
    static const char *const questions[] = {"target-fit", "target-sdc", "asil", "area-budget",
                                            NULL};
    struct destination destination = {0};
    struct protection_question question = {.target_fit = NAN, .area_budget = NAN};
    struct floorplan plan = {0};
    struct document document = {0};
    if (destination_read(&destination, arguments, error) &&
        arguments_exclusive(arguments, questions, error) &&
        arguments_accelerator_rates(arguments, &question.rates, error) &&
        read_floorplan(arguments, &plan, &question.rates, error) &&
        read_inference_time(arguments, &plan, &question, error) &&
        read_target(arguments, &plan, &question, error) &&
        read_budget(arguments, &question.area_budget, error))
        document.data = protection_figures(&plan, &question, error);
    floorplan_finish(&plan);
    if (!document.data)
        return false;
    protection_present(&document);
    if (destination.format == FORMAT_CSV)
        protection_tabulate(&document);
    bool ok = document_write(&document, destination.format, destination.path, error);
    document_finish(&document);
    return ok;
}

const struct command protect_command = {
    .name = "protect",
    .operands = "[DB[:NAME]]",
    .most_operands = 1,
    .summary = "find the cheapest protection for an accelerator's blocks",
    .description =
        "Gives each block nothing, DMR, Quatro or TSPC-DICE flip-flops, or a technique of your "
        "own, and prints the exact Pareto front of added area against SDC rate. With a target it "
        "finds "
        "the cheapest choice that meets it, and with an area budget the best one within it. It is "
        "an estimate from a model, not a certification.\n\n"
        "The blocks come from an npu campaign, or from a table with the columns block, flip_flops, "
        "p_sdc and, if you have them, area, flip_flop_area and samples. A table of techniques has "
        "technique, block_cost, flip_flop_cost, upsets_left and logic_left.\n\n"
        "Examples:\n"
        "  upset protect network.db --asil D --output front.html\n"
        "  upset protect --blocks blocks.csv --raw-fit 50 --target-fit 0.0005",
    .flags =
        (const struct flag[]){
            CAMPAIGN_FLAG,
            {"blocks", "FILE", "a table of blocks, in place of a database"},
            {"areas", "FILE",
             "a table of block, area and flip_flop_area (default: flip-flop counts)"},
            {"techniques", "FILE", "the techniques on offer; built-in names the default ones",
             true},
            {"target-fit", "NUMBER", "find the cheapest choice with at most this SDC rate"},
            {"target-sdc", "NUMBER", "the same, in SDCs per inference"},
            {"asil", "B|C|D", "the same, for this level's budget"},
            {"area-budget", "SHARE", "find the best choice that adds at most this, such as 30%"},
            {"inference-ms", "NUMBER", "the time of an inference, for a table"},
            ACCELERATOR_FLAGS,
            RATE_FLAGS,
            OUTPUT_FLAGS,
            {0},
        },
    .run = run,
};
