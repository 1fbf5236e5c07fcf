/* A ripple follows a fault along the trace, and repeats only the steps that touch a wrong cell.
 * That is exact while every thread keeps its path and every access its latency, for then the
 * scheduler does as in the golden run. */
#ifndef UPSET_WORKER_MODELS_GPU_FAST_RIPPLE_H
#define UPSET_WORKER_MODELS_GPU_FAST_RIPPLE_H

#include "worker/models/gpu/fast/trace.h"

/* The bits in which a cell is not golden. */
struct stain {
    uint32_t cell, bits;
};

typedef LIST(struct stain) stain_list;

enum ripple_end {
    RIPPLE_JUDGED,    /* the ending is known */
    RIPPLE_HANDED_ON, /* the run must go on from the start of a cycle, with some stains */
    RIPPLE_DECLINED,  /* it must go on from the fault */
};

/* Takes over the trace. */
struct ripple *ripple_create(const struct design *design, struct trace *trace);
void ripple_destroy(struct ripple *ripple);

/* Sets `ending`, or else sets `cycle` and adds to `stains`, or else does nothing. */
enum ripple_end ripple_follow(struct ripple *ripple, const struct gpu_fault *fault,
                              enum ending *ending, uint64_t *cycle, stain_list *stains);

#endif
