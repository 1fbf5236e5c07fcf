#include "common/ticket.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include "common/file.h"
#include "common/log.h"
#include "common/process.h"
#include "common/setting.h"
#include "common/text.h"

enum { TICKET_LIMIT = 4096, KEY_TEXT = 40, AWAIT_MICROSECONDS = 100000 };

static bool generate_pair(struct key_pair *pair)
{
    char public_key[KEY_TEXT + 1], secret_key[KEY_TEXT + 1];
    return zmq_curve_keypair(public_key, secret_key) == 0 &&
           zmq_z85_decode(pair->public_key, public_key) &&
           zmq_z85_decode(pair->secret_key, secret_key);
}

bool ticket_generate(struct ticket *ticket, struct error *error)
{
    *ticket = (struct ticket){.administrator = true};
    if (!generate_pair(&ticket->holder) || !generate_pair(&ticket->server) ||
        !generate_pair(&ticket->worker))
        return failed(error, "cannot make keys: this libzmq was built without CURVE");
    memcpy(ticket->server_key, ticket->server.public_key, KEY_SIZE);
    return true;
}

struct ticket ticket_for_workers(const struct ticket *administrator)
{
    struct ticket ticket = {.holder = administrator->worker};
    memcpy(ticket.endpoint, administrator->endpoint, ENDPOINT_SIZE);
    memcpy(ticket.server_key, administrator->server_key, KEY_SIZE);
    return ticket;
}

static void put_key(json_t *object, const char *name, const uint8_t *key)
{
    char text[KEY_TEXT + 1];
    json_object_set_new(object, name, json_string(zmq_z85_encode(text, key, KEY_SIZE)));
}

void ticket_print(const struct ticket *ticket, struct buffer *out)
{
    json_t *object =
        json_pack("{ss ss}", "role", ticket->administrator ? "administrator" : "worker", "endpoint",
                  ticket->endpoint);
    put_key(object, "server_key", ticket->server_key);
    put_key(object, "secret_key", ticket->holder.secret_key);
    if (ticket->administrator) {
        put_key(object, "server_secret_key", ticket->server.secret_key);
        put_key(object, "worker_secret_key", ticket->worker.secret_key);
    }
    char *line = json_dumps(object, 0);
    buffer_print(out, "%s\n", line);
    free(line);
    json_decref(object);
}

bool ticket_write(const struct ticket *ticket, const char *path, struct error *error)
{
    struct buffer line = {0};
    ticket_print(ticket, &line);
    bool ok = file_replace(path, buffer_span(&line), 0600, error);
    buffer_finish(&line);
    return ok;
}

static bool get_key(const json_t *object, const char *name, uint8_t *key)
{
    const char *text = setting_text(object, name);
    return text && strlen(text) == KEY_TEXT && zmq_z85_decode(key, text);
}

static bool get_pair(const json_t *object, const char *name, struct key_pair *pair)
{
    char public_key[KEY_TEXT + 1];
    return get_key(object, name, pair->secret_key) &&
           zmq_curve_public(public_key, setting_text(object, name)) == 0 &&
           zmq_z85_decode(pair->public_key, public_key);
}

static bool parse(struct ticket *ticket, const json_t *object)
{
    const char *role = setting_text(object, "role"), *endpoint = setting_text(object, "endpoint");
    if (!role || !endpoint || strlen(endpoint) >= ENDPOINT_SIZE)
        return false;
    *ticket = (struct ticket){.administrator = strcmp(role, "administrator") == 0};
    memcpy(ticket->endpoint, endpoint, strlen(endpoint) + 1);
    return get_key(object, "server_key", ticket->server_key) &&
           get_pair(object, "secret_key", &ticket->holder) &&
           (!ticket->administrator || (get_pair(object, "server_secret_key", &ticket->server) &&
                                       get_pair(object, "worker_secret_key", &ticket->worker)));
}

bool ticket_await(const char *path, double patience, struct error *error)
{
    double start = process_now();
    for (bool first = true; access(path, F_OK) != 0 && errno == ENOENT; first = false) {
        if (first)
            log_message(
                "the ticket %s does not exist; waiting up to %s for `upset serve` to write it",
                path, text_duration(patience).text);
        if (process_now() - start > patience)
            return bad_input(error, "the ticket %s does not exist; giving up", path);
        usleep(AWAIT_MICROSECONDS);
    }
    return true;
}

bool ticket_read(struct ticket *ticket, const char *path, struct error *error)
{
    struct buffer text = {0};
    bool piped = strcmp(path, "-") == 0, ok = true;
    char c = '\0';
    struct stat about;
    if (!piped &&
        (stat(path, &about) != 0 || !S_ISREG(about.st_mode) || about.st_size <= TICKET_LIMIT))
        ok = file_read(path, TICKET_LIMIT, &text, error);
    while (piped && c != '\n' && text.size < TICKET_LIMIT && read(STDIN_FILENO, &c, 1) == 1)
        buffer_append(&text, &c, 1);

    json_t *object = json_loads(buffer_text(&text), 0, NULL);
    if (ok && !parse(ticket, object))
        ok = bad_input(error,
                       "%s is not a ticket, or a key in it is missing or damaged; copy the file "
                       "that `upset serve` wrote",
                       piped ? "standard input" : path);
    json_decref(object);
    buffer_finish(&text);
    return ok;
}
