/* The emulator's ways to print and to exit: host calls, semihosting, the UART and the finisher. */
#include "tests/bench/parts.h"

enum { CALL_READ = 63, CALL_WRITE = 64, CALL_EXIT = 93, CALL_EXIT_GROUP = 94, BAD_DESCRIPTOR = -9 };
enum {
    SEMIHOST_OPEN = 1,
    SEMIHOST_CLOSE = 2,
    SEMIHOST_WRITEC = 3,
    SEMIHOST_WRITE0 = 4,
    SEMIHOST_WRITE = 5,
    SEMIHOST_READ = 6,
    SEMIHOST_FLEN = 0xc,
    SEMIHOST_EXIT = 0x18,
    SEMIHOST_EXIT_EXTENDED = 0x20,
    APPLICATION_EXIT = 0x20026,
};
enum file { CLOSED, INPUT, OUTPUT, ERRORS, FEATURES };
enum { UART_DATA = 0, UART_LINE_CONTROL = 3, UART_LINE_STATUS = 5, UART_SIZE = 8 };
enum { UART_DIVISOR_LATCH = 0x80, UART_READY_TO_SEND = 0x60 };
enum { FINISHER_FAIL = 0x3333, FINISHER_PASS = 0x5555, FINISHER_RESET = 0x7777, FINISHER_SIZE = 4 };

static const char features[] = "SHFB\3";

void services_reset(struct emulator *emulator)
{
    for (unsigned file = INPUT; file <= ERRORS; file++)
        emulator->progress.files[file - INPUT] = (uint8_t)file;
}

static void emit(struct emulator *emulator, unsigned stream, uint8_t byte)
{
    uint64_t at = emulator->progress.written[stream]++;
    if (!emulator->golden) {
        buffer_append(&emulator->output[stream], &byte, 1);
        return;
    }
    const struct buffer *expected = &emulator->golden->output[stream];
    if (at >= expected->size || expected->bytes[at] != byte)
        emulator->progress.output_differs = true;
}

static void leave(struct emulator *emulator, uint32_t status)
{
    emulator->progress.exit_status = (uint8_t)status;
    halt(emulator, HALT_EXIT);
}

static bool require(struct emulator *emulator, bool condition)
{
    if (!condition)
        halt(emulator, HALT_CRASH);
    return condition;
}

/* Apart from writing and exiting, an experiment may make only the golden run's calls. */
static bool may_call(struct emulator *emulator, bool semihosting, uint32_t number)
{
    uint64_t key = (uint64_t)number << 1 | semihosting;
    if (!emulator->golden)
        map_put(&emulator->calls, key, 1);
    return require(emulator, !emulator->golden || map_get(&emulator->golden->calls, key));
}

static enum file file_of(const struct emulator *emulator, uint32_t descriptor)
{
    return descriptor < DESCRIPTORS ? emulator->progress.files[descriptor] : CLOSED;
}

/* Returns the bytes written. */
static uint32_t write_file(struct emulator *emulator, enum file file, uint32_t address,
                           uint32_t size)
{
    for (uint32_t i = 0; i < size; i++) {
        const uint8_t *byte = areas_byte(emulator, address + i, UC_PROT_READ);
        if (!require(emulator, byte))
            break;
        emit(emulator, file == ERRORS, *byte);
    }
    return size;
}

static bool is_writable(enum file file)
{
    return file == OUTPUT || file == ERRORS;
}

void services_call(struct emulator *emulator)
{
    uint32_t number = get_register(emulator, UC_RISCV_REG_A7);
    uint32_t argument = get_register(emulator, UC_RISCV_REG_A0);
    enum file file = file_of(emulator, argument);
    if (number == CALL_WRITE)
        set_register(emulator, UC_RISCV_REG_A0,
                     is_writable(file)
                         ? write_file(emulator, file, get_register(emulator, UC_RISCV_REG_A1),
                                      get_register(emulator, UC_RISCV_REG_A2))
                         : (uint32_t)BAD_DESCRIPTOR);
    else if (number == CALL_EXIT || number == CALL_EXIT_GROUP)
        leave(emulator, argument);
    else if (require(emulator, number == CALL_READ) && may_call(emulator, false, number))
        set_register(emulator, UC_RISCV_REG_A0, file == INPUT ? 0 : (uint32_t)BAD_DESCRIPTOR);
}

static bool is_name(const struct emulator *emulator, const uint32_t *words, const char *name)
{
    uint32_t same = 0;
    while (same < words[2] && name[same] &&
           *areas_byte(emulator, words[0] + same, UC_PROT_READ) == (uint8_t)name[same])
        same++;
    return !name[same] &&
           (same == words[2] || !*areas_byte(emulator, words[0] + same, UC_PROT_READ));
}

/* The modes are four each of reading, writing and appending. */
static uint32_t open_file(struct emulator *emulator, const uint32_t *words)
{
    if (!require(emulator, areas_allow(emulator, words[0], words[2], UC_PROT_READ)))
        return UINT32_MAX;
    enum file file = CLOSED;
    if (words[1] < 12 && is_name(emulator, words, ":tt"))
        file = INPUT + words[1] / 4;
    else if (words[1] < 2 && is_name(emulator, words, ":semihosting-features"))
        file = FEATURES;
    for (uint32_t descriptor = 3; file != CLOSED && descriptor < DESCRIPTORS; descriptor++)
        if (file_of(emulator, descriptor) == CLOSED) {
            emulator->progress.files[descriptor] = (uint8_t)file;
            emulator->progress.positions[descriptor] = 0;
            return descriptor;
        }
    return UINT32_MAX;
}

/* Returns the bytes read. */
static uint32_t read_features(struct emulator *emulator, const uint32_t *words)
{
    uint8_t *position = &emulator->progress.positions[words[0]];
    uint32_t done = 0;
    for (; done < words[2] && features[*position] &&
           require(emulator, areas_byte(emulator, words[1] + done, UC_PROT_WRITE));
         done++)
        areas_put(emulator, words[1] + done, (uint8_t)features[(*position)++]);
    return done;
}

/* The calls whose parameter points to a block of words. */
static uint32_t call_with_block(struct emulator *emulator, uint32_t number, uint32_t block)
{
    uint32_t words[3] = {0};
    uint32_t count = number == SEMIHOST_CLOSE || number == SEMIHOST_FLEN ? 1
                     : number == SEMIHOST_EXIT_EXTENDED                  ? 2
                                                                         : 3;
    if (!require(emulator, areas_allow(emulator, block, 4 * count, UC_PROT_READ)))
        return 0;
    for (uint32_t i = 0; i < count; i++)
        words[i] = areas_word(emulator, block + 4 * i);
    enum file file = file_of(emulator, words[0]);
    switch (number) {
    case SEMIHOST_OPEN:
        return open_file(emulator, words);
    case SEMIHOST_CLOSE:
        if (file == CLOSED)
            return UINT32_MAX;
        emulator->progress.files[words[0]] = CLOSED;
        return 0;
    case SEMIHOST_WRITE:
        return words[2] - (is_writable(file) ? write_file(emulator, file, words[1], words[2]) : 0);
    case SEMIHOST_READ:
        return words[2] - (file == FEATURES ? read_features(emulator, words) : 0);
    case SEMIHOST_FLEN:
        return file == CLOSED ? UINT32_MAX : file == FEATURES ? sizeof features - 1 : 0;
    case SEMIHOST_EXIT_EXTENDED:
        leave(emulator, words[0] == APPLICATION_EXIT ? words[1] : 1);
        return 0;
    default:
        halt(emulator, HALT_CRASH);
        return 0;
    }
}

static void write_text(struct emulator *emulator, uint32_t address)
{
    const uint8_t *byte = NULL;
    while ((byte = areas_byte(emulator, address++, UC_PROT_READ)) && *byte)
        emit(emulator, 0, *byte);
    require(emulator, byte);
}

void services_semihost(struct emulator *emulator)
{
    uint32_t number = get_register(emulator, UC_RISCV_REG_A0);
    uint32_t parameter = get_register(emulator, UC_RISCV_REG_A1), result = 0;
    bool is_basic = (number >= SEMIHOST_WRITEC && number <= SEMIHOST_WRITE) ||
                    number == SEMIHOST_EXIT || number == SEMIHOST_EXIT_EXTENDED;
    if (!is_basic && !may_call(emulator, true, number))
        return;
    if (number == SEMIHOST_WRITEC)
        write_file(emulator, OUTPUT, parameter, 1);
    else if (number == SEMIHOST_WRITE0)
        write_text(emulator, parameter);
    else if (number == SEMIHOST_EXIT)
        leave(emulator, parameter != APPLICATION_EXIT);
    else
        result = call_with_block(emulator, number, parameter);
    set_register(emulator, UC_RISCV_REG_A0, result);
}

/* Unicorn maps a whole page for the device. Returns the register at `offset` in that page. */
static uint64_t uart_register(struct emulator *emulator, uint64_t offset)
{
    uint64_t at = offset - emulator->uart % PAGE;
    require(emulator, at < UART_SIZE);
    return at;
}

uint64_t on_uart_load(uc_engine *unicorn, uint64_t offset, unsigned size, void *context)
{
    (void)unicorn, (void)size;
    struct emulator *emulator = context;
    uint64_t at = uart_register(emulator, offset);
    if (at == UART_LINE_CONTROL)
        return emulator->progress.uart_line_control;
    return at == UART_LINE_STATUS ? UART_READY_TO_SEND : 0;
}

void on_uart_store(uc_engine *unicorn, uint64_t offset, unsigned size, uint64_t value,
                   void *context)
{
    (void)unicorn, (void)size;
    struct emulator *emulator = context;
    uint64_t at = uart_register(emulator, offset);
    uint8_t byte = (uint8_t)value;
    if (at == UART_LINE_CONTROL)
        emulator->progress.uart_line_control = byte;
    else if (at == UART_DATA && !(emulator->progress.uart_line_control & UART_DIVISOR_LATCH))
        emit(emulator, 0, byte);
}

uint64_t on_finisher_load(uc_engine *unicorn, uint64_t offset, unsigned size, void *context)
{
    (void)unicorn, (void)size;
    require(context, offset < FINISHER_SIZE);
    return 0;
}

void on_finisher_store(uc_engine *unicorn, uint64_t offset, unsigned size, uint64_t value,
                       void *context)
{
    (void)unicorn, (void)size;
    uint16_t command = offset ? 0 : (uint16_t)value;
    if (require(context, offset < FINISHER_SIZE) &&
        (command == FINISHER_FAIL || command == FINISHER_PASS || command == FINISHER_RESET))
        leave(context, command == FINISHER_FAIL ? (uint32_t)value >> 16 : 0);
}
