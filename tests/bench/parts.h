/* What the parts of the emulator share: its memory, its host calls and its machine mode. */
#ifndef UPSET_TESTS_BENCH_PARTS_H
#define UPSET_TESTS_BENCH_PARTS_H

#include <unicorn/unicorn.h>

#include "common/map.h"
#include "tests/bench/emulator.h"
#include "tests/bench/encoding.h"

enum { PAGE = 4096, KNOWN_BLOCKS = 4096 };

struct extent {
    uint32_t start, size, rights;
};

/* Pages of one or more regions, in host memory that Unicorn uses in place. */
struct area {
    struct extent pages;
    uint8_t *bytes;
    bool *translated; /* for each byte, whether it has been part of a block */
};

struct block {
    uint32_t address, size;
    uint32_t instructions; /* 0 if one of them is not in the machine's ISA */
};

struct emulator {
    /* A quick emulator's careful engine takes over for a block in which the timer runs out. */
    uc_engine *engines[CAREFUL + 1], *unicorn;
    uc_context *registers; /* on their way between engines, or as a careful run left them */
    enum manner manner;
    struct extensions extensions;
    LIST(struct extent) regions;
    LIST(struct area) areas;
    uint32_t uart, pc;

    struct progress progress;
    uint64_t limit;
    uint64_t due;                         /* the cycle of the next interrupt */
    uint64_t step_until;                  /* when the quick engine takes over again */
    struct block blocks[2][KNOWN_BLOCKS]; /* of the first engine, and of the one that stands in */
    const struct block *block;            /* that is running */
    uint64_t timer_cycle; /* of a known user of the CLINT in this block, or UINT64_MAX */
    bool diverted;        /* a hook has set pc, so the instruction does not run */
    struct trial byte_flip;
    bool has_byte_flip;

    const struct emulator *golden;
    /* The golden emulator records these. */
    struct buffer output[STREAMS];
    struct map calls;
    LIST(uint32_t) timer_users; /* instructions that access the CLINT */
};

static inline uint32_t get_register(const struct emulator *emulator, int id)
{
    uint64_t value = 0;
    uc_reg_read(emulator->unicorn, id, &value);
    return (uint32_t)value;
}

static inline void set_register(struct emulator *emulator, int id, uint64_t value)
{
    uc_reg_write(emulator->unicorn, id, &value);
}

static inline void halt(struct emulator *emulator, enum halt reason)
{
    if (emulator->progress.halt == HALT_NONE)
        emulator->progress.halt = reason;
    uc_emu_stop(emulator->unicorn);
}

/* areas.c */
void areas_init(struct emulator *emulator, const struct subject *subject);
void areas_finish(struct emulator *emulator);
struct area *areas_find(const struct emulator *emulator, uint32_t address);
/* The byte at this address if its region gives these rights, or NULL. */
const uint8_t *areas_byte(const struct emulator *emulator, uint32_t address, uint32_t rights);
bool areas_allow(const struct emulator *emulator, uint32_t address, uint32_t size, uint32_t rights);
uint32_t areas_word(const struct emulator *emulator, uint32_t address); /* 0 where there is none */
void areas_put(struct emulator *emulator, uint32_t address, uint8_t value);
void areas_restore(struct emulator *emulator, const struct emulator *snapshot);

/* services.c */
void services_reset(struct emulator *emulator);
void services_call(struct emulator *emulator);
void services_semihost(struct emulator *emulator);
uint64_t on_uart_load(uc_engine *unicorn, uint64_t offset, unsigned size, void *context);
void on_uart_store(uc_engine *unicorn, uint64_t offset, unsigned size, uint64_t value,
                   void *context);
uint64_t on_finisher_load(uc_engine *unicorn, uint64_t offset, unsigned size, void *context);
void on_finisher_store(uc_engine *unicorn, uint64_t offset, unsigned size, uint64_t value,
                       void *context);

/* privileged.c */
void privileged_reset(struct emulator *emulator);
void privileged_schedule(struct emulator *emulator); /* sets `due` */
bool privileged_handles(uint32_t bits);
/* Both return the address to go on at. The instruction's cycle has been counted. */
uint32_t privileged_execute(struct emulator *emulator, uint32_t pc, uint32_t bits);
uint32_t privileged_interrupt(struct emulator *emulator, uint32_t pc);
uint64_t on_clint_load(uc_engine *unicorn, uint64_t offset, unsigned size, void *context);
void on_clint_store(uc_engine *unicorn, uint64_t offset, unsigned size, uint64_t value,
                    void *context);

#endif
