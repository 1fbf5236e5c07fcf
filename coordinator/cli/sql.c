/* upset sql: one query on a database. */
#include "coordinator/cli/commands.h"
#include "coordinator/cli/operand.h"
#include "coordinator/report/document/rows.h"

static bool run(struct arguments *arguments, struct error *error)
{
    const char *const *operands = arguments_operands(arguments);
    int format = ROWS_TEXT;
    if (!arguments_choice(arguments, "format", rows_format_names, &format, error))
        return false;
    const char *campaign = NULL;
    struct store *store = operand_open(arguments, operands[0], STORE_READ, &campaign, error);
    bool ok = store &&
              (!campaign || bad_input(error,
                                      "%s: sql takes a whole database; choose a campaign in "
                                      "the query, by the column `campaign`",
                                      operands[0])) &&
              rows_write(store, operands[1], (enum rows_format)format, error);
    store_close(store);
    return ok;
}

const struct command sql_command = {
    .name = "sql",
    .operands = "DB QUERY",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "ask a database a question in SQL",
    .description =
        "Runs one SQLite statement and prints its rows. It only reads, and works while a campaign "
        "runs. Start from the views campaigns, totals and experiments; the page database.md "
        "describes "
        "them all.\n\n"
        "Example:\n"
        "  upset sql sort.db 'SELECT space, outcome, estimate FROM totals'",
    .flags =
        (const struct flag[]){
            {"format", "text|json|csv", "the form of the results (default: text)"},
            {0},
        },
    .run = run,
};
