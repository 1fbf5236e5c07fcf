/* Who gets in to `upset serve`, and what becomes of messages that it should not get. */
#include <signal.h>
#include <zmq.h>

#include "tests/support/database.h"
#include "tests/support/dice.h"
#include "tests/support/stage.h"

enum { ROUNDS = 40, VERSION_AT = 2, LOOK_MILLISECONDS = 5 };
enum stranger { NO_KEY, WRONG_KEY, OTHER_COORDINATOR, STRANGERS };

static const struct message STATUS = {MESSAGE_STATUS};

static struct ticket ticket_of(const struct stage *stage, enum stranger stranger)
{
    struct ticket other, ticket = stage->troupe->ticket;
    assert_true(ticket_generate(&other, &(struct error){0}));
    ticket.holder = other.worker;
    if (stranger == OTHER_COORDINATOR)
        memcpy(ticket.server_key, other.server_key, KEY_SIZE);
    return ticket;
}

static void *dial(const struct stage *stage, void *socket)
{
    assert_int_equal(zmq_connect(socket, stage->troupe->ticket.endpoint), 0);
    return socket;
}

static void *dial_as_worker(const struct stage *stage)
{
    return dial(stage, troupe_socket(stage->troupe, &stage->troupe->ticket));
}

static bool has_input(void *socket, long milliseconds)
{
    return zmq_poll(&(zmq_pollitem_t){socket, .events = ZMQ_POLLIN}, 1, milliseconds) > 0;
}

/* False if the coordinator ends first. */
static bool await_input(const struct stage *stage, void *socket)
{
    while (!has_input(socket, LOOK_MILLISECONDS))
        if (!stage_is_served(stage))
            return false;
    return true;
}

/* Returns the text of the next message, which is of this kind, until the next call. */
static const char *receive(void *socket, enum message_kind kind)
{
    static uint8_t frame[4096];
    int size = zmq_recv(socket, frame, sizeof frame - 1, 0);
    assert_in_range(size, 0, sizeof frame - 1);
    frame[size] = '\0';
    struct message message;
    assert_int_equal(message_decode((struct span){frame, (size_t)size}, &message), DECODED);
    assert_int_equal(message.kind, kind);
    return (const char *)message.payload.bytes;
}

/* Gives a socket on which the first of these events arrives. */
static void *watch(const struct stage *stage, void *socket, int events)
{
    char *name = format_text("inproc://%s", process_new_uuid().text);
    void *monitor = zmq_socket(stage->troupe->context, ZMQ_PAIR);
    assert_false(zmq_socket_monitor(socket, name, events) || zmq_connect(monitor, name));
    free(name);
    return monitor;
}

static void hang_up(void *socket, void *monitor)
{
    zmq_socket_monitor(socket, NULL, 0);
    zmq_close(socket);
    zmq_close(monitor);
}

static void assert_kept_out(const struct stage *stage, enum stranger stranger)
{
    struct ticket ticket = ticket_of(stage, stranger);
    void *socket = troupe_socket(stage->troupe, stranger == NO_KEY ? NULL : &ticket);
    void *monitor = watch(stage, socket, ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED);
    socket_send(dial(stage, socket), &STATUS);
    uint16_t event = 0;
    if (await_input(stage, monitor))
        zmq_recv(monitor, &event, sizeof event, 0);
    bool answered = has_input(socket, 0);
    hang_up(socket, monitor);
    assert_int_not_equal(event, ZMQ_EVENT_HANDSHAKE_SUCCEEDED);
    assert_false(answered);
}

static void assert_all_refused(const struct stage *stage)
{
    for (enum stranger stranger = 0; stranger < STRANGERS; stranger++)
        assert_kept_out(stage, stranger);
    const struct message orders[] = {{MESSAGE_CANCEL, .payload = span_of_text("sum")},
                                     {MESSAGE_SUBMIT, 1, .number = 100}};
    void *socket = dial_as_worker(stage);
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        socket_send(socket, &orders[i]);
        if (await_input(stage, socket))
            assert_contains(receive(socket, MESSAGE_REFUSE), "cannot submit or cancel");
    }
    zmq_close(socket);
}

static void strangers_are_refused_up_to_a_signal_and_after(void **state)
{
    struct stage *stage = *state;
    stage_serve(stage, ROUNDS, 0, NULL);
    assert_all_refused(stage);
    run_wait_for_message(stage->coordinator, "its key is in none of this coordinator's tickets");
    assert_int_equal(kill(stage->coordinator->pid, SIGTERM), 0);
    while (stage_is_served(stage))
        assert_all_refused(stage);
    assert_int_equal(run_wait(stage->coordinator)->status, STATUS_INTERRUPTED);
    assert_rows("served.db", "SELECT campaign FROM campaigns WHERE state <> 'cancelled'", "sum\n");
}

static void strangers_are_refused_while_workers_are_released(void **state)
{
    struct stage *stage = *state;
    stage_serve(stage, ROUNDS, 0, "--exit-when-done");
    /* The coordinator waits for the goodbye of this one, which never plays. */
    const struct standin *last = troupe_add(stage->troupe, (struct role){0});
    run_wait_for_message(stage->coordinator, "joined");
    run_output(upset(stage->scene, "worker", "--ticket=ticket", "--jobs=1"));
    assert_all_refused(stage);
    assert_true(stage_is_served(stage));
    socket_send(last->socket, &(struct message){.kind = MESSAGE_BYE});
    while (stage_is_served(stage))
        assert_all_refused(stage);
    run_output(run_wait(stage->coordinator));
}

static void assert_told(const struct run *run, const char *why)
{
    assert_contains(buffer_text(&run->err), "refused by the coordinator");
    assert_contains(buffer_text(&run->err), why);
    assert_int_equal(run->status, STATUS_FAILED);
}

static void a_refused_command_says_why_and_exits(void **state)
{
    struct stage *stage = *state;
    stage_serve(stage, ROUNDS, 0, NULL);
    static const char *const reasons[] = {[WRONG_KEY] = "does not know this ticket's key",
                                          [OTHER_COORDINATOR] = "made by another coordinator"};
    for (enum stranger stranger = WRONG_KEY; stranger < STRANGERS; stranger++) {
        struct ticket ticket = ticket_of(stage, stranger);
        assert_true(ticket_write(&ticket, "bad", &(struct error){0}));
        assert_told(upset(stage->scene, "worker", "--ticket=bad", "--jobs=1"), reasons[stranger]);
    }
    assert_told(upset(stage->scene, "cancel", "sum", "--ticket=ticket"), "cannot submit or cancel");
    assert_told(upset(stage->scene, "submit", "sum.elf", "--set=name=more", "--ticket=ticket"),
                "cannot submit or cancel");
    assert_rows("served.db", "SELECT campaign, state FROM campaigns", "sum|running\n");
    run_output(upset(stage->scene, "cancel", "sum", "--ticket=ticket.admin"));
    assert_rows("served.db", "SELECT state FROM campaigns", "cancelled\n");
}

static void another_version_or_golden_run_gets_no_work(void **state)
{
    struct stage *stage = *state;
    stage_serve(stage, ROUNDS, 0, NULL);
    struct buffer frame = {0};
    char *name = format_text("%shost", process_new_uuid().text);
    message_encode(&(struct message){MESSAGE_HELLO, .payload = span_of_text(name)}, &frame);
    frame.bytes[VERSION_AT]++;
    void *socket = dial_as_worker(stage);
    zmq_send(socket, frame.bytes, frame.size, 0);
    assert_contains(receive(socket, MESSAGE_REFUSE), "protocol version 1, not 2");
    buffer_finish(&frame);
    free(name);

    struct standin *odd = troupe_add(stage->troupe, (struct role){.wrong_digest = true});
    while (!*odd->refusal)
        stage_play(stage);
    assert_contains(odd->refusal, "golden run differs");
    troupe_add(stage->troupe, (struct role){0});
    assert_ends_undisturbed(stage);
    assert_int_equal(odd->lent, 0);
    assert_false(has_input(socket, 0));
    zmq_close(socket);
}

/* A result that would change every outcome of the lease. */
static void forge(const struct standin *holder, struct buffer *frame)
{
    const struct standin_lease *lease = holder->held.items;
    message_encode(&(struct message){MESSAGE_RESULT, holder->troupe->job, lease->id, 1,
                                     buffer_span(&lease->result)},
                   frame);
    for (size_t i = frame->size - lease->result.size; i < frame->size; i++)
        frame->bytes[i] ^= UINT8_MAX;
}

static void send_junk(void *socket, const struct buffer *forged)
{
    for (size_t size = 0; size < forged->size; size++)
        zmq_send(socket, forged->bytes, size, 0);
    for (unsigned parts = 2; parts < 5; parts++)
        for (unsigned i = 1; i <= parts; i++)
            zmq_send(socket, forged->bytes, forged->size, i < parts ? ZMQ_SNDMORE : 0);
    struct dice dice = {1};
    for (unsigned i = 0; i < 500; i++) {
        uint8_t junk[100];
        for (size_t at = 0; at < sizeof junk; at++)
            junk[at] = (uint8_t)dice_bits(&dice);
        /* Half begin well, and are of a kind that does not end the conversation. */
        static const uint8_t kinds[] = {MESSAGE_FETCH,  MESSAGE_PIECE,     MESSAGE_HELLO,
                                        MESSAGE_RESULT, MESSAGE_LEASE,     MESSAGE_ACK,
                                        MESSAGE_REPLY,  MESSAGE_KIND_COUNT};
        if (i % 2) {
            memcpy(junk, forged->bytes, 12);
            junk[VERSION_AT + 1] = kinds[dice_roll(&dice, sizeof kinds)];
        }
        zmq_send(socket, junk, dice_roll(&dice, sizeof junk), 0);
    }
}

static void assert_oversized_is_cut_off(const struct stage *stage)
{
    void *socket = troupe_socket(stage->troupe, &stage->troupe->ticket);
    void *monitor = watch(stage, socket, ZMQ_EVENT_DISCONNECTED);
    uint8_t *zeros = allocate(2, PROTOCOL_FRAME_LIMIT);
    zmq_send(dial(stage, socket), zeros, 2 * (size_t)PROTOCOL_FRAME_LIMIT, 0);
    free(zeros);
    bool cut_off = await_input(stage, monitor);
    hang_up(socket, monitor);
    assert_true(cut_off);
}

/* Returns once the coordinator has handled all that the stand-in sent before. */
static void catch_up(const struct stage *stage, struct standin *standin)
{
    *standin->refusal = '\0';
    socket_send(standin->socket, &(struct message){MESSAGE_SUBMIT});
    while (!*standin->refusal)
        stage_play(stage);
}

static void junk_and_forged_results_reach_nothing(void **state)
{
    struct stage *stage = *state;
    stage_serve(stage, ROUNDS, 0, NULL);
    struct standin *holder = troupe_add(stage->troupe, (struct role){.stalls = true}),
                   *forger = troupe_add(stage->troupe, (struct role){.stalls = true});
    while (!holder->held.count || !forger->held.count)
        stage_play(stage);
    struct buffer forged = {0};
    forge(holder, &forged);
    send_junk(holder->socket, &forged);
    assert_oversized_is_cut_off(stage);
    zmq_send(forger->socket, forged.bytes, forged.size, 0);
    void *nameless = dial_as_worker(stage);
    zmq_send(nameless, forged.bytes, forged.size, 0);
    receive(nameless, MESSAGE_WHO);
    zmq_close(nameless);
    buffer_finish(&forged);
    catch_up(stage, holder);
    catch_up(stage, forger);
    assert_true(forger->revoked > 0);

    holder->role.stalls = forger->role.stalls = false;
    assert_ends_undisturbed(stage);
    assert_rows("served.db", "SELECT mismatches FROM campaigns", "0\n");
    assert_contains(buffer_text(&stage->coordinator->err), "not of the protocol");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        stage_test(strangers_are_refused_up_to_a_signal_and_after),
        stage_test(strangers_are_refused_while_workers_are_released),
        stage_test(a_refused_command_says_why_and_exits),
        stage_test(another_version_or_golden_run_gets_no_work),
        stage_test(junk_and_forged_results_reach_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
