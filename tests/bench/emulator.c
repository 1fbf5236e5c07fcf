#include "tests/bench/emulator.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unicorn/unicorn.h>

#include "common/setting.h"
#include "tests/bench/encoding.h"

enum { PAGE = 4096, LINE = 64, KNOWN_BLOCKS = 4096 };
enum { CALL_WRITE = 64, CALL_EXIT = 93, CALL_EXIT_GROUP = 94, BAD_DESCRIPTOR = -9 };
enum { FIRST_ECALL_CAUSE = 8, LAST_ECALL_CAUSE = 11 };
enum { UART_DATA = 0, UART_LINE_CONTROL = 3, UART_LINE_STATUS = 5, UART_SIZE = 8 };
enum { UART_DIVISOR_LATCH = 0x80, UART_READY_TO_SEND = 0x60 };

/* A region, in host memory that Unicorn uses in place. */
struct area {
    uint32_t start, size, rights;
    uint8_t *bytes;
    bool *translated; /* for each byte, whether it has been part of a block */
};

struct block {
    uint32_t address, size;
    uint32_t instructions; /* 0 if one of them is not in the machine's ISA */
};

struct emulator {
    uc_engine *unicorn;
    uc_context *registers; /* as the last run of an instruction counter left them */
    enum counting counting;
    struct extensions extensions;
    LIST(struct area) areas;
    uint32_t uart, pc;

    struct progress progress;
    uint64_t limit;
    struct block blocks[KNOWN_BLOCKS];
    struct trial byte_flip;
    bool has_byte_flip;

    const struct emulator *golden;
    struct buffer output[STREAMS];
};

static uint32_t get_register(const struct emulator *emulator, int id)
{
    uint64_t value = 0;
    uc_reg_read(emulator->unicorn, id, &value);
    return (uint32_t)value;
}

static void set_register(struct emulator *emulator, int id, uint64_t value)
{
    uc_reg_write(emulator->unicorn, id, &value);
}

static struct area *area_at(const struct emulator *emulator, uint32_t address)
{
    for (size_t i = 0; i < emulator->areas.count; i++)
        if (address - emulator->areas.items[i].start < emulator->areas.items[i].size)
            return &emulator->areas.items[i];
    return NULL;
}

static void halt(struct emulator *emulator, enum halt reason)
{
    if (emulator->progress.halt == HALT_NONE)
        emulator->progress.halt = reason;
    uc_emu_stop(emulator->unicorn);
}

/* Counting cycles */

static struct block examine_block(struct emulator *emulator, uint32_t address, uint32_t size)
{
    struct block block = {address, size, 0};
    uint32_t count = 0;
    bool foreign = false;
    for (uint32_t done = 0; done < size; count++) {
        uint8_t bytes[4] = {0};
        for (uint32_t i = 0; i < encoding_length(bytes[0]); i++, done++) {
            struct area *area = area_at(emulator, address + done);
            if (!area)
                return block;
            bytes[i] = area->bytes[address + done - area->start];
            area->translated[address + done - area->start] = true;
        }
        foreign |= encoding_is_foreign(&emulator->extensions, (uint32_t)load_le(bytes, 4));
    }
    block.instructions = foreign ? 0 : count;
    return block;
}

/* Called before each block, or before each instruction as a block of one. */
static void on_block(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    (void)unicorn;
    struct emulator *emulator = context;
    struct block *block = &emulator->blocks[address / 2 % KNOWN_BLOCKS];
    if (block->address != address || block->size != size)
        *block = examine_block(emulator, (uint32_t)address, size);
    if (address & (emulator->extensions.compressed ? 1 : 3)) {
        halt(emulator, HALT_CRASH);
    } else if (emulator->progress.cycles >= emulator->limit) {
        emulator->pc = (uint32_t)address;
        halt(emulator, HALT_LIMIT);
    } else if (!block->instructions) {
        emulator->progress.cycles += size; /* more than it holds, in case the limit lies inside */
        halt(emulator, HALT_CRASH);
    } else {
        emulator->progress.cycles += block->instructions;
    }
}

static void on_detected(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    (void)unicorn, (void)address, (void)size;
    halt(context, HALT_DETECTED);
}

static void on_corrected(uc_engine *unicorn, uint64_t address, uint32_t size, void *context)
{
    (void)unicorn, (void)address, (void)size;
    ((struct emulator *)context)->progress.corrected = true;
}

/* Output */

static void emit(struct emulator *emulator, unsigned stream, const uint8_t *bytes, uint32_t size)
{
    uint64_t at = emulator->progress.written[stream];
    emulator->progress.written[stream] += size;
    if (!emulator->golden) {
        buffer_append(&emulator->output[stream], bytes, size);
        return;
    }
    const struct buffer *expected = &emulator->golden->output[stream];
    if (at + size > expected->size || memcmp(expected->bytes + at, bytes, size) != 0)
        emulator->progress.output_differs = true;
}

static void call_write(struct emulator *emulator, uint32_t descriptor)
{
    if (descriptor != 1 && descriptor != 2) {
        set_register(emulator, UC_RISCV_REG_A0, (uint32_t)BAD_DESCRIPTOR);
        return;
    }
    uint32_t address = get_register(emulator, UC_RISCV_REG_A1);
    uint32_t size = get_register(emulator, UC_RISCV_REG_A2);
    set_register(emulator, UC_RISCV_REG_A0, size);
    while (size) {
        const struct area *area = area_at(emulator, address);
        if (!area || !(area->rights & UC_PROT_READ)) {
            halt(emulator, HALT_CRASH);
            return;
        }
        uint32_t into = address - area->start;
        uint32_t part = size < area->size - into ? size : area->size - into;
        emit(emulator, descriptor - 1, area->bytes + into, part);
        address += part;
        size -= part;
    }
}

static void on_exception(uc_engine *unicorn, uint32_t cause, void *context)
{
    (void)unicorn;
    struct emulator *emulator = context;
    bool is_call = cause >= FIRST_ECALL_CAUSE && cause <= LAST_ECALL_CAUSE;
    uint32_t number = get_register(emulator, UC_RISCV_REG_A7);
    uint32_t argument = get_register(emulator, UC_RISCV_REG_A0);
    if (is_call && number == CALL_WRITE) {
        call_write(emulator, argument);
    } else if (is_call && (number == CALL_EXIT || number == CALL_EXIT_GROUP)) {
        emulator->progress.exit_status = (uint8_t)argument;
        halt(emulator, HALT_EXIT);
    } else {
        halt(emulator, HALT_CRASH);
    }
}

/* Unicorn maps a whole page for the device. Returns the register at `offset` in that page. */
static uint64_t uart_register(struct emulator *emulator, uint64_t offset)
{
    uint64_t at = offset - emulator->uart % PAGE;
    if (at >= UART_SIZE)
        halt(emulator, HALT_CRASH);
    return at;
}

static uint64_t on_uart_load(uc_engine *unicorn, uint64_t offset, unsigned size, void *context)
{
    (void)unicorn, (void)size;
    struct emulator *emulator = context;
    uint64_t at = uart_register(emulator, offset);
    if (at == UART_LINE_CONTROL)
        return emulator->progress.uart_line_control;
    return at == UART_LINE_STATUS ? UART_READY_TO_SEND : 0;
}

static void on_uart_store(uc_engine *unicorn, uint64_t offset, unsigned size, uint64_t value,
                          void *context)
{
    (void)unicorn, (void)size;
    struct emulator *emulator = context;
    uint64_t at = uart_register(emulator, offset);
    uint8_t byte = (uint8_t)value;
    if (at == UART_LINE_CONTROL)
        emulator->progress.uart_line_control = byte;
    else if (at == UART_DATA && !(emulator->progress.uart_line_control & UART_DIVISOR_LATCH))
        emit(emulator, 0, &byte, 1);
}

/* Setting up */

static bool succeeded(uc_err code, struct error *error)
{
    return code == UC_ERR_OK || failed(error, "Unicorn: %s", uc_strerror(code));
}

static bool map_area(struct emulator *emulator, const json_t *region, struct error *error)
{
    const char *access = setting_text(region, "access");
    struct area area = {
        .start = (uint32_t)setting_integer(region, "start"),
        .size = (uint32_t)setting_integer(region, "size"),
        .rights = (strchr(access, 'r') ? UC_PROT_READ : 0) |
                  (strchr(access, 'w') ? UC_PROT_WRITE : 0) |
                  (strchr(access, 'x') ? UC_PROT_EXEC : 0),
    };
    if ((area.start | area.size) % PAGE)
        return bad_input(error,
                         "Unicorn maps whole pages of 4 KiB, and the region at 0x%" PRIx32
                         " is not made of them; set machine.memory",
                         area.start);
    area.bytes = allocate_sparse(area.size);
    area.translated = allocate_sparse(area.size);
    *LIST_ADD(emulator->areas) = area;
    return succeeded(
        uc_mem_map_ptr(emulator->unicorn, area.start, area.size, area.rights, area.bytes), error);
}

static bool map_machine(struct emulator *emulator, const json_t *machine, struct error *error)
{
    const json_t *regions = setting_at(machine, "memory");
    for (size_t i = 0; i < json_array_size(regions); i++)
        if (!map_area(emulator, json_array_get(regions, i), error))
            return false;
    emulator->uart = (uint32_t)setting_integer(machine, "uart");
    return !setting_at(machine, "uart") ||
           succeeded(uc_mmio_map(emulator->unicorn, emulator->uart / PAGE * PAGE, PAGE,
                                 on_uart_load, emulator, on_uart_store, emulator),
                     error);
}

/* upset has checked the file already. */
static void load_program(struct emulator *emulator, const struct subject *subject)
{
    const Elf32_Ehdr *header = elf32_getehdr(subject->elf);
    const Elf32_Phdr *segments = elf32_getphdr(subject->elf);
    for (const Elf32_Phdr *segment = segments; segment < segments + header->e_phnum; segment++)
        for (uint32_t i = 0; segment->p_type == PT_LOAD && i < segment->p_filesz; i++) {
            struct area *area = area_at(emulator, segment->p_paddr + i);
            if (area)
                area->bytes[segment->p_paddr + i - area->start] =
                    subject->program.bytes[segment->p_offset + i];
        }
    emulator->pc = header->e_entry;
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

struct emulator *emulator_create(const struct subject *subject, enum counting counting,
                                 const struct emulator *golden, struct error *error)
{
    struct emulator *emulator = allocate(1, sizeof *emulator);
    emulator->counting = counting;
    emulator->golden = golden;
    emulator->extensions = encoding_extensions(setting_text(subject->machine, "isa"));
    int counter = counting == COUNT_BLOCKS ? UC_HOOK_BLOCK : UC_HOOK_CODE;
    /* With an empty list of exits, a start has no end address whose code must be thrown away. */
    if (succeeded(uc_open(UC_ARCH_RISCV, UC_MODE_RISCV32, &emulator->unicorn), error) &&
        succeeded(uc_ctl_exits_enable(emulator->unicorn), error) &&
        map_machine(emulator, subject->machine, error) &&
        add_hook(emulator, counter, on_block, NULL, error) &&
        add_hook(emulator, UC_HOOK_INTR, on_exception, NULL, error) &&
        hook_symbols(emulator, subject, "outcomes.detected", on_detected, error) &&
        hook_symbols(emulator, subject, "outcomes.corrected", on_corrected, error) &&
        succeeded(uc_context_alloc(emulator->unicorn, &emulator->registers), error) &&
        succeeded(uc_context_save(emulator->unicorn, emulator->registers), error)) {
        load_program(emulator, subject);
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
    if (emulator->unicorn)
        uc_close(emulator->unicorn);
    for (size_t i = 0; i < emulator->areas.count; i++) {
        struct area *area = &emulator->areas.items[i];
        free_sparse(area->bytes, area->size);
        free_sparse(area->translated, area->size);
    }
    free(emulator->areas.items);
    for (unsigned i = 0; i < STREAMS; i++)
        buffer_finish(&emulator->output[i]);
    free(emulator);
}

/* Running */

/* Unicorn does not see the host's writes, so it is told when they hit code that it translated. */
static void put_byte(struct emulator *emulator, struct area *area, uint32_t into, uint8_t value)
{
    if (area->translated[into] && area->bytes[into] != value) {
        uint64_t address = (uint64_t)area->start + into;
        uc_ctl_remove_cache(emulator->unicorn, address, address + 1);
        memset(emulator->blocks, 0, sizeof emulator->blocks);
        area->translated[into] = false;
    }
    area->bytes[into] = value;
}

static void flip_byte(struct emulator *emulator, const struct trial *trial)
{
    struct area *area = area_at(emulator, trial->location);
    uint32_t into = trial->location - area->start;
    put_byte(emulator, area, into, (uint8_t)(area->bytes[into] ^ 1U << trial->bit));
}

static void restore_area(struct emulator *emulator, struct area *area, const uint8_t *saved)
{
    if (!(area->rights & UC_PROT_EXEC)) {
        memcpy(area->bytes, saved, area->size);
        return;
    }
    for (uint32_t line = 0; line < area->size; line += LINE)
        if (memcmp(area->bytes + line, saved + line, LINE) != 0)
            for (uint32_t into = line; into < line + LINE; into++)
                put_byte(emulator, area, into, saved[into]);
}

void emulator_restore(struct emulator *emulator, const struct emulator *snapshot)
{
    if (emulator->has_byte_flip)
        flip_byte(emulator, &emulator->byte_flip);
    emulator->has_byte_flip = false;
    for (size_t i = 0; i < emulator->areas.count; i++)
        if (emulator->areas.items[i].rights & UC_PROT_WRITE)
            restore_area(emulator, &emulator->areas.items[i], snapshot->areas.items[i].bytes);
    uc_context_restore(emulator->unicorn, snapshot->registers);
    emulator->pc = snapshot->pc;
    emulator->progress = snapshot->progress;
}

void emulator_flip(struct emulator *emulator, const struct trial *trial)
{
    int id = UC_RISCV_REG_X0 + (int)(trial->location % 32);
    switch (trial->target) {
    case FLIP_REGISTER:
        set_register(emulator, id, get_register(emulator, id) ^ 1U << trial->bit);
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

struct progress emulator_run(struct emulator *emulator, uint64_t limit)
{
    emulator->limit = limit;
    emulator->progress.halt = HALT_NONE;
    uc_emu_start(emulator->unicorn, emulator->pc, 0, 0, 0);
    if (emulator->progress.halt == HALT_NONE) /* Unicorn refused an access or an instruction */
        emulator->progress.halt = HALT_CRASH;
    if (emulator->counting == COUNT_INSTRUCTIONS)
        uc_context_save(emulator->unicorn, emulator->registers);
    return emulator->progress;
}
