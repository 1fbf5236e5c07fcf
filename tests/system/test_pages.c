/* The report as a page and as CSV, on a program whose names are hostile. With the argument
 * `browser`, what Chromium makes of the page. */
#include <stdio.h>
#include <unistd.h>

#include "tests/support/assembler.h"
#include "tests/support/database.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

#define FUNCTION "</svg><img src=x>\x1b[2J\xff"
#define VARIABLE "=A1\"'<b>&amp;;--"
#define DATABASE "it's $(touch x) <i>.db"

enum { SKIPPED = 77 };

static void write_hostile_program(const char *path)
{
    struct image image = {0};
    assemble(
        "function: li a1, variable; li t0, 20\n"
        "again: lw t1, 0(a1); add t1, t1, t0; sw t1, 0(a1); addi t0, t0, -1; bne t0, zero, again\n"
        "li a0, 1; li a2, 4; li a7, 64; ecall; li a0, 0; li a7, 93; ecall\n"
        ".data\nvariable: .word 1",
        &image);
    for (struct label *label = image.labels.items; label < image.labels.items + image.labels.count;
         label++)
        snprintf(label->name, sizeof label->name, "%s",
                 label->part == PART_TEXT ? FUNCTION : VARIABLE);
    struct buffer file = {0};
    image_write_elf(&image, &file);
    write_bytes(path, buffer_span(&file));
    buffer_finish(&file);
    image_finish(&image);
}

static const char *hostile_page(struct scene *scene, const char *database, const char *sampling)
{
    write_hostile_program("=<u>.elf");
    run_output(upset(scene, "run", "=<u>.elf", "--db", database, "--set", "name=hostile", "--set",
                     sampling));
    return run_output(upset(scene, "report", database, "--format", "html"));
}

/* The next command of the page as a reader would copy it, or NULL. The caller frees it. */
static char *next_command(const char **page)
{
    const char *at = strstr(*page, "<code>upset replay ");
    if (!at)
        return NULL;
    struct buffer command = {0};
    for (at += strlen("<code>"); *at != '<'; at++) {
        char letter = *at, *end = NULL;
        if (letter == '&') {
            letter = (char)strtol(at + 2, &end, 10);
            at = end;
        }
        buffer_append(&command, &letter, 1);
    }
    *page = at;
    return (char *)command.bytes;
}

static void assert_commands_fail(struct scene *scene, const char *page)
{
    unsigned count = 0;
    for (char *command = NULL; (command = next_command(&page)); count++) {
        write_text("command", command);
        const char *story = shell(scene, "bash command");
        assert_contains(story, "The database has the same outcome.");
        assert_lacks(story, "Outcome: masked");
        free(command);
    }
    assert_true(count >= 3);
    assert_int_not_equal(access("x", F_OK), 0);
}

static void names_stay_text(void **state)
{
    const char *page = hostile_page(*state, DATABASE, "sampling.method=exhaustive");
    assert_contains(page, "<td>&#60;/svg&#62;&#60;img src=x&#62;\\x1b[2J\\xff</td>");
    assert_contains(page, ">=A1&#34;&#39;&#60;b&#62;&#38;amp;;--</text>");
    static const char *const absent[] = {"<img", "<u>",     "<i>",  "\x1b",
                                         "\xff", "<script", "href", "url("};
    for (size_t i = 0; i < COUNT_OF(absent); i++)
        assert_lacks(page, absent[i]);
    const char *text = run_output(upset(*state, "report", DATABASE));
    assert_contains(text, "<img src=x>\\x1b[2J\\xff");
    assert_contains(text, "The program fails on exactly ");
    assert_contains(run_output(upset(*state, "sql", DATABASE, "SELECT variable FROM by_variable",
                                     "--format", "csv")),
                    "\n\"'=A1\"\"'<b>");
    assert_commands_fail(*state, page);
}

static void commands_of_samples_replay_failures(void **state)
{
    const char *page =
        hostile_page(*state, "new\nline\xff'.db", "sampling={method: live, samples: 60}");
    assert_contains(page, "How the estimate converged");
    assert_commands_fail(*state, page);
}

static void the_extension_chooses_the_format(void **state)
{
    write_checksum_program("sum.elf", 10);
    run_output(upset(*state, "run", "sum.elf", "--set", "sampling.method=exhaustive"));
    assert_string_equal(
        shell(*state, "upset report sum.db --output a.HTML; head -n 1 a.HTML\n"
                      "upset report sum.db --output b.html --format json; head -n 1 b.html"),
        "<!DOCTYPE html>\n{\n");
    char *rows = database_rows(
        "sum.db",
        "SELECT campaign, space, size, outcome, samples, estimate, low, high FROM totals");
    assert_string_equal(
        shell(*state,
              "upset report sum.db --output a.csv; tail -n +2 a.csv | cut -d, -f1-8 | tr , '|'"),
        rows);
    free(rows);
    database_change("sum.db", "UPDATE campaign SET name = '=1+1', state = 'cancelled'");
    assert_contains(run_output(upset(*state, "report", "sum.db", "--format", "csv")),
                    "\n'=1+1,memory,");
    assert_contains(run_output(upset(*state, "report", "sum.db", "--format", "html")),
                    "This report is partial");
    assert_refuses(*state, "text or json", "exec", "sum.elf", "--format", "html");
}

static void the_settings_reproduce_the_campaign(void **state)
{
    write_checksum_program("sum.elf", 50);
    run_output(upset(*state, "run", "sum.elf", "--set", "sampling={samples: 200, seed: 9}"));
    shell(*state,
          "upset report sum.db --format html | sed -n 's|.*<code>\\({.*}\\)</code>.*|\\1|p' | "
          "sed 's/&#34;/\"/g' >again.yaml; upset run again.yaml --db again.db");
    assert_same_results("sum.db", "again.db");
}

/* Replaces the page with what was laid out. */
static const char probe[] =
    "<script>const all = s => [...document.querySelectorAll(s)];"
    "const drawn = s => all(s).some(e => e.getBoundingClientRect().width > 20);"
    "document.body.textContent = ["
    "'overflow=' + (document.documentElement.scrollWidth > innerWidth),"
    "'bars=' + drawn('.bars rect'), 'map=' + drawn('.map .c6'), 'plot=' + drawn('.plot .grid'),"
    "'foreign=' + all('img,u,td b,text *').length,"
    "'paper=' + getComputedStyle(document.body).backgroundColor,"
    "'answer=' + all('.answer')[0].innerText,"
    "'labels=' + all('.map text').map(e => e.textContent)].join('|')</script>";

static const char *render(struct scene *scene, const char *file, const char *flags)
{
    char *script =
        format_text("HOME=$PWD chromium --headless --disable-gpu --disable-quic --no-first-run "
                    "--disable-background-networking --disable-component-update --disable-sync "
                    "--user-data-dir=\"$(mktemp -d \"$PWD/profile.XXXXXX\")\" %s %s --dump-dom "
                    "\"file://$PWD/%s\"",
                    geteuid() == 0 ? "--no-sandbox" : "", flags, file);
    const char *dom = shell(scene, script);
    free(script);
    return dom;
}

static void chromium_renders_the_page(void **state)
{
    write_text("page.html", hostile_page(*state, DATABASE, "sampling={method: live, samples: 60}"));
    const char *dom = render(*state, "page.html", "");
    assert_contains(dom, "<td>&lt;/svg&gt;&lt;img src=x&gt;");
    assert_contains(dom, "To reproduce it");

    /* The page forbids scripts, so the probe goes in a copy that does not. */
    write_text("probe", probe);
    shell(*state, "grep -v Content-Security-Policy page.html | cat - probe >probed.html");
    static const struct {
        const char *flags, *paper;
    } screens[] = {
        {"--window-size=1200,900 --blink-settings=preferredColorScheme=1",
         "paper=rgb(255, 255, 255)"},
        {"--window-size=390,800 --blink-settings=preferredColorScheme=0", "paper=rgb(20, 23, 28)"},
    };
    for (size_t i = 0; i < COUNT_OF(screens); i++) {
        dom = render(*state, "probed.html", screens[i].flags);
        assert_contains(dom, "overflow=false|bars=true|map=true|plot=true|foreign=0|");
        assert_contains(dom, screens[i].paper);
        assert_contains(dom, "answer=The program fails on about ");
        assert_contains(dom, "=A1\"'&lt;b&gt;&amp;amp;;--");
    }
}

static bool has_chromium(void)
{
    const char *path = getenv("PATH");
    char *folders = copy_text(path ? path : ""), *rest = folders;
    bool found = false;
    while (rest && !found) {
        char *program = format_text("%s/chromium", strsep(&rest, ":"));
        found = access(program, X_OK) == 0;
        free(program);
    }
    free(folders);
    return found;
}

int main(int count, char **arguments)
{
    const struct CMUnitTest tests[] = {
        scene_test(names_stay_text),
        scene_test(commands_of_samples_replay_failures),
        scene_test(the_extension_chooses_the_format),
        scene_test(the_settings_reproduce_the_campaign),
    };
    const struct CMUnitTest browser_tests[] = {scene_test(chromium_renders_the_page)};
    if (count < 2 || strcmp(arguments[1], "browser") != 0)
        return cmocka_run_group_tests(tests, NULL, NULL);
    const char *ci = getenv("CI");
    if (!has_chromium() && !(ci && strcmp(ci, "true") == 0))
        return SKIPPED;
    return cmocka_run_group_tests(browser_tests, NULL, NULL);
}
