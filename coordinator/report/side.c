#include "coordinator/report/side.h"

#include "common/text.h"
#include "coordinator/report/terms.h"
#include "coordinator/report/timing.h"
#include "coordinator/store/campaigns.h"

static bool find_campaign(struct store *store, const char *name, int64_t *campaign,
                          struct error *error)
{
    int64_t first = store_campaign_after(store, 0);
    if (name || !first || !store_campaign_after(store, first))
        return store_need_campaign(store, name, campaign, error);
    struct buffer names = {0};
    for (int64_t id = first; id; id = store_campaign_after(store, id)) {
        json_t *about = store_describe_campaign(store, id);
        buffer_print(&names, "%s'%s'", id == first ? "" : ", ", setting_text(about, "campaign"));
        json_decref(about);
    }
    error_set(error, STATUS_BAD_INPUT, "name a campaign, as in %s:NAME; that database has %s",
              store_path(store), buffer_text(&names));
    buffer_finish(&names);
    return false;
}

bool side_init(struct side *side, const char *path, const char *name, struct error *error)
{
    struct store *store = store_open(path, STORE_READ, error);
    if (!store)
        return false;
    int64_t id = 0;
    store_begin(store);
    bool ok =
        find_campaign(store, name, &id, error) && store_load_job(store, id, &side->job, error);
    bool timed = false;
    if (ok) {
        side->about = store_describe_campaign(store, id);
        terms_find(side->about, store, id);
        timing_find(side->about, store, id);
        timed = timing_is_in(side->about);
        store_load_spaces(store, id, &side->spaces);
        json_object_set_new(side->about, "database", text_to_json(span_of_text(path)));
    }
    ok = store_commit(store, error) && ok;
    store_close(store);
    if (ok && timed)
        return bad_input(error,
                         "the campaign '%s' of %s measures time, and has no failures to compare; "
                         "`upset pvf` tells what its faults cost",
                         setting_text(side->about, "campaign"), path);
    return ok && (side->spaces.count ||
                  bad_input(error, "the campaign '%s' of %s has no results yet; its state is %s",
                            setting_text(side->about, "campaign"), path,
                            setting_text(side->about, "state")));
}

void side_finish(struct side *side)
{
    json_decref(side->about);
    job_finish(&side->job);
    stored_spaces_finish(&side->spaces);
}
