/* upset init: a first campaign file for a program. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/log.h"
#include "common/text.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/operand.h"
#include "coordinator/plan/census.h"
#include "coordinator/report/document/output.h"

static bool load_program(struct job *job, const char *path, const char *setting,
                         struct error *error)
{
    if (setting && strncmp(setting, "model=", strlen("model=")) != 0)
        return bad_input(error, "--set: init takes only model=NAME; other keys go in the file");
    bool ok = campaign_load(job, path, (const char *[]){setting, NULL}, error);
    const char *program = ok ? setting_text(job->settings, "program") : NULL;
    return ok && ((program && strcmp(program, path) == 0) ||
                  bad_input(error, "%s is a campaign already; init takes a program", path));
}

/* A campaign's paths start from its own folder. */
static void append_path_from(struct buffer *out, const char *campaign, const char *program)
{
    char *from = operand_folder(campaign), *to = operand_folder(program);
    if (*program == '/' || !from || !to) {
        buffer_print(out, "%s", program);
    } else {
        size_t shared = 0;
        for (size_t i = 0; from[i] && from[i] == to[i]; i++)
            shared = from[i] == '/' ? i + 1 : shared;
        for (const char *at = from + shared; (at = strchr(at, '/')); at++)
            buffer_print(out, "../");
        buffer_print(out, "%s%s", to + shared, basename(program));
    }
    free(from);
    free(to);
}

static void compose(struct buffer *out, const struct study *study, const char *program)
{
    const struct model *model = study->subject.model;
    buffer_print(out, "# A campaign for `upset plan` and `upset run`. A key that is left out has "
                      "its default.\nname: ");
    text_append_yaml(out, setting_text(study->job.settings, "name"));
    buffer_print(out, "\nmodel: %s\nprogram: ", model->name);
    text_append_yaml(out, program);
    buffer_print(out, "\n\n# Without a fault, it takes %s cycles and ends with status %d.\n",
                 text_count(study->subject.golden.cycles).text, study->subject.golden.exit_status);
    for (unsigned i = 0; i < study->survey.space_count; i++)
        buffer_print(out, "# The space %s has %s faults.\n", study->survey.spaces[i].name,
                     text_count(study->survey.spaces[i].size).text);
    if (model->outline)
        model->outline(study->subject.target, out);
    if (!model->scan_only)
        buffer_print(out,
                     "\nsampling:\n"
                     "  method: %s  # exhaustive gives exact counts\n"
                     "  samples: %" PRIu64 "  # in each space; or in its place, margin: 0.01\n"
                     "  seed: %" PRIu64 "\n",
                     method_names[study->sampling.method], study->sampling.samples,
                     study->sampling.seed);
}

static bool write_new(const char *path, struct span content, struct error *error)
{
    int claim = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (claim < 0 && errno == EEXIST)
        return bad_input(error, "%s exists already; name another file with --output", path);
    if (claim < 0)
        return bad_input(error, "cannot write %s: %s", path, strerror(errno));
    close(claim);
    if (!output_write(path, content, error)) {
        unlink(path);
        return false;
    }
    struct buffer word = {0};
    buffer_print(&word, "%s", *path == '-' ? "./" : "");
    text_append_shell_word(&word, path);
    log_message("wrote %s. To run it: upset run %s", path, buffer_text(&word));
    buffer_finish(&word);
    return true;
}

static bool write_campaign(const struct study *study, const char *program, const char *path,
                           struct error *error)
{
    struct buffer way = {0}, text = {0};
    append_path_from(&way, path, program);
    bool ok = text_is_printable(buffer_span(&way)) ||
              bad_input(error, "a campaign cannot name %s, which is not printable text; rename it",
                        buffer_text(&way));
    if (ok) {
        compose(&text, study, buffer_text(&way));
        ok = strcmp(path, "-") == 0 ? output_write(NULL, buffer_span(&text), error)
                                    : write_new(path, buffer_span(&text), error);
    }
    buffer_finish(&way);
    buffer_finish(&text);
    return ok;
}

static bool run(struct arguments *arguments, struct error *error)
{
    const char *program = arguments_operands(arguments)[0];
    const char *output = arguments_text(arguments, "output");
    struct study study = {0};
    bool ok = load_program(&study.job, program, arguments_text(arguments, "set"), error) &&
              study_init(&study, NULL, error);
    if (ok) {
        char *path = output ? copy_text(output)
                            : format_text("%s.yaml", setting_text(study.job.settings, "name"));
        ok = write_campaign(&study, program, path, error);
        free(path);
    }
    study_finish(&study);
    return ok;
}

const struct command init_command = {
    .name = "init",
    .operands = "PROGRAM.elf",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "write a campaign file for a program",
    .description = "Does the golden run, and writes a commented campaign file with what it showed: "
                   "the ISA, the memory map, the devices, how the run ends, and symbols that may "
                   "serve as a window or as signs of detection. As written, the file gives the "
                   "same results as the bare program. No file is ever overwritten.\n\n"
                   "Example:\n"
                   "  upset init firmware.elf",
    .flags =
        (const struct flag[]){
            {"set", "model=NAME", "the machine that runs the program (default: cpu)"},
            {"output", "FILE", "write to this file; - is standard output (default: NAME.yaml)"},
            {0},
        },
    .run = run,
};
