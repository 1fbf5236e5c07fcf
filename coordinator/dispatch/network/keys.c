#include "coordinator/dispatch/network/keys.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "common/alloc.h"

static bool has_content(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && (about.st_size > 0 || !S_ISREG(about.st_mode));
}

bool keys_load(const char *path, struct ticket *ticket, struct address *address,
               struct error *error)
{
    if (strcmp(path, "-") == 0 ||
        (has_content(path) && (!ticket_read(ticket, path, error) || ticket->administrator)))
        return bad_input(
            error, "--ticket %s would overwrite a file that is no worker's ticket; name another",
            path);
    char *kept = format_text("%s.admin", path);
    bool ok = !has_content(kept)
                  ? ticket_generate(ticket, error)
                  : ticket_read(ticket, kept, error) &&
                        (ticket->administrator ||
                         bad_input(error, "%s is not an administrator's ticket", kept));
    free(kept);
    if (ok && address->tcp && !address->port && strncmp(ticket->endpoint, "tcp://", 6) == 0)
        address->port = (uint16_t)strtoul(strrchr(ticket->endpoint, ':') + 1, NULL, 10);
    return ok;
}

bool keys_save(const char *path, const struct ticket *ticket, struct error *error)
{
    char *kept = format_text("%s.admin", path);
    struct ticket for_workers = ticket_for_workers(ticket);
    bool ok = ticket_write(ticket, kept, error) && ticket_write(&for_workers, path, error);
    free(kept);
    return ok;
}
