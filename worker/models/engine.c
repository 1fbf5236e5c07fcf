/* An engine of any model: the choice between plain and fast, and the loop over experiments. */
#include <stdlib.h>

#include "worker/models/model.h"

struct engine {
    const struct model *model;
    const void *target;
    const struct fast_engine *fast; /* NULL for the plain engine */
    void *state;                    /* of the fast one */
    unsigned measurement_count;     /* of one experiment */
    int64_t *measurements;
    size_t capacity;
};

struct engine *engine_create(const struct subject *subject, enum engine_kind kind)
{
    struct engine *engine = allocate(1, sizeof *engine);
    *engine = (struct engine){subject->model, subject->target,
                              .measurement_count = subject->golden.measurement_count};
    if (kind == ENGINE_FAST && subject->model->fast) {
        engine->fast = subject->model->fast;
        engine->state = engine->fast->create(engine->target);
    }
    return engine;
}

void engine_destroy(struct engine *engine)
{
    if (!engine)
        return;
    if (engine->fast)
        engine->fast->destroy(engine->state);
    free(engine->measurements);
    free(engine);
}

static bool run_one(const struct engine *engine, const struct coordinate *coordinate,
                    struct upshot *upshot, const struct pulse *pulse)
{
    if (engine->fast)
        return engine->fast->run_one(engine->target, engine->state, coordinate, upshot, pulse);
    return engine->model->run_plain(engine->target, coordinate, upshot, pulse);
}

bool engine_run(struct engine *engine, unsigned space, const struct word *words, size_t count,
                struct endings *endings, const struct pulse *pulse)
{
    if (engine->fast && engine->fast->run_words)
        return engine->fast->run_words(engine->target, engine->state, space, words, count, endings,
                                       pulse);
    size_t measured = 0;
    for (size_t i = 0; i < count; i++)
        for (uint32_t bits = words[i].bits; bits; bits &= bits - 1) {
            struct coordinate coordinate = {space, words[i].cycle, words[i].location,
                                            words[i].first_bit + lowest_bit(bits), words[i].cycle};
            engine->measurements =
                make_room(engine->measurements, &engine->capacity,
                          measured + engine->measurement_count, sizeof *engine->measurements);
            struct upshot upshot = {ENDING_MASKED, engine->measurements + measured};
            if (!pulse_beat(pulse) || !run_one(engine, &coordinate, &upshot, pulse))
                return false;
            endings_set(&endings[i], lowest_bit(bits), upshot.ending);
            measured += engine->measurement_count;
        }
    return true;
}

const int64_t *engine_measured(const struct engine *engine)
{
    return engine->measurements;
}
