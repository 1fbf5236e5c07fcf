#include "worker/models/model.h"

#include "worker/models/cpu/cpu.h"

const struct model *const models[] = {&cpu_model, NULL};

const struct model *model_named(const char *name)
{
    for (size_t i = 0; name && models[i]; i++)
        if (strcmp(models[i]->name, name) == 0)
            return models[i];
    return NULL;
}

bool subject_init(struct subject *subject, const struct job *job, const struct pulse *pulse,
                  struct error *error)
{
    const char *name = setting_text(job->settings, "model");
    subject->model = model_named(name);
    if (!subject->model)
        return bad_input(error, "this release has no model '%s'", name ? name : "");
    subject->target = subject->model->load(job, error);
    return subject->target &&
           subject->model->run_golden(subject->target, pulse, &subject->golden, error);
}

void subject_finish(struct subject *subject)
{
    if (subject->target)
        subject->model->unload(subject->target);
    *subject = (struct subject){0};
}
