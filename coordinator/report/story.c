#include "coordinator/report/story.h"

#include <stdlib.h>

#include "common/file.h"
#include "common/text.h"

/* An excerpt of output starts at most this far before the first difference. */
enum { EXCERPT_LEAD = 24, EXCERPT_SIZE = 48 };

static const struct {
    const char *name, *heading;
} fates[] = {
    [FATE_DIED_OUT] = {"died out", "Where it died out"},
    [FATE_LEFT_PATH] = {"left the golden path", "Where control left the golden path"},
    [FATE_STAYED] = {"stayed", "Control stayed on the golden path"},
    [FATE_UNFOLLOWED] = {"unfollowed", "How far it was followed"},
};

static const char *const stream_names[OUTPUT_STREAMS] = {"stdout", "stderr"};

static const struct column fault_columns[] = {
    {"campaign", "campaign", CELL_TEXT},     {"space", "space", CELL_TEXT},
    {"cycle", "cycle", CELL_PLAIN},          {"strike.unit", "unit", CELL_TEXT},
    {"strike.place", "location", CELL_TEXT}, {"bit", "bit", CELL_PLAIN},
    {"before", "value before", CELL_TEXT},   {"after", "value after", CELL_TEXT},
};

static const struct column step_columns[] = {
    {"cycle", "cycle", CELL_PLAIN},
    {"unit", "unit", CELL_TEXT},
    {"pc", "pc", CELL_ADDRESS},
    {"action", "step", CELL_TEXT},
    {"place", "value", CELL_TEXT},
    {"golden", "golden", CELL_TEXT},
    {"faulty", "faulty", CELL_TEXT},
    {"source", "source", CELL_TEXT},
    {0},
};

static const struct column value_columns[] = {
    {"place", "value", CELL_TEXT},
    {"golden", "golden", CELL_TEXT},
    {"faulty", "faulty", CELL_TEXT},
    {"verdict", "verdict", CELL_TEXT},
    {0},
};

static const struct column cost_columns[] = {
    {"unit", "unit", CELL_TEXT},     {"place", "place", CELL_TEXT},
    {"action", "fault", CELL_TEXT},  {"golden", "golden", CELL_TEXT},
    {"faulty", "faulty", CELL_TEXT}, {0},
};

static const struct column measurement_columns[] = {
    {"measurement", "measurement", CELL_TEXT},
    {"value", "value", CELL_COUNT},
    {"stored", "in the database", CELL_COUNT},
    {0},
};

static const struct column excerpt_columns[] = {
    {"run", "run", CELL_TEXT},
    {"bytes", "bytes", CELL_COUNT},
    {"excerpt", "around the first difference", CELL_TEXT},
    {0},
};

static json_t *text_or_null(const char *text)
{
    return text ? text_to_json(span_of_text(text)) : json_null();
}

/* Such as "main sort.c:12". */
static json_t *describe_source(const struct origin *origin)
{
    struct buffer text = {0};
    if (origin->function)
        buffer_print(&text, "%s", origin->function);
    if (origin->file)
        buffer_print(&text, "%s%s:%u", text.size ? " " : "", file_base_name(origin->file),
                     origin->line);
    json_t *source = text.size ? text_to_json(buffer_span(&text)) : json_null();
    buffer_finish(&text);
    return source;
}

static json_t *describe_event(const struct event *event)
{
    const struct origin *origin = &event->origin;
    return json_pack("{sI so sI so so so? so so so so so}", "cycle", (json_int_t)event->cycle,
                     "unit", text_or_null(event->unit), "pc", (json_int_t)event->pc, "function",
                     text_or_null(origin->function), "file", text_or_null(origin->file), "line",
                     origin->line ? json_integer(origin->line) : NULL, "source",
                     describe_source(origin), "action", text_or_null(event->action), "place",
                     text_or_null(event->place), "golden", text_or_null(event->golden), "faulty",
                     text_or_null(event->faulty));
}

static json_t *describe_ending(enum ending ending)
{
    return json_pack("{ss ss?}", "outcome", outcome_name(ending_outcome(ending)), "cause",
                     ending_cause(ending));
}

static void tell_outcome(struct document *document, const struct replay *replay)
{
    enum ending ending = replay->story.ending;
    const char *cause = ending_cause(ending), *stored_cause = ending_cause(replay->stored);
    document->data = describe_ending(ending);
    json_object_set_new(document->data, "stored",
                        replay->is_stored ? describe_ending(replay->stored) : json_null());
    json_object_set_new(document->data, "agrees",
                        replay->is_stored ? json_boolean(!replay_contradicts(replay))
                                          : json_null());
    document_heading(document, 1, "Outcome: %s%s%s", outcome_name(ending_outcome(ending)),
                     cause ? ", " : "", cause ? cause : "");
    if (replay_contradicts(replay) && replay->stored == ending)
        document_warning(document,
                         "THE DATABASE DISAGREES: it has other measurements for this fault.");
    else if (replay_contradicts(replay))
        document_warning(document, "THE DATABASE DISAGREES: its outcome for this fault is %s%s%s.",
                         outcome_name(ending_outcome(replay->stored)), stored_cause ? ", " : "",
                         stored_cause ? stored_cause : "");
    else
        document_paragraph(document, replay->is_stored
                                         ? "The database has the same outcome."
                                         : "The database has no experiment for this fault.");
}

static void tell_event(struct document *document, const char *key, const struct event *event)
{
    json_t *described = describe_event(event);
    const char *source = setting_text(described, "source");
    json_object_set_new(document->data, key, described);
    document_paragraph(document, "Cycle %llu, pc 0x%llx%s%s%s: %s.",
                       (unsigned long long)event->cycle, (unsigned long long)event->pc,
                       source ? " (" : "", source ? source : "", source ? ")" : "", event->action);
}

static void tell_fault(struct document *document, const struct replay *replay)
{
    const struct story *story = &replay->story;
    const struct coordinate *at = &replay->coordinate;
    json_object_update_new(
        document->data,
        json_pack("{so so sI sI sI so so}", "campaign", text_or_null(replay->campaign), "space",
                  text_or_null(replay->space), "cycle", (json_int_t)at->cycle, "location",
                  (json_int_t)at->location, "bit", (json_int_t)at->bit, "before",
                  text_or_null(story->strike.golden), "after", text_or_null(story->strike.faulty)));
    struct column *columns =
        allocate(COUNT_OF(fault_columns) + story->facts.count + 1, sizeof *columns);
    memcpy(columns, fault_columns, sizeof fault_columns);
    json_t *facts = json_object();
    for (size_t i = 0; i < story->facts.count; i++) {
        const struct fact *fact = &story->facts.items[i];
        json_object_set(facts, fact->key, fact->value);
        columns[COUNT_OF(fault_columns) + i] = (struct column){fact->key, fact->title, CELL_TEXT};
    }
    json_object_set_new(document->data, "facts", facts);
    json_object_set_new(document->data, "strike", describe_event(&story->strike));
    json_t *row = json_copy(document->data);
    json_object_update(row, facts);
    document_heading(document, 2, "The fault");
    document_facts(document, columns, row);
    json_decref(row);
    free(columns);
}

/* Returns them, borrowed. */
static json_t *describe_steps(struct document *document, const struct story *story)
{
    json_t *steps = json_array();
    for (size_t i = 0; i < story->steps.count; i++)
        json_array_append_new(steps, describe_event(&story->steps.items[i]));
    json_object_set_new(document->data, "steps", steps);
    json_object_set_new(document->data, "step_count", json_integer((json_int_t)story->step_count));
    return steps;
}

static void tell_steps(struct document *document, const struct story *story)
{
    json_t *steps = describe_steps(document, story);
    document_heading(document, 2, "How it spread");
    if (story->steps.count)
        document_table(document, step_columns, steps);
    if (!story->step_count)
        document_paragraph(document, "No step on the golden path used a wrong value.");
    else if (story->step_count > story->steps.count)
        document_paragraph(document, "That is %s of %s such steps; --steps shows more.",
                           text_count(story->steps.count).text, text_count(story->step_count).text);
}

static json_t *describe_excerpt(const char *run, struct span output, uint64_t size, size_t start)
{
    size_t length = output.size - start < EXCERPT_SIZE ? output.size - start : EXCERPT_SIZE;
    struct buffer text = {0};
    buffer_print(&text, "%s\"", start ? "..." : "");
    for (size_t at = start, end = start + length; at < end;) {
        const uint8_t *newline = memchr(output.bytes + at, '\n', end - at);
        size_t line = newline ? (size_t)(newline - output.bytes) - at : end - at;
        text_append_printable(&text, (struct span){output.bytes + at, line}, "");
        buffer_print(&text, "%s", newline ? "\\n" : "");
        at += line + 1;
    }
    buffer_print(&text, "\"%s", start + length < size ? "..." : "");
    json_t *row = json_pack("{ss sI so}", "run", run, "bytes", (json_int_t)size, "excerpt",
                            text_to_json(buffer_span(&text)));
    buffer_finish(&text);
    return row;
}

/* Returns whether the stream differs. */
static bool tell_stream(struct document *document, const struct replay *replay, unsigned stream)
{
    struct span golden = replay->story.golden_output[stream],
                faulty = buffer_span(&replay->story.output[stream]);
    uint64_t size = replay->story.output_size[stream];
    size_t same = 0, line = 1, start = 0;
    for (; same < golden.size && same < faulty.size && golden.bytes[same] == faulty.bytes[same];
         same++)
        if (golden.bytes[same] == '\n')
            line++, start = same + 1;
    bool differs = same != golden.size || same != size;
    json_object_set_new(json_object_get(document->data, "output"), stream_names[stream],
                        json_pack("{sb so? so so sI sI}", "differs", differs, "first_difference",
                                  differs ? json_integer((json_int_t)same) : NULL, "golden",
                                  text_to_json(golden), "faulty", text_to_json(faulty),
                                  "golden_bytes", (json_int_t)golden.size, "faulty_bytes",
                                  (json_int_t)size));
    if (!differs)
        return false;
    start = same - start > EXCERPT_LEAD ? same - EXCERPT_LEAD : start;
    document_paragraph(document, "%s %s at offset %zu, in line %zu.", stream_names[stream],
                       same == size ? "ends early" : "first differs", same, line);
    json_t *rows = json_pack("[o o]", describe_excerpt("golden", golden, golden.size, start),
                             describe_excerpt("faulty", faulty, size, start));
    document_table(document, excerpt_columns, rows);
    json_decref(rows);
    return true;
}

static void tell_values(struct document *document, const struct story *story)
{
    json_t *values = json_array();
    for (size_t i = 0; i < story->values.count; i++) {
        const struct event *value = &story->values.items[i];
        json_array_append_new(
            values, json_pack("{so so so so}", "place", text_or_null(value->place), "golden",
                              text_or_null(value->golden), "faulty", text_or_null(value->faulty),
                              "verdict", text_or_null(value->action)));
    }
    json_object_update_new(
        json_object_get(document->data, "output"),
        json_pack("{so sI}", "values", values, "value_count", (json_int_t)story->value_count));
    if (story->value_count)
        document_paragraph(document, "Of the values that are output, %s differ%s.",
                           text_count(story->value_count).text, story->value_count == 1 ? "s" : "");
    if (story->values.count)
        document_table(document, value_columns, values);
}

static void tell_output(struct document *document, const struct replay *replay)
{
    json_object_set_new(document->data, "output", json_object());
    document_heading(document, 2, "The output");
    bool differs = false;
    for (unsigned stream = 0; stream < OUTPUT_STREAMS; stream++)
        differs = tell_stream(document, replay, stream) || differs;
    if (!differs)
        document_paragraph(document, "It printed what the golden run printed.");
    tell_values(document, &replay->story);
}

static void tell_course(struct document *document, const struct replay *replay)
{
    const struct story *story = &replay->story;
    tell_event(document, "strike", &story->strike);
    tell_steps(document, story);
    json_object_set_new(document->data, "fate", json_string(fates[story->fate].name));
    document_heading(document, 2, "%s", fates[story->fate].heading);
    tell_event(document, "turn", &story->turn);
    document_heading(document, 2, "How the run ended");
    tell_event(document, "end", &story->end);
    tell_output(document, replay);
}

static void tell_measurements(struct document *document, const struct replay *replay)
{
    const struct story *story = &replay->story;
    json_t *rows = json_array();
    for (unsigned i = 0; i < replay->golden->measurement_count; i++)
        json_array_append_new(
            rows,
            json_pack("{ss sI so?}", "measurement", replay->golden->measurements[i], "value",
                      (json_int_t)story->measurements[i], "stored",
                      replay->is_stored ? json_integer(replay->stored_measurements[i]) : NULL));
    json_object_set_new(document->data, "summary", text_or_null(story->summary));
    json_object_set_new(document->data, "measurements", rows);
    document_paragraph(document, "%s", story->summary);
    document_heading(document, 2, "Measurements");
    document_table(document, measurement_columns, rows);

    json_t *steps = describe_steps(document, story);
    if (!story->steps.count)
        return;
    document_heading(document, 2, "Where it cost most");
    document_table(document, cost_columns, steps);
    if (story->step_count > story->steps.count)
        document_paragraph(document, "That is %s of %s places that changed; --steps shows more.",
                           text_count(story->steps.count).text, text_count(story->step_count).text);
}

bool story_write(const struct replay *replay, enum format format, struct error *error)
{
    struct document document = {0};
    tell_outcome(&document, replay);
    tell_fault(&document, replay);
    /* Each kind of story fills in its own of these. */
    json_object_update_new(document.data, json_pack("{sn sn sn sn sn s[]}", "fate", "turn", "end",
                                                    "output", "summary", "measurements"));
    if (replay->golden->measurement_count)
        tell_measurements(&document, replay);
    else
        tell_course(&document, replay);
    bool ok = document_write(&document, format, NULL, error);
    document_finish(&document);
    return ok;
}
