#include "worker/models/cpu/devices/semihost.h"

#include "worker/models/cpu/devices/files.h"
#include "worker/models/cpu/devices/guest.h"
#include "worker/models/cpu/machine/output.h"

enum { MOST_WORDS = 3, APPLICATION_EXIT = 0x20026 };

struct call {
    struct machine *machine;
    uint32_t parameter;         /* a1 */
    uint32_t words[MOST_WORDS]; /* that it points to */
};

/* A failure shows as -1, and its cause waits for the call `errno`. */
static int64_t answer(const struct call *call, int64_t result)
{
    if (result >= 0 || result == BAD_CALL)
        return result;
    call->machine->hart.exchange.last_error = (uint32_t)-result;
    return -1;
}

/* Reads and writes answer with the bytes that they left undone. */
static int64_t answer_rest(const struct call *call, int64_t done)
{
    done = answer(call, done);
    return done == BAD_CALL ? done : call->words[2] - (done < 0 ? 0 : done);
}

/* The modes are those of fopen(): r, w and a, each with b and +. */
static int64_t open_name(struct machine *machine, const char *name, uint32_t mode)
{
    enum { FIRST_UPDATE = 2, FIRST_WRITE = 4, FIRST_APPEND = 8, MODES = 12 };
    if (mode >= MODES)
        return -GUEST_INVALID;
    if (strcmp(name, ":tt") == 0)
        return files_open(machine, mode < FIRST_WRITE    ? FILE_STDIN
                                   : mode < FIRST_APPEND ? FILE_STDOUT
                                                         : FILE_STDERR);
    if (strcmp(name, ":semihosting-features") == 0 && mode < FIRST_UPDATE)
        return files_open(machine, FILE_FEATURES);
    return files_open_named(machine, name, mode >= FIRST_UPDATE);
}

static int64_t call_open(const struct call *call)
{
    struct buffer name = {0};
    int64_t result = guest_read_text(call->machine, call->words[0], call->words[2], &name)
                         ? open_name(call->machine, buffer_text(&name), call->words[1])
                         : BAD_CALL;
    buffer_finish(&name);
    return answer(call, result);
}

static int64_t call_close(const struct call *call)
{
    return answer(call, files_close(call->machine, call->words[0]));
}

static int64_t call_writec(const struct call *call)
{
    return output_memory(call->machine, STANDARD_OUTPUT, call->parameter, 1) ? 0 : BAD_CALL;
}

static int64_t call_write0(const struct call *call)
{
    uint32_t length = 0;
    return guest_measure(call->machine, call->parameter, &length) &&
                   output_memory(call->machine, STANDARD_OUTPUT, call->parameter, length)
               ? 0
               : BAD_CALL;
}

static int64_t call_write(const struct call *call)
{
    return answer_rest(call,
                       files_write(call->machine, call->words[0], call->words[1], call->words[2]));
}

static int64_t call_read(const struct call *call)
{
    return answer_rest(call,
                       files_read(call->machine, call->words[0], call->words[1], call->words[2]));
}

static int64_t call_readc(const struct call *call)
{
    return files_has_input(call->machine) ? files_take_input(call->machine) : -1;
}

static int64_t call_iserror(const struct call *call)
{
    return (int32_t)call->words[0] < 0;
}

static int64_t call_istty(const struct call *call)
{
    enum file file = files_kind(call->machine, call->words[0]);
    return answer(call, file == FILE_CLOSED ? -GUEST_BAD_DESCRIPTOR : file_is_console(file));
}

static int64_t call_seek(const struct call *call)
{
    int64_t position = files_seek(call->machine, call->words[0], call->words[1], FROM_START);
    return answer(call, position < 0 ? position : 0);
}

static int64_t call_flen(const struct call *call)
{
    return answer(call, files_length(call->machine, call->words[0]));
}

static int64_t call_clock(const struct call *call)
{
    return (int64_t)(call->machine->hart.cycle / (CYCLES_A_SECOND / 100));
}

static int64_t call_time(const struct call *call)
{
    return (int64_t)(call->machine->hart.cycle / CYCLES_A_SECOND);
}

static int64_t call_elapsed(const struct call *call)
{
    uint64_t cycle = call->machine->hart.cycle;
    const uint32_t ticks[] = {(uint32_t)cycle, (uint32_t)(cycle >> 32)};
    return guest_write_words(call->machine, call->parameter, ticks, 2) ? 0 : BAD_CALL;
}

static int64_t call_tickfreq(const struct call *call)
{
    (void)call;
    return CYCLES_A_SECOND;
}

static int64_t call_errno(const struct call *call)
{
    return call->machine->hart.exchange.last_error;
}

/* The command line is empty: C libraries make up argv[0] themselves, or do without. */
static int64_t call_get_cmdline(const struct call *call)
{
    const uint32_t length = 0;
    if (!call->words[1])
        return answer(call, -GUEST_INVALID);
    return guest_write(call->machine, call->words[0], (struct span){(const uint8_t *)"", 1}) &&
                   guest_write_words(call->machine, call->parameter + 4, &length, 1)
               ? 0
               : BAD_CALL;
}

/* The parameter points to the address of the block to fill. A library that hands over the block
 * itself has cleared it. The stack shares the heap's memory, unless a loader has set one up. */
static int64_t call_heapinfo(const struct call *call)
{
    const struct board *board = call->machine->board;
    uint32_t start = board->heap.size ? board->heap.start : 0, end = start + board->heap.size;
    const uint32_t bounds[] = {start, end, board->stack ? board->stack : end,
                               board->stack ? 0 : start};
    return guest_write_words(call->machine, call->words[0] ? call->words[0] : call->parameter,
                             bounds, COUNT_OF(bounds))
               ? 0
               : BAD_CALL;
}

static int64_t stop(const struct call *call, uint32_t reason, uint32_t status)
{
    output_exit(call->machine, reason == APPLICATION_EXIT ? status : 1, "by semihosting");
    return 0;
}

static int64_t call_exit(const struct call *call)
{
    return stop(call, call->parameter, 0);
}

static int64_t call_exit_extended(const struct call *call)
{
    return stop(call, call->words[0], call->words[1]);
}

static int64_t refuse(const struct call *call)
{
    return answer(call, -GUEST_FORBIDDEN);
}

static const struct handler {
    uint32_t number;
    bool has_parameter;
    unsigned words;
    int64_t (*perform)(const struct call *call);
    bool is_basic; /* an error path may print and stop, although the golden run did neither */
} handlers[] = {
    {0x01, true, 3, call_open},
    {0x02, true, 1, call_close},
    {0x03, true, 0, call_writec, true},
    {0x04, true, 0, call_write0, true},
    {0x05, true, 3, call_write, true},
    {0x06, true, 3, call_read},
    {0x07, false, 0, call_readc},
    {0x08, true, 1, call_iserror},
    {0x09, true, 1, call_istty},
    {0x0a, true, 2, call_seek},
    {0x0c, true, 1, call_flen},
    {0x0d, false, 0, refuse}, /* tmpnam */
    {0x0e, false, 0, refuse}, /* remove */
    {0x0f, false, 0, refuse}, /* rename */
    {0x10, false, 0, call_clock},
    {0x11, false, 0, call_time},
    {0x12, false, 0, refuse}, /* system */
    {0x13, false, 0, call_errno},
    {0x15, true, 2, call_get_cmdline},
    {0x16, true, 1, call_heapinfo},
    {0x18, true, 0, call_exit, true},
    {0x20, true, 2, call_exit_extended, true},
    {0x30, true, 0, call_elapsed},
    {0x31, false, 0, call_tickfreq},
};
_Static_assert(COUNT_OF(handlers) <= 64, "a conduct has a bit for each");

/* The hints are looked up in the file, so they are no data of the run and no fault changes them. */
static bool is_between_hints(const struct machine *machine)
{
    enum { BEFORE = 0x01f01013, EBREAK = 0x00100073, AFTER = 0x40705013 };
    const uint8_t *bytes = program_bytes_at(&machine->board->program, machine->hart.pc - 4, 12);
    return bytes && load_le(bytes, 4) == BEFORE && load_le(bytes + 4, 4) == EBREAK &&
           load_le(bytes + 8, 4) == AFTER;
}

static int64_t perform(struct machine *machine, uint32_t number)
{
    size_t row = 0;
    while (row < COUNT_OF(handlers) && handlers[row].number != number)
        row++;
    if (row == COUNT_OF(handlers) ||
        !(handlers[row].is_basic || guest_may_call(machine, CONVENTION_SEMIHOSTING, row)))
        return BAD_CALL;
    struct call call = {.machine = machine};
    if (handlers[row].has_parameter)
        call.parameter = machine_get_register(machine, REG_A1);
    return guest_read_words(machine, call.parameter, call.words, handlers[row].words)
               ? handlers[row].perform(&call)
               : BAD_CALL;
}

bool semihost_call(struct machine *machine)
{
    if (!is_between_hints(machine))
        return false;
    uint32_t number = machine_get_register(machine, REG_A0);
    guest_return(machine, number, perform(machine, number));
    return true;
}
