/* The rules of the lease state machine, one at a time. */
#include <stdio.h>

#include "coordinator/dispatch/lending/leases.h"
#include "coordinator/dispatch/lending/pace.h"
#include "tests/support/check.h"
#include "worker/models/model.h"

enum { BORROWERS = 3, MOST_LOANS = 2048 };

struct loan {
    uint64_t id, first_cycle, experiments;
    size_t count;
};

struct borrower {
    struct identity identity;
    struct holder *holder;
    bool gone;
    struct loan loans[MOST_LOANS];
    size_t lent, answered, acknowledged, revoked;
};

struct table {
    struct leases *leases;
    struct borrower borrowers[BORROWERS];
    double now;
};

static bool mail(void *owner, enum message_kind kind, uint64_t lease, const struct batch *batch)
{
    struct borrower *borrower = owner;
    if (kind == MESSAGE_LEASE) {
        assert_true(borrower->lent < MOST_LOANS);
        borrower->loans[borrower->lent++] =
            (struct loan){lease, batch->words->cycle, batch->experiments, batch->count};
    }
    borrower->acknowledged += kind == MESSAGE_ACK;
    borrower->revoked += kind == MESSAGE_REVOKE;
    return !borrower->gone;
}

static int set_table(void **state)
{
    struct table *table = *state = allocate(1, sizeof *table);
    table->leases = leases_create(mail, 1, 1000, 0);
    return 0;
}

static int clear_table(void **state)
{
    struct table *table = *state;
    leases_destroy(table->leases);
    free(table);
    return 0;
}

static void plan(struct table *table, uint64_t words, uint32_t bits)
{
    for (uint64_t cycle = 0; cycle < words; cycle++)
        leases_add(table->leases, 0, &(struct word){cycle, .bits = bits});
}

static struct borrower *join(struct table *table, unsigned index)
{
    struct borrower *borrower = memset(&table->borrowers[index], 0, sizeof *borrower);
    snprintf(borrower->identity.uuid.text, sizeof borrower->identity.uuid.text, "%u", index);
    borrower->holder = leases_join(table->leases, &borrower->identity, borrower);
    return borrower;
}

static void pass(struct table *table, double seconds)
{
    leases_grant(table->leases, table->now += seconds);
}

static uint64_t send_result(struct table *table, struct borrower *sender, struct loan loan,
                            uint32_t plane, double seconds)
{
    struct endings *endings = allocate(loan.count, sizeof *endings);
    endings->planes[0] = plane;
    uint64_t accepted =
        leases_receive(table->leases, sender->holder,
                       &(struct result){loan.id, endings, loan.count, seconds}, table->now);
    free(endings);
    return accepted;
}

/* Answers the oldest lease, as a worker that runs `rate` experiments a second. */
static void answer(struct table *table, struct borrower *borrower, double rate)
{
    assert_true(borrower->answered < borrower->lent);
    struct loan loan = borrower->loans[borrower->answered++];
    assert_int_equal(send_result(table, borrower, loan, 0, (double)loan.experiments / rate),
                     loan.experiments);
    pass(table, 0);
}

static const struct batch *judged(const struct table *table, enum verdict verdict)
{
    return leases_judged(table->leases, verdict, 0);
}

static void size_follows_speed_age_and_what_is_left(void **state)
{
    (void)state;
    struct pace pace = pace_guess(1);
    assert_near(pace_lease_size(&pace, 0, HUGE_VAL), 256, 0);
    pace_measure(&pace, 256, 0);
    assert_near(pace_lease_size(&pace, 0, HUGE_VAL), 8 * 256, 0);
    for (unsigned i = 0; i < 40; i++)
        pace_measure(&pace, 1000, 1);
    assert_near(pace_lease_size(&pace, 0, HUGE_VAL), 250, 1);
    assert_near(pace_lease_size(&pace, 100, HUGE_VAL), 2000, 1);
    assert_near(pace_lease_size(&pace, 1e6, HUGE_VAL), 5000, 1);
    assert_near(pace_lease_size(&pace, 1e6, 70), 70, 0);
    assert_near(pace_lease_size(&pace, 1e6, 1), 10, 1);
}

static void each_holder_gets_leases_of_its_own_size(void **state)
{
    struct table *table = *state;
    plan(table, 100000, UINT32_MAX);
    struct borrower *slow = join(table, 0), *quick = join(table, 1);
    pass(table, 0);
    for (unsigned i = 0; i < 30; i++) {
        answer(table, slow, 4000);
        answer(table, quick, 40000);
    }
    assert_near((double)slow->loans[slow->lent - 1].experiments, 1000, 50);
    assert_near((double)quick->loans[quick->lent - 1].experiments, 10000, 50);
}

static void one_lease_is_fetched_ahead_once_everyone_has_one(void **state)
{
    struct table *table = *state;
    plan(table, 3 * 8, UINT32_MAX);
    struct borrower *first = join(table, 0), *second = join(table, 1);
    pass(table, 0);
    assert_true(first->lent == 2 && second->lent == 1);
    assert_int_equal(second->loans[0].first_cycle, 8);
    plan(table, 1000, UINT32_MAX);
    pass(table, 0);
    pass(table, 0);
    assert_true(first->lent == 2 && second->lent == 2);
    answer(table, first, 1000);
    assert_int_equal(first->lent, 3);
    assert_int_equal(first->acknowledged, 0);
}

static void a_holder_gets_no_more_than_it_can_list(void **state)
{
    struct table *table = *state;
    plan(table, 100000, UINT32_MAX);
    struct borrower *only = join(table, 0);
    for (pass(table, 0); only->answered < only->lent;)
        answer(table, only, 1);
    assert_int_equal(only->lent, PROTOCOL_HELD_LEASES);
    leases_acknowledge(table->leases);
    pass(table, 0);
    assert_int_equal(only->acknowledged, PROTOCOL_HELD_LEASES);
    assert_int_equal(holder_working(only->holder), 2);
}

static void only_the_holders_first_whole_result_counts(void **state)
{
    struct table *table = *state;
    plan(table, 4, 1);
    struct borrower *holder = join(table, 0), *other = join(table, 1);
    pass(table, 0);
    struct loan loan = holder->loans[0], cut = {loan.id, .count = 3};
    assert_int_equal(send_result(table, other, loan, 0, 1), 0);
    assert_int_equal(other->revoked, 1);
    assert_int_equal(send_result(table, holder, cut, 0, 1), 0);
    assert_int_equal(send_result(table, holder, loan, 0, 1), 4);
    assert_int_equal(send_result(table, holder, loan, 1, 1), 0);
    assert_null(judged(table, VERDICT_DISPUTED));
}

static void a_lease_is_taken_back_only_if_it_should_have_arrived(void **state)
{
    struct table *table = *state;
    plan(table, 1, 1);
    struct borrower *only = join(table, 0);
    pass(table, 0);
    uint64_t id = only->loans[0].id, stale = id + 9;
    leases_compare(table->leases, only->holder, id - 1, NULL, 0);
    leases_compare(table->leases, only->holder, id, &id, 1);
    assert_true(holder_working(only->holder) == 1 && !only->revoked);
    leases_compare(table->leases, only->holder, id, &stale, 1);
    assert_true(holder_working(only->holder) == 0 && only->revoked == 1);
}

static void a_straggler_is_repeated_and_does_not_hold_up_the_end(void **state)
{
    struct table *table = *state;
    plan(table, 1, 1);
    leases_close(table->leases);
    struct borrower *late = join(table, 0), *idle = join(table, 1);
    pass(table, 0);
    pass(table, 0.9);
    assert_true(late->lent == 1 && idle->lent == 0);
    pass(table, 0.2);
    answer(table, idle, 1000);
    assert_int_equal(late->revoked, 1);
    assert_true(judged(table, VERDICT_SETTLED)->check_skipped);
    assert_int_equal(send_result(table, late, late->loans[0], 0, 1), 0);
}

static void a_check_that_straggles_does_not_keep_its_author_idle(void **state)
{
    struct table *table = *state;
    plan(table, 2 * 8, UINT32_MAX);
    struct borrower *author = join(table, 0), *late = join(table, 1);
    pass(table, 0);
    answer(table, author, 1e6);
    assert_int_equal(late->lent, 2);
    pass(table, 10);
    assert_int_equal(author->lent, 2);
    assert_int_equal(author->loans[1].first_cycle, late->loans[0].first_cycle);
}

static void a_lease_that_kills_is_split_down_to_one_experiment(void **state)
{
    struct table *table = *state;
    plan(table, 8, UINT32_MAX);
    static const uint64_t sizes[] = {256, 256, 32, 4, 1};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct borrower *victim = join(table, 0);
        pass(table, 0);
        assert_int_equal(victim->lent, 1);
        assert_int_equal(victim->loans[0].experiments, sizes[i]);
        leases_leave(table->leases, victim->holder, true);
    }
    assert_null(judged(table, VERDICT_FATAL));
    struct borrower *last = join(table, 0);
    pass(table, 0);
    leases_leave(table->leases, last->holder, true);
    assert_int_equal(judged(table, VERDICT_FATAL)->words->bits, 1);
}

static void a_farewell_or_a_lease_that_never_left_raises_no_suspicion(void **state)
{
    struct table *table = *state;
    plan(table, 1, 1);
    for (unsigned i = 0; i < 10; i++) {
        struct borrower *borrower = join(table, 0);
        borrower->gone = i % 2;
        pass(table, 0);
        assert_int_equal(borrower->lent, 1);
        leases_leave(table->leases, borrower->holder, borrower->gone);
    }
    assert_null(judged(table, VERDICT_FATAL));
}

static void a_small_share_is_checked_by_another(void **state)
{
    struct table *table = *state;
    plan(table, 100000, UINT32_MAX);
    struct borrower *first = join(table, 0), *second = join(table, 1);
    pass(table, 0);
    for (unsigned i = 0; i < 140; i++) {
        answer(table, first, 1000);
        answer(table, second, 1000);
    }
    unsigned checked = 0;
    const struct batch *batch = NULL;
    for (size_t i = 0; (batch = leases_judged(table->leases, VERDICT_SETTLED, i)); i++)
        checked += batch->answer_count == 2;
    assert_int_equal(checked, 2 * 3);
}

static void a_skipped_check_is_made_up_for_and_a_mismatch_is_disputed(void **state)
{
    struct table *table = *state;
    plan(table, 8, UINT32_MAX);
    struct borrower *author = join(table, 0), *checker = join(table, 1);
    pass(table, 0);
    answer(table, author, 1e6);
    assert_null(judged(table, VERDICT_SETTLED));
    leases_leave(table->leases, checker->holder, false);
    pass(table, 0.2);
    assert_true(judged(table, VERDICT_SETTLED)->check_skipped);

    plan(table, 1, 1);
    checker = join(table, 1);
    pass(table, 0);
    answer(table, author, 1e6);
    assert_int_equal(checker->lent, 1);
    send_result(table, checker, checker->loans[0], 1, 1);
    assert_non_null(judged(table, VERDICT_DISPUTED));
    assert_int_equal(leases_watermark(table->leases), 8);
}

static void a_result_with_measurements_fits_a_message(void **state)
{
    struct table *table = *state;
    int64_t *values = allocate(2 * (size_t)PROTOCOL_LEASE_WORDS, sizeof *values);
    struct endings *endings = allocate(PROTOCOL_LEASE_WORDS, sizeof *endings);
    leases_expect_measurements(table->leases, MOST_MEASUREMENTS - 1);
    plan(table, 10000, 0x7f);
    struct borrower *borrower = join(table, 0);
    for (size_t i = 0; i < 10; i++) {
        pass(table, 0);
        struct loan loan = borrower->loans[i];
        size_t due = leases_measurements_due(table->leases, borrower->holder, loan.id);
        assert_int_equal(due, loan.experiments * (MOST_MEASUREMENTS - 1));
        assert_true(loan.count + (due + 1) / 2 <= PROTOCOL_LEASE_WORDS);
        assert_int_equal(
            leases_receive(table->leases, borrower->holder,
                           &(struct result){loan.id, endings, loan.count, 1e-6, values},
                           table->now),
            loan.experiments);
    }
    free(endings);
    free(values);
}

#define table_test(test) cmocka_unit_test_setup_teardown(test, set_table, clear_table)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(size_follows_speed_age_and_what_is_left),
        table_test(each_holder_gets_leases_of_its_own_size),
        table_test(one_lease_is_fetched_ahead_once_everyone_has_one),
        table_test(a_holder_gets_no_more_than_it_can_list),
        table_test(only_the_holders_first_whole_result_counts),
        table_test(a_lease_is_taken_back_only_if_it_should_have_arrived),
        table_test(a_straggler_is_repeated_and_does_not_hold_up_the_end),
        table_test(a_check_that_straggles_does_not_keep_its_author_idle),
        table_test(a_lease_that_kills_is_split_down_to_one_experiment),
        table_test(a_farewell_or_a_lease_that_never_left_raises_no_suspicion),
        table_test(a_result_with_measurements_fits_a_message),
        table_test(a_small_share_is_checked_by_another),
        table_test(a_skipped_check_is_made_up_for_and_a_mismatch_is_disputed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
