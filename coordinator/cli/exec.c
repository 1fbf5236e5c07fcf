/* upset exec: the golden run alone. */
#include "common/text.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/running.h"
#include "coordinator/report/document/document.h"
#include "coordinator/report/document/output.h"
#include "worker/models/model.h"

/* `trouble` is NULL if the run came to its exit. */
static bool show(const struct golden *golden, const char *trouble, enum format format,
                 struct error *error)
{
    if (format == FORMAT_TEXT)
        return output_show(stdout, golden->output[0], error) &&
               output_show(stderr, golden->output[1], error);
    struct document document = {
        .data = json_pack("{so? sI so so so?}", "exit_status",
                          trouble ? NULL : json_integer(golden->exit_status), "golden_cycles",
                          (json_int_t)golden->cycles, "stdout", text_to_json(golden->output[0]),
                          "stderr", text_to_json(golden->output[1]), "error",
                          trouble ? text_to_json(span_of_text(trouble)) : NULL),
    };
    bool ok = document_write(&document, format, NULL, error);
    document_finish(&document);
    return ok;
}

static bool save(const struct subject *subject, const char *path, struct error *error)
{
    if (!subject->golden.output_file.size)
        return bad_input(error,
                         "--output: the model %s has no output file; redirect what it prints",
                         subject->model->name);
    return output_write(path, subject->golden.output_file, error);
}

static bool run(struct arguments *arguments, struct error *error)
{
    int format = FORMAT_TEXT;
    const char *path = arguments_text(arguments, "output");
    struct job job = {0};
    struct subject subject = {0};
    bool ok = arguments_choice(arguments, "format", format_names, &format, error) &&
              destination_check(arguments, "output", error) &&
              running_load_job(arguments, arguments_operands(arguments)[0], &job, error) &&
              subject_init(&subject, &job, NULL, error);
    ok = ok && (!path || save(&subject, path, error));
    if (subject.target && (!path || (ok && format != FORMAT_TEXT && !output_is_standard(path))))
        ok = show(&subject.golden, ok ? NULL : error->text, (enum format)format, error) && ok;
    arguments_set_status(arguments, subject.golden.exit_status);
    subject_finish(&subject);
    job_finish(&job);
    return ok;
}

const struct command exec_command = {
    .name = "exec",
    .operands = CAMPAIGN_OPERAND,
    .least_operands = 1,
    .most_operands = 1,
    .summary = "do the golden run alone, and print the program's output",
    .description =
        "Runs the program without a fault, prints its output, and exits with its exit status. If "
        "it crashes or never ends, its output so far is followed by the cause, and the status is "
        "2.\n\n"
        "Example:\n"
        "  upset exec sort.elf",
    .flags =
        (const struct flag[]){
            JOB_FLAGS,
            {"format", "text|json", "json has the output, the status and the cycles in one object"},
            {"output", "FILE", "write a network's outputs to this .npy file, in place of the text"},
            {0},
        },
    .run = run,
};
