/* What a terminal is shown: colour unless it is refused, and no control character of a user's. */
#include <fcntl.h>
#include <unistd.h>

#include "tests/support/guests.h"
#include "tests/support/scene.h"

static char screen[16384];

/* Runs the command with a terminal as its standard output, which is read until it closes. */
static const char *show(struct scene *scene, const char *const *words)
{
    int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    assert_true(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    struct run *run = scene_start(scene, ptsname(terminal), words);
    size_t size = 0;
    for (ssize_t got = 1; got > 0; size += got > 0 ? (size_t)got : 0)
        got = read(terminal, screen + size, sizeof screen - 1 - size);
    screen[size] = '\0';
    close(terminal);
    run_output(run_wait(run));
    return screen;
}

#define SHOW(...) show(*state, (const char *[]){__VA_ARGS__, NULL})

static void write_guest(void)
{
    write_printing_program("a.elf", 1, "\033[2Ja\rb\tc\r\n", "li a0, 0; li a7, 93; ecall");
}

static void a_programs_output_has_no_control_characters(void **state)
{
    write_guest();
    assert_string_equal(SHOW("exec", "a.elf"), "\\x1b[2Ja\\x0db\tc\r\n");
}

static void only_text_on_a_willing_terminal_has_colour(void **state)
{
    write_guest();
    setenv("TERM", "xterm", true);
    setenv("NO_COLOR", "", true);
    assert_lacks(run_output(upset(*state, "run", "a.elf", "--set", "sampling.samples=50")), "\033");
    assert_contains(SHOW("report", "a.db"), "\033[1mCampaign a\r\n");
    assert_lacks(SHOW("report", "a.db", "--format", "json"), "\033");
    assert_string_equal(SHOW("report", "a.db", "--output", "a.txt"), "");
    assert_lacks(shell(*state, "cat a.txt"), "\033");

    setenv("NO_COLOR", "1", true);
    assert_contains(SHOW("report", "a.db"), "Campaign a\r\n");
    assert_lacks(screen, "\033");
    unsetenv("NO_COLOR");
    setenv("TERM", "dumb", true);
    assert_contains(SHOW("report", "a.db"), "Campaign a\r\n");
    assert_lacks(screen, "\033");
}

static void a_name_stays_text_among_colours(void **state)
{
    write_guest();
    setenv("TERM", "xterm", true);
    unsetenv("NO_COLOR");
    run_output(upset(*state, "run", "a.elf", "--db", "\033[2J.db"));
    assert_contains(SHOW("compare", "\033[2J.db", "\033[2J.db"), "\033[1m");
    assert_contains(screen, "\\x1b[2J.db");
    assert_lacks(screen, "\033[2J");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_programs_output_has_no_control_characters),
        scene_test(only_text_on_a_willing_terminal_has_colour),
        scene_test(a_name_stays_text_among_colours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
