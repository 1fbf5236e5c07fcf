#include "coordinator/cli/operand.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/alloc.h"

char *operand_split(const char *operand, const char **campaign)
{
    struct stat status;
    const char *colon = strrchr(operand, ':');
    bool named = colon && colon != operand && !strchr(colon, '/') && stat(operand, &status) != 0;
    *campaign = named ? colon + 1 : NULL;
    return named ? copy_bytes(operand, (size_t)(colon - operand)) : copy_text(operand);
}

struct store *operand_open(const struct arguments *arguments, const char *operand,
                           enum store_mode mode, const char **campaign, struct error *error)
{
    const char *flag = arguments_text(arguments, "campaign");
    char *path = operand_split(operand, campaign);
    bool ok = !flag || !*campaign ||
              bad_input(error, "%s and --campaign both name a campaign; give one", operand);
    if (flag)
        *campaign = flag;
    struct store *store = ok ? store_open(path, mode, error) : NULL;
    free(path);
    return store;
}
