#include "common/job.h"

#include <inttypes.h>
#include <stdlib.h>
#include <xxhash.h>

enum { MOST_FILES = 16 };

const char *const engine_names[] = {"fast", "plain", NULL};

struct buffer *job_add_file(struct job *job, const char *key)
{
    struct job_file *file = LIST_ADD(job->files);
    *file = (struct job_file){.key = copy_text(key)};
    return &file->content;
}

const struct buffer *job_file(const struct job *job, const char *key)
{
    for (size_t i = 0; i < job->files.count; i++)
        if (strcmp(job->files.items[i].key, key) == 0)
            return &job->files.items[i].content;
    return NULL;
}

static void put_span(struct buffer *out, struct span span)
{
    buffer_put(out, 4, span.size);
    buffer_append(out, span.bytes, span.size);
}

static struct span get_span(struct reader *reader)
{
    return reader_take(reader, reader_get(reader, 4));
}

void job_encode(const struct job *job, struct buffer *out)
{
    char *settings = json_dumps(job->settings, JSON_COMPACT | JSON_SORT_KEYS);
    buffer_put(out, 1, job->engine);
    put_span(out, span_of_text(settings));
    free(settings);
    for (size_t i = 0; i < job->files.count; i++) {
        put_span(out, span_of_text(job->files.items[i].key));
        put_span(out, buffer_span(&job->files.items[i].content));
    }
}

bool job_decode(struct job *job, struct span encoded)
{
    struct reader reader = {.rest = encoded};
    uint64_t engine = reader_get(&reader, 1);
    struct span settings = get_span(&reader);
    if (reader.overrun || engine > ENGINE_PLAIN || !settings.size)
        return false;
    job->engine = (enum engine_kind)engine;
    job->settings = json_loadb((const char *)settings.bytes, settings.size, 0, NULL);
    while (reader.rest.size && !reader.overrun && job->files.count < MOST_FILES) {
        struct span key = get_span(&reader), content = get_span(&reader);
        char *name = copy_bytes(key.bytes, key.size);
        buffer_append(job_add_file(job, name), content.bytes, content.size);
        free(name);
    }
    return json_is_object(job->settings) && !reader.overrun && !reader.rest.size;
}

void job_finish(struct job *job)
{
    for (size_t i = 0; i < job->files.count; i++) {
        free(job->files.items[i].key);
        buffer_finish(&job->files.items[i].content);
    }
    free(job->files.items);
    json_decref(job->settings);
    *job = (struct job){0};
}

uint64_t job_id(struct span encoded)
{
    return XXH3_64bits(encoded.bytes, encoded.size) | 1;
}

struct digest digest_of(struct span content)
{
    XXH128_hash_t hash = XXH3_128bits(content.bytes, content.size);
    struct digest digest;
    snprintf(digest.text, sizeof digest.text, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
    return digest;
}
