/* A model: a built-in simulated machine, as a constant table of operations. This header is all
 * that the rest of the program may include from worker/models. */
#ifndef UPSET_WORKER_MODELS_MODEL_H
#define UPSET_WORKER_MODELS_MODEL_H

#include "common/error.h"
#include "common/job.h"
#include "common/outline.h"
#include "common/pulse.h"
#include "common/setting.h"
#include "common/word.h"

enum { MOST_SPACES = 16, OUTPUT_STREAMS = 2, MOST_MEASUREMENTS = 64 };

/* Everything in these structures belongs to the target that filled them in. */

struct golden {
    uint64_t cycles;
    uint64_t digest; /* of the whole run: equal on every correct machine */
    int exit_status;
    struct span output[OUTPUT_STREAMS]; /* standard output and standard error */
    struct span output_file; /* what `exec --output` writes; empty if the model has no such thing */

    /* The names of what each experiment measures beside its outcome. Most models have none. */
    const char *const *measurements;
    unsigned measurement_count;
};

/* The locations from `first` up to the next place. What does not apply is NULL. */
struct place {
    uint64_t first;
    const char *register_name, *variable;
};

/* A part of the machine that can be sampled on its own. Blocks follow each other in the numbering
 * of the raw space, and no word lies in two. */
struct block {
    const char *name;
    uint64_t size;
};

/* The cycles from `first` up to the next period, in which one kernel runs. */
struct period {
    uint64_t first;
    const char *kernel; /* the same pointer for the same kernel */
};

struct space {
    const char *name;
    uint64_t size;
    const struct place *places; /* by location; the first starts at 0 */
    size_t place_count;
    const struct block *blocks; /* none: the space is one block */
    size_t block_count;
    const struct period *periods; /* by cycle; none in a model without kernels */
    size_t period_count;
    const char *no_rate; /* why a coordinate is not one bit for one cycle; NULL if it is */
};

struct survey {
    struct space spaces[MOST_SPACES]; /* in the order of `faults.spaces` */
    unsigned space_count;
    uint64_t memory_bytes; /* that the golden run uses */
    json_t *machine;       /* the section `machine`, with all that was inferred; or NULL */
    json_t *profile;       /* an object of what else the golden run showed, by topic; or NULL */
};

/* Where an instruction or a step comes from. What is not known is NULL or 0. */
struct origin {
    const char *function, *file;
    unsigned line;
};

/* Takes words in which `bits` names every class, in an order that is the same each time. */
struct word_sink {
    bool (*take)(void *context, const struct word *words, size_t count); /* false: stop */
    void *context;
};

/* One fault, as a user names it. */
struct fault_name {
    const char *space;
    const char *location; /* a number or a name; NULL if it was left out */
    bool has_cycle;
    uint64_t cycle, bit;
};

/* One fault that is known to lie in its space. */
struct coordinate {
    unsigned space; /* in the order of `faults.spaces` */
    uint64_t cycle, location;
    unsigned bit;
    uint64_t class_cycle; /* the last of its class; its own if it is in none */
};

/* Something that happened in a replayed run. Texts are NULL where they do not apply. */
struct event {
    uint64_t cycle, pc;
    struct origin origin;
    char *unit;   /* the thread, block or array that acted, in a machine that has several */
    char *action; /* an instruction, or a sentence */
    char *place, *golden, *faulty; /* what differs, and its value in each run */
};

/* Whatever else a model has to say of a fault. The key is for JSON; both names are constants. */
struct fact {
    const char *key, *title;
    json_t *value;
};

/* What became of the difference between the faulty machine and the golden one. */
enum fate {
    FATE_DIED_OUT,
    FATE_LEFT_PATH,  /* control went another way, or the run stopped early */
    FATE_STAYED,     /* on the golden path to the end */
    FATE_UNFOLLOWED, /* still on the golden path when the comparison gave up */
};

/* The story of one experiment. It owns its texts, but origins and spans belong to the target. */
struct story {
    enum ending ending;
    LIST(struct fact) facts;
    struct event strike;      /* its values are those before and after */
    LIST(struct event) steps; /* the first of those that used or spread a wrong value */
    uint64_t step_count;      /* all of them */
    enum fate fate;
    struct event turn; /* where the fate was decided */
    struct event end;
    struct span golden_output[OUTPUT_STREAMS];
    struct buffer output[OUTPUT_STREAMS]; /* may be cut short, well past the golden output's end */
    uint64_t output_size[OUTPUT_STREAMS];
    LIST(struct event) values; /* the first of the output's numbers that are wrong at the end */
    uint64_t value_count;

    /* An experiment with measurements is told by these, its facts, and as steps the places that
     * its fault cost most. */
    char *summary;
    int64_t measurements[MOST_MEASUREMENTS];
};

/* Takes over the value, and leaves the fact out if that is NULL. */
void story_add_fact(struct story *story, const char *key, const char *title, json_t *value);
void story_finish(struct story *story);

/* A second file, which a bare one needs. By default it lies beside that, with another extension. */
struct companion {
    const char *key, *extension;
    /* Makes one that suits the bare file, so that a campaign can be written before it exists. */
    bool (*stand_in)(struct span file, struct buffer *out, struct error *error);
};

/* What one experiment gives. */
struct upshot {
    enum ending ending;    /* ENDING_MASKED until it is set */
    int64_t *measurements; /* has room for those that the golden run names */
};

/* A model's fast engine, which keeps state between experiments. It has `run_one`, or else, if it
 * gains by doing many at once and measures nothing, `run_words`. */
struct fast_engine {
    void *(*create)(const void *target);
    void (*destroy)(void *state);
    bool (*run_one)(const void *target, void *state, const struct coordinate *coordinate,
                    struct upshot *upshot, const struct pulse *pulse);
    bool (*run_words)(const void *target, void *state, unsigned space, const struct word *words,
                      size_t count, struct endings *endings, const struct pulse *pulse);
};

/* A target is a loaded job. Operations that take a pulse return false when it gives up. */
struct model {
    const char *name;
    const struct setting *settings; /* its campaign keys, beside `name`, `model` and `sampling` */
    bool stratified;                /* the default of `sampling.stratified` */
    const char *scan_only;          /* why its spaces cannot be sampled; NULL if they can */
    bool bitless;                   /* a location is one fault, so a user need not name a bit */
    /* A count that may rise when a campaign is continued, because that only adds locations at the
     * end of a scanned space. NULL if there is none. */
    const char *growing_key;

    /* A bare file, given in place of a campaign, stands for the first of `settings`. It goes to the
     * model that claims it, or else to the default one. Either may be NULL. */
    bool (*claims)(const char *extension, struct span file);
    const struct companion *companion;

    /* The job outlives the target. */
    void *(*load)(const struct job *job, struct error *error);
    void (*unload)(void *target);

    /* Comes before all below. When it fails, `golden` still has the output so far. */
    bool (*run_golden)(void *target, const struct pulse *pulse, struct golden *golden,
                       struct error *error);

    /* For planning. `survey` comes before the others. */
    bool (*survey)(void *target, const struct pulse *pulse, struct survey *survey,
                   struct error *error);
    bool (*stream_classes)(const void *target, unsigned space, const struct word_sink *sink,
                           const struct pulse *pulse);
    /* Only for a model in which every coordinate is a class of its own: the word that holds a
     * position of the raw space. Samples are then drawn without streaming the classes. */
    struct word (*word_at)(const void *target, unsigned space, uint64_t position);
    /* May be NULL, if no instruction or step consumes a fault. */
    struct origin (*describe_pc)(void *target, uint64_t pc);
    /* The variable that a place with a register's name holds at an instruction, or NULL. A model
     * that cannot tell leaves this out. */
    const char *(*describe_holding)(void *target, unsigned space, uint64_t pc, uint64_t place);
    /* May be NULL. Adds the model's keys to a new campaign file. Those that it sets must change no
     * result. */
    void (*outline)(const void *target, struct outline *outline);

    /* For workers, which do no survey. The plain engine keeps nothing between experiments. */
    bool (*run_plain)(const void *target, const struct coordinate *coordinate,
                      struct upshot *upshot, const struct pulse *pulse);
    const struct fast_engine *fast; /* NULL: the plain one serves for both */

    /* For replay, both or neither. They get no survey. `locate` refuses a fault that is not in its
     * space, and says what would be. */
    bool (*locate)(void *target, const struct fault_name *name, struct coordinate *coordinate,
                   struct error *error);
    /* Fills a zeroed story, which must be finished. Unless it has a summary, `strike`, `turn` and
     * `end` each need an action. */
    void (*replay)(void *target, const struct coordinate *coordinate, size_t most_events,
                   struct story *story);
    /* May be NULL. Stops at the fault, and serves gdb on a connected socket until it leaves. */
    void (*debug)(void *target, const struct coordinate *coordinate, int connection);
};

/* Ends with NULL. The first is the default. */
extern const struct model *const models[];

/* NULL if there is no such model. */
const struct model *model_named(const char *name);

/* A model with a job loaded and its golden run done. */
struct subject {
    const struct model *model;
    void *target;
    struct golden golden;
};

/* Fills a zeroed subject, which must be finished whether or not this succeeds. */
bool subject_init(struct subject *subject, const struct job *job, const struct pulse *pulse,
                  struct error *error);
void subject_finish(struct subject *subject);

/* Runs the experiments of a subject, whose target must outlive it. */
struct engine *engine_create(const struct subject *subject, enum engine_kind kind);
void engine_destroy(struct engine *engine);

/* `endings` has a zeroed element for each word. False if the pulse gives up. */
bool engine_run(struct engine *engine, unsigned space, const struct word *words, size_t count,
                struct endings *endings, const struct pulse *pulse);

/* If the golden run names measurements: those of the last engine_run(), for one experiment after
 * the other, by word and then by bit. They last until the next. */
const int64_t *engine_measured(const struct engine *engine);

#endif
