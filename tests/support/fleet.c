#include "tests/support/fleet.h"

#include <glob.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/file.h"
#include "common/setting.h"
#include "tests/support/guests.h"

enum { SAMPLES_A_SIZE = 1000, MILLISECONDS_BETWEEN_LOOKS = 10 };

void write_campaign(const char *method, unsigned size)
{
    write_checksum_program("sum.elf", size);
    char *text = strcmp(method, "exhaustive") == 0
                     ? copy_text("program: sum.elf\nsampling: {method: exhaustive}\n")
                     : format_text("program: sum.elf\nsampling: {method: %s, samples: %u}\n",
                                   method, SAMPLES_A_SIZE * (size < SIZE_BUSY ? size : SIZE_BUSY));
    write_text("sum.yaml", text);
    free(text);
}

void prepare_campaign(struct scene *scene, const char *method, unsigned size)
{
    write_campaign(method, size);
    unlink("calm.db");
    run_output(upset(scene, "run", "sum.yaml", "--db", "calm.db", "--jobs", "1"));
}

void assert_undisturbed(const char *database)
{
    assert_rows(database, "SELECT state, mismatches FROM campaigns", "finished|0\n");
    assert_rows(database, "PRAGMA integrity_check", "ok\n");
    assert_same_results("calm.db", database);
}

void ration_results(struct scene *scene)
{
    write_text("ration", "");
    scene_preload(scene, RATION_LIBRARY);
}

void lift_ration(struct scene *scene)
{
    assert_int_equal(unlink("ration"), 0);
    scene_preload(scene, NULL);
}

pid_t wait_for_worker(struct scene *scene, const char *ticket, const char *state)
{
    for (;; poll(NULL, 0, MILLISECONDS_BETWEEN_LOOKS)) {
        const json_t *answer =
                         run_json(upset(scene, "status", "--ticket", ticket, "--format", "json")),
                     *workers = json_object_get(answer, "workers"),
                     *campaign = json_array_get(json_object_get(answer, "campaigns"), 0);
        if (campaign && strcmp(setting_text(campaign, "state"), "finished") == 0)
            give_up("the campaign finished before a worker was %s", state);
        for (size_t i = 0; i < json_array_size(workers); i++) {
            const json_t *worker = json_array_get(workers, i);
            if (strcmp(setting_text(worker, "state"), state) == 0)
                return (pid_t)json_integer_value(json_object_get(worker, "pid"));
        }
    }
}

static bool leads_to(const char *process, const char *link, const char *target)
{
    char *path = format_text("%s/%s", process, link);
    struct stat found, wanted;
    bool same = target && stat(path, &found) == 0 && stat(target, &wanted) == 0 &&
                found.st_dev == wanted.st_dev && found.st_ino == wanted.st_ino;
    free(path);
    return same;
}

static void append_entry(const char *process, const char *entry, struct buffer *text)
{
    char *path = format_text("%s/%s", process, entry);
    file_read(path, SIZE_MAX, text, &(struct error){0}); /* it may just have ended */
    free(path);
}

/* Counts the processes, and appends what they were started with. */
static unsigned survey(struct buffer *started_with)
{
    glob_t all;
    unsigned count = 0;
    assert_int_equal(glob("/proc/[0-9]*", GLOB_NOSORT, NULL, &all), 0);
    for (char **process = all.gl_pathv; *process; process++) {
        if (!leads_to(*process, "exe", getenv("UPSET")) || !leads_to(*process, "cwd", "."))
            continue;
        count++;
        if (started_with) {
            append_entry(*process, "cmdline", started_with);
            append_entry(*process, "environ", started_with);
        }
    }
    globfree(&all);
    return count;
}

unsigned count_processes(void)
{
    return survey(NULL);
}

void wait_for_no_process(void)
{
    while (count_processes())
        poll(NULL, 0, MILLISECONDS_BETWEEN_LOOKS);
}

void assert_secret_is_kept(const char *ticket)
{
    json_t *keys = json_load_file(ticket, 0, NULL);
    const char *secret = setting_text(keys, "secret_key");
    if (!secret)
        give_up("%s is not a ticket", ticket);
    struct buffer text = {0};
    survey(&text);
    assert_non_null(memmem(buffer_text(&text), text.size, "--ticket", strlen("--ticket")));
    assert_null(memmem(buffer_text(&text), text.size, secret, strlen(secret)));
    buffer_finish(&text);
    json_decref(keys);
}
