#include "coordinator/dispatch/network/systemd.h"

#include <errno.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/log.h"

/* The protocol of sd_notify(3) is one datagram, which is not worth a library. */
void systemd_tell_ready(void)
{
    static const char ready[] = "READY=1";
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {AF_UNIX};
    size_t size = path ? strlen(path) : 0;
    if (!size || size > sizeof address.sun_path)
        return;
    memcpy(address.sun_path, path, size);
    if (*path == '@') /* an abstract name */
        *address.sun_path = '\0';
    int sender = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (sender < 0 || sendto(sender, ready, strlen(ready), 0, (struct sockaddr *)&address,
                             (socklen_t)(offsetof(struct sockaddr_un, sun_path) + size)) < 0)
        log_message("cannot tell systemd at %s that it is ready: %s", path, strerror(errno));
    if (sender >= 0)
        close(sender);
}
