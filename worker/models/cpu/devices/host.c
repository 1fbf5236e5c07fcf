#include "worker/models/cpu/devices/host.h"

#include "worker/models/cpu/devices/files.h"
#include "worker/models/cpu/devices/guest.h"
#include "worker/models/cpu/machine/output.h"

enum { MOST_ARGUMENTS = 3, MOST_VECTORS = 1024, PROCESS_ID = 1 };

struct call {
    struct machine *machine;
    uint32_t arguments[MOST_ARGUMENTS];
    const char *way; /* in which the run ends, if it does */
};

static int64_t call_write(const struct call *call)
{
    return files_write(call->machine, call->arguments[0], call->arguments[1], call->arguments[2]);
}

static int64_t call_writev(const struct call *call)
{
    if (call->arguments[2] > MOST_VECTORS)
        return -GUEST_INVALID;
    int64_t total = 0;
    for (uint32_t i = 0; i < call->arguments[2]; i++) {
        uint32_t vector[2];
        if (!guest_read_words(call->machine, call->arguments[1] + 8 * i, vector, 2))
            return BAD_CALL;
        int64_t written = files_write(call->machine, call->arguments[0], vector[0], vector[1]);
        if (written < 0)
            return written;
        total += written;
    }
    return total;
}

static int64_t call_read(const struct call *call)
{
    return files_read(call->machine, call->arguments[0], call->arguments[1], call->arguments[2]);
}

static int64_t open_path(struct machine *machine, uint32_t address, uint32_t flags)
{
    enum { ACCESS_MODE = 3 };
    uint32_t length = 0;
    struct buffer path = {0};
    int64_t result =
        guest_measure(machine, address, &length) && guest_read_text(machine, address, length, &path)
            ? files_open_named(machine, buffer_text(&path), flags & ACCESS_MODE)
            : BAD_CALL;
    buffer_finish(&path);
    return result;
}

static int64_t call_open(const struct call *call)
{
    return open_path(call->machine, call->arguments[0], call->arguments[1]);
}

static int64_t call_openat(const struct call *call)
{
    return open_path(call->machine, call->arguments[1], call->arguments[2]);
}

static int64_t call_close(const struct call *call)
{
    return files_close(call->machine, call->arguments[0]);
}

static int64_t call_lseek(const struct call *call)
{
    return files_seek(call->machine, call->arguments[0], (int32_t)call->arguments[1],
                      call->arguments[2]);
}

static int64_t give_words(const struct call *call, uint32_t address, const uint32_t *words,
                          unsigned count)
{
    return guest_write_words(call->machine, address, words, count) ? 0 : BAD_CALL;
}

/* The kernel's `struct stat` with 64-bit fields, as newlib declares it. */
static int64_t call_fstat(const struct call *call)
{
    enum { MODE = 4, LINKS = 5, SIZE = 12, BLOCK_SIZE = 14, WORDS = 32 };
    enum { TERMINAL = 0020620, PLAIN_FILE = 0100444 };
    int64_t length = files_length(call->machine, call->arguments[0]);
    if (length < 0)
        return length;
    const uint32_t status[WORDS] = {
        [MODE] =
            file_is_console(files_kind(call->machine, call->arguments[0])) ? TERMINAL : PLAIN_FILE,
        [LINKS] = 1,
        [SIZE] = (uint32_t)length,
        [BLOCK_SIZE] = 1024,
    };
    return give_words(call, call->arguments[1], status, WORDS);
}

static int64_t call_brk(const struct call *call)
{
    struct range heap = call->machine->board->heap;
    uint32_t *used = &call->machine->hart.exchange.heap_used;
    if (call->arguments[0] - heap.start <= heap.size)
        *used = call->arguments[0] - heap.start;
    return heap.start + *used;
}

/* Seconds, and their fraction in units of which a second has so many, in 64 bits each. */
static int64_t give_time(const struct call *call, uint32_t address, uint64_t units)
{
    uint64_t cycle = call->machine->hart.cycle;
    const uint32_t time[] = {(uint32_t)(cycle / CYCLES_A_SECOND), 0,
                             (uint32_t)(cycle % CYCLES_A_SECOND * units / CYCLES_A_SECOND), 0};
    return address ? give_words(call, address, time, COUNT_OF(time)) : 0;
}

static int64_t call_gettimeofday(const struct call *call)
{
    return give_time(call, call->arguments[0], 1000000);
}

static int64_t call_clock_gettime(const struct call *call)
{
    return give_time(call, call->arguments[1], 1000000000);
}

static int64_t call_times(const struct call *call)
{
    const uint32_t ticks[4] = {(uint32_t)(call->machine->hart.cycle / (CYCLES_A_SECOND / 1000000))};
    bool ok = !call->arguments[0] || give_words(call, call->arguments[0], ticks, 4) == 0;
    return ok ? ticks[0] : BAD_CALL;
}

static int64_t call_exit(const struct call *call)
{
    output_exit(call->machine, call->arguments[0], call->way);
    return 0;
}

static int64_t call_getpid(const struct call *call)
{
    (void)call;
    return PROCESS_ID;
}

static int64_t call_ioctl(const struct call *call)
{
    (void)call;
    return -GUEST_NO_TERMINAL;
}

static int64_t refuse(const struct call *call)
{
    (void)call;
    return -GUEST_FORBIDDEN;
}

static const struct handler {
    uint32_t number;
    unsigned arguments; /* that it reads */
    int64_t (*perform)(const struct call *call);
    bool is_basic; /* an experiment may make it, whatever the golden run did */
} handlers[] = {
    {64, 3, call_write, true},
    {93, 1, call_exit, true},
    {94, 1, call_exit, true}, /* exit_group */
    {63, 3, call_read},
    {66, 3, call_writev},
    {56, 3, call_openat},
    {1024, 2, call_open},
    {57, 1, call_close},
    {62, 3, call_lseek},
    {80, 2, call_fstat},
    {214, 1, call_brk},
    {169, 1, call_gettimeofday},
    {403, 2, call_clock_gettime},
    {153, 1, call_times},
    {172, 0, call_getpid},
    {96, 0, call_getpid}, /* set_tid_address */
    {29, 0, call_ioctl},
    {17, 0, refuse},   /* getcwd */
    {34, 0, refuse},   /* mkdirat */
    {35, 0, refuse},   /* unlinkat */
    {37, 0, refuse},   /* linkat */
    {48, 0, refuse},   /* faccessat */
    {49, 0, refuse},   /* chdir */
    {79, 0, refuse},   /* fstatat */
    {221, 0, refuse},  /* execve */
    {1025, 0, refuse}, /* link */
    {1026, 0, refuse}, /* unlink */
    {1030, 0, refuse}, /* mkdir */
    {1033, 0, refuse}, /* access */
    {1038, 0, refuse}, /* stat */
    {1039, 0, refuse}, /* lstat */
};
_Static_assert(COUNT_OF(handlers) <= 64, "a conduct has a bit for each");

/* NULL if the run may not make this call. */
static const struct handler *admit(struct machine *machine, uint32_t number)
{
    for (size_t row = 0; row < COUNT_OF(handlers); row++)
        if (handlers[row].number == number &&
            (handlers[row].is_basic || guest_may_call(machine, CONVENTION_LINUX, row)))
            return &handlers[row];
    return NULL;
}

void host_call(struct machine *machine)
{
    uint32_t number = machine_get_register(machine, board_call_register(machine->board));
    const struct handler *handler = admit(machine, number);
    struct call call = {.machine = machine, .way = "by an exit call"};
    for (unsigned i = 0; handler && i < handler->arguments; i++)
        call.arguments[i] = machine_get_register(machine, REG_A0 + i);
    guest_return(machine, number, handler ? handler->perform(&call) : BAD_CALL);
}

void host_call_in_memory(struct machine *machine, uint32_t address)
{
    uint32_t number = 0;
    const struct handler *handler =
        guest_read_words(machine, address, &number, 1) ? admit(machine, number) : NULL;
    struct call call = {.machine = machine, .way = "by tohost"};
    bool ok = handler != NULL;
    for (unsigned i = 0; ok && i < handler->arguments; i++)
        ok = guest_read_words(machine, address + 8 * (i + 1), &call.arguments[i], 1);
    int64_t result = ok ? handler->perform(&call) : BAD_CALL;
    const uint32_t answer[] = {(uint32_t)result, result < 0 ? UINT32_MAX : 0};
    if (result == BAD_CALL ||
        (machine->hart.stop == RUNNING && !guest_write_words(machine, address, answer, 2)))
        machine_crash(machine, CRASH_BAD_HOST_CALL, number);
}
