#include "tests/support/built.h"

#include "common/alloc.h"
#include "common/file.h"
#include "tests/support/scene.h"

void read_whole(const char *path, struct buffer *content)
{
    struct error error;
    if (!file_read(path, SIZE_MAX, content, &error))
        give_up("%s", error.text);
}

void read_built(const char *name, struct buffer *content)
{
    char *path = format_text("%s/%s", getenv("BUILT"), name);
    read_whole(path, content);
    free(path);
}

void copy_built(const char *name, const char *copy)
{
    struct buffer content = {0};
    read_built(name, &content);
    write_bytes(copy, buffer_span(&content));
    buffer_finish(&content);
}
