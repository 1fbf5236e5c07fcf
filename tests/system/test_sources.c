/* Failures lead back to the source, whatever debug information the program has. The programs are
 * the examples, and other builds of the thermostat. */
#include <elf.h>

#include "common/setting.h"
#include "tests/support/built.h"
#include "tests/support/database.h"
#include "tests/support/dice.h"
#include "tests/support/scene.h"

#define THERMOSTAT "campaigns/thermostat.elf"

static struct run *run_thermostat(struct scene *scene, const char *program, const char *database)
{
    copy_built(program, "thermostat.elf");
    copy_built("campaigns/thermostat.yaml", "thermostat.yaml");
    struct run *run = upset(scene, "run", "thermostat.yaml", "--db", database, "--set",
                            "sampling={method: live, samples: 3000}");
    run_output(run);
    assert_results_add_up(database);
    return run;
}

/* The line on which most faults in the variable are consumed has this text. */
static void assert_consumer(const char *variable, const char *function, const char *text)
{
    char *query = format_text("SELECT line, function, file FROM experiments WHERE variable = '%s' "
                              "GROUP BY 1, 2, 3 ORDER BY sum(estimate) DESC LIMIT 1",
                              variable);
    char *row = database_rows("a.db", query);
    assert_contains(row, function);
    *strchr(row, '\n') = '\0';
    struct buffer source = {0};
    read_whole(strrchr(row, '|') + 1, &source);
    char *rest = (char *)buffer_text(&source), *line = NULL;
    for (long number = strtol(row, NULL, 10); number > 0; number--)
        line = strsep(&rest, "\n");
    assert_contains(line, text);
    buffer_finish(&source);
    free(row);
    free(query);
}

static void failures_lead_to_inlined_functions_lines_and_variables(void **state)
{
    const char *text = run_output(run_thermostat(*state, THERMOSTAT, "a.db"));
    assert_contains(text, "  thermostat.c:");
    assert_fits_page(text);
    assert_consumer("noise", "|read_sensor|", "noise ^= noise << 13;");
    assert_consumer("gains", "|control|", "gains.");
    assert_rows("a.db",
                "SELECT DISTINCT space, variable FROM by_variable WHERE failure AND variable IN "
                "('(stack)', 'schedule', 'main::step') ORDER BY 1, 2",
                "memory|(stack)\nmemory|schedule\nregisters|main::step\n");
    assert_rows("a.db",
                "SELECT DISTINCT location FROM experiments WHERE register IN ('sp', 'a0') "
                "ORDER BY 1",
                "2\n10\n");
    assert_rows("a.db", "SELECT * FROM by_line WHERE file LIKE '/%/../%'", "");
    /* Each key gets what its own experiments stand for. */
    assert_rows("a.db",
                "SELECT space, file, line, outcome, samples, round(estimate) FROM by_line WHERE "
                "failure AND samples EXCEPT SELECT space, file, line, outcome, sum(samples), "
                "round(sum(estimate)) FROM experiments GROUP BY 1, 2, 3, 4",
                "");
    assert_rows("a.db",
                "SELECT space, variable, outcome, samples FROM by_variable WHERE failure AND "
                "samples EXCEPT SELECT space, variable, outcome, sum(samples) FROM experiments "
                "GROUP BY 1, 2, 3",
                "");
}

static void an_inlined_function_can_be_included_and_excluded(void **state)
{
    copy_built(THERMOSTAT, "thermostat.elf");
    run_output(upset(*state, "run", "thermostat.elf", "--db", "a.db", "--set",
                     "faults={spaces: skip, include: {functions: read_sensor}}"));
    assert_rows("a.db", "SELECT DISTINCT function FROM experiments", "read_sensor\n");
    run_output(upset(*state, "run", "thermostat.elf", "--db", "b.db", "--set",
                     "faults={spaces: skip, exclude: {functions: read_sensor}}"));
    assert_rows(
        "b.db",
        "SELECT DISTINCT function FROM experiments WHERE function IN ('main', 'read_sensor')",
        "main\n");
}

static void the_report_names_the_worst_line(void **state)
{
    run_thermostat(*state, THERMOSTAT, "a.db");
    json_t *report = run_json(upset(*state, "report", "a.db", "--format", "json"));
    json_t *spaces =
        json_object_get(json_array_get(json_object_get(report, "campaigns"), 0), "spaces");
    json_t *worst = json_array_get(json_object_get(json_array_get(spaces, 1), "lines"), 0);
    char *row = format_text("%s|%u|%.0f\n", setting_text(worst, "file"),
                            (unsigned)setting_integer(worst, "line"),
                            round(setting_number(worst, "failures.estimate")));
    assert_rows("a.db",
                "SELECT file, line, CAST(round(sum(estimate)) AS INTEGER) FROM experiments WHERE "
                "space = 'memory' AND outcome <> 'masked' GROUP BY 1, 2 ORDER BY 3 DESC LIMIT 1",
                row);
    free(row);
}

static void older_and_compressed_dwarf_say_the_same(void **state)
{
    static const char query[] = "SELECT DISTINCT pc, function, file, line, variable "
                                "FROM experiments ORDER BY 1, 5";
    run_thermostat(*state, THERMOSTAT, "a.db");
    run_thermostat(*state, "tests/system/thermostat-dwarf4.elf", "b.db");
    run_thermostat(*state, "tests/system/thermostat-compressed.elf", "c.db");
    char *rows = database_rows("a.db", query);
    assert_rows("b.db", query, rows);
    assert_rows("c.db", query, rows);
    free(rows);
}

static void symbols_serve_where_there_is_no_dwarf(void **state)
{
    const char *text =
        run_output(run_thermostat(*state, "tests/system/thermostat-symbols.elf", "a.db"));
    assert_lacks(text, "by_line");
    assert_rows("a.db", "SELECT DISTINCT function, line FROM experiments WHERE variable = 'noise'",
                "main|\n");
}

/* Overwrites a few bytes of the sections that take no memory and are no tables of the linker. */
static void damage_dwarf(struct buffer *file, struct dice *dice)
{
    Elf32_Ehdr header;
    memcpy(&header, file->bytes, sizeof header);
    for (unsigned i = 0; i < header.e_shnum; i++) {
        Elf32_Shdr section;
        memcpy(&section, file->bytes + header.e_shoff + i * sizeof section, sizeof section);
        if (section.sh_type != SHT_PROGBITS || section.sh_flags & SHF_ALLOC || !section.sh_size)
            continue;
        for (unsigned count = dice_roll(dice, 20); count > 0; count--)
            file->bytes[section.sh_offset + dice_roll(dice, section.sh_size)] =
                (uint8_t)dice_roll(dice, 256);
    }
}

static void damaged_dwarf_changes_no_count(void **state)
{
    static const char query[] = "SELECT space, outcome, estimate FROM totals";
    run_thermostat(*state, THERMOSTAT, "a.db");
    char *totals = database_rows("a.db", query);
    struct dice dice = {1};
    for (unsigned round = 0; round < 6; round++) {
        struct buffer file = {0};
        read_built(THERMOSTAT, &file);
        damage_dwarf(&file, &dice);
        write_bytes("thermostat.elf", buffer_span(&file));
        buffer_finish(&file);
        assert_int_equal(remove("a.db"), 0);
        run_output(upset(*state, "run", "thermostat.yaml", "--db", "a.db", "--set",
                         "sampling={method: live, samples: 3000}"));
        assert_rows("a.db", query, totals);
        assert_results_add_up("a.db");
    }
    free(totals);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(failures_lead_to_inlined_functions_lines_and_variables),
        scene_test(an_inlined_function_can_be_included_and_excluded),
        scene_test(the_report_names_the_worst_line),
        scene_test(older_and_compressed_dwarf_say_the_same),
        scene_test(symbols_serve_where_there_is_no_dwarf),
        scene_test(damaged_dwarf_changes_no_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
