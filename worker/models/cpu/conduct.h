/* What passes between a run and the world outside its machine. */
#ifndef UPSET_WORKER_MODELS_CPU_CONDUCT_H
#define UPSET_WORKER_MODELS_CPU_CONDUCT_H

#include "worker/models/model.h"

/* How far one run has come with it. This is part of a snapshot. */
struct exchange {
    uint8_t uart_line_control;
    bool output_differs;
    uint64_t written[OUTPUT_STREAMS];
};

/* What the golden run did, as far as experiments are judged by it. */
struct conduct {
    uint64_t cycles;
    uint8_t exit_status;
    uint32_t exceptions; /* a bit for each enum ending that went to the handler */
    struct buffer output[OUTPUT_STREAMS];
};

#endif
