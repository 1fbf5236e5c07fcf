/* A job: a campaign's checked settings and the content of every file that they name. It is all
 * that a worker needs, and what a database keeps in order to resume. */
#ifndef UPSET_COMMON_JOB_H
#define UPSET_COMMON_JOB_H

#include <jansson.h>

#include "common/alloc.h"
#include "common/bytes.h"

enum {
    JOB_FILE_LIMIT = 256 << 20,
    JOB_SIZE_LIMIT = 900 << 20, /* encoded */
};

enum engine_kind { ENGINE_FAST, ENGINE_PLAIN };
extern const char *const engine_names[];

struct job_file {
    char *key; /* the dotted campaign key that names it */
    struct buffer content;
};

struct job {
    json_t *settings;
    LIST(struct job_file) files;
    enum engine_kind engine;
};

struct digest {
    char text[33];
};

/* Returns the new file's empty buffer, to be filled before the next call. */
struct buffer *job_add_file(struct job *job, const char *key);

/* NULL if the job has no such file. */
const struct buffer *job_file(const struct job *job, const char *key);

void job_encode(const struct job *job, struct buffer *out);

/* Fills a zeroed job, which must be finished whether or not this succeeds. */
bool job_decode(struct job *job, struct span encoded);
void job_finish(struct job *job);

/* Names an encoded job on the wire. Never 0. */
uint64_t job_id(struct span encoded);

/* XXH3-128 in hexadecimal, as `xxh128sum` prints it. */
struct digest digest_of(struct span content);

#endif
