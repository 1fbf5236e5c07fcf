/* A stage: a scene with `upset serve` on loopback, and a troupe of stand-ins for it. The campaign
 * is `sum`, the database `served.db`, and the tickets `ticket` and `ticket.admin`. */
#ifndef UPSET_TESTS_SUPPORT_STAGE_H
#define UPSET_TESTS_SUPPORT_STAGE_H

#include "tests/support/scene.h"
#include "tests/support/standin.h"

struct stage {
    struct scene *scene;
    struct run *coordinator;
    struct troupe *troupe;
};

/* cmocka's set-up and tear-down. The state is the stage. */
int stage_enter(void **state);
int stage_leave(void **state);
#define stage_test(test) cmocka_unit_test_setup_teardown(test, stage_enter, stage_leave)

/* Serves the registers and results of write_checksum_program(), or scans them if `samples` is 0.
 * `option` is one more word for the command, or NULL. */
void stage_serve(struct stage *stage, unsigned rounds, unsigned samples, const char *option);

/* The same for a sum.yaml that the test has written. */
void stage_serve_campaign(struct stage *stage, const char *option);

bool stage_is_served(const struct stage *stage);

/* Lets the troupe play for a moment. Fails if the coordinator has ended. */
void stage_play(const struct stage *stage);

void stage_play_until(const struct stage *stage, const char *query);

/* Plays until the campaign is finished, stops the coordinator, and compares the results with those
 * of a run of its own. */
void assert_ends_undisturbed(const struct stage *stage);

#endif
