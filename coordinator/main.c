/* The program: finds the command that the first argument names. */
#include "common/alloc.h"
#include "common/log.h"
#include "common/process.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/help.h"
#include "coordinator/report/document/output.h"

static bool is_help(const char *word)
{
    return strcmp(word, "help") == 0 || help_is_flag(word);
}

static bool give_help(const char *topic, struct error *error)
{
    if (!topic || is_help(topic))
        return help_on_program(commands, error);
    const struct command *command = command_named(topic, error);
    return command && help_on_command(command, error);
}

static bool ends_at(char *const *words, int count, int most, struct error *error)
{
    return count <= most ||
           bad_input(error, "'%s' is one argument too many for %s; see `upset --help`", words[most],
                     words[1]);
}

int main(int count, char **words)
{
    alloc_adopt_libraries();
    process_survive_failed_writes();
    struct error error;
    bool ok = false;
    if (count < 2) {
        ok = bad_input(&error, "name a command, as in `upset run CAMPAIGN.yaml`; `upset --help` "
                               "lists them all");
    } else if (is_help(words[1])) {
        ok = ends_at(words, count, 3, &error) && give_help(words[2], &error);
    } else if (strcmp(words[1], "--version") == 0) {
        ok = ends_at(words, count, 2, &error) &&
             output_write(NULL, span_of_text("upset " UPSET_VERSION "\n"), &error);
    } else if (words[1][0] == '-') {
        ok = bad_input(&error,
                       "a command must come before %s; only --help and --version stand alone",
                       words[1]);
    } else {
        const struct command *command = command_named(words[1], &error);
        if (command)
            return command_main(command, words + 2);
    }
    if (ok)
        return STATUS_DONE;
    if (*error.text)
        log_message("%s", error.text);
    return (int)error.status;
}
