#include "coordinator/report/side.h"

#include "common/text.h"
#include "coordinator/report/terms.h"
#include "coordinator/report/timing.h"
#include "coordinator/store/campaigns.h"

bool side_init(struct side *side, const char *path, const char *name, struct error *error)
{
    struct store *store = store_open(path, STORE_READ, error);
    if (!store)
        return false;
    int64_t id = 0;
    store_begin(store);
    bool ok = store_need_campaign(store, name, &id, error) &&
              store_load_job(store, id, &side->job, error);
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
