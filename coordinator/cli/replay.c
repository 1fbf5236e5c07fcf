/* upset replay: one fault again, from the database alone. */
#include <unistd.h>

#include "common/log.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/destination.h"
#include "coordinator/cli/loopback.h"
#include "coordinator/cli/operand.h"
#include "coordinator/report/document/output.h"
#include "coordinator/report/story.h"
#include "coordinator/store/campaigns.h"
#include "coordinator/store/measurements.h"
#include "coordinator/store/results.h"

enum { USUAL_STEPS = 20, MOST_STEPS = 100000, NO_PORT = UINT16_MAX + 1 };

struct request {
    struct fault_name fault;
    bool has_bit;
    uint64_t steps, port;
    int format;
    const char *campaign, *program_path;
};

/* What the database has. */
struct source {
    struct store *store;
    int64_t campaign;
    struct job job;
    json_t *description;
};

static bool names_fault(const struct arguments *arguments)
{
    static const char *const flags[] = {"space", "cycle", "location", "bit", "gdb"};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (arguments_text(arguments, flags[i]))
            return true;
    return false;
}

static bool ask_for_fault(const char *missing, struct error *error)
{
    return bad_input(error,
                     "--%s is missing; name a fault with --space, --cycle, --location and --bit, "
                     "which are columns of the view `experiments`",
                     missing);
}

static bool read_request(const struct arguments *arguments, struct request *request,
                         struct error *error)
{
    *request = (struct request){
        .fault = {.space = arguments_text(arguments, "space"),
                  .location = arguments_text(arguments, "location"),
                  .has_cycle = arguments_text(arguments, "cycle") != NULL},
        .has_bit = arguments_text(arguments, "bit") != NULL,
        .steps = USUAL_STEPS,
        .port = NO_PORT,
        .format = FORMAT_TEXT,
        .program_path = arguments_text(arguments, "save-program"),
    };
    if ((names_fault(arguments) || !request->program_path) && !request->fault.space)
        return ask_for_fault("space", error);
    return arguments_integer(arguments, "cycle", 0, INT64_MAX, &request->fault.cycle, error) &&
           arguments_integer(arguments, "bit", 0, UINT32_MAX, &request->fault.bit, error) &&
           arguments_integer(arguments, "steps", 0, MOST_STEPS, &request->steps, error) &&
           arguments_integer(arguments, "gdb", 0, UINT16_MAX, &request->port, error) &&
           arguments_choice(arguments, "format", format_names, &request->format, error);
}

static bool load_source(struct source *source, const char *name, struct error *error)
{
    store_begin(source->store);
    bool found = store_need_campaign(source->store, name, &source->campaign, error) &&
                 store_load_job(source->store, source->campaign, &source->job, error);
    if (found)
        source->description = store_describe_campaign(source->store, source->campaign);
    return store_commit(source->store, error) && found;
}

static bool save_program(const struct source *source, const char *path, struct error *error)
{
    const struct buffer *program = job_file(&source->job, "program");
    if (!program)
        return bad_input(error, "--save-program: this campaign has no `program`");
    return output_write(path, buffer_span(program), error);
}

static bool find_stored(const struct source *source, struct replay *replay, struct error *error)
{
    store_begin(source->store);
    replay->is_stored = store_find_ending(source->store, source->campaign, replay->space,
                                          &replay->coordinate, &replay->stored);
    store_find_measurements(source->store, source->campaign, replay->space, &replay->coordinate,
                            replay->golden, replay->stored_measurements);
    return store_commit(source->store, error);
}

static bool debug(const struct subject *subject, const struct coordinate *coordinate, int listener,
                  uint16_t port, struct error *error)
{
    log_message("waiting at the fault for: gdb-multiarch -ex 'target remote 127.0.0.1:%u'", port);
    int connection = -1;
    if (!loopback_accept(listener, &connection, error))
        return false;
    subject->model->debug(subject->target, coordinate, connection);
    close(connection);
    return true;
}

static bool tell(const struct request *request, const struct source *source,
                 const struct subject *subject, struct replay *replay, struct error *error)
{
    subject->model->replay(subject->target, &replay->coordinate, request->steps, &replay->story);
    return find_stored(source, replay, error) &&
           story_write(replay, (enum format)request->format, error);
}

static bool replay_fault(const struct request *request, const struct source *source,
                         const struct subject *subject, struct error *error)
{
    const struct model *model = subject->model;
    if (!model->replay)
        return bad_input(error, "the model %s cannot replay its faults", model->name);
    if (!request->has_bit && !model->bitless)
        return ask_for_fault("bit", error);
    if (request->port != NO_PORT && !model->debug)
        return bad_input(error, "--gdb: the model %s cannot be debugged", model->name);
    struct replay replay = {
        .campaign = setting_text(source->description, "campaign"),
        .space = request->fault.space,
        .golden = &subject->golden,
    };
    uint16_t port = (uint16_t)request->port;
    int listener = -1;
    bool ok = model->locate(subject->target, &request->fault, &replay.coordinate, error) &&
              (request->port == NO_PORT || loopback_listen(&port, &listener, error)) &&
              tell(request, source, subject, &replay, error) &&
              (listener < 0 || debug(subject, &replay.coordinate, listener, port, error));
    if (ok && replay_contradicts(&replay))
        ok = failed(error, "the replayed result is not the stored one: the database was changed, "
                           "or a worker or an engine is at fault");
    if (listener >= 0)
        close(listener);
    story_finish(&replay.story);
    return ok;
}

static bool run(struct arguments *arguments, struct error *error)
{
    struct request request;
    if (!read_request(arguments, &request, error) ||
        !destination_check(arguments, "save-program", error))
        return false;
    struct source source = {operand_open(arguments, arguments_operands(arguments)[0], STORE_READ,
                                         &request.campaign, error)};
    struct subject subject = {0};
    bool ok = source.store && load_source(&source, request.campaign, error) &&
              (!request.program_path || save_program(&source, request.program_path, error));
    if (ok && request.fault.space)
        ok = subject_init(&subject, &source.job, NULL, error) &&
             replay_fault(&request, &source, &subject, error);
    subject_finish(&subject);
    json_decref(source.description);
    job_finish(&source.job);
    store_close(source.store);
    return ok;
}

const struct command replay_command = {
    .name = "replay",
    .operands = "DB[:NAME]",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "run one fault again, and tell its story",
    .description =
        "Runs one fault beside the golden run. Prints its outcome, the value before and after, the "
        "steps that spread it, where it died out or left the golden path, and how the output "
        "differs. It needs only the database, never writes to it, and works while a campaign "
        "runs.\n\n"
        "Example:\n"
        "  upset replay sort.db --space registers --cycle 120 --location a0 --bit 3",
    .flags =
        (const struct flag[]){
            {"space", "SPACE", "one of the campaign's spaces"},
            {"cycle", "T", "when the fault strikes; a permanent one needs none"},
            {"location", "L", "a number, a register or VARIABLE[+OFFSET], if there is a choice"},
            {"bit", "B", "which of the location's faults, from 0"},
            CAMPAIGN_FLAG,
            {"steps", "N", "list at most so many steps (default: 20)"},
            FORMAT_FLAG,
            {"gdb", "PORT", "then wait at the fault for gdb on 127.0.0.1; 0 picks a port"},
            {"save-program", "FILE", "write the campaign's program to this file"},
            {0},
        },
    .run = run,
};
