/* What `submit`, `status` and `cancel` share: their flags, and the way to the coordinator. */
#ifndef UPSET_COORDINATOR_CLI_REMOTE_H
#define UPSET_COORDINATOR_CLI_REMOTE_H

#include "coordinator/cli/command.h"
#include "coordinator/dispatch/network/client.h"
#include "coordinator/report/document/document.h"

// clang-format off
#define REMOTE_FLAGS \
    {"give-up", "TIME", "how long to wait for an answer (default: 10s)"}, \
    FORMAT_FLAG
// clang-format on

#define ADMINISTRATOR_FLAG                                                          \
    {                                                                               \
        "ticket", "FILE", "the administrator's ticket, FILE.admin of `upset serve`" \
    }

struct remote {
    struct client client;
    enum format format;
};

/* Reads REMOTE_FLAGS and --ticket into a zeroed structure, whose client must be finished. */
bool remote_init(struct remote *remote, const struct arguments *arguments, struct error *error);

/* Prints an answer that has `campaigns`, and perhaps `workers`. */
bool remote_print(const struct remote *remote, json_t *answer, struct error *error);

#endif
