#include "coordinator/cli/operand.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/alloc.h"
#include "common/file.h"
#include "coordinator/store/store.h"

char *operand_database(const char *operand, const char *output, const char **campaign,
                       struct error *error)
{
    struct stat status;
    const char *colon = strrchr(operand, ':');
    bool named = colon && colon != operand && !strchr(colon, '/') && stat(operand, &status) != 0;
    char *path = named ? copy_bytes(operand, (size_t)(colon - operand)) : copy_text(operand);
    *campaign = named ? colon + 1 : NULL;
    if (!output || !store_claims_file(path, output))
        return path;
    error_set(error, STATUS_BAD_INPUT, "--output %s would overwrite a database; name another file",
              output);
    free(path);
    return NULL;
}

char *operand_or_flag(const struct arguments *arguments, const char *output, const char **campaign,
                      struct error *error)
{
    const char *operand = arguments_operands(arguments)[0],
               *flag = arguments_text(arguments, "campaign");
    char *path = operand_database(operand, output, campaign, error);
    if (!path || !flag)
        return path;
    if (*campaign) {
        error_set(error, STATUS_BAD_INPUT, "%s and --campaign both name a campaign; give one",
                  operand);
        free(path);
        return NULL;
    }
    *campaign = flag;
    return path;
}

bool operand_spare_table(const struct arguments *arguments, const char *path, struct error *error)
{
    const char *output = arguments_text(arguments, "output");
    if (output && (file_is_same(path, output) || store_claims_file(path, output)))
        return bad_input(
            error, "--output %s would overwrite a table or a database; name another file", output);
    return true;
}

bool operand_spare_tables(const struct arguments *arguments, const char *const *flags,
                          struct error *error)
{
    for (; *flags; flags++)
        for (const char *const *path = arguments_all(arguments, *flags); *path; path++)
            if (!operand_spare_table(arguments, *path, error))
                return false;
    return true;
}
