/* An outline: what a new campaign file is to say. The model and the coordinator both add to it. */
#ifndef UPSET_COMMON_OUTLINE_H
#define UPSET_COMMON_OUTLINE_H

#include <jansson.h>

#include "common/alloc.h"
#include "common/bytes.h"

enum entry_kind {
    ENTRY_SET,
    ENTRY_OFFER, /* commented out */
    ENTRY_GUESS, /* the same, but only with those members of its value that the golden run allows */
};

struct outline_entry {
    char *key; /* at the top, or SECTION.KEY */
    enum entry_kind kind;
    json_t *value; /* NULL leaves only the note */
    char *note;    /* for a comment before it; may be NULL */
    bool hexadecimal;
};

struct outline {
    const json_t *settings; /* the job's */
    const json_t *machine;  /* the survey's */
    struct buffer facts;    /* lines for the head of the file */
    LIST(struct outline_entry) entries;
};

/* Takes over the value. The entry stays where it is until the next is added. */
struct outline_entry *outline_add(struct outline *outline, enum entry_kind kind, const char *key,
                                  json_t *value, const char *note);

/* Sets a key to the job's value, if that has one. */
void outline_keep(struct outline *outline, const char *key, const char *note);

/* The same, with a note that lists the choices. They end with NULL. */
void outline_keep_choice(struct outline *outline, const char *key, const char *const *choices);

/* Offers those of these keys of `machine` that the survey has, with a note before the first. The
 * keys end with NULL. */
void outline_offer_machine(struct outline *outline, const char *const *keys, bool hexadecimal,
                           const char *note);

void outline_finish(struct outline *outline);

#endif
