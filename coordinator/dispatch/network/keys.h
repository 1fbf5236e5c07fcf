/* A daemon's two ticket files: FILE for workers, and FILE.admin, which also keeps its own keys. */
#ifndef UPSET_COORDINATOR_DISPATCH_NETWORK_KEYS_H
#define UPSET_COORDINATOR_DISPATCH_NETWORK_KEYS_H

#include "coordinator/dispatch/network/address.h"

/* The administrator's ticket from an earlier start, or a new one. An address that leaves its port
 * open gets the earlier one, so that tickets stay valid. */
bool keys_load(const char *path, struct ticket *ticket, struct address *address,
               struct error *error);

bool keys_save(const char *path, const struct ticket *ticket, struct error *error);

#endif
