#include "coordinator/cli/remote.h"

#include "coordinator/report/status.h"

static const double DEFAULT_PATIENCE = 10;

bool remote_init(struct remote *remote, const struct arguments *arguments, struct error *error)
{
    const char *ticket = NULL;
    double patience = DEFAULT_PATIENCE;
    int format = FORMAT_TEXT;
    if (!arguments_need(arguments, "ticket", &ticket, error) ||
        !arguments_duration(arguments, "give-up", &patience, error) ||
        !arguments_choice(arguments, "format", format_names, &format, error))
        return false;
    remote->format = (enum format)format;
    return client_init(&remote->client, ticket, patience, error);
}

bool remote_print(const struct remote *remote, json_t *answer, struct error *error)
{
    struct document document = {0};
    status_build(&document, answer);
    bool ok = document_write(&document, remote->format, NULL, error);
    document_finish(&document);
    return ok;
}
