#include "worker/models/cpu/replay/stub.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/text.h"
#include "worker/models/cpu/replay/debugger.h"
#include "worker/models/cpu/replay/description.h"
#include "worker/models/cpu/replay/files.h"
#include "worker/models/cpu/replay/packets.h"

/* gdb's own numbers, which are not the host's. */
enum signal {
    SIGNAL_INT = 2,
    SIGNAL_ILL = 4,
    SIGNAL_TRAP = 5,
    SIGNAL_ABRT = 6,
    SIGNAL_BUS = 10,
    SIGNAL_SEGV = 11,
    SIGNAL_SYS = 12,
    SIGNAL_XCPU = 24,
};

struct stub {
    struct wire wire;
    struct debugger debugger;
    struct machine *machine;
    struct buffer reply;
    struct buffer last_stop; /* the answer to `?` */
    bool done;
};

static bool say(struct stub *stub, const char *text)
{
    buffer_print(&stub->reply, "%s", text);
    return true;
}

/* Shows text on gdb's console. */
static void show(struct stub *stub, struct span text)
{
    struct buffer printable = {0}, packet = {0};
    text_append_printable(&printable, text, "\n\t");
    for (struct reader reader = {buffer_span(&printable)}; reader.rest.size;) {
        size_t size = reader.rest.size < PACKET_DATA_LIMIT ? reader.rest.size : PACKET_DATA_LIMIT;
        buffer_clear(&packet);
        buffer_print(&packet, "O");
        packet_put_hex(&packet, reader_take(&reader, size));
        wire_send(&stub->wire, buffer_span(&packet));
    }
    buffer_finish(&packet);
    buffer_finish(&printable);
}

static void show_output(struct stub *stub)
{
    for (unsigned stream = 0; stream < OUTPUT_STREAMS; stream++) {
        show(stub, buffer_span(&stub->debugger.trial.output[stream]));
        buffer_clear(&stub->debugger.trial.output[stream]);
    }
}

static void show_ending(struct stub *stub, enum ending ending)
{
    const char *cause = ending_cause(ending);
    char *text = format_text("upset: %s%s%s, after %" PRIu64 " cycles\n",
                             outcome_name(ending_outcome(ending)), cause ? ", " : "",
                             cause ? cause : "", stub->machine->hart.cycle);
    show(stub, span_of_text(text));
    free(text);
}

static enum signal signal_of(enum ending ending)
{
    switch (ending) {
    case CRASH_ILLEGAL_INSTRUCTION:
        return SIGNAL_ILL;
    case CRASH_MISALIGNED_FETCH:
    case CRASH_MISALIGNED_LOAD:
    case CRASH_MISALIGNED_STORE:
        return SIGNAL_BUS;
    case CRASH_BAD_FETCH:
    case CRASH_BAD_LOAD:
    case CRASH_BAD_STORE:
        return SIGNAL_SEGV;
    case CRASH_ENVIRONMENT_CALL:
    case CRASH_BAD_HOST_CALL:
        return SIGNAL_SYS;
    default:
        return SIGNAL_ABRT;
    }
}

/* A run that ends other than by its exit stops for inspection first, and dies when it is resumed.
 */
static void report_end(struct stub *stub, bool was_running)
{
    const struct hart *hart = &stub->machine->hart;
    enum ending ending = machine_ending(stub->machine);
    if (was_running)
        show_ending(stub, ending);
    stub->done = hart->stop == STOP_EXIT || !was_running;
    if (hart->stop == STOP_EXIT)
        buffer_print(&stub->last_stop, "W%02x", hart->exit_status);
    else
        buffer_print(&stub->last_stop, "%c%02x", was_running ? 'T' : 'X', signal_of(ending));
}

static bool beat(void *context)
{
    struct stub *stub = context;
    return !wire_is_interrupted(&stub->wire);
}

static bool resume(struct stub *stub, const char *address, bool one_step)
{
    static const char *const watch_names[POINT_KINDS] = {
        [WATCH_WRITE] = "watch", [WATCH_READ] = "rwatch", [WATCH_ACCESS] = "awatch"};
    uint64_t pc = stub->machine->hart.pc;
    if (*address && (!packet_take_number(&address, &pc) || *address || pc > UINT32_MAX))
        return false;
    stub->machine->hart.pc = (uint32_t)pc;
    bool was_running = stub->machine->hart.stop == RUNNING;
    enum pause pause = debugger_resume(&stub->debugger, one_step, &(struct pulse){beat, stub});
    const struct point *hit = &stub->debugger.hit;
    show_output(stub);
    buffer_clear(&stub->last_stop);
    switch (pause) {
    case PAUSE_STEPPED:
    case PAUSE_INTERRUPTED:
        buffer_print(&stub->last_stop, "T%02x", pause == PAUSE_STEPPED ? SIGNAL_TRAP : SIGNAL_INT);
        break;
    case PAUSE_WATCHED:
        buffer_print(&stub->last_stop, "T%02x%s:%" PRIx32 ";", SIGNAL_TRAP, watch_names[hit->kind],
                     hit->address);
        break;
    case PAUSE_HANG:
        show_ending(stub, ENDING_HANG);
        buffer_print(&stub->last_stop, "T%02x", SIGNAL_XCPU);
        break;
    case PAUSE_STOPPED:
        report_end(stub, was_running);
        break;
    }
    return say(stub, buffer_text(&stub->last_stop));
}

/* The guest has no signals, so the one that gdb passes on is dropped. */
static bool resume_with_signal(struct stub *stub, const char *request, bool one_step)
{
    uint64_t signal = 0;
    return packet_take_number(&request, &signal) && (!*request || packet_skip(&request, ";")) &&
           resume(stub, request, one_step);
}

static bool put_register(struct stub *stub, uint64_t number)
{
    uint64_t value = 0;
    uint8_t bytes[sizeof value];
    unsigned size = description_read_register(stub->machine, number, &value);
    store_le(bytes, size, value);
    packet_put_hex(&stub->reply, (struct span){bytes, size});
    return size;
}

static bool take_register(struct stub *stub, uint64_t number, const char **cursor)
{
    uint64_t value = 0;
    uint8_t bytes[sizeof value];
    unsigned size = description_read_register(stub->machine, number, &value);
    return size && packet_take_hex(cursor, bytes, size) &&
           description_write_register(stub->machine, number, load_le(bytes, size));
}

/* `g` and `G` cover the x registers and pc. gdb asks for the others one by one. */
static bool read_registers(struct stub *stub)
{
    for (unsigned number = 0; number <= GDB_PC; number++)
        put_register(stub, number);
    return true;
}

static bool write_registers(struct stub *stub, const char *request)
{
    uint64_t value = 0;
    for (unsigned number = 0; number <= GDB_PC; number++)
        if (description_read_register(stub->machine, number, &value) &&
            !take_register(stub, number, &request))
            return false;
    return say(stub, "OK");
}

static bool take_range(const char **cursor, uint32_t *address, uint32_t *size)
{
    uint64_t start = 0, length = 0;
    if (!packet_take_pair(cursor, &start, &length) || start > UINT32_MAX || length > UINT32_MAX ||
        start + length > (uint64_t)UINT32_MAX + 1)
        return false;
    *address = (uint32_t)start;
    *size = (uint32_t)length;
    return true;
}

/* Devices are left out, since reading one can change it. */
static bool read_memory(struct stub *stub, const char *request)
{
    uint32_t address = 0, size = 0;
    uint64_t byte = 0;
    if (!take_range(&request, &address, &size))
        return false;
    for (uint32_t i = 0; i < size && i < PACKET_DATA_LIMIT &&
                         memory_read(&stub->machine->memory, address + i, 1, ACCESS_ANY, &byte);
         i++)
        buffer_print(&stub->reply, "%02" PRIx64, byte);
    return stub->reply.size;
}

static bool write_memory(struct stub *stub, const char *request)
{
    uint32_t address = 0, size = 0;
    uint8_t bytes[PACKET_LIMIT / 2];
    if (!take_range(&request, &address, &size) || size > sizeof bytes ||
        !packet_skip(&request, ":") || !packet_take_hex(&request, bytes, size) ||
        !memory_map_allows(&stub->machine->board->map, address, size, ACCESS_ANY))
        return false;
    for (uint32_t i = 0; i < size; i++)
        memory_write(&stub->machine->memory, address + i, 1, ACCESS_ANY, bytes[i]);
    return say(stub, "OK");
}

static bool change_point(struct stub *stub, const char *request, bool insert)
{
    uint64_t kind = 0;
    struct point point = {0};
    if (!packet_take_number(&request, &kind) || kind >= POINT_KINDS ||
        !packet_skip(&request, ",") || !take_range(&request, &point.address, &point.size))
        return false;
    point.kind = (enum point_kind)kind;
    if (!insert)
        debugger_remove(&stub->debugger, point);
    return (!insert || debugger_insert(&stub->debugger, point)) && say(stub, "OK");
}

static void monitor(struct stub *stub, const char *request)
{
    struct buffer known = {0};
    packet_put_hex(&known, span_of_text("cycle"));
    char *text = strcmp(request, buffer_text(&known)) == 0
                     ? format_text("%" PRIu64 "\n", stub->machine->hart.cycle)
                     : copy_text("monitor cycle: the number of the cycle that runs next\n");
    show(stub, span_of_text(text));
    say(stub, "OK");
    free(text);
    buffer_finish(&known);
}

/* An empty reply says that the request is not supported. */
static void answer_by_name(struct stub *stub, const char *request)
{
    if (packet_skip(&request, "qSupported")) {
        buffer_print(&stub->reply,
                     "PacketSize=%x;QStartNoAckMode+;qXfer:features:read+;qXfer:exec-file:read+",
                     PACKET_LIMIT);
    } else if (packet_skip(&request, "QStartNoAckMode")) {
        stub->wire.without_acks = true;
        say(stub, "OK");
    } else if (packet_skip(&request, "qXfer:")) {
        files_transfer(stub->machine, request, &stub->reply);
    } else if (packet_skip(&request, "vFile:")) {
        files_operate(stub->machine, request, &stub->reply);
    } else if (packet_skip(&request, "qRcmd,")) {
        monitor(stub, request);
    }
}

/* False if the request is malformed or cannot be met. */
static bool answer(struct stub *stub, const char *packet)
{
    const char *request = *packet ? packet + 1 : packet;
    uint64_t number = 0;
    switch (*packet) {
    case '?':
        return say(stub, buffer_text(&stub->last_stop));
    case 'g':
        return read_registers(stub);
    case 'G':
        return write_registers(stub, request);
    case 'p':
        return packet_take_number(&request, &number) && put_register(stub, number);
    case 'P':
        return packet_take_number(&request, &number) && packet_skip(&request, "=") &&
               take_register(stub, number, &request) && say(stub, "OK");
    case 'm':
        return read_memory(stub, request);
    case 'M':
        return write_memory(stub, request);
    case 'c':
    case 's':
        return resume(stub, request, *packet == 's');
    case 'C':
    case 'S':
        return resume_with_signal(stub, request, *packet == 'S');
    case 'Z':
    case 'z':
        return change_point(stub, request, *packet == 'Z');
    case 'H':
    case 'T':
        return say(stub, "OK");
    case 'D':
    case 'k':
        stub->done = true;
        return say(stub, "OK");
    default:
        answer_by_name(stub, packet);
        return true;
    }
}

void stub_serve(void *target, const struct coordinate *coordinate, int connection)
{
    struct stub *stub = allocate(1, sizeof *stub);
    struct trial *trial = &stub->debugger.trial;
    stub->wire.socket = connection;
    stub->machine = &trial->runner.machine;
    trial_init(trial, target, coordinate);
    trial_strike(trial);
    buffer_print(&stub->last_stop, "T%02x", SIGNAL_TRAP);
    struct buffer packet = {0};
    while (!stub->done && wire_receive(&stub->wire, &packet)) {
        buffer_clear(&stub->reply);
        bool ok = answer(stub, buffer_text(&packet));
        wire_send(&stub->wire, ok ? buffer_span(&stub->reply) : span_of_text("E01"));
    }
    buffer_finish(&packet);
    buffer_finish(&stub->reply);
    buffer_finish(&stub->last_stop);
    wire_finish(&stub->wire);
    free(stub->debugger.points.items);
    trial_finish(trial);
    free(stub);
}
