/* upset serve: the coordinator as a daemon. */
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/running.h"
#include "coordinator/dispatch/network/keys.h"
#include "coordinator/dispatch/running/daemon.h"
#include "coordinator/dispatch/serving/queue.h"

struct service {
    LIST(struct job) jobs;
    char *database, *ticket_file;
    struct server_options options;
    struct ticket ticket;
};

static bool load_jobs(const struct arguments *arguments, struct service *service,
                      struct error *error)
{
    for (const char *const *path = arguments_operands(arguments); *path; path++) {
        struct job *job = LIST_ADD(service->jobs);
        *job = (struct job){0};
        if (!running_load_job(arguments, *path, job, error))
            return false;
        for (const struct job *other = service->jobs.items; other < job; other++)
            if (json_equal(setting_at(other->settings, "name"), setting_at(job->settings, "name")))
                return bad_input(error, "two campaigns are named '%s'; give one another `name`",
                                 setting_text(job->settings, "name"));
    }
    return true;
}

/* The tickets are written after the database is made, and would take its place. */
static bool tickets_collide(const struct service *service)
{
    char *administrator = format_text("%s.admin", service->ticket_file);
    bool collide = store_claims_file(service->database, service->ticket_file) ||
                   destination_collides(service->ticket_file, service->database) ||
                   destination_collides(administrator, service->database);
    free(administrator);
    return collide;
}

static bool prepare(const struct arguments *arguments, struct service *service, struct error *error)
{
    const char *database = arguments_text(arguments, "db"),
               *ticket = arguments_text(arguments, "ticket"),
               *listen = arguments_text(arguments, "listen");
    if (!running_read_server(arguments, listen ? listen : "127.0.0.1", &service->options, error) ||
        !load_jobs(arguments, service, error))
        return false;
    if (!database && service->jobs.count != 1)
        return bad_input(error, "serve needs --db FILE, the database that holds its queue");
    service->database =
        database ? copy_text(database)
                 : format_text("%s.db", setting_text(service->jobs.items->settings, "name"));
    service->ticket_file = ticket ? copy_text(ticket) : format_text("%s.ticket", service->database);
    if (tickets_collide(service))
        return bad_input(error, "--ticket %s would overwrite a database; name another file",
                         service->ticket_file);
    for (size_t i = 0; i < service->jobs.count; i++)
        if (!queue_probe(service->database, &service->jobs.items[i], error) ||
            !running_try_job(&service->jobs.items[i], error))
            return false;
    return keys_load(service->ticket_file, &service->ticket, &service->options.address, error);
}

static bool serve(struct service *service, bool exit_when_done, struct error *error)
{
    struct server server = {0};
    struct store *store = store_open(service->database, STORE_CREATE, error);
    bool ok = store && server_init(&server, store, &service->options, &service->ticket, error);
    for (size_t i = 0; i < service->jobs.count; i++) {
        ok = ok && queue_add(store, &service->jobs.items[i], &(struct entry){0}, error);
        job_finish(&service->jobs.items[i]);
    }
    ok = ok && keys_save(service->ticket_file, &service->ticket, error);
    if (ok)
        log_message(
            "listening at %s; workers need the ticket %s, and submit and cancel need %s.admin",
            service->ticket.endpoint, service->ticket_file, service->ticket_file);
    ok = ok && daemon_run(&server, exit_when_done, error);
    server_finish(&server);
    store_close(store);
    if (!ok && error->status == STATUS_INTERRUPTED) {
        struct buffer command = {0};
        running_offer_resume(&command, service->database);
        error_set(error, STATUS_INTERRUPTED,
                  "interrupted. To go on, start the same command again, or: %s",
                  buffer_text(&command));
        buffer_finish(&command);
    }
    return ok;
}

static bool run(struct arguments *arguments, struct error *error)
{
    struct service service = {0};
    process_catch_signals();
    bool ok = prepare(arguments, &service, error) &&
              serve(&service, arguments_text(arguments, "exit-when-done") != NULL, error);
    for (size_t i = 0; i < service.jobs.count; i++)
        job_finish(&service.jobs.items[i]);
    free(service.jobs.items);
    free(service.database);
    free(service.ticket_file);
    return ok;
}

const struct command serve_command = {
    .name = "serve",
    .operands = "[" CAMPAIGN_OPERAND "]...",
    .most_operands = SIZE_MAX,
    .summary = "coordinate a queue of campaigns for workers that join",
    .description =
        "Runs the campaigns that wait in the database, those named here and those submitted later, "
        "one after another. It writes two tickets, which stay valid after a restart: FILE lets "
        "workers in, and FILE.admin is for submit and cancel. Keep both secret.\n\n"
        "Example:\n"
        "  upset serve sort.yaml --db lab.db --listen 'tcp://*:7700' --ticket lab.ticket",
    .flags =
        (const struct flag[]){
            {"db", "FILE", "the database (default with one campaign: NAME.db)"},
            {"listen", "ENDPOINT", "such as tcp://*:7700 (default: loopback, any free port)"},
            {"ticket", "FILE", "where the tickets go (default: DB.ticket)"},
            {"exit-when-done", NULL, "release the workers and exit when the queue is empty"},
            JOB_FLAGS,
            SERVER_FLAGS,
            {0},
        },
    .run = run,
};
