/* The campaign reader: what it accepts, what it says when it refuses, and what continues what. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/file.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/campaign/check.h"
#include "coordinator/campaign/parse.h"

#define PROGRAM "program: a.elf\n"
#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char elf[] = "\177ELF first", other_elf[] = "\177ELF second";
static char *scratch;
static struct error error;

static void save(const char *path, struct span content)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(content.bytes, 1, content.size, file), content.size);
    assert_int_equal(fclose(file), 0);
}

static struct job load_path(const char *path, const char *const *overrides)
{
    struct job job = {0};
    if (!campaign_load(&job, path, overrides, &error) || !campaign_check(&job, &error))
        fail_msg("%s", error.text);
    return job;
}

static struct job load(const char *text, const char *const *overrides)
{
    save("c.yaml", span_of_text(text));
    return load_path("c.yaml", overrides);
}

static void assert_refusal(bool accepted, const char *expected)
{
    if (accepted || !strstr(error.text, expected))
        fail_msg("expected \"%s\", got \"%s\"", expected, accepted ? "no error" : error.text);
    assert_int_equal(error.status, STATUS_BAD_INPUT);
}

static void assert_path_refused(const char *path, const char *const *overrides,
                                const char *expected)
{
    struct job job = {0};
    assert_refusal(campaign_load(&job, path, overrides, &error), expected);
    job_finish(&job);
}

static void assert_refused(const char *text, const char *const *overrides, const char *expected)
{
    save("c.yaml", span_of_text(text));
    assert_path_refused("c.yaml", overrides, expected);
}

/* Finishes both jobs. */
static void assert_same(struct job a, struct job b)
{
    assert_true(json_equal(a.settings, b.settings));
    job_finish(&a);
    job_finish(&b);
}

static void fills_in_defaults(void **state)
{
    (void)state;
    struct job job = load(PROGRAM, NULL);
    assert_string_equal(setting_text(job.settings, "name"), "c");
    assert_string_equal(setting_text(job.settings, "model"), "cpu");
    assert_string_equal(setting_text(job.settings, "sampling.method"), "raw");
    assert_int_equal(setting_integer(job.settings, "sampling.samples"), 10000);
    assert_true(setting_number(job.settings, "outcomes.hang_after") == 3);
    assert_int_equal(json_array_size(setting_at(job.settings, "faults.spaces")), 2);
    assert_null(setting_at(job.settings, "faults.window"));
    assert_string_equal(buffer_text(job_file(&job, "program")), elf);
    assert_same(job, load(PROGRAM "name: ~\nsampling:\nfaults: {window: {}}\n"
                                  "outcomes: {detected: [], hang_after: 3.0}\n---\n",
                          NULL));
}

static void names_the_line_and_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"progam: a.elf", "c.yaml:1: unknown key 'progam'; the nearest valid key is 'program'"},
        {PROGRAM "sampling:\n  sample: 1",
         "c.yaml:3: unknown key 'sample' in sampling; the nearest valid key is 'samples'"},
        {PROGRAM "seed: 1", "'seed', which belongs under 'sampling'"},
        {PROGRAM "faults.window.from: a", "'from', which belongs under 'faults.window'"},
        {"machine:\n  program: a.elf\n" PROGRAM, "'program', which belongs at the top level"},
        {PROGRAM "sampling: {samples: 10,000}", "without commas"},
        {PROGRAM "\n" PROGRAM, "c.yaml:3: duplicate key 'program'; it is on line 1"},
        {"name: a", "c.yaml: the key 'program' is missing"},
        {PROGRAM "machine:\n memory:\n - start: 0", "c.yaml:4: the key 'machine.memory[0].size'"},
        {"program: [a.elf]", "c.yaml:1: program must be the path of a file, not a list"},
        {PROGRAM "sampling: raw", "c.yaml:2: sampling must be a section"},
        {PROGRAM "sampling:\n  seed:", "c.yaml:3: sampling.seed has no value"},
        {PROGRAM "sampling: {method: exhaustiv}", "did you mean 'exhaustive'?"},
        {PROGRAM "model: abacus", "c.yaml:2: model: 'abacus' is not one of cpu"},
        {PROGRAM "faults:\n spaces:\n - pc\n - pc", "c.yaml:5: faults.spaces has 'pc' twice"},
        {PROGRAM "faults: {spaces: []}", "faults.spaces needs at least one value"},
        {PROGRAM "---\n" PROGRAM, "c.yaml:2: a second YAML document"},
        {"", "c.yaml is empty"},
        {"# only this\n", "c.yaml is empty"},
        {"program:a.elf", "with a space after the colon"},
        {PROGRAM "sampling:\n\tseed: 1", "c.yaml:3: not valid YAML: the line has a tab"},
        {"program: \"C:\\work\\a.elf\"", "a backslash in double quotes"},
        {"```yaml\n" PROGRAM "```", "Markdown fence"},
        {"program: \u201ca.elf\u201d", "curly quote"},
        {PROGRAM "sampling:\n\u00a0\u00a0seed: 1", "no-break space"},
        {PROGRAM "name: caf\xe9", "c.yaml:2: a control character or a byte that is not UTF-8"},
        {PROGRAM "name: \"a\\0b\"", "NUL"},
        {PROGRAM "name: \"a\\e[2J\"", "must be printable"},
        {PROGRAM "name: ../a", "cannot have '/' or ':'"},
        {PROGRAM "name: a:b", "cannot have '/' or ':'"},
        {PROGRAM "name: !include a", "tag !include"},
        {PROGRAM "machine: &a [*a]", "the alias *a has no anchor"},
        {"\nprogram: b.elf", "c.yaml:2: program: cannot read b.elf: No such file"},
        {"program: out\\a.elf", "write paths with /"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i][0], NULL, cases[i][1]);
}

static void reads_numbers_exactly(void **state)
{
    (void)state;
    static const struct {
        const char *override;
        uint64_t value;
    } cases[] = {
        {"sampling.seed=10_000", 10000},
        {"sampling.seed=1e4", 10000},
        {"sampling.seed=2.5E+3", 2500},
        {"sampling.seed=0x2000", 8192},
        {"sampling.seed=0X8000_00aB", 0x800000ab},
        {"sampling.seed=0o17", 15},
        {"sampling.seed=0b101", 5},
        {"sampling.seed=64K", 65536},
        {"sampling.seed=64 MiB", 64 << 20},
        {"sampling.seed=1.5k", 1536},
        {"sampling.seed='0'", 0},
        {"sampling.seed=9007199254740993", 9007199254740993},
        {"sampling.seed=9223372036854775807", INT64_MAX},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct job job = load(PROGRAM, SET(cases[i].override));
        assert_int_equal(setting_integer(job.settings, "sampling.seed"), cases[i].value);
        job_finish(&job);
    }
}

static void refuses_doubtful_numbers(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"sampling.samples=0", "0 is out of range; it must be from 1 to 10,000,000,000"},
        {"sampling.seed=-1", "out of range"},
        {"sampling.seed=9223372036854775808", "from 0 to 9,223,372,036,854,775,807"},
        {"sampling.seed=0x10000000000000001", "out of range"},
        {"sampling.seed=17179869185G", "out of range"},
        {"sampling.seed=1e999", "out of range"},
        {"sampling.seed=9007199254740993.0", "would be rounded"},
        {"sampling.seed=1.5", "not a whole number"},
        {"sampling.seed=010", "leading zero"},
        {"sampling.seed=10.000", "ambiguous"},
        {"sampling.seed=0x", "not a number"},
        {"sampling.seed=1e", "not a number"},
        {"sampling.seed=12Q", "not a number"},
        {"sampling.confidence=0,95", "without commas"},
        {"sampling.confidence=nan", "not a number"},
        {"sampling.confidence=95", "from 0.5 to 0.999999999"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(PROGRAM, SET(cases[i][0]), cases[i][1]);
}

static void applies_overrides_in_order(void **state)
{
    (void)state;
    struct job job = load(PROGRAM "sampling: {seed: 5, samples: 7}\nfaults: {window: {to: a}}\n"
                                  "machine: {memory: [&r {start: 0, size: 1}, *r]}",
                          SET("sampling.seed=8", "sampling.seed=9", "faults.window=null",
                              "faults.spaces=pc", "machine.memory[1].start=4",
                              "machine.memory.0.size=2", "outcomes.detected=[a, b]", "name=a=b"));
    assert_same(job, load(PROGRAM "name: a=b\nsampling: {seed: 9, samples: 7}\n"
                                  "faults: {spaces: [pc]}\noutcomes: {detected: [a, b]}\n"
                                  "machine: {memory: [{start: 0, size: 2}, {start: 4, size: 1}]}",
                          NULL));
}

static void blames_the_flag(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"sampling.sed=1", "--set sampling.sed=1: unknown key 'sed' in sampling"},
        {"sampling.seed", "--set sampling.seed: write KEY=VALUE"},
        {"sampling.seed=", "--set sampling.seed=: the value is missing"},
        {"sampling..seed=1", "a part of the key is missing"},
        {"=1", "a part of the key is missing"},
        {"program.a=1", "--set program.a=1: program must be the path of a file"},
        {"faults.spaces=[pc", "--set faults.spaces=[pc: not valid YAML"},
        {"faults.spaces=pc,memory", "write a list in brackets"},
        {"faults.spaces.1=pc", "the list has no item '1'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(PROGRAM "faults: {spaces: [pc]}", SET(cases[i][0]), cases[i][1]);
}

static void merges_sections(void **state)
{
    (void)state;
    struct job job =
        load(PROGRAM "machine: {memory: [&r {start: 0, size: 8}, {<<: *r, start: 8}]}", NULL);
    assert_same(
        job, load(PROGRAM "machine: {memory: [{start: 0, size: 8}, {start: 8, size: 8}]}", NULL));
}

/* Saves Latin-1 text with `width` bytes for each character. */
static void save_wide(const char *text, unsigned width, bool big_endian, bool marked)
{
    struct buffer file = {0};
    for (const char *c = text; *c; marked = false) {
        uint32_t character = marked ? 0xfeff : (uint8_t)*c++;
        buffer_put(&file, width,
                   big_endian ? __builtin_bswap32(character) >> (32 - 8 * width) : character);
    }
    save("c.yaml", buffer_span(&file));
    buffer_finish(&file);
}

static void reads_files_as_people_save_them(void **state)
{
    (void)state;
    static const char clean[] = PROGRAM "name: caf\u00e9\nsampling:\n  seed: 4\n";
    static const char *const variants[] = {
        "\ufeffprogram: a.elf\r\nname: caf\u00e9\r\nsampling:\r\n  seed: 4\r\n\x1a",
        "program: a.elf\rname: caf\u00e9\rsampling:\r  seed: 4",
        "program:\ta.elf\t\n\t\n\t# caf\xe9\nname: caf\u00e9 # \x92\nsampling:\t\n  seed: 4",
        "{\"program\": \"a.elf\", \"name\": \"caf\\u00e9\", \"sampling\": {\"seed\": 4}}",
    };
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        assert_same(load(clean, NULL), load(variants[i], NULL));
    for (unsigned form = 0; form < 8; form++) {
        save_wide(PROGRAM "name: caf\xe9\r\nsampling:\r\n  seed: 4", form & 4 ? 4 : 2, form & 2,
                  form & 1);
        struct job job = load_path("c.yaml", NULL);
        assert_same(job, load(clean, NULL));
    }
    assert_refused("\xff\xfep", NULL, "starts as UTF-16LE, but is damaged");
    assert_refused(PROGRAM "\r\n\r\nx: 1", NULL, "c.yaml:4:");
}

static void finds_files_and_names(void **state)
{
    (void)state;
    assert_int_equal(mkdir("l\u00e0 bas", 0700), 0);
    save("l\u00e0 bas/a.elf", span_of_text(other_elf));
    save("l\u00e0 bas/v1.2 \u00e9.yml", span_of_text(PROGRAM));
    save("l\u00e0 bas/cut.elf", span_of_text("text"));
    save("l\u00e0 bas/no: #1", span_of_text(elf));
    save("image.bin", (struct span){(const uint8_t *)"\1\0\2", 3});
    const struct {
        const char *path, *override, *name, *program;
    } cases[] = {
        {"l\u00e0 bas/v1.2 \u00e9.yml", NULL, "v1.2 \u00e9", other_elf},
        {"l\u00e0 bas/v1.2 \u00e9.yml", "program=a.elf", "v1.2 \u00e9", elf},
        {"l\u00e0 bas/a.elf", NULL, "a", other_elf},
        {"l\u00e0 bas/cut.elf", NULL, "cut", "text"},
        {"l\u00e0 bas/no: #1", "name=one", "one", elf},
        {"image.bin", NULL, "image", "\1"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct job job = load_path(cases[i].path, SET(cases[i].override));
        assert_string_equal(setting_text(job.settings, "name"), cases[i].name);
        assert_string_equal(buffer_text(job_file(&job, "program")), cases[i].program);
        job_finish(&job);
    }
    assert_path_refused("l\u00e0 bas/no: #1", NULL, "--set name=NAME");
    assert_path_refused("l\u00e0 bas", NULL, "Is a directory");
    assert_path_refused("none.yaml", NULL, "cannot read none.yaml");
}

static void assert_repetition_refused(const char *start, const char *piece, size_t count,
                                      const char *expected)
{
    struct buffer text = {0};
    buffer_print(&text, "%s", start);
    for (size_t i = 0; i < count; i++)
        buffer_print(&text, "%s", piece);
    assert_refused(buffer_text(&text), NULL, expected);
    buffer_finish(&text);
}

static void keeps_its_limits(void **state)
{
    (void)state;
    assert_repetition_refused(PROGRAM, "#", CAMPAIGN_FILE_LIMIT, "limit of 1,048,576 bytes");
    assert_repetition_refused("name: ", "[", 500000, "limit of 32 levels");
    assert_repetition_refused("name: [", "a,", 500000, "limit of 100,000 keys and values");
    assert_repetition_refused(PROGRAM "name: ", "a", 201, "longer than 200 bytes");

    struct buffer text = {0};
    buffer_print(&text, "a0: &a0 x\n");
    for (int i = 0; i < 25; i++)
        buffer_print(&text, "a%d: &a%d [*a%d, *a%d, *a%d]\n", i + 1, i + 1, i, i, i);
    assert_refused(buffer_text(&text), NULL, "each use of an alias");
    buffer_clear(&text);
    buffer_print(&text, "name: [&a %0*d", 100000, 1);
    assert_repetition_refused(buffer_text(&text), ", *a", 100, "4 MiB of text");
    buffer_clear(&text);
    for (int i = 0; i <= CAMPAIGN_SECTION_LIMIT; i++)
        buffer_print(&text, "a%d: 1\n", i);
    assert_refused(buffer_text(&text), NULL, "limit of 256 keys");
    buffer_finish(&text);
}

static void follows_any_table(void **state)
{
    (void)state;
    static const struct setting cache[] = {
        {"ways", SETTING_INTEGER, .required = true, .maximum = 8},
        {"shared", SETTING_BOOLEAN, .fallback = "true"},
        {0},
    };
    static const struct setting table[] = {
        {"first", SETTING_SECTION, .members = cache},
        {"second", SETTING_SECTION, .members = cache},
        {"flags", SETTING_BOOLEAN, .list = true},
        {"offset", SETTING_INTEGER, .fallback = "-1K", .minimum = -4096},
        {0},
    };
    struct draft draft = {0};
    struct mark mark = {"t", "", 1};
    draft.tree.root =
        parse_yaml(&draft.tree, "{first: {ways: 2}, flags: [Yes, off]}", mark, &error);
    assert_true(check_table(&draft, table, &error));
    json_t *expected = json_pack("{s{sisb} s[bb] si}", "first", "ways", 2, "shared", 1, "flags", 1,
                                 0, "offset", -1024);
    assert_true(json_equal(draft.settings, expected));
    assert_true(setting_boolean(draft.settings, "first.shared"));
    assert_false(setting_boolean(draft.settings, "second.shared"));
    json_decref(expected);

    draft.tree.root = parse_yaml(&draft.tree, "flags: maybe", mark, &error);
    assert_refusal(check_table(&draft, table, &error), "'maybe' is neither true nor false");
    draft_finish(&draft);
}

static void checks_jobs_from_the_wire(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{\"sampling\": {\"samples\": 0}}", "out of range"},
        {"{\"sampling\": {\"samples\": \"5\"}}", "sampling.samples is \"5\" here, but 5"},
        {"{\"sampling\": {\"seed\": null}}", "sampling.seed is null here"},
        {"{\"faults\": {\"spaces\": \"pc\"}}", "faults.spaces is \"pc\" here"},
        {"{\"name\": \"../a\"}", "cannot have '/'"},
        {"{\"colour\": 1}", "unknown key 'colour'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct job job = load(PROGRAM, NULL);
        json_t *change = json_loads(cases[i][0], 0, NULL);
        assert_int_equal(json_object_update_recursive(job.settings, change), 0);
        assert_refusal(campaign_check(&job, &error), cases[i][1]);
        json_decref(change);
        job_finish(&job);
    }
    struct job job = load(PROGRAM, NULL);
    assert_refusal(campaign_check(&(struct job){.settings = job.settings}, &error),
                   "without the file of 'program'");
    job_add_file(&job, "program");
    assert_refusal(campaign_check(&job, &error), "none of its keys names");
    job_finish(&job);
}

static void continues_only_the_same_campaign(void **state)
{
    (void)state;
    static const char text[] = PROGRAM "machine: {memory: [{start: 0, size: 8}]}";
    static const char *const cases[][2] = {
        {"sampling.samples=5", NULL},
        {"program=moved.elf", NULL},
        {"program=changed.elf", "the file of 'program' differs"},
        {"sampling.seed=2", "sampling.seed is 2 here, but 1 in the stored campaign"},
        {"machine.memory.0.size=9", "machine.memory[0].size is 9 here, but 8"},
        {"machine.memory=null", "machine.memory is not set here"},
        {"outcomes.detected=a", "but not set in the stored campaign"},
    };
    save("moved.elf", span_of_text(elf));
    save("changed.elf", span_of_text(other_elf));
    struct job stored = load(text, NULL);
    /* As a release from before this key would have stored it. */
    assert_int_equal(json_object_del(setting_at(stored.settings, "sampling"), "confidence"), 0);
    assert_true(campaign_restore(&stored, &error));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct job wanted = load(text, SET(cases[i][0]));
        wanted.engine = ENGINE_PLAIN;
        bool continues = campaign_continues(&wanted, &stored, &error);
        if (cases[i][1])
            assert_refusal(continues, cases[i][1]);
        else
            assert_true(continues);
        job_finish(&wanted);
    }
    job_finish(&stored);
}

static int enter_scratch(void **state)
{
    (void)state;
    scratch = format_text("%s/upset-campaign-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    return !mkdtemp(scratch) || chdir(scratch) ||
           !file_replace("a.elf", span_of_text(elf), 0600, &error);
}

static int remove_entry(const char *path, const struct stat *about, int type, struct FTW *walk)
{
    (void)about, (void)type, (void)walk;
    return remove(path);
}

static int leave_scratch(void **state)
{
    (void)state;
    int status = nftw(scratch, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    free(scratch);
    return status;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fills_in_defaults),
        cmocka_unit_test(names_the_line_and_the_cause),
        cmocka_unit_test(reads_numbers_exactly),
        cmocka_unit_test(refuses_doubtful_numbers),
        cmocka_unit_test(applies_overrides_in_order),
        cmocka_unit_test(blames_the_flag),
        cmocka_unit_test(merges_sections),
        cmocka_unit_test(reads_files_as_people_save_them),
        cmocka_unit_test(finds_files_and_names),
        cmocka_unit_test(keeps_its_limits),
        cmocka_unit_test(follows_any_table),
        cmocka_unit_test(checks_jobs_from_the_wire),
        cmocka_unit_test(continues_only_the_same_campaign),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
