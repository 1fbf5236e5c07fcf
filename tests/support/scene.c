#include "tests/support/scene.h"

#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/file.h"
#include "common/process.h"
#include "tests/support/database.h"

/* Neither a process nor a database can announce a change, so they are looked at again and again. */
enum { MILLISECONDS_BETWEEN_LOOKS = 2 };

struct scene {
    char *folder;
    int home; /* the folder that was current before */
    struct run *latest;
    const char *preloaded;
};

int scene_enter(void **state)
{
    struct scene *scene = allocate(1, sizeof *scene);
    const char *parent = getenv("TMPDIR");
    scene->folder = format_text("%s/upset-test-XXXXXX", parent ? parent : "/tmp");
    scene->home = open(".", O_PATH | O_CLOEXEC);
    *state = scene;
    return mkdtemp(scene->folder) ? chdir(scene->folder) : -1;
}

static void run_destroy(struct run *run)
{
    if (!run->ended) {
        kill(-run->pid, SIGKILL);
        waitpid(run->pid, NULL, 0);
    }
    close(run->captures[0]);
    close(run->captures[1]);
    buffer_finish(&run->out);
    buffer_finish(&run->err);
    json_decref(run->parsed);
    free(run);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk)
{
    (void)about, (void)kind, (void)walk;
    return remove(path);
}

int scene_leave(void **state)
{
    struct scene *scene = *state;
    for (struct run *run = scene->latest, *earlier = NULL; run; run = earlier) {
        earlier = run->earlier;
        run_destroy(run);
    }
    int result = fchdir(scene->home) || nftw(scene->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    close(scene->home);
    free(scene->folder);
    free(scene);
    return result;
}

void scene_preload(struct scene *scene, const char *library)
{
    scene->preloaded = library;
}

static void set_preload(const char *library)
{
    /* AddressSanitizer wants to be the first library, but works as the second. */
    const char *given = getenv("ASAN_OPTIONS");
    char *options = format_text("%s:verify_asan_link_order=0", given ? given : "");
    setenv("ASAN_OPTIONS", options, 1);
    setenv("LD_PRELOAD", library, 1);
    free(options);
}

static int create_capture(void)
{
    int descriptor = memfd_create("capture", MFD_CLOEXEC);
    assert_true(descriptor >= 0 && fcntl(descriptor, F_SETFL, O_APPEND) == 0);
    return descriptor;
}

static _Noreturn void become_program(const struct run *run, const char *program, const char *output,
                                     const char *const *words)
{
    LIST(char *) line = {0};
    *LIST_ADD(line) = copy_text(program);
    for (; *words; words++)
        *LIST_ADD(line) = copy_text(*words);
    *LIST_ADD(line) = NULL;
    setpgid(0, 0);
    signal(SIGINT, SIG_DFL); /* a shell ignores it in background jobs */
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(output ? open(output, O_WRONLY | O_CREAT | O_NOCTTY | O_CLOEXEC, 0666) : run->captures[0],
         STDOUT_FILENO);
    dup2(run->captures[1], STDERR_FILENO);
    execv(program, line.items);
    perror(program);
    _exit(127);
}

static struct run *start(struct scene *scene, const char *program, const char *output,
                         const char *const *words)
{
    struct run *run = allocate(1, sizeof *run);
    run->captures[0] = create_capture();
    run->captures[1] = create_capture();
    run->pid = process_fork_bound(SIGKILL);
    if (!run->pid && scene->preloaded)
        set_preload(scene->preloaded);
    if (!run->pid)
        become_program(run, program, output, words);
    assert_true(run->pid > 0);
    setpgid(run->pid, run->pid);
    run->earlier = scene->latest;
    scene->latest = run;
    return run;
}

struct run *scene_start(struct scene *scene, const char *output, const char *const *words)
{
    const char *program = getenv("UPSET");
    if (!program)
        give_up("set UPSET to the absolute path of the program, as `meson test` does");
    return scene_start_program(scene, program, output, words);
}

struct run *scene_start_program(struct scene *scene, const char *program, const char *output,
                                const char *const *words)
{
    return start(scene, program, output, words);
}

struct run *shell_start(struct scene *scene, const char *script)
{
    char *whole = format_text("PATH=${UPSET%%/*}:$PATH; %s", script);
    struct run *run = start(scene, "/bin/sh", NULL, (const char *[]){"-ec", whole, NULL});
    free(whole);
    return run;
}

static void collect(int capture, struct buffer *text)
{
    uint8_t chunk[1 << 16];
    for (ssize_t got = 0; (got = pread(capture, chunk, sizeof chunk, (off_t)text->size)) > 0;)
        buffer_append(text, chunk, (size_t)got);
}

static void look(struct run *run, int wait_options)
{
    int status = 0;
    if (!run->ended && waitpid(run->pid, &status, wait_options) == run->pid) {
        run->ended = true;
        run->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    collect(run->captures[0], &run->out);
    collect(run->captures[1], &run->err);
}

struct run *run_wait(struct run *run)
{
    while (!run->ended)
        look(run, 0);
    return run;
}

static void look_again(struct run *run, const char *awaited)
{
    if (run->ended)
        give_up("upset ended with status %d before: %s\n%s", run->status, awaited,
                buffer_text(&run->err));
    poll(NULL, 0, MILLISECONDS_BETWEEN_LOOKS);
    look(run, WNOHANG);
}

void run_wait_for_message(struct run *run, const char *part)
{
    while (!strstr(buffer_text(&run->err), part))
        look_again(run, part);
}

void run_wait_for_sql(struct run *run, const char *database, const char *query)
{
    while (!database_holds(database, query))
        look_again(run, query);
}

struct run *run_kill(struct run *run, int signal)
{
    assert_false(run->ended);
    assert_int_equal(kill(run->pid, signal), 0);
    return run_wait(run);
}

const char *run_output(const struct run *run)
{
    if (!run->ended || run->status)
        give_up("upset has status %d:\n%s", run->status, buffer_text(&run->err));
    return buffer_text(&run->out);
}

json_t *run_json(struct run *run)
{
    json_error_t problem;
    if (!run->parsed && !(run->parsed = json_loads(run_output(run), JSON_ALLOW_NUL, &problem)))
        give_up("not JSON (%s):\n%s", problem.text, run_output(run));
    return run->parsed;
}

void assert_refusal(const struct run *run, const char *part)
{
    const char *message = buffer_text(&run->err);
    assert_contains(message, part);
    assert_int_equal(run->status, 2);
    assert_string_equal(buffer_text(&run->out), "");
    /* Only a colon may lead on to more lines, such as those to put in a campaign. */
    size_t line = strcspn(message, "\n");
    if (strncmp(message, "upset: ", strlen("upset: ")) != 0 || strstr(message, "\nupset: ") ||
        (line + 1 != run->err.size && message[line - 1] != ':'))
        give_up("this is not one message:\n%s", message);
}

void scene_refuses(struct scene *scene, const char *part, const char *const *words)
{
    struct digest before = folder_digest();
    assert_refusal(run_wait(scene_start(scene, NULL, words)), part);
    struct digest after = folder_digest();
    if (strcmp(before.text, after.text) != 0)
        give_up("files changed with the refusal '%s'", part);
}

void write_bytes(const char *path, struct span content)
{
    FILE *file = fopen(path, "we");
    assert_non_null(file);
    assert_int_equal(fwrite(content.bytes, 1, content.size, file), content.size);
    assert_int_equal(fclose(file), 0);
}

void write_text(const char *path, const char *text)
{
    write_bytes(path, span_of_text(text));
}

struct digest folder_digest(void)
{
    struct dirent **entries = NULL;
    struct buffer all = {0};
    struct error ignored; /* a folder counts by its name alone */
    int count = scandir(".", &entries, NULL, alphasort);
    assert_true(count > 0);
    for (int i = 0; i < count; i++) {
        buffer_print(&all, "/%s/", entries[i]->d_name);
        file_read(entries[i]->d_name, SIZE_MAX, &all, &ignored);
        free(entries[i]);
    }
    free(entries);
    struct digest digest = digest_of(buffer_span(&all));
    buffer_finish(&all);
    return digest;
}
