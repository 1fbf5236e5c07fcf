#include "worker/models/cpu/devices/files.h"

#include "worker/models/cpu/devices/guest.h"
#include "worker/models/cpu/machine/output.h"

enum { CONSOLE = 0, FIRST_FREE = 3 };

void files_reset(struct exchange *exchange)
{
    exchange->files[0] = FILE_STDIN;
    exchange->files[1] = FILE_STDOUT;
    exchange->files[2] = FILE_STDERR;
}

enum file files_kind(const struct machine *machine, uint32_t descriptor)
{
    return descriptor < MOST_DESCRIPTORS ? machine->hart.exchange.files[descriptor] : FILE_CLOSED;
}

static struct span content_of(const struct machine *machine, enum file file)
{
    /* The two features are an exit with a status, and a standard error of its own. */
    return file == FILE_FEATURES ? span_of_text("SHFB\3") : machine->board->input;
}

int64_t files_open(struct machine *machine, enum file file)
{
    struct exchange *exchange = &machine->hart.exchange;
    for (unsigned descriptor = FIRST_FREE; descriptor < MOST_DESCRIPTORS; descriptor++)
        if (exchange->files[descriptor] == FILE_CLOSED) {
            exchange->files[descriptor] = (uint8_t)file;
            exchange->positions[descriptor] = 0;
            return descriptor;
        }
    return -GUEST_TOO_MANY_FILES;
}

int64_t files_open_named(struct machine *machine, const char *path, bool to_write)
{
    const char *name = machine->board->input_name;
    if (to_write)
        return -GUEST_FORBIDDEN;
    return name && strcmp(basename(path), name) == 0 ? files_open(machine, FILE_INPUT)
                                                     : -GUEST_NO_FILE;
}

int64_t files_close(struct machine *machine, uint32_t descriptor)
{
    if (files_kind(machine, descriptor) == FILE_CLOSED)
        return -GUEST_BAD_DESCRIPTOR;
    machine->hart.exchange.files[descriptor] = FILE_CLOSED;
    return 0;
}

int64_t files_read(struct machine *machine, uint32_t descriptor, uint32_t address, uint32_t size)
{
    enum file file = files_kind(machine, descriptor);
    if (file == FILE_CLOSED || file == FILE_STDOUT || file == FILE_STDERR)
        return -GUEST_BAD_DESCRIPTOR;
    struct span content = content_of(machine, file);
    uint32_t *position =
        &machine->hart.exchange.positions[file == FILE_STDIN ? CONSOLE : descriptor];
    if (*position >= content.size)
        return 0;
    if (size > content.size - *position)
        size = (uint32_t)content.size - *position;
    if (!guest_write(machine, address, (struct span){content.bytes + *position, size}))
        return BAD_CALL;
    *position += size;
    return size;
}

int64_t files_write(struct machine *machine, uint32_t descriptor, uint32_t address, uint32_t size)
{
    enum file file = files_kind(machine, descriptor);
    if (file != FILE_STDOUT && file != FILE_STDERR)
        return -GUEST_BAD_DESCRIPTOR;
    unsigned stream = file == FILE_STDOUT ? STANDARD_OUTPUT : STANDARD_ERROR;
    return output_memory(machine, stream, address, size) ? size : BAD_CALL;
}

int64_t files_length(const struct machine *machine, uint32_t descriptor)
{
    enum file file = files_kind(machine, descriptor);
    if (file == FILE_CLOSED)
        return -GUEST_BAD_DESCRIPTOR;
    return file_is_console(file) ? 0 : (int64_t)content_of(machine, file).size;
}

int64_t files_seek(struct machine *machine, uint32_t descriptor, int64_t offset, uint32_t whence)
{
    int64_t length = files_length(machine, descriptor);
    if (length < 0)
        return length;
    if (file_is_console(files_kind(machine, descriptor)))
        return -GUEST_CANNOT_SEEK;
    uint32_t *position = &machine->hart.exchange.positions[descriptor];
    int64_t base = whence == FROM_START ? 0 : whence == FROM_HERE ? *position : length;
    if (whence > FROM_END || offset < -base || offset > INT32_MAX - base)
        return -GUEST_INVALID;
    *position = (uint32_t)(base + offset);
    return *position;
}

bool files_has_input(const struct machine *machine)
{
    return machine->hart.exchange.positions[CONSOLE] < machine->board->input.size;
}

uint8_t files_take_input(struct machine *machine)
{
    return machine->board->input.bytes[machine->hart.exchange.positions[CONSOLE]++];
}
