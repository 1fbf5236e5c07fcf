#include "tests/bench/emulator.h"

#include <stdlib.h>

#include "common/setting.h"
#include "tests/bench/parts.h"

enum { FIRST_ECALL_CAUSE = 8, LAST_ECALL_CAUSE = 11, CLINT_SIZE = 0x10000 };
enum { EBREAK = 0x00100073, BEFORE_SEMIHOSTING = 0x01f01013, AFTER_SEMIHOSTING = 0x40705013 };

/* Counting cycles */

static struct block examine_block(struct emulator *emulator, uint32_t address, uint32_t size)
{
    struct block block = {address, size, 0};
    uint32_t count = 0;
    bool foreign = false;
    for (uint32_t done = 0; done < size; count++) {
        uint32_t bits = areas_word(emulator, address + done);
        for (uint32_t i = 0; i < encoding_length(bits); i++, done++) {
            if (!areas_byte(emulator, address + done, UC_PROT_EXEC))
                return block;
            struct area *area = areas_find(emulator, address + done);
            area->translated[address + done - area->pages.start] = true;
        }
        foreign |= encoding_is_foreign(&emulator->extensions, bits);
    }
    block.instructions = foreign ? 0 : count;
    return block;
}

static const struct block *find_block(struct emulator *emulator, bool stands_in, uint32_t address,
                                      uint32_t size)
{
    struct block *block = &emulator->blocks[stands_in][address / 2 % KNOWN_BLOCKS];
    if (block->address != address || block->size != size)
        *block = examine_block(emulator, address, size);
    return block;
}

static void halt_at(struct emulator *emulator, uint32_t pc, enum halt reason)
{
    emulator->pc = pc;
    halt(emulator, reason);
}

static void divert(struct emulator *emulator, uint32_t pc)
{
    emulator->diverted = true;
    if (emulator->progress.halt == HALT_NONE)
        set_register(emulator, UC_RISCV_REG_PC, pc);
}

/* Called before each block, or before each instruction as a block of one. */
static void on_block(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    struct emulator *emulator = context;
    uint32_t pc = (uint32_t)address;
    uint64_t cycles = emulator->progress.cycles;
    bool stands_in = emulator->manner == QUICK && unicorn != emulator->engines[QUICK];
    const struct block *block = emulator->block = find_block(emulator, stands_in, pc, size);
    emulator->diverted = false;
    emulator->timer_cycle = UINT64_MAX;
    if (cycles >= emulator->due && stands_in) {
        emulator->step_until = 0;
        halt_at(emulator, privileged_interrupt(emulator, pc), HALT_SWITCH);
    } else if (cycles >= emulator->due) {
        divert(emulator, privileged_interrupt(emulator, pc));
    } else if (pc & (emulator->extensions.compressed ? 1 : 3)) {
        halt(emulator, HALT_CRASH);
    } else if (cycles >= emulator->limit) {
        halt_at(emulator, pc, HALT_LIMIT);
    } else if (stands_in ? cycles >= emulator->step_until
                         : cycles + block->instructions > emulator->due) {
        emulator->step_until = stands_in ? 0 : emulator->due;
        halt_at(emulator, pc, HALT_SWITCH);
    } else if (!block->instructions) {
        emulator->progress.cycles += size; /* more than it holds, in case the limit lies inside */
        halt(emulator, HALT_CRASH);
    } else {
        emulator->progress.cycles += block->instructions;
    }
}

/* Hooks on single addresses */

static bool will_run(const struct emulator *emulator)
{
    return emulator->progress.halt == HALT_NONE && !emulator->diverted;
}

static void on_detected(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    (void)unicorn, (void)address, (void)size;
    if (will_run(context))
        halt(context, HALT_DETECTED);
}

static void on_corrected(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    (void)unicorn, (void)address, (void)size;
    struct emulator *emulator = context;
    emulator->progress.corrected |= will_run(emulator);
}

static void on_timer_user(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    (void)unicorn, (void)size;
    struct emulator *emulator = context;
    emulator->timer_cycle = emulator->progress.cycles;
    for (uint32_t at = (uint32_t)address; at < emulator->block->address + emulator->block->size;
         at += encoding_length(*areas_byte(emulator, at, UC_PROT_NONE)))
        emulator->timer_cycle--;
}

/* Each of these instructions ends its block, so the count of cycles is exact. */
static void on_system(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    (void)unicorn, (void)size;
    struct emulator *emulator = context;
    uint32_t pc = (uint32_t)address, bits = areas_word(emulator, pc);
    if (!will_run(emulator))
        return;
    if (bits == EBREAK)
        services_semihost(emulator);
    divert(emulator, bits == EBREAK ? pc + 4 : privileged_execute(emulator, pc, bits));
}

static void on_exception(uc_engine *unicorn, uint32_t cause, void *context)
{
    (void)unicorn;
    struct emulator *emulator = context;
    if (cause >= FIRST_ECALL_CAUSE && cause <= LAST_ECALL_CAUSE &&
        !emulator->progress.privileged.has_handler)
        services_call(emulator);
    else
        halt(emulator, HALT_CRASH);
}

static void on_access(uc_engine *unicorn, uc_mem_type type, uint64_t address, int size,
                      int64_t value, void *context)
{
    (void)unicorn, (void)value;
    if (areas_find(context, (uint32_t)address) &&
        !areas_allow(context, (uint32_t)address, (uint32_t)size,
                     type == UC_MEM_WRITE ? UC_PROT_WRITE : UC_PROT_READ))
        halt(context, HALT_CRASH);
}

/* Setting up */

static bool succeeded(uc_err code, struct error *error)
{
    return code == UC_ERR_OK || failed(error, "Unicorn: %s", uc_strerror(code));
}

static bool map_machine(struct emulator *emulator, const json_t *machine, struct error *error)
{
    static const struct {
        const char *key;
        size_t size;
        uc_cb_mmio_read_t load;
        uc_cb_mmio_write_t store;
    } devices[] = {
        {"uart", PAGE, on_uart_load, on_uart_store},
        {"clint", CLINT_SIZE, on_clint_load, on_clint_store},
        {"finisher", PAGE, on_finisher_load, on_finisher_store},
    };
    uc_err code = UC_ERR_OK;
    for (size_t i = 0; !code && i < emulator->areas.count; i++) {
        const struct area *area = &emulator->areas.items[i];
        code = uc_mem_map_ptr(emulator->unicorn, area->pages.start, area->pages.size,
                              area->pages.rights, area->bytes);
    }
    for (size_t i = 0; !code && i < COUNT_OF(devices); i++)
        if (setting_at(machine, devices[i].key))
            code = uc_mmio_map(
                emulator->unicorn, setting_integer(machine, devices[i].key) / PAGE * PAGE,
                devices[i].size, devices[i].load, emulator, devices[i].store, emulator);
    return succeeded(code, error);
}

/* Unicorn reads a range whose end lies before its start as all addresses. */
static bool add_hook(struct emulator *emulator, int type, void *callback, const uint32_t *address,
                     struct error *error)
{
    uc_hook hook = 0;
    return succeeded(uc_hook_add(emulator->unicorn, &hook, type, callback, emulator,
                                 address ? *address : 1, address ? *address : 0),
                     error);
}

/* A hook on one address costs nothing anywhere else. */
static bool hook_symbols(struct emulator *emulator, const struct subject *subject, const char *key,
                         uc_cb_hookcode_t callback, struct error *error)
{
    const json_t *names = setting_at(subject->settings, key);
    for (size_t i = 0; i < json_array_size(names); i++) {
        uint32_t address = 0;
        if (!subject_resolve(subject, json_string_value(json_array_get(names, i)), &address,
                             error) ||
            !add_hook(emulator, UC_HOOK_CODE, callback, &address, error))
            return false;
    }
    return true;
}

static bool needs_host(const struct emulator *emulator, uint32_t pc)
{
    uint32_t bits = areas_word(emulator, pc);
    if (bits == EBREAK)
        return areas_word(emulator, pc - 4) == BEFORE_SEMIHOSTING &&
               areas_word(emulator, pc + 4) == AFTER_SEMIHOSTING;
    return emulator->extensions.csr && privileged_handles(bits);
}

static bool hook_system(struct emulator *emulator, struct error *error)
{
    for (size_t i = 0; i < emulator->regions.count; i++) {
        const struct extent *region = &emulator->regions.items[i];
        for (uint32_t pc = region->start;
             region->rights & UC_PROT_EXEC && pc - region->start < region->size; pc += 2)
            if (needs_host(emulator, pc) &&
                !add_hook(emulator, UC_HOOK_CODE, on_system, &pc, error))
                return false;
    }
    return true;
}

static bool hook_timer_users(struct emulator *emulator, struct error *error)
{
    for (size_t i = 0; i < emulator->golden->timer_users.count; i++)
        if (!add_hook(emulator, UC_HOOK_CODE, on_timer_user,
                      &emulator->golden->timer_users.items[i], error))
            return false;
    return true;
}

static bool open_engine(struct emulator *emulator, const struct subject *subject,
                        enum manner manner, struct error *error)
{
    if (!succeeded(uc_open(UC_ARCH_RISCV, UC_MODE_RISCV32, &emulator->engines[manner]), error))
        return false;
    emulator->unicorn = emulator->engines[manner];
    /* With an empty list of exits, a start has no end address whose code must be thrown away. */
    return succeeded(uc_ctl_exits_enable(emulator->unicorn), error) &&
           map_machine(emulator, subject->machine, error) &&
           add_hook(emulator, manner == QUICK ? UC_HOOK_BLOCK : UC_HOOK_CODE, on_block, NULL,
                    error) &&
           add_hook(emulator, UC_HOOK_INTR, on_exception, NULL, error) &&
           hook_symbols(emulator, subject, "outcomes.detected", on_detected, error) &&
           hook_symbols(emulator, subject, "outcomes.corrected", on_corrected, error) &&
           hook_system(emulator, error) &&
           (manner == CAREFUL || hook_timer_users(emulator, error)) &&
           (emulator->manner == QUICK || emulator_has_whole_pages(emulator) ||
            add_hook(emulator, UC_HOOK_MEM_READ | UC_HOOK_MEM_WRITE, on_access, NULL, error));
}

struct emulator *emulator_create(const struct subject *subject, enum manner manner,
                                 const struct emulator *golden, struct error *error)
{
    struct emulator *emulator = allocate(1, sizeof *emulator);
    emulator->manner = manner;
    emulator->golden = golden;
    emulator->extensions = encoding_extensions(setting_text(subject->machine, "isa"));
    emulator->uart = (uint32_t)setting_integer(subject->machine, "uart");
    areas_init(emulator, subject);
    if (open_engine(emulator, subject, CAREFUL, error) &&
        (manner == CAREFUL || open_engine(emulator, subject, QUICK, error)) &&
        succeeded(uc_context_alloc(emulator->unicorn, &emulator->registers), error)) {
        services_reset(emulator);
        privileged_reset(emulator);
        uc_context_save(emulator->unicorn, emulator->registers);
        return emulator;
    }
    emulator_destroy(emulator);
    return NULL;
}

void emulator_destroy(struct emulator *emulator)
{
    if (!emulator)
        return;
    if (emulator->registers)
        uc_context_free(emulator->registers);
    for (size_t i = 0; i < COUNT_OF(emulator->engines); i++)
        if (emulator->engines[i])
            uc_close(emulator->engines[i]);
    areas_finish(emulator);
    for (unsigned i = 0; i < STREAMS; i++)
        buffer_finish(&emulator->output[i]);
    map_finish(&emulator->calls);
    free(emulator->timer_users.items);
    free(emulator);
}

/* Running */

static void flip_byte(struct emulator *emulator, const struct trial *trial)
{
    areas_put(emulator, trial->location,
              (uint8_t)(*areas_byte(emulator, trial->location, UC_PROT_NONE) ^ 1U << trial->bit));
}

void emulator_restore(struct emulator *emulator, const struct emulator *snapshot)
{
    if (emulator->has_byte_flip)
        flip_byte(emulator, &emulator->byte_flip);
    emulator->has_byte_flip = false;
    areas_restore(emulator, snapshot);
    emulator->unicorn = emulator->engines[emulator->manner];
    uc_context_restore(emulator->unicorn, snapshot->registers);
    emulator->pc = snapshot->pc;
    emulator->progress = snapshot->progress;
}

void emulator_flip(struct emulator *emulator, const struct trial *trial)
{
    int id = (trial->target == FLIP_FLOAT ? UC_RISCV_REG_F0 : UC_RISCV_REG_X0) +
             (int)(trial->location % 32);
    uint64_t value = 0;
    switch (trial->target) {
    case FLIP_REGISTER:
    case FLIP_FLOAT:
        uc_reg_read(emulator->unicorn, id, &value);
        set_register(emulator, id, value ^ (uint64_t)1 << trial->bit);
        break;
    case FLIP_BYTE:
        flip_byte(emulator, trial);
        emulator->byte_flip = *trial;
        emulator->has_byte_flip = true;
        break;
    case FLIP_PC:
        emulator->pc ^= 1U << trial->bit;
        break;
    }
}

static void switch_engine(struct emulator *emulator)
{
    uc_context_save(emulator->unicorn, emulator->registers);
    emulator->unicorn = emulator->engines[emulator->step_until ? CAREFUL : QUICK];
    uc_context_restore(emulator->unicorn, emulator->registers);
}

struct progress emulator_run(struct emulator *emulator, uint64_t limit)
{
    emulator->limit = limit;
    privileged_schedule(emulator);
    for (;; switch_engine(emulator)) {
        emulator->progress.halt = HALT_NONE;
        uc_emu_start(emulator->unicorn, emulator->pc, 0, 0, 0);
        if (emulator->progress.halt != HALT_SWITCH)
            break;
    }
    if (emulator->progress.halt == HALT_NONE) /* Unicorn refused an access or an instruction */
        emulator->progress.halt = HALT_CRASH;
    if (emulator->manner == CAREFUL)
        uc_context_save(emulator->unicorn, emulator->registers);
    return emulator->progress;
}
