/* Any bytes as a campaign file, and after a form feed as the argument of --set. The files that a
 * campaign names are never opened. */
#include <assert.h>
#include <stdlib.h>

#include "coordinator/campaign/campaign.h"
#include "coordinator/campaign/load.h"
#include "tests/fuzz/target.h"

/* What the reader accepts must pass as a job from the wire, and continue itself. */
static bool survives_the_wire(const struct draft *draft)
{
    struct job sent = {.settings = json_incref(draft->settings)}, received = {0};
    for (size_t i = 0; i < draft->files.count; i++)
        job_add_file(&sent, draft->files.items[i].key);
    struct buffer encoded = {0};
    job_encode(&sent, &encoded);
    struct error error;
    bool ok = job_decode(&received, buffer_span(&encoded)) && campaign_check(&received, &error) &&
              campaign_continues(&sent, &received, &error);
    buffer_finish(&encoded);
    job_finish(&received);
    job_finish(&sent);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *feed = memchr(data, '\f', size);
    struct span file = {data, feed ? (size_t)(feed - data) : size};
    char *override = feed ? copy_bytes(feed + 1, size - file.size - 1) : NULL;

    struct draft draft = {0};
    struct error error = {0};
    if (!load_draft(&draft, "folder/fuzz", file, (const char *[]){override, NULL}, &error))
        assert(error.status == STATUS_BAD_INPUT && error.text[0]);
    else if (!survives_the_wire(&draft))
        abort();
    draft_finish(&draft);
    free(override);
    return 0;
}
