#include "common/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/alloc.h"
#include "common/text.h"

static bool read_all(int descriptor, const char *path, size_t limit, struct buffer *out,
                     struct error *error)
{
    struct stat about;
    bool too_large =
        fstat(descriptor, &about) == 0 && S_ISREG(about.st_mode) && (size_t)about.st_size > limit;
    for (size_t total = 0; !too_large; too_large = total > limit) {
        uint8_t chunk[1 << 16];
        ssize_t got = read(descriptor, chunk, sizeof chunk);
        if (got < 0)
            return bad_input(error, "cannot read %s: %s", path, strerror(errno));
        buffer_append(out, chunk, (size_t)got);
        if (got == 0)
            return true;
        total += (size_t)got;
    }
    return bad_input(error, "%s is larger than the limit of %s bytes", path,
                     text_count(limit).text);
}

bool file_read(const char *path, size_t limit, struct buffer *out, struct error *error)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return bad_input(error, "cannot read %s: %s", path, strerror(errno));
    bool ok = read_all(descriptor, path, limit, out, error);
    close(descriptor);
    return ok;
}

static bool write_all(int descriptor, struct span content)
{
    for (size_t done = 0; done < content.size;) {
        ssize_t written = write(descriptor, content.bytes + done, content.size - done);
        if (written < 0)
            return false;
        done += (size_t)written;
    }
    return fsync(descriptor) == 0;
}

bool file_replace(const char *path, struct span content, mode_t mode, struct error *error)
{
    char *draft = format_text("%s.%ld.tmp", path, (long)getpid());
    int descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    bool written = descriptor >= 0 && write_all(descriptor, content);
    bool ok = written && rename(draft, path) == 0;
    if (!ok)
        error_set(error, descriptor < 0 || written ? STATUS_BAD_INPUT : STATUS_FAILED,
                  "cannot write %s: %s", path, strerror(errno));
    if (descriptor >= 0) {
        close(descriptor);
        if (!ok)
            unlink(draft);
    }
    free(draft);
    return ok;
}

bool file_is_same(const char *path, const char *other)
{
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && S_ISREG(a.st_mode) &&
           a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

const char *file_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *file_extension(const char *path)
{
    const char *name = file_base_name(path), *dot = strrchr(name, '.');
    return dot && dot != name ? dot : name + strlen(name);
}

char *file_stem(const char *path)
{
    const char *name = file_base_name(path);
    return copy_bytes(name, (size_t)(file_extension(path) - name));
}

/* With its links resolved and a slash at its end. NULL if there is no such folder. */
static char *folder_of(const char *path)
{
    char *given = format_text("%.*s.", (int)(file_base_name(path) - path), path);
    char *real = realpath(given, NULL);
    char *folder = real ? format_text("%s%s", real, real[1] ? "/" : "") : NULL;
    free(given);
    free(real);
    return folder;
}

char *file_whole_path(const char *path)
{
    char *whole = realpath(path, NULL);
    if (whole)
        return whole;
    char *folder = folder_of(path);
    whole = folder ? format_text("%s%s", folder, file_base_name(path)) : copy_text(path);
    free(folder);
    return whole;
}

char *file_path_from(const char *holder, const char *path)
{
    char *from = folder_of(holder), *to = folder_of(path);
    struct buffer way = {0};
    if (*path == '/' || !from || !to) {
        buffer_print(&way, "%s", path);
    } else {
        size_t shared = 0;
        for (size_t i = 0; from[i] && from[i] == to[i]; i++)
            shared = from[i] == '/' ? i + 1 : shared;
        for (const char *at = from + shared; (at = strchr(at, '/')); at++)
            buffer_print(&way, "../");
        buffer_print(&way, "%s%s", to + shared, file_base_name(path));
    }
    free(from);
    free(to);
    return (char *)way.bytes;
}
