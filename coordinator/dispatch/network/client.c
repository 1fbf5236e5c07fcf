#include "coordinator/dispatch/network/client.h"

#include "common/process.h"
#include "common/text.h"

bool client_init(struct client *client, const char *ticket, double patience, struct error *error)
{
    client->patience = patience;
    return ticket_read(&client->ticket, ticket, error) &&
           (client->link = link_create(&client->ticket, error));
}

void client_finish(struct client *client)
{
    link_destroy(client->link);
}

static json_t *read_reply(const struct message *reply, struct error *error)
{
    const char *text = (const char *)reply->payload.bytes;
    if (reply->number != STATUS_DONE) {
        error_set(error, reply->number == STATUS_BAD_INPUT ? STATUS_BAD_INPUT : STATUS_FAILED,
                  "%.*s", (int)reply->payload.size, text);
        return NULL;
    }
    json_t *answer = json_loadb(text, reply->payload.size, 0, NULL);
    if (!answer)
        error_set(error, STATUS_FAILED, "the coordinator's answer is not JSON");
    return answer;
}

/* Every request can be made twice without harm, so it is made again on each new connection. */
static json_t *ask(struct client *client, const struct message *request, struct span job,
                   struct error *error)
{
    if (client->connected)
        link_send(client->link, request);
    for (double heard = process_now(); process_now() - heard < client->patience;) {
        struct message message, piece;
        enum link_event event = link_receive(client->link, 0.1, &message, error);
        if (event == LINK_REFUSED)
            return NULL;
        if (event == LINK_CONNECTED || event == LINK_CLOSED)
            client->connected = event == LINK_CONNECTED;
        if (event == LINK_CONNECTED)
            link_send(client->link, request);
        if (event == LINK_MESSAGE && message.kind == MESSAGE_REPLY)
            return read_reply(&message, error);
        if (event == LINK_MESSAGE && message.kind == MESSAGE_FETCH &&
            message_piece(&message, job, &piece)) {
            link_send(client->link, &piece);
            heard = process_now();
        }
    }
    error_set(error, STATUS_FAILED,
              "no answer from the coordinator at %s for %s; is `upset serve` running?",
              client->ticket.endpoint, text_duration(client->patience).text);
    return NULL;
}

json_t *client_status(struct client *client, struct error *error)
{
    return ask(client, &(struct message){.kind = MESSAGE_STATUS}, (struct span){0}, error);
}

json_t *client_submit(struct client *client, const struct job *job, struct error *error)
{
    struct buffer encoded = {0};
    job_encode(job, &encoded);
    struct span bytes = buffer_span(&encoded);
    json_t *answer =
        ask(client, &(struct message){MESSAGE_SUBMIT, job_id(bytes), .number = bytes.size}, bytes,
            error);
    buffer_finish(&encoded);
    return answer;
}

json_t *client_cancel(struct client *client, const char *campaign, struct error *error)
{
    return ask(client, &(struct message){MESSAGE_CANCEL, .payload = span_of_text(campaign)},
               (struct span){0}, error);
}
