/* The lease state machine in a seeded world that loses, doubles and reorders messages, in which
 * workers join, die, fall silent and lie, and some experiments kill whoever runs them. */
#include <stdio.h>

#include "coordinator/dispatch/lending/leases.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"

enum {
    SEEDS = 400,
    MOST_WORDS = 400,
    SEATS = 5,
    MOST_HELD = 24,
    ROUGH_STEPS = 1500,
    MOST_STEPS = 200000,
    PINGS_UNTIL_SILENT = 2,
    PINGS_UNTIL_EXPIRED = 5
};
static const double STEP_SECONDS = 0.02;

struct holdings {
    uint64_t ids[MOST_HELD];
    bool run[MOST_HELD];
    size_t count;
};

struct worker {
    struct world *world;
    struct identity identity; /* its pid is its number among all that there ever were */
    struct holder *holder;
    bool dead, frozen, liar;
    unsigned missed_pings;
    struct holdings held;
};

struct packet {
    enum message_kind kind;
    struct worker *worker;
    uint64_t lease;
    struct holdings held;
};

struct world {
    struct dice dice;
    bool hostile; /* if not, the only trouble is experiments that kill */
    unsigned step;
    struct leases *leases;
    LIST(struct packet) network;
    LIST(struct batch) loans; /* by lease id, from 1 */
    LIST(void *) workers;
    struct worker *seats[SEATS];

    /* A word's cycle is its index here. */
    size_t words, planned;
    uint32_t bits[MOST_WORDS], deadly[MOST_WORDS], stored[MOST_WORDS];
    struct worker *authors[MOST_WORDS][WORD_BITS];
    size_t numbered[MOST_WORDS]; /* indexes, by the number that the leases know a word by */
};

/* What all seeds together came across, to show that the simulation gets there. */
static struct {
    unsigned acknowledged, checked, skipped, disputed, fatal, turned_down;
} seen;

#define require(world, condition)                                                               \
    ((condition) ? (void)0                                                                      \
                 : give_up("seed %u, step %u: %s", (unsigned)(world)->dice.seed, (world)->step, \
                           #condition))

static bool one_in(struct world *world, unsigned sides)
{
    return dice_roll(&world->dice, sides) == 0;
}

/* These stop in time, so that every run can end. Messages go astray to the last. */
static bool mishap(struct world *world, unsigned sides)
{
    return world->hostile && world->step < ROUGH_STEPS && one_in(world, sides);
}

static unsigned space_of(uint64_t cycle)
{
    return (unsigned)(cycle / 70 % 3);
}

static struct endings endings_by(const struct worker *worker, const struct word *word)
{
    uint32_t lie = worker->liar ? (uint32_t)worker->identity.pid + 1 : 0;
    struct endings endings = {{(uint32_t)word->cycle * 0x9e3779b9}};
    for (unsigned plane = 0; plane < ENDING_PLANES; plane++)
        endings.planes[plane] ^= lie >> plane & 1 ? UINT32_MAX : 0;
    return endings;
}

static void post(struct world *world, enum message_kind kind, struct worker *worker, uint64_t lease)
{
    unsigned copies = !world->hostile ? 1 : one_in(world, 8) ? 0 : one_in(world, 8) ? 2 : 1;
    while (copies--)
        *LIST_ADD(world->network) = (struct packet){kind, worker, lease, worker->held};
}

static bool mail(void *owner, enum message_kind kind, uint64_t lease, const struct batch *batch)
{
    struct worker *worker = owner;
    struct world *world = worker->world;
    if (kind == MESSAGE_LEASE) {
        require(world, lease == world->loans.count + 1 && batch->count > 0);
        batch_init(LIST_ADD(world->loans), batch->space, batch->words, batch->count);
    } else if (kind == MESSAGE_ACK) {
        const struct batch *loan = &world->loans.items[lease - 1];
        for (size_t i = 0; i < loan->count; i++)
            require(world, !(loan->words[i].bits & ~world->stored[loan->words[i].cycle]));
        seen.acknowledged++;
    }
    post(world, kind, worker, lease);
    return !worker->dead;
}

/* The workers */

static void worker_receive(struct world *world, const struct packet *packet)
{
    struct holdings *held = &packet->worker->held;
    size_t at = 0;
    while (at < held->count && held->ids[at] != packet->lease)
        at++;
    if (packet->kind == MESSAGE_PING) {
        for (size_t i = 0; i < held->count; i++)
            if (held->run[i] && one_in(world, 3))
                post(world, MESSAGE_RESULT, packet->worker, held->ids[i]);
        post(world, MESSAGE_PONG, packet->worker, packet->lease);
    } else if (packet->kind == MESSAGE_LEASE && at == held->count && at < MOST_HELD) {
        held->ids[at] = packet->lease;
        held->run[held->count++] = false;
    } else if (packet->kind != MESSAGE_LEASE && at < held->count) {
        for (held->count--; at < held->count; at++) {
            held->ids[at] = held->ids[at + 1];
            held->run[at] = held->run[at + 1];
        }
    }
}

static void work(struct world *world, struct worker *worker)
{
    struct holdings *held = &worker->held;
    size_t at = 0;
    while (at < held->count && held->run[at])
        at++;
    if (at == held->count)
        return;
    const struct batch *loan = &world->loans.items[held->ids[at] - 1];
    for (size_t i = 0; i < loan->count; i++)
        worker->dead |= (loan->words[i].bits & world->deadly[loan->words[i].cycle]) != 0;
    held->run[at] = true;
    if (!worker->dead)
        post(world, MESSAGE_RESULT, worker, held->ids[at]);
}

static struct worker *hire(struct world *world)
{
    struct worker *worker = allocate(1, sizeof *worker);
    /* Four bits tell lies apart, so that no two liars agree. */
    *worker = (struct worker){world,
                              {.pid = world->workers.count},
                              .liar = world->workers.count < 15 && mishap(world, 6)};
    snprintf(worker->identity.uuid.text, sizeof worker->identity.uuid.text, "%zu",
             world->workers.count);
    return *LIST_ADD(world->workers) = worker;
}

static void live(struct world *world, unsigned seat)
{
    struct worker *worker = world->seats[seat];
    if (!worker || (worker->dead && !worker->holder)) {
        if (one_in(world, 10 + 100 * seat))
            world->seats[seat] = hire(world);
        return;
    }
    worker->dead |= mishap(world, 400);
    worker->frozen = worker->frozen ? !one_in(world, 80) : mishap(world, 200);
    if (!worker->dead && !worker->frozen && one_in(world, 4 + 10 * seat))
        work(world, worker);
}

/* The coordinator */

static void coordinator_receive(struct world *world, const struct packet *packet)
{
    struct worker *worker = packet->worker;
    if (!worker->holder && packet->kind == MESSAGE_PONG && !worker->dead)
        worker->holder = leases_join(world->leases, &worker->identity, worker);
    if (!worker->holder)
        return;
    worker->missed_pings = 0;
    holder_set_silent(worker->holder, false);
    if (packet->kind == MESSAGE_PONG) {
        leases_compare(world->leases, worker->holder, packet->lease, packet->held.ids,
                       packet->held.count);
        return;
    }
    const struct batch *loan = &world->loans.items[packet->lease - 1];
    struct endings endings[MOST_WORDS];
    for (size_t i = 0; i < loan->count; i++)
        endings[i] = endings_by(worker, &loan->words[i]);
    struct result result = {packet->lease, endings, loan->count, (double)loan->experiments / 400};
    seen.turned_down +=
        !leases_receive(world->leases, worker->holder, &result, world->step * STEP_SECONDS);
}

static void deliver(struct world *world)
{
    size_t at = world->hostile ? dice_roll(&world->dice, world->network.count) : 0;
    struct packet *packets = world->network.items, packet = packets[at];
    memmove(&packets[at], &packets[at + 1], (--world->network.count - at) * sizeof packet);
    if (packet.kind == MESSAGE_PONG || packet.kind == MESSAGE_RESULT)
        coordinator_receive(world, &packet);
    else if (!packet.worker->dead && !packet.worker->frozen)
        worker_receive(world, &packet);
}

static void ping(struct world *world, struct worker *worker)
{
    if (worker->holder && (worker->dead || ++worker->missed_pings > PINGS_UNTIL_EXPIRED)) {
        leases_leave(world->leases, worker->holder, true);
        worker->holder = NULL;
    }
    if (worker->holder)
        holder_set_silent(worker->holder, worker->missed_pings > PINGS_UNTIL_SILENT);
    post(world, MESSAGE_PING, worker, leases_newest(world->leases));
}

/* As after a crash or a dispute: all that is left is what was stored. */
static void start_over(struct world *world)
{
    leases_destroy(world->leases);
    world->leases = leases_create(mail, world->loans.count + 1, 100000, world->step * STEP_SECONDS);
    world->planned = 0;
    for (size_t i = 0; i < world->workers.count; i++)
        ((struct worker *)world->workers.items[i])->holder = NULL;
}

static void plan(struct world *world)
{
    for (unsigned n = dice_roll(&world->dice, 20); n-- && world->planned < world->words;) {
        size_t index = world->planned++;
        struct word word = {index, .bits = world->bits[index] & ~world->stored[index]};
        if (!word.bits)
            continue;
        world->numbered[leases_added(world->leases)] = index;
        leases_add(world->leases, space_of(index), &word);
    }
    if (world->planned == world->words)
        leases_close(world->leases);
}

static struct worker *author_of(const struct world *world, const struct batch *batch, size_t answer)
{
    return world->workers.items[batch->answers[answer].author.pid];
}

static void store(struct world *world, const struct batch *batch)
{
    struct worker *author = author_of(world, batch, 0);
    require(world, batch->answer_count > 0);
    if (batch->answer_count > 1)
        require(world, author != author_of(world, batch, 1) && !author->liar &&
                           !author_of(world, batch, 1)->liar);
    seen.checked += batch->answer_count > 1;
    seen.skipped += batch->check_skipped;
    for (size_t i = 0; i < batch->count; i++) {
        const struct word *word = &batch->words[i];
        struct endings expected = endings_by(author, word);
        require(world, !endings_differ(&expected, &batch->answers[0].endings[i]));
        require(world, batch->space == space_of(word->cycle));
        require(world, !(word->bits & (world->stored[word->cycle] | world->deadly[word->cycle])));
        world->stored[word->cycle] |= word->bits;
        for (uint32_t bits = word->bits; bits; bits &= bits - 1)
            world->authors[word->cycle][lowest_bit(bits)] = author;
    }
}

/* Returns whether every word is stored or given up. */
static bool commit(struct world *world)
{
    const struct batch *batch = NULL;
    for (size_t i = 0; (batch = leases_judged(world->leases, VERDICT_SETTLED, i)); i++)
        store(world, batch);
    leases_acknowledge(world->leases);

    uint32_t fatal[MOST_WORDS] = {0};
    for (size_t i = 0; (batch = leases_judged(world->leases, VERDICT_FATAL, i)); i++) {
        const struct word *word = batch->words;
        require(world, batch->experiments == 1);
        require(world, !(word->bits & (fatal[word->cycle] | world->stored[word->cycle])));
        require(world, world->hostile || word->bits & world->deadly[word->cycle]);
        fatal[word->cycle] |= word->bits;
        seen.fatal++;
    }
    uint64_t watermark = leases_watermark(world->leases);
    for (uint64_t number = 0; number < watermark; number++) {
        size_t index = world->numbered[number];
        require(world, (world->stored[index] | fatal[index]) == world->bits[index]);
    }
    return world->planned == world->words && watermark == leases_added(world->leases);
}

static void expel(struct world *world, struct worker *liar)
{
    liar->dead = true;
    for (size_t index = 0; index < world->words; index++)
        for (unsigned bit = 0; bit < WORD_BITS; bit++)
            if (world->authors[index][bit] == liar)
                world->stored[index] &= ~(1U << bit);
}

static void settle(struct world *world, const struct batch *disputed)
{
    require(world, !commit(world));
    require(world, author_of(world, disputed, 0)->liar || author_of(world, disputed, 1)->liar);
    for (size_t i = 0; i < COUNT_OF(disputed->answers); i++)
        if (author_of(world, disputed, i)->liar)
            expel(world, author_of(world, disputed, i));
    seen.disputed++;
    start_over(world);
}

/* Returns whether the campaign has ended. */
static bool advance(struct world *world)
{
    plan(world);
    for (unsigned seat = 0; seat < SEATS; seat++) {
        live(world, seat);
        if (world->seats[seat] && world->step % 20 == 0)
            ping(world, world->seats[seat]);
    }
    for (unsigned n = dice_roll(&world->dice, 4); n-- && world->network.count;)
        deliver(world);
    leases_grant(world->leases, world->step * STEP_SECONDS);
    const struct batch *disputed = leases_judged(world->leases, VERDICT_DISPUTED, 0);
    if (disputed)
        settle(world, disputed);
    else if (mishap(world, 1000))
        start_over(world);
    return one_in(world, 12) && commit(world);
}

static void simulate(uint64_t seed, bool hostile)
{
    struct world *world = allocate(1, sizeof *world);
    world->dice.seed = seed;
    world->hostile = hostile;
    world->words = 1 + dice_roll(&world->dice, MOST_WORDS);
    for (size_t i = 0; i < world->words; i++) {
        uint32_t bit = 1U << dice_roll(&world->dice, WORD_BITS);
        world->bits[i] = seed % 3 ? bit | dice_bits(&world->dice) : bit;
        world->deadly[i] = one_in(world, 300) ? bit : 0;
    }
    for (start_over(world); !advance(world); world->step++)
        require(world, world->step < MOST_STEPS);

    leases_destroy(world->leases);
    for (size_t i = 0; i < world->loans.count; i++)
        batch_finish(&world->loans.items[i]);
    for (size_t i = 0; i < world->workers.count; i++)
        free(world->workers.items[i]);
    free(world->loans.items);
    free(world->workers.items);
    free(world->network.items);
    free(world);
}

static void nothing_is_lost_or_doubled(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < SEEDS; seed++)
        simulate(seed, true);
    assert_true(seen.acknowledged && seen.checked && seen.skipped && seen.disputed && seen.fatal &&
                seen.turned_down);
}

static void only_experiments_that_kill_are_given_up(void **state)
{
    (void)state;
    seen.fatal = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++)
        simulate(seed, false);
    assert_true(seen.fatal > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_is_lost_or_doubled),
        cmocka_unit_test(only_experiments_that_kill_are_given_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
