#include "tests/support/rig.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tests/support/assembler.h"

static const char defaults[] = "{'model': 'cpu', 'program': 'test.elf',"
                               " 'machine': {'isa': 'rv32im', 'max_cycles': 10000000},"
                               " 'faults': {'spaces': ['registers', 'memory', 'results', 'pc']},"
                               " 'outcomes': {'hang_after': 3}}";

json_t *rig_keys(const char *text)
{
    char *json = copy_text(text);
    for (char *quote = json; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *keys = json_loads(json, 0, NULL);
    free(json);
    assert_non_null(keys);
    return keys;
}

bool rig_try(struct rig *rig, struct span file, json_t *keys)
{
    return rig_try_with_input(rig, file, keys, (struct span){0});
}

bool rig_try_with_input(struct rig *rig, struct span file, json_t *keys, struct span input)
{
    *rig = (struct rig){.job.settings = rig_keys(defaults)};
    if (keys)
        assert_int_equal(json_object_update_recursive(rig->job.settings, keys), 0);
    json_decref(keys);
    buffer_append(job_add_file(&rig->job, "program"), file.bytes, file.size);
    if (input.bytes)
        buffer_append(job_add_file(&rig->job, "input"), input.bytes, input.size);
    return subject_init(&rig->subject, &rig->job, NULL, &rig->error) &&
           rig->subject.model->survey(rig->subject.target, NULL, &rig->survey, &rig->error);
}

void rig_init(struct rig *rig, const char *source, json_t *keys)
{
    struct buffer file = {0};
    assemble_elf(source, &file);
    bool ok = rig_try(rig, buffer_span(&file), keys);
    buffer_finish(&file);
    if (!ok)
        fail_msg("%s", rig->error.text);
}

void rig_finish(struct rig *rig)
{
    for (size_t i = 0; i < COUNT_OF(rig->engines); i++)
        engine_destroy(rig->engines[i]);
    subject_finish(&rig->subject);
    job_finish(&rig->job);
}

static bool collect(void *context, const struct word *words, size_t count)
{
    word_list *list = context;
    for (size_t i = 0; i < count; i++)
        *LIST_ADD(*list) = words[i];
    return true;
}

word_list rig_classes(const struct rig *rig, enum rig_space space)
{
    word_list list = {0};
    struct word_sink sink = {collect, &list};
    assert_true(rig->subject.model->stream_classes(rig->subject.target, space, &sink, NULL));
    return list;
}

struct endings *rig_run(struct rig *rig, enum engine_kind engine, enum rig_space space,
                        const struct word *words, size_t count)
{
    if (!rig->engines[engine])
        rig->engines[engine] = engine_create(&rig->subject, engine);
    struct endings *endings = allocate(count, sizeof *endings);
    assert_true(engine_run(rig->engines[engine], space, words, count, endings, NULL));
    return endings;
}

static bool lose_patience(void *context)
{
    unsigned *beats_left = context;
    return *beats_left && --*beats_left;
}

struct endings *rig_run_fitfully(struct rig *rig, enum rig_space space, const struct word *words,
                                 size_t count)
{
    struct engine *engine = engine_create(&rig->subject, ENGINE_FAST);
    struct endings *endings = allocate(count, sizeof *endings);
    size_t given_up = 0;
    for (size_t i = 0; i < count; i++) {
        unsigned beats_left = 2 + (unsigned)(i % 3);
        given_up += !engine_run(engine, space, &words[count - 1 - i], 1, &(struct endings){0},
                                &(struct pulse){lose_patience, &beats_left});
        assert_true(engine_run(engine, space, &words[i], 1, &endings[i], NULL));
    }
    assert_true(given_up > 0);
    engine_destroy(engine);
    return endings;
}

enum ending rig_ending(struct rig *rig, enum rig_space space, uint64_t cycle, uint64_t location,
                       unsigned bit)
{
    struct word word = {.cycle = cycle, .location = location, .bits = 1U << bit};
    struct endings *plain = rig_run(rig, ENGINE_PLAIN, space, &word, 1);
    struct endings *fast = rig_run(rig, ENGINE_FAST, space, &word, 1);
    enum ending ending = endings_get(plain, bit);
    assert_int_equal(endings_get(fast, bit), ending);
    free(plain);
    free(fast);
    return ending;
}
