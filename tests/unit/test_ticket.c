/* Tickets on disk: whole, private, and with no more keys than their holder needs. */
#include <sys/stat.h>

#include "common/ticket.h"
#include "tests/support/scene.h"

static struct ticket new_ticket(void)
{
    struct ticket ticket;
    struct error error;
    assert_true(ticket_generate(&ticket, &error));
    snprintf(ticket.endpoint, sizeof ticket.endpoint, "tcp://127.0.0.1:7000");
    return ticket;
}

static struct ticket through_a_file(const struct ticket *ticket)
{
    struct ticket copy;
    struct error error;
    struct stat about;
    assert_true(ticket_write(ticket, "ticket", &error));
    assert_int_equal(stat("ticket", &about), 0);
    assert_int_equal(about.st_mode & 077, 0);
    assert_true(ticket_read(&copy, "ticket", &error));
    return copy;
}

static void an_administrators_ticket_comes_back_whole(void **state)
{
    (void)state;
    struct ticket ticket = new_ticket(), copy = through_a_file(&ticket);
    assert_memory_equal(&copy, &ticket, sizeof ticket);
}

static void a_workers_ticket_has_only_its_own_secret(void **state)
{
    (void)state;
    const struct key_pair none = {0};
    struct ticket ticket = new_ticket(), worker = ticket_for_workers(&ticket);
    struct ticket copy = through_a_file(&worker);
    assert_false(copy.administrator);
    assert_string_equal(copy.endpoint, ticket.endpoint);
    assert_memory_equal(copy.server_key, ticket.server.public_key, KEY_SIZE);
    assert_memory_equal(&copy.holder, &ticket.worker, sizeof none);
    assert_memory_not_equal(&copy.holder, &ticket.holder, sizeof none);
    assert_memory_equal(&copy.server, &none, sizeof none);
}

static void other_files_are_no_tickets(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "", "[]", "{\"role\": \"worker\", \"endpoint\": \"ipc://x\", \"server_key\": \"short\"}"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct ticket ticket;
        struct error error;
        write_text("other", texts[i]);
        assert_false(ticket_read(&ticket, "other", &error));
        assert_int_equal(error.status, STATUS_BAD_INPUT);
        assert_contains(error.text, "other is not a ticket");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(an_administrators_ticket_comes_back_whole),
        scene_test(a_workers_ticket_has_only_its_own_secret),
        scene_test(other_files_are_no_tickets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
