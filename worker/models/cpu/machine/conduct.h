/* What passes between a run and the world outside its machine. */
#ifndef UPSET_WORKER_MODELS_CPU_MACHINE_CONDUCT_H
#define UPSET_WORKER_MODELS_CPU_MACHINE_CONDUCT_H

#include "worker/models/model.h"

enum { MOST_DESCRIPTORS = 16 };

enum convention { CONVENTION_LINUX, CONVENTION_SEMIHOSTING, CONVENTION_COUNT };
enum file { FILE_CLOSED, FILE_STDIN, FILE_STDOUT, FILE_STDERR, FILE_INPUT, FILE_FEATURES };

/* How far one run has come with it. This is part of a snapshot. */
struct exchange {
    uint8_t uart_line_control, uart_scratch;
    bool output_differs, output_is_near; /* the second: a variable differs within its tolerance */
    uint64_t written[OUTPUT_STREAMS];

    uint8_t files[MOST_DESCRIPTORS];      /* by descriptor */
    uint32_t positions[MOST_DESCRIPTORS]; /* the first is that of the console's input */
    uint32_t last_error;                  /* of semihosting */
    uint32_t heap_used;

    uint64_t tohost;
    uint8_t tohost_bytes; /* a bit for each that has been written since the last command */

    bool has_status; /* it has passed MARK_STATUS */
    uint8_t status;
};

/* What the golden run did, as far as experiments are judged by it. */
struct conduct {
    uint64_t cycles;
    uint8_t exit_status;
    uint32_t exceptions; /* a bit for each enum ending that went to the handler */
    const char *end;     /* how it ended, in a few words */
    struct buffer output[OUTPUT_STREAMS];
    struct buffer variables; /* their bytes at the end */
    struct buffer shown;     /* standard output, and then the variables as text */

    uint64_t calls[CONVENTION_COUNT]; /* a bit for each row of its table of host calls */
    bool has_wide_tohost;             /* it wrote both words */
};

static inline void conduct_finish(struct conduct *conduct)
{
    for (unsigned i = 0; i < OUTPUT_STREAMS; i++)
        buffer_finish(&conduct->output[i]);
    buffer_finish(&conduct->variables);
    buffer_finish(&conduct->shown);
    *conduct = (struct conduct){0};
}

#endif
