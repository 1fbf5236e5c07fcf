/* Any bytes as the program of a cpu campaign. ELF files of small programs make a good corpus. */
#include <stdlib.h>

#include "tests/fuzz/target.h"
#include "worker/models/model.h"

static void expect_message(const struct error *error)
{
    if (error->status != STATUS_BAD_INPUT || !error->text[0])
        abort();
}

/* The map that the file itself asks for may be huge, so nothing runs on it. */
static void load_only(const struct job *job)
{
    const struct model *model = model_named("cpu");
    struct error error = {0};
    void *target = model->load(job, &error);
    if (target)
        model->unload(target);
    else
        expect_message(&error);
}

static void run_on_small_map(struct job *job)
{
    json_object_set_new(job->settings, "machine",
                        json_pack("{si s[{si si ss} {si si ss}]}", "max_cycles", 2000, "memory",
                                  "start", 0x10000, "size", 0x10000, "access", "rx", "start",
                                  0x40000, "size", 0x8000, "access", "rwx"));
    struct subject subject = {0};
    struct survey survey;
    struct error error = {0};
    if (subject_init(&subject, job, NULL, &error) &&
        subject.model->survey(subject.target, NULL, &survey, &error))
        subject.model->describe_pc(subject.target, 0x10000);
    else
        expect_message(&error);
    subject_finish(&subject);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct job job = {
        .settings = json_pack("{ss ss s{s[s]} s{si}}", "model", "cpu", "program", "fuzz.elf",
                              "faults", "spaces", "memory", "outcomes", "hang_after", 3),
    };
    buffer_append(job_add_file(&job, "program"), data, size);
    load_only(&job);
    run_on_small_map(&job);
    job_finish(&job);
    return 0;
}
