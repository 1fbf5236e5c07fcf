/* For tests that disturb coordinators and workers: a campaign to run, and a look at processes. */
#ifndef UPSET_TESTS_SUPPORT_FLEET_H
#define UPSET_TESTS_SUPPORT_FLEET_H

#include "tests/support/database.h"
#include "tests/support/scene.h"

/* Conditions on a database with one campaign. */
#define UNDER_WAY "SELECT sum(experiments_done) FROM progress"
#define FINISHED "SELECT state = 'finished' FROM campaigns"

/* Sizes of a campaign. With the plain engine, a busy one outlasts several commits, and an endless
 * one outlasts its test. The time grows with the square of the size. */
enum { SIZE_TINY = 10, SIZE_BUSY = 250, SIZE_ENDLESS = 5000 };

/* Writes sum.yaml and its program. */
void write_campaign(const char *method, unsigned size);

/* The same, and runs it undisturbed into calm.db. */
void prepare_campaign(struct scene *scene, const char *method, unsigned size);

/* The database is sound, and has the results of calm.db. */
void assert_undisturbed(const char *database);

/* Coordinators that start from now on take only the first two results of each worker. At least one
 * of those is committed, and the worker then holds leases whose results seem lost. So a campaign of
 * more than a few thousand experiments stays under way, however fast the machine or slow the test.
 */
void ration_results(struct scene *scene);

/* Results count again, also those that workers send anew. */
void lift_ration(struct scene *scene);

/* Defines NAME_sampled and NAME_exhaustive, which call NAME(scene, method). */
#define FOR_BOTH_METHODS(name)                  \
    static void name##_sampled(void **state)    \
    {                                           \
        name(*state, "raw");                    \
    }                                           \
    static void name##_exhaustive(void **state) \
    {                                           \
        name(*state, "exhaustive");             \
    }
#define both_methods(name) scene_test(name##_sampled), scene_test(name##_exhaustive)

/* Waits until the coordinator has a worker in this state, and gives its process id. Fails if its
 * first campaign is finished. */
pid_t wait_for_worker(struct scene *scene, const char *ticket, const char *state);

/* Of the processes of the program that work in the current folder, whoever started them. */
unsigned count_processes(void);
void wait_for_no_process(void);

/* Neither the command line nor the environment of any such process has the ticket's secret. */
void assert_secret_is_kept(const char *ticket);

#endif
