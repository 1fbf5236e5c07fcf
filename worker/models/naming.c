#include "worker/models/naming.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

bool naming_choose_spaces(const json_t *settings, const char *const *names, unsigned *kinds,
                          unsigned *count, struct error *error)
{
    const json_t *chosen = setting_at(settings, "faults.spaces");
    for (*count = 0; *count < json_array_size(chosen); ++*count) {
        int kind = choice_index(names, json_string_value(json_array_get(chosen, *count)));
        if (kind < 0 || !names[*count])
            return bad_input(error, "faults.spaces: this release does not have one of them");
        kinds[*count] = (unsigned)kind;
    }
    return true;
}

bool naming_find_space(const json_t *settings, const char *name, unsigned *space,
                       struct error *error)
{
    const json_t *chosen = setting_at(settings, "faults.spaces");
    struct buffer others = {0};
    for (*space = 0; *space < json_array_size(chosen); ++*space) {
        const char *candidate = json_string_value(json_array_get(chosen, *space));
        if (strcmp(candidate, name) == 0)
            break;
        buffer_print(&others, "%s%s", *space ? ", " : "", candidate);
    }
    bool found =
        *space < json_array_size(chosen) ||
        bad_input(error, "the campaign has no space '%s'; it has %s", name, buffer_text(&others));
    buffer_finish(&others);
    return found;
}

bool naming_read_number(const char *text, uint64_t *number)
{
    char *end = NULL;
    errno = 0;
    *number =
        strtoull(text, &end, text[0] == '0' && tolower((unsigned char)text[1]) == 'x' ? 16 : 10);
    return isdigit((unsigned char)*text) && !*end && !errno;
}
