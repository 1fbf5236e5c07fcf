/* A board: all that is fixed about a machine and the program on it, from the ELF file and the
 * campaign. Machines share one and never change it, though the golden run may complete it. */
#ifndef UPSET_WORKER_MODELS_CPU_BOARD_BOARD_H
#define UPSET_WORKER_MODELS_CPU_BOARD_BOARD_H

#include "common/job.h"
#include "common/map.h"
#include "worker/models/cpu/board/variables.h"
#include "worker/models/riscv/memory.h"
#include "worker/models/riscv/program.h"

enum device { DEVICE_UART, DEVICE_CLINT, DEVICE_FINISHER, DEVICE_TOHOST, DEVICE_COUNT };
enum { UART_SIZE = 8, CLINT_SIZE = 0x10000, FINISHER_SIZE = 4, TOHOST_SIZE = 8 };

/* The bytes at the top of a loader's stack that hold argc, argv and the like. */
enum { LOADER_BLOCK = 96 };

/* What arriving at an address means. */
enum mark {
    MARK_DETECTED = 1,
    MARK_CORRECTED = 2,
    MARK_END = 4,    /* machine.end */
    MARK_STATUS = 8, /* a0 holds the exit status, as main has just returned */
    MARK_IDLE = 16,  /* the loop in which the program rests after that */
};

struct range {
    uint32_t start, size;
};

struct device_kind {
    const char *key;    /* in the section `machine` */
    struct range usual; /* as on QEMU's virt board; it starts at 0 if that has none */
};

extern const struct device_kind device_kinds[DEVICE_COUNT];

struct machine;

/* A GPU beside the core. An `ecall` with LAUNCH_CALL stops the machine with STOP_LAUNCH, whatever
 * its trap handler. If `attend` is set, it then runs the kernel within that instruction. */
enum { LAUNCH_CALL = 0x475055 };
struct coprocessor {
    bool is_present;
    void (*attend)(void *context, struct machine *host);
    void *context;
};

struct board {
    struct program program;
    unsigned isa;
    uint32_t pc_alignment; /* the bits of pc that must be zero */
    struct memory_map map;
    struct range devices[DEVICE_COUNT]; /* of size 0 if absent */
    struct map marks;                   /* by address */

    uint32_t fromhost;     /* where the answers to `tohost` go, or 0 */
    bool tohost_is_narrow; /* the program writes only its lower word */
    uint32_t stack;        /* the top of the one that a loader sets up, or 0 */
    struct range heap;     /* within which brk moves */

    struct span input;
    const char *input_name; /* without its folder; NULL if there is no input */
    struct variables variables;
    struct coprocessor coprocessor;
};

/* Fills a zeroed board, which must be finished whether or not this succeeds. */
bool board_init(struct board *board, const struct job *job, struct error *error);
void board_finish(struct board *board);

/* The board as a campaign's `machine` section. The caller owns it. */
json_t *board_describe(const struct board *board);

void board_mark(struct board *board, uint32_t address, enum mark mark);

/* The register that has the number of a Linux-style call. */
unsigned board_call_register(const struct board *board);

bool board_has_memory_in(const struct board *board, struct range range);

static inline bool range_overlaps(struct range a, struct range b)
{
    return a.size && b.size && (a.start - b.start < b.size || b.start - a.start < a.size);
}

/* DEVICE_COUNT if there is none. */
static inline enum device board_device_at(const struct board *board, uint32_t address)
{
    enum device device = 0;
    while (device < DEVICE_COUNT &&
           address - board->devices[device].start >= board->devices[device].size)
        device++;
    return device;
}

#endif
