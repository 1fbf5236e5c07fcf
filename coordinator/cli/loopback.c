#include "coordinator/cli/loopback.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/socket.h>

static const int enabled = 1;

bool loopback_listen(uint16_t *port, int *listener, struct error *error)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons(*port),
        .sin_addr.s_addr = htonl(INADDR_LOOPBACK),
    };
    socklen_t size = sizeof address;
    *listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (*listener < 0 ||
        setsockopt(*listener, SOL_SOCKET, SO_REUSEADDR, &enabled, sizeof enabled) ||
        bind(*listener, (struct sockaddr *)&address, size) || listen(*listener, 1) ||
        getsockname(*listener, (struct sockaddr *)&address, &size))
        return bad_input(error, "cannot listen on 127.0.0.1:%u: %s; port 0 picks a free one", *port,
                         strerror(errno));
    *port = ntohs(address.sin_port);
    return true;
}

bool loopback_accept(int listener, int *connection, struct error *error)
{
    do
        *connection = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    while (*connection < 0 && (errno == EINTR || errno == ECONNABORTED));
    if (*connection < 0)
        return failed(error, "cannot accept a connection: %s", strerror(errno));
    shutdown(listener, SHUT_RDWR);
    setsockopt(*connection, IPPROTO_TCP, TCP_NODELAY, &enabled, sizeof enabled);
    return true;
}
