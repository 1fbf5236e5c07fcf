#include "coordinator/dispatch/network/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/alloc.h"
#include "common/process.h"

enum { HOST_SIZE = 256 };

struct host {
    char text[HOST_SIZE];
};

struct address address_private(void)
{
    struct address address = {.loopback = true};
    snprintf(address.bound, ENDPOINT_SIZE, "ipc://@upset-%s", process_new_uuid().text);
    memcpy(address.named, address.bound, ENDPOINT_SIZE);
    return address;
}

static struct host own_name(void)
{
    struct host name = {""};
    gethostname(name.text, HOST_SIZE - 1);
    return name;
}

static bool is_loopback(const char *numeric)
{
    return strncmp(numeric, "127.", 4) == 0 || strcmp(numeric, "::1") == 0;
}

/* Prefers IPv4. With `facing`, it gives this machine's end of the route to the name. */
static bool resolve(const char *name, bool facing, struct host *numeric)
{
    struct addrinfo *all = NULL;
    if (getaddrinfo(name, "22", &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &all) != 0 || !all)
        return false;
    const struct addrinfo *best = all;
    while (best && best->ai_family != AF_INET)
        best = best->ai_next;
    best = best ? best : all;
    struct sockaddr_storage found;
    socklen_t size = best->ai_addrlen;
    memcpy(&found, best->ai_addr, size);
    bool ok = true;
    if (facing) { /* connecting a datagram socket sends nothing */
        int probe = socket(best->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
        ok = probe >= 0 && connect(probe, best->ai_addr, size) == 0 &&
             getsockname(probe, (struct sockaddr *)&found, &size) == 0;
        if (probe >= 0)
            close(probe);
    }
    freeaddrinfo(all);
    return ok && getnameinfo((struct sockaddr *)&found, size, numeric->text, HOST_SIZE, NULL, 0,
                             NI_NUMERICHOST) == 0;
}

char *address_facing(const char *const *hosts)
{
    struct host found;
    bool all_here = *hosts != NULL;
    for (; *hosts; hosts++) {
        const char *user = strrchr(*hosts, '@');
        if (!resolve(user ? user + 1 : *hosts, true, &found))
            all_here = false;
        else if (!is_loopback(found.text))
            return copy_text(found.text);
    }
    return copy_text(!all_here && resolve(own_name().text, false, &found) ? found.text
                                                                          : "127.0.0.1");
}

static void name_endpoint(char *endpoint, const char *host)
{
    snprintf(endpoint, ENDPOINT_SIZE, strchr(host, ':') ? "tcp://[%.*s]" : "tcp://%.*s", HOST_SIZE,
             host);
}

static bool parse_path(struct address *address, const char *path, struct error *error)
{
    char *folder = *path == '/' || *path == '@' ? NULL : getcwd(NULL, 0);
    int size = snprintf(address->bound, ENDPOINT_SIZE, "ipc://%s%s%s", folder ? folder : "",
                        folder ? "/" : "", path);
    free(folder);
    if (!*path || (size_t)size - strlen("ipc://") >= sizeof((struct sockaddr_un *)NULL)->sun_path)
        return bad_input(error,
                         "--listen: the whole path of an ipc socket must have 1 to 107 bytes");
    /* ZeroMQ would delete whatever is there. */
    if (*path != '@' && access(path, F_OK) == 0)
        return bad_input(error, "--listen: %s exists; remove it if nothing listens there", path);
    memcpy(address->named, address->bound, ENDPOINT_SIZE);
    address->loopback = true;
    return true;
}

static bool split_port(const char *text, struct host *host, unsigned *port)
{
    const char *colon = strrchr(text, ':'), *close = strrchr(text, ']');
    bool bracketed = *text == '[' && close;
    if (bracketed ? colon != close + 1 : colon != strchr(text, ':'))
        colon = NULL; /* part of an IPv6 address */
    const char *end = bracketed ? close : colon ? colon : text + strlen(text);
    if (end == text + bracketed || end - text >= HOST_SIZE || (bracketed && !colon && close[1]))
        return false;
    snprintf(host->text, HOST_SIZE, "%.*s", (int)(end - text - bracketed), text + bracketed);
    if (!colon || strcmp(colon, ":*") == 0)
        return true;
    char *rest = NULL;
    unsigned long number = strtoul(colon + 1, &rest, 10);
    *port = (unsigned)number;
    return rest > colon + 1 && !*rest && number <= UINT16_MAX;
}

bool address_parse(struct address *address, const char *text, const char *advertised,
                   struct error *error)
{
    *address = (struct address){0};
    if (strncmp(text, "ipc://", 6) == 0)
        return parse_path(address, text + 6, error);
    struct host host, numeric = {"0.0.0.0"};
    if (!split_port(strncmp(text, "tcp://", 6) == 0 ? text + 6 : text, &host, &address->port) ||
        strchr(host.text, '/'))
        return bad_input(error, "--listen: '%s' is not an endpoint such as tcp://127.0.0.1:7700",
                         text);
    if (strcmp(host.text, "*") != 0 && !resolve(host.text, false, &numeric))
        return bad_input(error, "--listen: no address is known for the host '%s'", host.text);
    bool everywhere = strcmp(numeric.text, "0.0.0.0") == 0 || strcmp(numeric.text, "::") == 0;
    if (advertised &&
        (!*advertised || strpbrk(advertised, "/ []") || strlen(advertised) >= HOST_SIZE))
        return bad_input(error, "--advertise: '%s' is not the name or address of a host",
                         advertised);
    name_endpoint(address->bound, numeric.text);
    name_endpoint(address->named, advertised   ? advertised
                                  : everywhere ? own_name().text
                                               : numeric.text);
    address->tcp = true;
    address->loopback = is_loopback(numeric.text);
    return true;
}
