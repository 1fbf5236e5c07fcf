#include "coordinator/dispatch/running/dispute.h"

#include <stdlib.h>

#include "common/log.h"
#include "common/text.h"

struct dispute {
    struct feed *feed;
    const struct batch *batch;
    bool wrong[2];
};

static bool serve(void *context)
{
    server_pump(context, 0);
    return !process_asked_to_stop();
}

static bool run_third(struct dispute *dispute)
{
    const struct study *study = dispute->feed->recorder.study;
    const struct batch *batch = dispute->batch;
    struct endings *endings = allocate(batch->count, sizeof *endings);
    struct engine *engine = engine_create(&study->subject, study->job.engine);
    bool whole = engine_run(engine, batch->space, batch->words, batch->count, endings,
                            &(struct pulse){serve, dispute->feed->server});
    struct answer third = {.endings = endings,
                           .measurement_count = study->subject.golden.measurement_count};
    if (third.measurement_count)
        third.measurements = engine_measured(engine);
    for (size_t i = 0; whole && i < COUNT_OF(dispute->wrong); i++)
        dispute->wrong[i] = batch_differences(batch, &third, &batch->answers[i]) > 0;
    engine_destroy(engine);
    free(endings);
    return whole || interrupted(dispute->feed->error);
}

static void write_verdict(void *context)
{
    const struct dispute *dispute = context;
    const struct recorder *recorder = &dispute->feed->recorder;
    store_add_checks(recorder->store, recorder->campaign,
                     &(struct checks){.made = 1, .mismatched = 1}, 0);
    for (size_t i = 0; i < COUNT_OF(dispute->wrong); i++) {
        const struct answer *answer = &dispute->batch->answers[i];
        store_add_effort(recorder->store, recorder->campaign, &answer->author,
                         &(struct effort){1, 0, answer->seconds});
        if (dispute->wrong[i])
            store_distrust_worker(recorder->store, &answer->author.uuid);
    }
}

static void write_suspects(void *context)
{
    const struct recorder *recorder = context;
    const struct batch *batch = NULL;
    for (size_t i = 0; (batch = leases_judged(recorder->leases, VERDICT_DISPUTED, i)); i++)
        for (unsigned j = 0; j < batch->answer_count; j++)
            store_suspect_worker(recorder->store, &batch->answers[j].author.uuid);
}

static void write_acquittal(void *context)
{
    store_acquit_suspects(context);
}

static bool settle(struct feed *feed, const struct batch *batch)
{
    const struct identity *first = &batch->answers[0].author, *second = &batch->answers[1].author;
    log_message(
        "MISMATCH: worker %.8s on %s and worker %.8s on %s disagree on %s of %s experiments; a "
        "third run will settle it",
        first->uuid.text, first->host, second->uuid.text, second->host,
        text_count(batch_differences(batch, &batch->answers[0], &batch->answers[1])).text,
        text_count(batch->experiments).text);
    struct dispute dispute = {feed, batch};
    if (!run_third(&dispute) || !feed_transact(feed, write_verdict, &dispute))
        return false;
    for (size_t i = 0; i < COUNT_OF(dispute.wrong); i++) {
        const struct identity *author = &batch->answers[i].author;
        if (!dispute.wrong[i])
            continue;
        log_message(
            "MISMATCH: worker %.8s on %s was wrong; all its results are dropped and run again",
            author->uuid.text, author->host);
        roster_expel(feed->server->roster, &author->uuid);
    }
    return true;
}

bool dispute_settle(struct feed *feed)
{
    const struct batch *batch = NULL;
    for (size_t i = 0; (batch = leases_judged(feed->recorder.leases, VERDICT_DISPUTED, i)); i++)
        if (!feed_transact(feed, write_suspects, &feed->recorder) || !settle(feed, batch))
            return false;
    return feed_transact(feed, write_acquittal, feed->recorder.store);
}
