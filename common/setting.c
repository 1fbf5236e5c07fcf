#include "common/setting.h"

#include <string.h>

json_t *setting_at(const json_t *settings, const char *key)
{
    size_t length = strcspn(key, ".");
    json_t *value = json_object_getn(settings, key, length);
    return value && key[length] ? setting_at(value, key + length + 1) : value;
}

const char *setting_text(const json_t *settings, const char *key)
{
    return json_string_value(setting_at(settings, key));
}

uint64_t setting_integer(const json_t *settings, const char *key)
{
    return (uint64_t)json_integer_value(setting_at(settings, key));
}

double setting_number(const json_t *settings, const char *key)
{
    return json_number_value(setting_at(settings, key));
}

bool setting_boolean(const json_t *settings, const char *key)
{
    return json_is_true(setting_at(settings, key));
}

int choice_index(const char *const *choices, const char *text)
{
    for (int i = 0; text && choices[i]; i++)
        if (strcmp(choices[i], text) == 0)
            return i;
    return -1;
}
