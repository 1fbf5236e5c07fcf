#include "coordinator/report/document/output.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/file.h"
#include "common/log.h"
#include "common/text.h"

static const char *name_of(const FILE *stream)
{
    return stream == stdout ? "standard output" : "standard error";
}

static bool put(FILE *stream, const char *name, struct span content, struct error *error)
{
    if (content.size)
        fwrite(content.bytes, 1, content.size, stream);
    if (fflush(stream) == 0 && !ferror(stream))
        return true;
    if (stream != stdout || errno != EPIPE)
        return failed(error, "cannot write to %s: %s", name, strerror(errno));
    *error = (struct error){STATUS_FAILED};
    return false;
}

/* Devices and pipes, such as /dev/null, must stay what they are. */
static bool write_in_place(const char *path, struct span content, struct error *error)
{
    FILE *stream = fopen(path, "we");
    if (!stream)
        return bad_input(error, "cannot write %s: %s", path, strerror(errno));
    bool ok = put(stream, path, content, error);
    fclose(stream);
    return ok;
}

bool output_is_standard(const char *path)
{
    return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

bool output_is_stream(const char *path)
{
    struct stat about;
    return output_is_standard(path) || (stat(path, &about) == 0 && !S_ISREG(about.st_mode));
}

bool output_takes_colour(void)
{
    const char *refusal = getenv("NO_COLOR");
    return log_can_redraw(STDOUT_FILENO) && !(refusal && *refusal);
}

bool output_write(const char *path, struct span content, struct error *error)
{
    if (output_is_standard(path))
        return put(stdout, name_of(stdout), content, error);
    struct stat about;
    bool exists = stat(path, &about) == 0;
    if (exists && !S_ISREG(about.st_mode))
        return write_in_place(path, content, error);
    char *target = realpath(path, NULL); /* a symbolic link stays one */
    bool ok =
        file_replace(target ? target : path, content, exists ? about.st_mode & 0777 : 0666, error);
    free(target);
    return ok;
}

bool output_show(FILE *stream, struct span content, struct error *error)
{
    if (!isatty(fileno(stream)))
        return put(stream, name_of(stream), content, error);
    struct buffer harmless = {0};
    for (size_t from = 0, at = 0; at <= content.size && content.size; at++) {
        /* The CR of a CR LF only ends a line. Any other could hide text. */
        bool last = at == content.size;
        if (last || (at + 1 < content.size && memcmp(content.bytes + at, "\r\n", 2) == 0)) {
            text_append_printable(&harmless, (struct span){content.bytes + from, at - from},
                                  "\n\t");
            from = at + 1;
        }
    }
    bool ok = put(stream, name_of(stream), buffer_span(&harmless), error);
    buffer_finish(&harmless);
    return ok;
}

bool output_flush(FILE *stream, struct error *error)
{
    return put(stream, name_of(stream), (struct span){0}, error);
}
