#include "coordinator/cli/destination.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/file.h"
#include "coordinator/cli/operand.h"
#include "coordinator/report/document/output.h"

bool destination_collides(const char *output, const char *input)
{
    static const char *const endings[] = {"", "-wal", "-shm", "-journal"};
    char *written = file_whole_path(output), *kept = file_whole_path(input);
    bool collides = file_is_same(output, input);
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        collides |= strncmp(written, kept, strlen(kept)) == 0 &&
                    strcmp(written + strlen(kept), endings[i]) == 0;
    free(written);
    free(kept);
    return collides;
}

static bool refuse_database(const char *flag, const char *path, struct error *error)
{
    return bad_input(error, "--%s %s would overwrite a database; name another file", flag, path);
}

bool destination_spares(const struct arguments *arguments, const char *flag, const char *input,
                        struct error *error)
{
    const char *path = arguments_text(arguments, flag);
    if (output_is_stream(path) || !destination_collides(path, input))
        return true;
    return store_claims_file(input, input)
               ? refuse_database(flag, path, error)
               : bad_input(
                     error,
                     "--%s %s would overwrite %s, which this command needs; name another file",
                     flag, path, input);
}

static bool spares_command_line(const struct arguments *arguments, const char *flag,
                                struct error *error)
{
    bool ok = true;
    for (const char *const *operand = arguments_operands(arguments); ok && *operand; operand++) {
        char *path = operand_split(*operand, &(const char *){NULL});
        ok = destination_spares(arguments, flag, path, error);
        free(path);
    }
    for (const struct flag *other = arguments_command(arguments)->flags; other->name; other++) {
        if (!other->value || strcmp(other->value, "FILE") != 0 || strcmp(other->name, flag) == 0)
            continue;
        for (const char *const *path = arguments_all(arguments, other->name); ok && *path; path++)
            ok = destination_spares(arguments, flag, *path, error);
    }
    return ok;
}

static bool can_write(const char *path, struct error *error)
{
    char *whole = file_whole_path(path);
    char *folder = format_text("%.*s.", (int)(file_base_name(whole) - whole), whole);
    bool ok =
        access(folder, W_OK) == 0 || bad_input(error, "cannot write %s: %s", path, strerror(errno));
    free(folder);
    free(whole);
    return ok;
}

bool destination_check(const struct arguments *arguments, const char *flag, struct error *error)
{
    const char *path = arguments_text(arguments, flag);
    struct stat about;
    if (path && stat(path, &about) == 0 && S_ISDIR(about.st_mode))
        return bad_input(error, "cannot write %s: %s", path, strerror(EISDIR));
    if (output_is_stream(path))
        return true;
    if (store_claims_file(path, path))
        return refuse_database(flag, path, error);
    return spares_command_line(arguments, flag, error) && can_write(path, error);
}

bool destination_read(struct destination *destination, const struct arguments *arguments,
                      struct error *error)
{
    const char *path = arguments_text(arguments, "output");
    int format = (int)format_of_path(path);
    bool ok = arguments_choice(arguments, "format", all_format_names, &format, error) &&
              destination_check(arguments, "output", error);
    *destination = (struct destination){(enum format)format, path};
    return ok;
}
