/* upset init: a first campaign file for a program or a network. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/log.h"
#include "common/text.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/campaign/compose.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/destination.h"
#include "coordinator/plan/census.h"
#include "coordinator/report/document/output.h"

static bool write_new(const char *path, struct span content, struct error *error)
{
    int claim = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (claim < 0 && errno == EEXIST)
        return bad_input(error, "%s exists already; name another file with --output", path);
    if (claim < 0)
        return bad_input(error, "cannot write %s: %s", path, strerror(errno));
    close(claim);
    if (output_write(path, content, error))
        return true;
    unlink(path);
    return false;
}

static void tell_next_step(const struct findings *findings, const char *path)
{
    struct buffer text = {0};
    if (findings->awaited)
        buffer_print(&text, "Put the %s in %s, or name their file at the key `%s`. Then run it",
                     findings->awaited, setting_text(findings->job->settings, findings->awaited),
                     findings->awaited);
    else
        buffer_print(&text, "To run it");
    buffer_print(&text, ": upset run %s", *path == '-' ? "./" : "");
    text_append_shell_word(&text, path);
    log_message("wrote %s. %s", path, buffer_text(&text));
    buffer_finish(&text);
}

/* What goes to a stream has its paths from the current folder. */
static bool write_campaign(const struct findings *findings, const char *path, struct error *error)
{
    bool is_stream = output_is_stream(path);
    struct buffer text = {0};
    bool ok = campaign_compose(findings, is_stream ? "-" : path, &text, error) &&
              (is_stream ? output_write : write_new)(path, buffer_span(&text), error);
    buffer_finish(&text);
    if (ok && !is_stream)
        tell_next_step(findings, path);
    return ok;
}

static bool run(struct arguments *arguments, struct error *error)
{
    const char *file = arguments_operands(arguments)[0];
    const char *output = arguments_text(arguments, "output");
    struct study study = {0};
    struct findings findings = {&study.job, arguments_all(arguments, "set"),
                                .subject = &study.subject, .survey = &study.survey};
    bool ok = destination_check(arguments, "output", error) && campaign_can_name(file, error) &&
              campaign_load_bare(&study.job, file, findings.overrides, &findings.awaited, error) &&
              study_init(&study, NULL, error);
    if (ok) {
        char *path = output ? copy_text(output)
                            : format_text("%s.yaml", setting_text(study.job.settings, "name"));
        ok = write_campaign(&findings, path, error);
        free(path);
    }
    study_finish(&study);
    return ok;
}

const struct command init_command = {
    .name = "init",
    .operands = "PROGRAM.elf|NETWORK.tflite",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "write a campaign file for a program or a network",
    .description =
        "Does the golden run, and writes a commented campaign file with what it showed, the keys "
        "of the model, and whatever --set gives. As written, the file gives the same results as "
        "`upset run` does with the same arguments. No file is ever overwritten.\n\n"
        "A program gets the model cpu, or gpu if it launches kernels. A network gets npu, and its "
        "inputs are NETWORK.npy unless --set names others.\n\n"
        "Examples:\n"
        "  upset init firmware.elf\n"
        "  upset init network.tflite --set inputs=pictures.npy\n"
        "  upset init workload.elf --set model=arrays",
    .flags =
        (const struct flag[]){
            SET_FLAG,
            {"output", "FILE", "write to this file; - is standard output (default: NAME.yaml)"},
            {0},
        },
    .run = run,
};
