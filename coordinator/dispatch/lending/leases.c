#include "coordinator/dispatch/lending/leases.h"

#include <math.h>
#include <stdlib.h>

#include "coordinator/dispatch/lending/backlog.h"
#include "coordinator/dispatch/lending/pace.h"
#include "worker/models/model.h"

enum {
    WORKING_LEASES = 2, /* one to run and one in hand */
    QUEUE_WORDS = 1 << 17,
    LENT_WORDS = 1 << 20,
    DEATHS_TO_SPLIT = 2,
    DEATHS_TO_GIVE_UP = 3,
    SPLIT_PARTS = 8,
    MOST_COPIES = 3,
};
static const double REVIEW_INTERVAL = 0.1, LEAST_OVERDUE = 1, OVERDUE_FACTOR = 3;

/* A batch on its way to a verdict. */
struct task {
    struct batch batch;
    uint64_t first; /* the number of its first word */
    unsigned deaths;
    struct task *earlier, *later; /* among those not judged, by number */
    LIST(void *) leases;
};

struct lease {
    uint64_t id;
    struct task *task;
    struct holder *holder;
    bool sent, answered;
    double expected; /* seconds */
};

struct holder {
    const struct identity *identity;
    void *owner;
    LIST(void *) leases; /* oldest first */
    size_t working;      /* of those, not answered */
    double since;        /* when it could begin its oldest working lease */
    bool silent;
    bool checked; /* one of its answers was checked, or waits for that */
    unsigned answers;
    struct pace paces[MOST_SPACES];
};

struct leases {
    lease_mail *mail;
    uint64_t next_id;
    double started, reviewed;
    struct pace paces[MOST_SPACES]; /* for newcomers */
    unsigned measurement_count;

    struct backlog backlog;
    bool closed;

    struct task open;     /* the head of a ring */
    LIST(void *) waiting; /* open tasks that nobody works on; the last goes first */
    LIST(void *) judged[VERDICT_COUNT];
    LIST(void *) holders;
};

static void remove_pointer(void **items, size_t *count, const void *item)
{
    for (size_t i = *count; i-- > 0;)
        if (items[i] == item) {
            memmove(&items[i], &items[i + 1], (--*count - i) * sizeof *items);
            return;
        }
}

#define LIST_REMOVE(list, item) remove_pointer((list).items, &(list).count, item)

/* Tasks */

static struct task *open_task(const struct batch *batch, uint64_t first, struct task *later)
{
    struct task *task = allocate(1, sizeof *task);
    *task = (struct task){*batch, first, .earlier = later->earlier, .later = later};
    later->earlier->later = task;
    later->earlier = task;
    return task;
}

static void close_task(struct task *task)
{
    task->earlier->later = task->later;
    task->later->earlier = task->earlier;
}

static void drop_lease(struct lease *lease)
{
    lease->holder->working -= !lease->answered;
    LIST_REMOVE(lease->holder->leases, lease);
    LIST_REMOVE(lease->task->leases, lease);
    free(lease);
}

static void free_task(struct task *task)
{
    for (size_t i = task->leases.count; i-- > 0;)
        drop_lease(task->leases.items[i]);
    free(task->leases.items);
    batch_finish(&task->batch);
    free(task);
}

static size_t copies_at_work(const struct task *task)
{
    size_t copies = 0;
    for (size_t i = 0; i < task->leases.count; i++)
        copies += !((const struct lease *)task->leases.items[i])->answered;
    return copies;
}

static void judge(struct leases *leases, struct task *task, enum verdict verdict)
{
    for (size_t i = task->leases.count; i-- > 0;) {
        struct lease *lease = task->leases.items[i];
        if (lease->answered)
            continue;
        leases->mail(lease->holder->owner, MESSAGE_REVOKE, lease->id, NULL);
        drop_lease(lease);
    }
    LIST_REMOVE(leases->waiting, task);
    close_task(task);
    *LIST_ADD(leases->judged[verdict]) = task;
}

static void skip_check(struct leases *leases, struct task *task)
{
    for (size_t i = 0; i < task->leases.count; i++) {
        const struct lease *lease = task->leases.items[i];
        if (lease->answered)
            lease->holder->checked = false;
    }
    task->batch.check_skipped = true;
    judge(leases, task, VERDICT_SETTLED);
}

static void split(struct leases *leases, struct task *task)
{
    struct batch parts[SPLIT_PARTS];
    size_t starts[SPLIT_PARTS];
    struct task *later = task;
    for (size_t i = batch_split(&task->batch, SPLIT_PARTS, parts, starts); i-- > 0;) {
        later = open_task(&parts[i], task->first + starts[i], later);
        later->deaths = DEATHS_TO_SPLIT - 1;
        *LIST_ADD(leases->waiting) = later;
    }
    close_task(task);
    free_task(task);
}

/* Decides what becomes of an open task when one of its leases ends. */
static void reconsider(struct leases *leases, struct task *task)
{
    if (copies_at_work(task))
        return;
    if (task->deaths >= DEATHS_TO_SPLIT && task->batch.answer_count)
        skip_check(leases, task);
    else if (task->deaths >= DEATHS_TO_SPLIT && task->batch.experiments > 1)
        split(leases, task);
    else if (task->deaths >= DEATHS_TO_GIVE_UP)
        judge(leases, task, VERDICT_FATAL);
    else
        *LIST_ADD(leases->waiting) = task;
}

static void take_back(struct leases *leases, struct lease *lease)
{
    struct task *task = lease->task;
    bool answered = lease->answered;
    drop_lease(lease);
    if (!answered)
        reconsider(leases, task);
}

/* The planner's side */

struct leases *leases_create(lease_mail *mail, uint64_t first_id, uint64_t golden_cycles,
                             double now)
{
    struct leases *leases = allocate(1, sizeof *leases);
    *leases = (struct leases){mail, first_id, now, now};
    leases->open.earlier = leases->open.later = &leases->open;
    for (unsigned space = 0; space < MOST_SPACES; space++)
        leases->paces[space] = pace_guess(golden_cycles);
    return leases;
}

void leases_expect_measurements(struct leases *leases, unsigned count)
{
    leases->measurement_count = count;
}

static void free_holder(struct holder *holder)
{
    free(holder->leases.items);
    free(holder);
}

void leases_destroy(struct leases *leases)
{
    if (!leases)
        return;
    for (struct task *task = leases->open.later, *later = NULL; task != &leases->open;
         task = later) {
        later = task->later;
        free_task(task);
    }
    for (unsigned verdict = 0; verdict < VERDICT_COUNT; verdict++) {
        for (size_t i = 0; i < leases->judged[verdict].count; i++)
            free_task(leases->judged[verdict].items[i]);
        free(leases->judged[verdict].items);
    }
    for (size_t i = 0; i < leases->holders.count; i++)
        free_holder(leases->holders.items[i]);
    free(leases->holders.items);
    free(leases->waiting.items);
    backlog_finish(&leases->backlog);
    free(leases);
}

static size_t queued(const struct leases *leases)
{
    return backlog_count(&leases->backlog);
}

void leases_add(struct leases *leases, unsigned space, const struct word *word)
{
    backlog_add(&leases->backlog, space, word);
    leases->closed = false;
}

uint64_t leases_added(const struct leases *leases)
{
    return leases->backlog.taken + queued(leases);
}

bool leases_want_words(const struct leases *leases)
{
    return queued(leases) < QUEUE_WORDS;
}

void leases_close(struct leases *leases)
{
    leases->closed = true;
}

uint64_t leases_watermark(const struct leases *leases)
{
    uint64_t mark =
        leases->open.later != &leases->open ? leases->open.later->first : leases->backlog.taken;
    for (size_t i = 0; i < leases->judged[VERDICT_DISPUTED].count; i++) {
        const struct task *task = leases->judged[VERDICT_DISPUTED].items[i];
        mark = task->first < mark ? task->first : mark;
    }
    return mark;
}

const struct batch *leases_judged(const struct leases *leases, enum verdict verdict, size_t index)
{
    return index < leases->judged[verdict].count
               ? &((const struct task *)leases->judged[verdict].items[index])->batch
               : NULL;
}

void leases_acknowledge(struct leases *leases)
{
    for (size_t i = 0; i < leases->judged[VERDICT_SETTLED].count; i++) {
        struct task *task = leases->judged[VERDICT_SETTLED].items[i];
        for (size_t j = 0; j < task->leases.count; j++) {
            const struct lease *lease = task->leases.items[j];
            leases->mail(lease->holder->owner, MESSAGE_ACK, lease->id, NULL);
        }
        free_task(task);
    }
    leases->judged[VERDICT_SETTLED].count = 0;
}

/* Holders */

struct holder *leases_join(struct leases *leases, const struct identity *identity, void *owner)
{
    struct holder *holder = allocate(1, sizeof *holder);
    *holder = (struct holder){identity, owner};
    for (unsigned space = 0; space < MOST_SPACES; space++)
        holder->paces[space] = (struct pace){leases->paces[space].rate, pace_guess(0).ceiling};
    *LIST_ADD(leases->holders) = holder;
    return holder;
}

static struct lease *oldest_working(const struct holder *holder)
{
    for (size_t i = 0; i < holder->leases.count; i++)
        if (!((const struct lease *)holder->leases.items[i])->answered)
            return holder->leases.items[i];
    return NULL;
}

void leases_leave(struct leases *leases, struct holder *holder, bool died)
{
    /* The result of the oldest may have died with the worker, so a suspect behind it counts too. */
    const struct lease *oldest = oldest_working(holder);
    for (size_t i = holder->leases.count; i-- > 0;) {
        struct lease *lease = holder->leases.items[i];
        if (died && lease->sent && !lease->answered && (lease == oldest || lease->task->deaths))
            lease->task->deaths++;
        take_back(leases, lease);
    }
    LIST_REMOVE(leases->holders, holder);
    free_holder(holder);
}

void holder_set_silent(struct holder *holder, bool silent)
{
    holder->silent = silent;
}

size_t holder_working(const struct holder *holder)
{
    return holder->working;
}

uint64_t leases_newest(const struct leases *leases)
{
    return leases->next_id - 1;
}

static struct lease *find_lease(const struct holder *holder, uint64_t id)
{
    for (size_t i = 0; i < holder->leases.count; i++)
        if (((const struct lease *)holder->leases.items[i])->id == id)
            return holder->leases.items[i];
    return NULL;
}

void leases_compare(struct leases *leases, struct holder *holder, uint64_t newest,
                    const uint64_t *held, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!find_lease(holder, held[i]))
            leases->mail(holder->owner, MESSAGE_REVOKE, held[i], NULL);
    for (size_t i = holder->leases.count; i-- > 0;) {
        struct lease *lease = holder->leases.items[i];
        size_t at = 0;
        while (at < count && held[at] != lease->id)
            at++;
        if (at == count && lease->id <= newest)
            take_back(leases, lease);
    }
}

/* Results */

static bool answered_by(const struct task *task, const struct holder *holder)
{
    return task->batch.answer_count &&
           strcmp(task->batch.answers[0].author.uuid.text, holder->identity->uuid.text) == 0;
}

static bool is_overdue(const struct holder *holder, double now)
{
    const struct lease *oldest = oldest_working(holder);
    return oldest && (holder->silent ||
                      now - holder->since > fmax(LEAST_OVERDUE, OVERDUE_FACTOR * oldest->expected));
}

/* Once nothing is left to lend, a straggler must not hold up the end for the sake of a check. */
static bool can_be_checked(const struct leases *leases, const struct task *task, double now)
{
    bool ending = leases->closed && !queued(leases);
    for (size_t i = 0; i < leases->holders.count; i++) {
        const struct holder *holder = leases->holders.items[i];
        if (!holder->silent && !answered_by(task, holder) && !(ending && is_overdue(holder, now)))
            return true;
    }
    return false;
}

static void weigh_first_answer(struct leases *leases, struct task *task, struct holder *author,
                               double now)
{
    bool due = author->answers++ % LEASES_CHECK_EVERY == 0;
    if ((due || !author->checked) && can_be_checked(leases, task, now)) {
        author->checked = true;
        task->deaths = 0;
        reconsider(leases, task);
    } else if (due) {
        skip_check(leases, task);
    } else {
        judge(leases, task, VERDICT_SETTLED);
    }
}

size_t leases_measurements_due(const struct leases *leases, const struct holder *holder,
                               uint64_t lease)
{
    const struct lease *lent = find_lease(holder, lease);
    return lent ? lent->task->batch.experiments * leases->measurement_count : 0;
}

uint64_t leases_receive(struct leases *leases, struct holder *holder, const struct result *result,
                        double now)
{
    struct lease *lease = find_lease(holder, result->lease);
    if (!lease)
        leases->mail(holder->owner, MESSAGE_REVOKE, result->lease, NULL);
    /* A lease with a result of the wrong size is left to straggle: if it were taken back, the same
     * holder could get it again and again. */
    if (!lease || lease->answered || result->count != lease->task->batch.count)
        return 0;
    struct task *task = lease->task;
    struct batch *batch = &task->batch;
    lease->answered = true;
    holder->working--;
    holder->since = now;
    pace_measure(&holder->paces[batch->space], batch->experiments, result->seconds);
    leases->paces[batch->space] = holder->paces[batch->space];
    batch_add_answer(batch, &(struct answer){*holder->identity, result->endings, result->seconds,
                                             result->measurements, leases->measurement_count});
    if (batch->answer_count == 1)
        weigh_first_answer(leases, task, holder, now);
    else
        judge(leases, task,
              batch_differences(batch, &batch->answers[0], &batch->answers[1]) ? VERDICT_DISPUTED
                                                                               : VERDICT_SETTLED);
    return batch->experiments;
}

/* Lending */

static void lend(struct leases *leases, struct task *task, struct holder *holder, double now)
{
    struct lease *lease = allocate(1, sizeof *lease);
    *lease = (struct lease){leases->next_id++, task, holder,
                            .expected = (double)task->batch.experiments /
                                        holder->paces[task->batch.space].rate};
    *LIST_ADD(task->leases) = lease;
    *LIST_ADD(holder->leases) = lease;
    if (!holder->working++)
        holder->since = now;
    lease->sent = leases->mail(holder->owner, MESSAGE_LEASE, lease->id, &task->batch);
}

static struct task *take_waiting(struct leases *leases, const struct holder *holder)
{
    for (size_t i = leases->waiting.count; i-- > 0;) {
        struct task *task = leases->waiting.items[i];
        /* Before an experiment is given up, it has killed a worker that ran nothing else. */
        if (!answered_by(task, holder) && (task->deaths < DEATHS_TO_SPLIT || !holder->working)) {
            LIST_REMOVE(leases->waiting, task);
            return task;
        }
    }
    return NULL;
}

static struct task *take_queued(struct leases *leases, const struct holder *holder, double now)
{
    struct backlog *backlog = &leases->backlog;
    if (!queued(leases))
        return NULL;
    size_t slots = WORKING_LEASES * leases->holders.count, most_words = LENT_WORDS / slots;
    double share = leases->closed ? (double)backlog->experiments / (double)slots : HUGE_VAL;
    double size =
        pace_lease_size(&holder->paces[backlog_next_space(backlog)], now - leases->started, share);
    /* An experiment takes at most a record for its ending, and one for two measurements. The last
     * word may carry a lease beyond its size. */
    if (leases->measurement_count)
        size = fmin(size, PROTOCOL_LEASE_WORDS / (2 + leases->measurement_count / 2.0) - WORD_BITS);
    uint64_t first = backlog->taken;
    struct batch batch;
    backlog_take(backlog, size,
                 most_words < PROTOCOL_LEASE_WORDS ? most_words : PROTOCOL_LEASE_WORDS, &batch);
    return open_task(&batch, first, &leases->open);
}

static bool is_straggling(const struct task *task, double now)
{
    size_t silent = 0;
    for (size_t i = 0; i < task->leases.count; i++) {
        const struct lease *lease = task->leases.items[i];
        if (!lease->answered && !is_overdue(lease->holder, now))
            return false;
        silent += !lease->answered && lease->holder->silent;
    }
    size_t copies = copies_at_work(task);
    return copies && copies - silent < MOST_COPIES;
}

static bool takes_more(const struct holder *holder, size_t working)
{
    /* Nothing follows a suspect, so that a death is not blamed on the wrong lease for ever. */
    return !holder->silent && holder->working == working &&
           holder->leases.count < PROTOCOL_HELD_LEASES &&
           (!working || !oldest_working(holder)->task->deaths);
}

/* Returns whether there is any idle holder, even one that this task cannot go to. */
static bool repeat(struct leases *leases, struct task *task, double now)
{
    bool any_idle = false;
    for (size_t i = 0; i < leases->holders.count; i++) {
        struct holder *holder = leases->holders.items[i];
        if (!takes_more(holder, 0))
            continue;
        any_idle = true;
        if (!answered_by(task, holder)) {
            lend(leases, task, holder, now);
            break;
        }
    }
    return any_idle;
}

/* Gives up checks that nobody can make, and lends stragglers again to holders that are idle. */
static void review(struct leases *leases, double now)
{
    bool any_idle = true;
    for (struct task *task = leases->open.later, *later = NULL; task != &leases->open;
         task = later) {
        later = task->later;
        if (task->batch.answer_count && !can_be_checked(leases, task, now))
            skip_check(leases, task);
        else if (any_idle && is_straggling(task, now))
            any_idle = repeat(leases, task, now);
    }
}

void leases_grant(struct leases *leases, double now)
{
    for (size_t working = 0; working < WORKING_LEASES; working++)
        for (size_t i = 0; i < leases->holders.count && (queued(leases) || leases->waiting.count);
             i++) {
            struct holder *holder = leases->holders.items[i];
            if (!takes_more(holder, working))
                continue;
            struct task *task = take_waiting(leases, holder);
            if (task || (task = take_queued(leases, holder, now)))
                lend(leases, task, holder, now);
        }
    if (now - leases->reviewed >= REVIEW_INTERVAL) {
        leases->reviewed = now;
        review(leases, now);
    }
}
