/* Asking a coordinator something, as `submit`, `status` and `cancel` do. */
#ifndef UPSET_COORDINATOR_DISPATCH_NETWORK_CLIENT_H
#define UPSET_COORDINATOR_DISPATCH_NETWORK_CLIENT_H

#include "common/job.h"
#include "common/link.h"

struct client {
    struct ticket ticket;
    struct link *link;
    double patience; /* seconds */
    bool connected;
};

/* Fills a zeroed client, which must be finished whether or not this succeeds. */
bool client_init(struct client *client, const char *ticket, double patience, struct error *error);
void client_finish(struct client *client);

/* The caller owns the answers. NULL: there is an error. */
json_t *client_status(struct client *client, struct error *error);
json_t *client_submit(struct client *client, const struct job *job, struct error *error);
json_t *client_cancel(struct client *client, const char *campaign, struct error *error);

#endif
