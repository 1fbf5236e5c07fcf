#include "coordinator/cli/operand.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/alloc.h"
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
