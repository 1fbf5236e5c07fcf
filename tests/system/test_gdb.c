/* upset replay --gdb, with a real gdb-multiarch and with packets that no gdb would send. */
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/text.h"
#include "tests/support/dice.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

#define GDB "/usr/bin/gdb-multiarch"

/* t0 counts down from 3. The loop starts in cycle 4. */
static const char program[] = "li a1, sum; li t0, 3\n"
                              "again: lw t1, 0(a1); add t1, t1, t0; sw t1, 0(a1)\n"
                              "stored: addi t0, t0, -1; bne t0, zero, again\n"
                              "report: li a0, 1; li a2, 1; li a7, 64; ecall\n"
                              "li a0, 0; li a7, 93; ecall\n"
                              ".data\nsum: .word 64";

struct server {
    struct run *run;
    uint16_t port;
};

/* The program's file is gone by the time that the server waits. */
static struct server serve(struct scene *scene, const char *location, const char *bit)
{
    write_program("a.elf", program);
    run_output(upset(scene, "run", "a.elf", "--jobs=1", "--set", "sampling.samples=10", "--set",
                     "machine.isa=rv32imfd_zicsr"));
    assert_int_equal(unlink("a.elf"), 0);
    struct run *run = upset_start(scene, "replay", "a.db", "--space=registers", "--cycle=4",
                                  "--location", location, "--bit", bit, "--gdb=0");
    run_wait_for_message(run, "'\n");
    const char *address = strstr(buffer_text(&run->err), "target remote 127.0.0.1:");
    assert_non_null(address);
    return (struct server){run, (uint16_t)strtoul(strchr(address, ':') + 1, NULL, 10)};
}

/* What gdb prints for these commands, on either stream. */
static const char *debug(struct scene *scene, const char *location, const char *bit,
                         const char *commands)
{
    const char *ci = getenv("CI");
    if (access(GDB, X_OK) != 0 && !(ci && strcmp(ci, "true") == 0))
        skip();
    struct server server = serve(scene, location, bit);
    char *script = format_text("target remote 127.0.0.1:%u\n%s", server.port, commands);
    write_text("script", script);
    free(script);
    struct run *gdb = run_wait(
        scene_start_program(scene, GDB, NULL,
                            (const char *[]){"-batch", "-nx", "-iex=set debuginfod enabled off",
                                             "-x", "script", NULL}));
    if (gdb->status)
        give_up("gdb failed:\n%s%s", buffer_text(&gdb->out), buffer_text(&gdb->err));
    run_output(run_wait(server.run));
    buffer_append(&gdb->out, gdb->err.bytes, gdb->err.size);
    return buffer_text(&gdb->out);
}

static void gdb_steps_and_breaks_from_the_flip(void **state)
{
    const char *text = debug(*state, "t0", "2",
                             "printf \"flipped %d at %d\\n\", $t0, $pc == &again\n"
                             "stepi\nprintf \"loaded %d\\n\", $t1\n"
                             "printf \"next %d\\n\", (char *)$pc - (char *)&again\n"
                             "watch *(int *)&sum\ncontinue\n"
                             "printf \"after the store %d\\n\", $pc == &stored\ndelete\n"
                             "set $t0 = 1\nset $ft0.double = 1.5\nset $mscratch = 77\n"
                             "break *&report\ncontinue\nmonitor cycle\n"
                             "printf \"sum %d %g %d\\n\", *(int *)&sum, $ft0.double, $mscratch\n"
                             "set *(int *)&sum = 'F'\ncontinue\n");
    assert_contains(text, "flipped 7 at 1\n");
    assert_contains(text, "loaded 64\nnext 4\n");
    assert_contains(text, "Old value = 64\nNew value = 71\n");
    assert_contains(text, "after the store 1\n");
    assert_contains(text, "\n9\n");
    assert_contains(text, "sum 71 1.5 77\n");
    assert_contains(text, "Fupset: masked");
    assert_contains(text, "exited normally");
}

static void a_crash_is_a_signal(void **state)
{
    const char *text =
        debug(*state, "a1", "30", "continue\nprintf \"at %d\\n\", $pc == &again\ncontinue\n");
    assert_contains(text, "received signal SIGSEGV");
    assert_contains(text, "at 1\n");
    assert_contains(text, "terminated with signal SIGSEGV");
}

static void a_hang_is_a_stop(void **state)
{
    const char *text = debug(*state, "t0", "8", "continue\ncontinue\n");
    assert_contains(text, "received signal SIGXCPU");
    assert_contains(text, "exited normally");
}

static int connect_to(const struct server *server)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons(server->port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int connection = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connection < 0 || connect(connection, (struct sockaddr *)&address, sizeof address))
        give_up("cannot connect to port %u", server->port);
    return connection;
}

static void send_text(int connection, const char *text)
{
    assert_int_equal(send(connection, text, strlen(text), MSG_NOSIGNAL), strlen(text));
}

static char receive_byte(int connection)
{
    char byte = 0;
    assert_int_equal(read(connection, &byte, 1), 1);
    return byte;
}

/* Sends a packet with `after` behind it, and gives the start of the first reply that is not output.
 */
static struct short_text ask(int connection, const char *packet, const char *after)
{
    unsigned sum = 0;
    for (const char *byte = packet; *byte; byte++)
        sum += (uint8_t)*byte;
    char *frame = format_text("$%s#%02x%s", packet, sum % 256, after);
    send_text(connection, frame);
    free(frame);
    assert_int_equal(receive_byte(connection), '+');
    for (;;) {
        struct short_text reply = {0};
        assert_int_equal(receive_byte(connection), '$');
        size_t size = 0;
        for (char byte = 0; (byte = receive_byte(connection)) != '#';)
            if (size + 1 < sizeof reply.text)
                reply.text[size++] = byte;
        receive_byte(connection), receive_byte(connection);
        if (reply.text[0] != 'O' || reply.text[1] == 'K')
            return reply;
    }
}

static void control_c_stops_an_endless_run(void **state)
{
    struct server server = serve(*state, "t0", "31");
    int connection = connect_to(&server);
    assert_string_equal(ask(connection, "c", "").text, "T18");
    assert_string_equal(ask(connection, "c", "\003").text, "T02");
    close(connection);
    run_output(run_wait(server.run));
}

static void send_random_packets(int connection)
{
    static const char *const starts[] = {"p",
                                         "P",
                                         "m",
                                         "M",
                                         "G",
                                         "Z",
                                         "z",
                                         "qRcmd,",
                                         "qXfer:features:read:target.xml:",
                                         "qXfer:exec-file:read:",
                                         "vFile:open:",
                                         "vFile:pread:3,",
                                         "vFile:fstat:"};
    static const char *const pieces[] = {
        "0", "1", "4", "21", "40000", "ffffffff", "ffffffffffffffff", ",", ",", ":", "=", "\xff"};
    struct dice dice = {.seed = 1};
    struct buffer packet = {0};
    for (unsigned i = 0; i < 2000; i++) {
        buffer_clear(&packet);
        buffer_print(&packet, "%s", starts[dice_roll(&dice, COUNT_OF(starts))]);
        for (unsigned count = dice_roll(&dice, 7); count; count--)
            buffer_print(&packet, "%s", pieces[dice_roll(&dice, COUNT_OF(pieces))]);
        ask(connection, buffer_text(&packet), "");
    }
    buffer_finish(&packet);
}

static void malformed_packets_are_refused(void **state)
{
    static const char *const refused[] = {"m",           "m0,4",
                                          "mffffffff,2", "m40000,100000000",
                                          "M40000,4:00", "M0,1:00",
                                          "G00",         "p",
                                          "p10000",      "P5=1",
                                          "Z5,0,4",      "Z0",
                                          "cxyz",        "m10000000000000000,1"};
    struct server server = serve(*state, "t0", "2");
    int connection = connect_to(&server);
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_string_equal(ask(connection, refused[i], "").text, "E01");
    assert_string_equal(ask(connection, "", "").text, "");
    assert_string_equal(ask(connection, "vFile:open:612e6462,0,0", "").text, "F-1,2"); /* a.db */
    char *oversized = format_text("$%0*d#00", 1 << 16, 0);
    send_text(connection, oversized);
    free(oversized);
    assert_int_equal(receive_byte(connection), '-');
    send_text(connection, "junk$g#zz");
    assert_int_equal(receive_byte(connection), '-');
    assert_string_equal(ask(connection, "p5", "").text, "07000000");
    send_random_packets(connection);
    assert_string_equal(ask(connection, "?", "").text, "T05");
    send_text(connection, "$m400");
    close(connection);
    run_output(run_wait(server.run));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(gdb_steps_and_breaks_from_the_flip),
        scene_test(a_crash_is_a_signal),
        scene_test(a_hang_is_a_stop),
        scene_test(control_c_stops_an_endless_run),
        scene_test(malformed_packets_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
