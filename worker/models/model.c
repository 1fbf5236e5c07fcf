#include "worker/models/model.h"

#include <stdlib.h>

#include "worker/models/arrays/arrays.h"
#include "worker/models/cpu/cpu.h"
#include "worker/models/gpu/gpu.h"
#include "worker/models/npu/npu.h"

const struct model *const models[] = {&cpu_model, &gpu_model, &npu_model, &arrays_model, NULL};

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

void story_add_fact(struct story *story, const char *key, const char *title, json_t *value)
{
    if (value)
        *LIST_ADD(story->facts) = (struct fact){key, title, value};
}

static void event_finish(struct event *event)
{
    free(event->unit);
    free(event->action);
    free(event->place);
    free(event->golden);
    free(event->faulty);
}

void story_finish(struct story *story)
{
    for (size_t i = 0; i < story->facts.count; i++)
        json_decref(story->facts.items[i].value);
    free(story->facts.items);
    for (size_t i = 0; i < story->steps.count; i++)
        event_finish(&story->steps.items[i]);
    free(story->steps.items);
    for (size_t i = 0; i < story->values.count; i++)
        event_finish(&story->values.items[i]);
    free(story->values.items);
    free(story->summary);
    event_finish(&story->strike);
    event_finish(&story->turn);
    event_finish(&story->end);
    for (unsigned i = 0; i < OUTPUT_STREAMS; i++)
        buffer_finish(&story->output[i]);
    *story = (struct story){0};
}
