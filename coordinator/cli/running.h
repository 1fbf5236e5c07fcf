/* What commands that take campaigns share: their flags, and running on launched workers. */
#ifndef UPSET_COORDINATOR_CLI_RUNNING_H
#define UPSET_COORDINATOR_CLI_RUNNING_H

#include "coordinator/cli/destination.h"
#include "coordinator/dispatch/running/conductor.h"

enum { MOST_JOBS = 4096 };

#define CAMPAIGN_OPERAND "CAMPAIGN.yaml|PROGRAM.elf|NETWORK.tflite"

// clang-format off
#define JOB_FLAGS \
    SET_FLAG, \
    {"engine", "fast|plain", "plain is the slow, simple reference (default: fast)"}

#define SERVER_FLAGS \
    {"advertise", "HOST", "the name under which workers reach this machine"}, \
    {"lease-timeout", "TIME", "how long a worker may be silent (default: 30s)"}

#define RUNNING_FLAGS \
    {"jobs", "N", "workers on each machine (default: one a core)"}, \
    OUTPUT_FLAGS, \
    {"launch", "COMMAND", "start the workers through this prefix, such as 'srun -N4'"}, \
    {"hosts", "A,B", "start the workers on these machines, over ssh", true}, \
    {"ssh", "COMMAND", "for --hosts, such as 'ssh -p 2222' (default: ssh)"}, \
    {"remote-upset", "PATH", "this program on the other machines (default: where it is here)"}, \
    {"listen", "ENDPOINT", "for --launch and --hosts (default: this machine's address, any port)"}, \
    SERVER_FLAGS
// clang-format on

/* Reads JOB_FLAGS, and refuses an --output that is one of the job's files. Fills a zeroed job,
 * which must be finished. */
bool running_load_job(const struct arguments *arguments, const char *path, struct job *job,
                      struct error *error);

/* Refuses now a job whose golden run would fail later. */
bool running_try_job(const struct job *job, struct error *error);

/* Reads SERVER_FLAGS, and the endpoint unless that is NULL. */
bool running_read_server(const struct arguments *arguments, const char *endpoint,
                         struct server_options *options, struct error *error);

struct running {
    const struct arguments *arguments;
    struct server_options options;
    struct launch launch;
    struct items hosts;
    struct destination destination;
};

/* Reads RUNNING_FLAGS into a zeroed structure, which must be finished. */
bool running_init(struct running *running, const struct arguments *arguments, struct error *error);
void running_finish(struct running *running);

/* Appends the command that resumes this database, as a shell takes it. */
void running_offer_resume(struct buffer *out, const char *database);

/* Runs these campaigns in turn, and prints the report on the one named, or on all. `study` is that
 * of the first campaign, or zeroed. */
bool running_conduct(const struct running *running, struct store *store, const int64_t *campaigns,
                     size_t count, struct study *study, const char *name, struct error *error);

#endif
