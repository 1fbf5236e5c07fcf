#include "coordinator/report/terms.h"

#include "common/setting.h"

void terms_find(json_t *figures, struct store *store, int64_t campaign)
{
    json_object_set_new(figures, "terms",
                        json_pack("o?", store_load_profile(store, campaign, "terms")));
}

const char *term_for(const json_t *figures, const char *word)
{
    const char *own = setting_text(json_object_get(figures, "terms"), word);
    return own && *own ? own : word;
}

bool terms_are_of_programs(const json_t *figures)
{
    return !setting_text(figures, "terms.program");
}
