#include "coordinator/cli/running.h"

#include <stdlib.h>

#include "common/log.h"
#include "common/text.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/report/report.h"

static const double DEFAULT_LEASE_TIMEOUT = 30, SHORTEST_LEASE_TIMEOUT = 0.1;

static bool not_stopped(void *context)
{
    (void)context;
    return !process_asked_to_stop();
}

bool running_load_job(const struct arguments *arguments, const char *path, struct job *job,
                      struct error *error)
{
    int engine = ENGINE_FAST;
    if (!arguments_choice(arguments, "engine", engine_names, &engine, error) ||
        !campaign_load(job, path, arguments_all(arguments, "set"), error))
        return false;
    job->engine = (enum engine_kind)engine;
    for (size_t i = 0; i < job->files.count; i++)
        if (!destination_spares(arguments, "output",
                                setting_text(job->settings, job->files.items[i].key), error))
            return false;
    return true;
}

bool running_try_job(const struct job *job, struct error *error)
{
    struct subject subject = {0};
    bool ok = subject_init(&subject, job, &(struct pulse){not_stopped}, error);
    subject_finish(&subject);
    return ok;
}

bool running_read_server(const struct arguments *arguments, const char *endpoint,
                         struct server_options *options, struct error *error)
{
    options->lease_timeout = DEFAULT_LEASE_TIMEOUT;
    if (!arguments_duration(arguments, "lease-timeout", &options->lease_timeout, error))
        return false;
    if (options->lease_timeout < SHORTEST_LEASE_TIMEOUT)
        return bad_input(error, "--lease-timeout must be at least %gs", SHORTEST_LEASE_TIMEOUT);
    options->address = address_private();
    return !endpoint || address_parse(&options->address, endpoint,
                                      arguments_text(arguments, "advertise"), error);
}

static bool read_hosts(struct running *running, struct error *error)
{
    running->hosts = arguments_items(running->arguments, "hosts");
    /* ssh would take a leading dash for one of its options. */
    for (char *const *host = running->hosts.texts; *host; host++)
        if (!**host || **host == '-')
            return bad_input(error, "--hosts must be a list of hosts, such as a,b; '%s' is none",
                             *host);
    return true;
}

bool running_init(struct running *running, const struct arguments *arguments, struct error *error)
{
    running->arguments = arguments;
    uint64_t jobs = 0;
    if (!arguments_integer(arguments, "jobs", 1, MOST_JOBS, &jobs, error) ||
        !destination_read(&running->destination, arguments, error) || !read_hosts(running, error))
        return false;
    const char *ssh = arguments_text(arguments, "ssh"),
               *listen = arguments_text(arguments, "listen");
    running->launch = (struct launch){(unsigned)jobs, arguments_text(arguments, "launch"),
                                      (const char *const *)running->hosts.texts, ssh ? ssh : "ssh",
                                      arguments_text(arguments, "remote-upset")};
    running->options.launch = &running->launch;

    bool elsewhere = running->launch.prefix || *running->launch.hosts;
    static const char *const remote_flags[] = {"listen", "advertise", "ssh", "remote-upset"};
    for (size_t i = 0; !elsewhere && i < COUNT_OF(remote_flags); i++)
        if (arguments_text(arguments, remote_flags[i]))
            return bad_input(error,
                             "--%s goes with --launch or --hosts; for workers that you start "
                             "yourself, use `upset serve`",
                             remote_flags[i]);
    char *own = elsewhere && !listen ? address_facing(running->launch.hosts) : NULL;
    bool ok = running_read_server(arguments, own ? own : listen, &running->options, error);
    free(own);
    return ok;
}

void running_finish(struct running *running)
{
    items_finish(&running->hosts);
}

void running_offer_resume(struct buffer *out, const char *database)
{
    buffer_print(out, "upset resume %s", *database == '-' ? "./" : "");
    text_append_shell_word(out, database);
}

static void add_resume_command(const struct running *running, const char *database,
                               const char *name, struct error *error)
{
    struct buffer command = {0};
    buffer_print(&command, "%s. To go on: ", error->text);
    running_offer_resume(&command, database);
    if (name) {
        buffer_print(&command, " --campaign ");
        text_append_shell_word(&command, name);
    }
    static const struct flag flags[] = {RUNNING_FLAGS};
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        for (const char *const *value = arguments_all(running->arguments, flags[i].name); *value;
             value++) {
            buffer_print(&command, " --%s ", flags[i].name);
            text_append_shell_word(&command, *value);
        }
    error_set(error, error->status, "%s", buffer_text(&command));
    buffer_finish(&command);
}

/* The index of the one to run after so many. A mismatch can put an earlier one back in the queue.
 */
static size_t next_campaign(struct store *store, const int64_t *campaigns, size_t begun)
{
    size_t next = 0;
    store_begin(store);
    while (next < begun && store_state(store, campaigns[next]) != STATE_QUEUED)
        next++;
    store_commit(store, &(struct error){0});
    return next;
}

/* Returns the worst state. Of several errors, all but the last are logged. */
static enum state conduct_all(const struct running *running, struct store *store,
                              const int64_t *campaigns, size_t count, struct study *study,
                              struct error *error)
{
    struct ticket ticket;
    struct server server = {0};
    enum state worst = ticket_generate(&ticket, error) &&
                               server_init(&server, store, &running->options, &ticket, error)
                           ? STATE_FINISHED
                           : STATE_INTERRUPTED;
    const struct address *address = &running->options.address;
    if (worst == STATE_FINISHED && address->tcp)
        log_message("listening for workers at %s%s", ticket.endpoint,
                    address->loopback
                        ? ", which only this machine can reach; --listen names another address"
                        : "");
    for (size_t i = 0, begun = 0; i < count && worst != STATE_INTERRUPTED;
         i = next_campaign(store, campaigns, begun)) {
        begun += i == begun;
        struct error trouble = {0};
        enum state state = conduct_campaign(&server, campaigns[i], study, &trouble);
        study_finish(study);
        if (state == STATE_FINISHED)
            continue;
        if (worst != STATE_FINISHED)
            log_message("%s", error->text);
        *error = trouble;
        worst = state;
    }
    server_finish(&server);
    return worst;
}

bool running_conduct(const struct running *running, struct store *store, const int64_t *campaigns,
                     size_t count, struct study *study, const char *name, struct error *error)
{
    enum state state =
        count ? conduct_all(running, store, campaigns, count, study, error) : STATE_FINISHED;
    if (state == STATE_INTERRUPTED) {
        store_begin(store);
        bool several = store_campaign_after(store, store_campaign_after(store, 0)) != 0;
        store_commit(store, &(struct error){0});
        add_resume_command(running, store_path(store), several ? name : NULL, error);
        return false;
    }
    struct document document = {.illustrated = running->destination.format == FORMAT_HTML};
    bool ok =
        report_build(&document, store, name, (struct rates){0}, error) &&
        document_write(&document, running->destination.format, running->destination.path, error);
    document_finish(&document);
    return ok && state == STATE_FINISHED;
}
