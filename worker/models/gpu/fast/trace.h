/* The trace: every step of every thread in the golden run, and for each cell the records that
 * touch it. Cells are known here by an `index` of their own; 0 stands for none. */
#ifndef UPSET_WORKER_MODELS_GPU_FAST_TRACE_H
#define UPSET_WORKER_MODELS_GPU_FAST_TRACE_H

#include "worker/models/gpu/fault.h"

#define NO_RECORD UINT32_MAX

enum role {
    ROLE_STEP,
    ROLE_RESET,  /* its memory is overwritten, whatever it holds */
    ROLE_OPAQUE, /* its memory is used in a way that is not recorded: by the host, lr.w or sc.w */
};

/* Where and when a run of records happens. The host's all count as its first cycle's. */
struct moment {
    uint64_t cycle;
    const struct line *line; /* NULL unless a warp issues; the rest is then that warp's */
    struct view view;
    uint32_t active, multiprocessor;
    uint32_t first; /* record */
};

enum { OPERAND_TARGET = SOURCES, OPERAND_MEMORY, OPERANDS };

struct record {
    uint32_t moment;
    uint8_t role, lane;
    uint32_t operands[OPERANDS]; /* indexes */
    uint32_t sources[SOURCES], result;
    uint32_t before, after; /* its memory */
};

struct trace {
    LIST(struct moment) moments;
    LIST(struct record) records;
    struct map indexes;      /* by cell */
    LIST(uint32_t) cells;    /* by index */
    size_t touched;          /* later indexes are of cells that the golden run leaves alone */
    uint32_t *starts, *uses; /* index i has the records uses[starts[i]] to uses[starts[i + 1]] */
    struct machine reset;    /* for what the host's memory holds at first */
};

/* NULL if the golden run is too long to keep, or the pulse gives up. */
struct trace *trace_create(const struct gpu *gpu, const struct pulse *pulse);
void trace_destroy(struct trace *trace);

/* Gives the cell an index if it has none. */
uint32_t trace_index(struct trace *trace, uint32_t cell);

/* The first moment in this cycle or after it; the last moment has no records and is after all. */
const struct moment *trace_moment(const struct trace *trace, uint64_t cycle);

/* The first record from this one on that touches a cell, or NO_RECORD. */
uint32_t trace_next_use(const struct trace *trace, uint32_t index, uint32_t record);

/* What a cell that is no register holds just before a record. */
uint32_t trace_content(const struct trace *trace, const struct design *design, uint32_t index,
                       uint32_t record);

#endif
