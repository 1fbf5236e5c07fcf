#include "worker/models/cpu/replay/files.h"

#include <libelf.h>

#include "worker/models/cpu/replay/description.h"
#include "worker/models/cpu/replay/packets.h"

static const char program_path[] = "/program.elf";

/* The protocol's error numbers, and its `struct stat`, which is big-endian. */
#define NO_SUCH_FILE "F-1,2"
#define BAD_DESCRIPTOR "F-1,9"
enum {
    DESCRIPTOR = 3,
    STAT_SIZE = 64,
    STAT_MODE = 8,
    STAT_FILE_SIZE = 28,
    READABLE_FILE = 0100444
};

static struct span part_of(struct span whole, uint64_t offset, uint64_t size)
{
    offset = offset < whole.size ? offset : whole.size;
    size = size < PACKET_DATA_LIMIT ? size : PACKET_DATA_LIMIT;
    return (struct span){whole.bytes + offset,
                         size < whole.size - offset ? size : whole.size - offset};
}

static void transfer(struct span whole, const char *range, struct buffer *reply)
{
    uint64_t offset = 0, size = 0;
    if (!packet_take_pair(&range, &offset, &size)) {
        buffer_print(reply, "E00");
        return;
    }
    struct span part = part_of(whole, offset, size);
    buffer_print(reply, part.bytes + part.size == whole.bytes + whole.size ? "l" : "m");
    packet_put_binary(reply, part);
}

void files_transfer(const struct machine *machine, const char *request, struct buffer *reply)
{
    if (packet_skip(&request, "features:read:target.xml:")) {
        struct buffer xml = {0};
        description_write(machine, &xml);
        transfer(buffer_span(&xml), request, reply);
        buffer_finish(&xml);
    } else if (packet_skip(&request, "exec-file:read:") && strchr(request, ':')) {
        transfer(span_of_text(program_path), strchr(request, ':') + 1, reply);
    }
}

static bool opens_program(const char *request)
{
    uint8_t path[sizeof program_path - 1];
    return packet_take_hex(&request, path, sizeof path) &&
           memcmp(path, program_path, sizeof path) == 0 && packet_skip(&request, ",0,");
}

static void put_data(struct buffer *reply, struct span data)
{
    buffer_print(reply, "F%zx;", data.size);
    packet_put_binary(reply, data);
}

static void put_status(struct buffer *reply, size_t file_size)
{
    uint8_t status[STAT_SIZE] = {0};
    uint32_t mode = htobe32(READABLE_FILE);
    uint64_t size = htobe64(file_size);
    memcpy(status + STAT_MODE, &mode, sizeof mode);
    memcpy(status + STAT_FILE_SIZE, &size, sizeof size);
    put_data(reply, (struct span){status, sizeof status});
}

static bool take_descriptor(const char **cursor)
{
    uint64_t descriptor = 0;
    return packet_take_number(cursor, &descriptor) && descriptor == DESCRIPTOR;
}

void files_operate(const struct machine *machine, const char *request, struct buffer *reply)
{
    struct span program = {0};
    program.bytes = (const uint8_t *)elf_rawfile(machine->board->program.elf, &program.size);
    uint64_t size = 0, offset = 0;
    if (packet_skip(&request, "open:")) {
        if (opens_program(request))
            buffer_print(reply, "F%x", DESCRIPTOR);
        else
            buffer_print(reply, NO_SUCH_FILE);
    } else if (packet_skip(&request, "pread:")) {
        if (take_descriptor(&request) && packet_skip(&request, ",") &&
            packet_take_pair(&request, &size, &offset))
            put_data(reply, part_of(program, offset, size));
        else
            buffer_print(reply, BAD_DESCRIPTOR);
    } else if (packet_skip(&request, "fstat:")) {
        if (take_descriptor(&request))
            put_status(reply, program.size);
        else
            buffer_print(reply, BAD_DESCRIPTOR);
    } else if (packet_skip(&request, "close:")) {
        buffer_print(reply, take_descriptor(&request) ? "F0" : BAD_DESCRIPTOR);
    }
}
