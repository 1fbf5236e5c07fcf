#include "coordinator/report/limit.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "coordinator/campaign/numeral.h"
#include "coordinator/report/comparison.h"
#include "coordinator/report/timing.h"

bool limit_read(const char *text, struct limit *limit, struct error *error)
{
    size_t length = strlen(text);
    bool fit = length > 3 && strcasecmp(text + length - 3, "FIT") == 0;
    limit->kind = fit ? LIMIT_FIT : strchr(text, '%') ? LIMIT_SHARE : LIMIT_COUNT;
    for (length -= fit ? 3 : 0; length && text[length - 1] == ' ';)
        length--;
    char *number = copy_bytes(text, length);
    /* A comma can be read in two ways, and so can 0.05 without a unit. */
    bool ok = !strchr(number, ',') && numeral_read(number, '.', &limit->most) &&
              isfinite(limit->most) && limit->most >= 0 &&
              (limit->kind == LIMIT_FIT     ? !strchr(number, '%')
               : limit->kind == LIMIT_SHARE ? limit->most <= 1
                                            : limit->most == floor(limit->most));
    free(number);
    return ok || bad_input(error,
                           "--fail-above must be a count such as 1000, a share such as 5%% or a "
                           "rate such as 0.2FIT, not '%.100s'",
                           text);
}

/* NULL if the campaign has none. */
static const json_t *highest_fit(const json_t *campaign)
{
    const json_t *own = setting_at(campaign, "accelerator.sdc_rate.high");
    return own ? own : setting_at(campaign, "rates.together.failure_rate.high");
}

bool limit_applies(struct limit limit, const json_t *report, struct error *error)
{
    const json_t *campaigns = json_object_get(report, "campaigns");
    for (size_t i = 0; i < json_array_size(campaigns); i++) {
        const json_t *campaign = json_array_get(campaigns, i);
        const char *name = setting_text(campaign, "campaign");
        if (timing_is_in(campaign))
            return bad_input(error,
                             "--fail-above: the campaign '%s' measures time, and has no failures; "
                             "`upset pvf` tells what its faults cost",
                             name);
        if (limit.kind == LIMIT_FIT && !setting_boolean(campaign, "partial") &&
            !json_is_number(highest_fit(campaign)))
            return bad_input(error, "--fail-above: the campaign '%s' has no rate in FIT; %s", name,
                             json_is_object(json_object_get(campaign, "rates"))
                                 ? "none of its spaces has one, so give a count or a share"
                                 : "give --upset-rate and --clock, or a count or a share");
    }
    return true;
}

static bool is_finished(const json_t *campaign, struct error *error)
{
    return !setting_boolean(campaign, "partial") ||
           failed(error, "the campaign '%s' does not pass, because it is partial: its state is %s",
                  setting_text(campaign, "campaign"), setting_text(campaign, "state"));
}

static bool space_holds(struct limit limit, const char *campaign, const json_t *space,
                        struct error *error)
{
    const char *name = setting_text(space, "space");
    const char *basis =
        setting_boolean(space, "exact") ? "exactly" : "an upper confidence limit of";
    double high = setting_number(space, "failures.high"), size = setting_number(space, "size");
    if (limit.kind == LIMIT_COUNT)
        return high <= limit.most ||
               failed(error, "the campaign '%s' does not pass: %s has %s %s failures, above %s",
                      campaign, name, basis, text_count((uint64_t)ceil(high)).text,
                      text_count((uint64_t)limit.most).text);
    return size == 0 || high / size <= limit.most ||
           failed(error, "the campaign '%s' does not pass: %s has %s %g%% failures, above %g%%",
                  campaign, name, basis, 100 * high / size, 100 * limit.most);
}

static bool campaign_holds(struct limit limit, const json_t *campaign, struct error *error)
{
    const char *name = setting_text(campaign, "campaign");
    if (limit.kind == LIMIT_FIT) {
        double high = json_number_value(highest_fit(campaign));
        return high <= limit.most ||
               failed(error,
                      "the campaign '%s' does not pass: its %s rate has an upper limit of %g FIT, "
                      "above %g FIT",
                      name, setting_at(campaign, "accelerator.sdc_rate") ? "SDC" : "failure", high,
                      limit.most);
    }
    const json_t *spaces = json_object_get(campaign, "spaces");
    for (size_t i = 0; i < json_array_size(spaces); i++)
        if (!space_holds(limit, name, json_array_get(spaces, i), error))
            return false;
    return true;
}

bool limit_holds(struct limit limit, const json_t *report, struct error *error)
{
    const json_t *campaigns = json_object_get(report, "campaigns");
    for (size_t i = 0; i < json_array_size(campaigns); i++)
        if (!is_finished(json_array_get(campaigns, i), error) ||
            !campaign_holds(limit, json_array_get(campaigns, i), error))
            return false;
    return json_array_size(campaigns) ||
           failed(error, "the database does not pass, because it holds no campaign");
}

static void name_if_worse(struct buffer *names, const json_t *space, const char *name)
{
    if (json_is_object(space) && comparison_trend(json_object_get(space, "failures")) == TREND_MORE)
        buffer_print(names, "%s%s", names->size ? ", " : "", name);
}

bool limit_not_worse(const json_t *comparison, struct error *error)
{
    if (!is_finished(json_object_get(comparison, "baseline"), error) ||
        !is_finished(json_object_get(comparison, "hardened"), error))
        return false;
    struct buffer names = {0};
    const json_t *spaces = json_object_get(comparison, "spaces");
    for (size_t i = 0; i < json_array_size(spaces); i++)
        name_if_worse(&names, json_array_get(spaces, i),
                      setting_text(json_array_get(spaces, i), "space"));
    if (!names.size)
        name_if_worse(&names, json_object_get(comparison, "together"), "all spaces together");
    bool ok = !names.size ||
              failed(error, "the campaign '%s' does not pass: it has more failures than '%s' in %s",
                     setting_text(comparison, "hardened.campaign"),
                     setting_text(comparison, "baseline.campaign"), buffer_text(&names));
    buffer_finish(&names);
    return ok;
}
