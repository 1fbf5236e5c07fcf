/* A scene: a temporary folder that a test works in, and the runs of the real program there.
 * $UPSET names the program. Whatever goes wrong in here fails the test. */
#ifndef UPSET_TESTS_SUPPORT_SCENE_H
#define UPSET_TESTS_SUPPORT_SCENE_H

#include <sys/types.h>

#include "common/job.h"
#include "tests/support/check.h"

struct scene;

/* It belongs to its scene. */
struct run {
    pid_t pid; /* also of its process group */
    bool ended;
    int status;             /* once it has ended; 128 + N for signal N */
    struct buffer out, err; /* as of the last wait */
    int captures[2];
    json_t *parsed;
    struct run *earlier;
};

/* cmocka's set-up and tear-down. The state is the scene, and its folder is the current one.
 * Leaving kills whatever still runs. */
int scene_enter(void **state);
int scene_leave(void **state);
#define scene_test(test) cmocka_unit_test_setup_teardown(test, scene_enter, scene_leave)

/* Programs that start from now on load this library first; with NULL, none. */
void scene_preload(struct scene *scene, const char *library);

/* `words` follow the program's name, and end with NULL. Standard output goes to the file `output`,
 * or is captured if that is NULL. */
struct run *scene_start(struct scene *scene, const char *output, const char *const *words);

/* The same for another program, by its path. */
struct run *scene_start_program(struct scene *scene, const char *program, const char *output,
                                const char *const *words);

#define upset_start(scene, ...) scene_start(scene, NULL, (const char *[]){__VA_ARGS__, NULL})
#define upset(scene, ...) run_wait(upset_start(scene, __VA_ARGS__))

/* A script for `sh -e`, in which `upset` is the program. shell() needs status 0, and gives the
 * standard output. */
struct run *shell_start(struct scene *scene, const char *script);
#define shell(scene, script) run_output(run_wait(shell_start(scene, script)))

struct run *run_wait(struct run *run);

/* These fail if the run ends first. The query gives a value other than 0 once it is time. */
void run_wait_for_message(struct run *run, const char *part);
void run_wait_for_sql(struct run *run, const char *database, const char *query);

/* Signals the one process, and waits for its end. */
struct run *run_kill(struct run *run, int signal);

/* Each needs status 0, and gives the standard output, borrowed. */
const char *run_output(const struct run *run);
json_t *run_json(struct run *run);

/* Status 2, no results, and one message with this part in it. */
void assert_refusal(const struct run *run, const char *part);

/* The command is refused, and no file of the folder comes, goes or changes. */
void scene_refuses(struct scene *scene, const char *part, const char *const *words);
#define assert_refuses(scene, part, ...) \
    scene_refuses(scene, part, (const char *[]){__VA_ARGS__, NULL})

void write_bytes(const char *path, struct span content);
void write_text(const char *path, const char *text);

/* Of the names and contents of the files in the current folder. */
struct digest folder_digest(void);

#endif
