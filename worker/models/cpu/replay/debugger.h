/* A trial under a debugger's control: it runs until something that the debugger should see. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_DEBUGGER_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_DEBUGGER_H

#include "worker/models/cpu/replay/trial.h"

/* In the order of the protocol's Z packets. */
enum point_kind { BREAK_SOFT, BREAK_HARD, WATCH_WRITE, WATCH_READ, WATCH_ACCESS, POINT_KINDS };

/* A breakpoint or a watchpoint. */
struct point {
    enum point_kind kind;
    uint32_t address, size;
};

enum pause {
    PAUSE_STEPPED, /* or at a breakpoint */
    PAUSE_WATCHED, /* before the instruction that makes the access, as on RISC-V hardware */
    PAUSE_INTERRUPTED,
    PAUSE_HANG, /* once; after that the run has no limit */
    PAUSE_STOPPED,
};

struct debugger {
    struct trial trial;
    LIST(struct point) points;
    struct point hit; /* PAUSE_WATCHED: the kind, and the first address that was touched */
};

/* False if there are too many. */
bool debugger_insert(struct debugger *debugger, struct point point);
void debugger_remove(struct debugger *debugger, struct point point);

/* The pulse gives up to interrupt the run. */
enum pause debugger_resume(struct debugger *debugger, bool one_step, const struct pulse *pulse);

#endif
