/* A board: all that is fixed about a machine and the program on it, from the ELF file and the
 * campaign. Machines share one and never change it. */
#ifndef UPSET_WORKER_MODELS_CPU_BOARD_H
#define UPSET_WORKER_MODELS_CPU_BOARD_H

#include "common/job.h"
#include "common/map.h"
#include "worker/models/riscv/memory.h"
#include "worker/models/riscv/program.h"

enum device { DEVICE_UART, DEVICE_COUNT };
enum { UART_SIZE = 8 };

/* What arriving at an address means. */
enum mark { MARK_DETECTED = 1, MARK_CORRECTED = 2 };

struct range {
    uint32_t start, size;
};

struct board {
    struct program program;
    unsigned isa;
    uint32_t pc_alignment; /* the bits of pc that must be zero */
    struct memory_map map;
    struct range devices[DEVICE_COUNT]; /* of size 0 if absent */
    struct map marks;                   /* by address */
};

/* Fills a zeroed board, which must be finished whether or not this succeeds. */
bool board_init(struct board *board, const struct job *job, struct error *error);
void board_finish(struct board *board);

/* The board as a campaign's `machine` section. The caller owns it. */
json_t *board_describe(const struct board *board);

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
