/* A ticket: where a coordinator listens and the CURVE keys that get its holder in. It is one line
 * of JSON, so that it can also be handed over on a standard input that stays open. */
#ifndef UPSET_COMMON_TICKET_H
#define UPSET_COMMON_TICKET_H

#include "common/bytes.h"
#include "common/error.h"

enum { KEY_SIZE = 32, ENDPOINT_SIZE = 320 };

struct key_pair {
    uint8_t public_key[KEY_SIZE], secret_key[KEY_SIZE];
};

struct ticket {
    char endpoint[ENDPOINT_SIZE];
    uint8_t server_key[KEY_SIZE];
    struct key_pair holder;

    /* An administrator's ticket also has what the coordinator needs after a restart. */
    bool administrator;
    struct key_pair server, worker;
};

/* An administrator's ticket with new keys and no endpoint yet. */
bool ticket_generate(struct ticket *ticket, struct error *error);
struct ticket ticket_for_workers(const struct ticket *administrator);

void ticket_print(const struct ticket *ticket, struct buffer *out);
bool ticket_write(const struct ticket *ticket, const char *path, struct error *error);

/* Waits, saying so, for a coordinator that has yet to write the file. */
bool ticket_await(const char *path, double patience, struct error *error);

/* The path "-" reads one line from standard input. */
bool ticket_read(struct ticket *ticket, const char *path, struct error *error);

#endif
