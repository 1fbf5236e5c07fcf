#include "worker/models/cpu/board/inference.h"

#include "worker/models/cpu/board/sketch.h"
#include "worker/models/cpu/board/startup.h"
#include "worker/models/riscv/instruction.h"

enum {
    PAGE = 4096,
    RAM = ACCESS_READ | ACCESS_WRITE,
    WIDEST_GAP = 128 << 20, /* within one bank of memory; QEMU's virt board has that much */
    BANK_ALIGNMENT = 256 << 20,
    STACK_SIZE = 1 << 20,
    HEAP_SIZE = 64 << 20,
    LOADER_STACK = 0x7ff00000, /* its top */
};

/* Symbols with which linker scripts bound a stack or a heap. Most name only the upper end. */
static const struct {
    const char *start, *end;
} bounds[] = {
    {"__heap_start", "__heap_end"},
    {"_heap_start", "_heap_end"},
    {"__HeapBase", "__HeapLimit"},
    {"_sheap", "_eheap"},
    {"__StackLimit", "__StackTop"},
    {"__stack_bottom", "__stack_top"},
    {"_stack_bottom", "_stack_top"},
    {"__stack_start", "__stack_end"},
    {"_stack_start", "_stack_end"},
    {"_sstack", "_estack"},
    {NULL, "__stack"},
    {NULL, "_stack"},
    {NULL, "stack_top"},
    {NULL, "_stack_start"},
    {NULL, "_sp"},
};

static uint64_t round_up(uint64_t value, uint64_t unit)
{
    return (value + unit - 1) / unit * unit;
}

/* 0 if there is none. A variable of such a name bounds nothing. */
static uint32_t label_address(const struct program *program, const char *name)
{
    const struct symbol *symbol = name ? program_symbol(program, name) : NULL;
    return symbol && symbol->kind == SYMBOL_LABEL ? symbol->address : 0;
}

/* A stripped file still has the section in which riscv-tests keep both words. */
static void find_tohost(struct board *board)
{
    const struct program *program = &board->program;
    const struct symbol *symbol = program_symbol(program, "tohost");
    struct range *tohost = &board->devices[DEVICE_TOHOST];
    if (symbol && !tohost->size)
        *tohost = (struct range){symbol->address, symbol->size == 4 ? 4 : TOHOST_SIZE};
    for (size_t i = 0; i < program->sections.count && !tohost->size; i++) {
        const struct section *section = &program->sections.items[i];
        if (strcmp(section->name, ".tohost") != 0)
            continue;
        *tohost = (struct range){section->address, TOHOST_SIZE};
        if (!board->fromhost && section->size >= 2 * TOHOST_SIZE)
            board->fromhost = section->address + section->size - TOHOST_SIZE;
    }
}

static void claim_segments(struct sketch *sketch, const struct board *board)
{
    /* Spike has plain RAM, and riscv-tests write to their code and run their data. */
    bool is_for_spike = board->devices[DEVICE_TOHOST].size;
    for (size_t i = 0; i < board->program.segments.count; i++) {
        const struct segment *segment = &board->program.segments.items[i];
        unsigned access = is_for_spike ? RAM | ACCESS_EXECUTE : segment->access;
        uint64_t end = (uint64_t)segment->address + segment->size,
                 load_end = segment->load_address + segment->bytes.size;
        sketch_claim(sketch, CLAIM_FIRM, segment->address, end, access);
        /* String functions read whole words. */
        sketch_claim(sketch, CLAIM_SPARE, end, round_up(end, is_for_spike ? PAGE : 4), access);
        if (segment->bytes.size)
            sketch_claim(sketch, CLAIM_SPARE, segment->load_address, round_up(load_end, 4),
                         ACCESS_READ);
    }
}

/* Where the RAM that ends at `top` starts: after the program's data if that is near, since the
 * heap lies between the two. */
static uint64_t ram_below(const struct program *program, uint64_t top)
{
    uint64_t data = 0, code = 0;
    for (size_t i = 0; i < program->segments.count; i++) {
        const struct segment *segment = &program->segments.items[i];
        uint64_t end = (uint64_t)segment->address + segment->size,
                 *nearest = segment->access & ACCESS_WRITE ? &data : &code;
        if (segment->address < top && end + WIDEST_GAP >= top && end > *nearest)
            *nearest = end;
    }
    if (data)
        return data;
    uint64_t bank = (top - 1) / BANK_ALIGNMENT * BANK_ALIGNMENT,
             start = top - bank > STACK_SIZE ? top - STACK_SIZE : bank;
    return code > start ? code : start;
}

/* Start-up clears the padding between data and an aligned .bss too. */
static void claim_padding(struct sketch *sketch, const struct program *program)
{
    for (size_t i = 0; i < program->segments.count; i++) {
        const struct segment *segment = &program->segments.items[i];
        for (size_t j = 0; segment->access & ACCESS_WRITE && j < program->segments.count; j++) {
            const struct segment *below = &program->segments.items[j];
            uint64_t end = (uint64_t)below->address + below->size;
            if (below->access & ACCESS_WRITE && end < segment->address &&
                segment->address - end < PAGE)
                sketch_claim(sketch, CLAIM_SPARE, end, segment->address, RAM);
        }
    }
}

static void claim_bounds(struct sketch *sketch, const struct program *program)
{
    for (size_t i = 0; i < COUNT_OF(bounds); i++) {
        uint32_t start = label_address(program, bounds[i].start),
                 end = label_address(program, bounds[i].end);
        if (end)
            sketch_claim(sketch, CLAIM_SPARE,
                         start && end - start <= WIDEST_GAP ? start : ram_below(program, end), end,
                         RAM);
    }
}

static bool has_room(const struct board *board, uint32_t start, uint32_t size)
{
    for (enum device device = 0; device < DEVICE_COUNT; device++)
        if (range_overlaps(board->devices[device], (struct range){start, size}))
            return false;
    return !board_has_memory_in(board, (struct range){start, size});
}

/* As a loader would: a stack, and whole pages of data. */
static void claim_for_loader(struct sketch *sketch, struct board *board)
{
    for (uint32_t top = LOADER_STACK; !board->stack && top > STACK_SIZE; top -= STACK_SIZE)
        if (has_room(board, top - STACK_SIZE, STACK_SIZE))
            board->stack = top;
    sketch_claim(sketch, CLAIM_SPARE, board->stack > STACK_SIZE ? board->stack - STACK_SIZE : 0,
                 board->stack, RAM);
    sketch_claim(sketch, CLAIM_SPARE, board->heap.start, round_up(board->heap.start, PAGE), RAM);
}

/* Whether the code has `li` with the number of brk. A wrapper may take it in any register. */
static bool may_call_brk(const struct board *board)
{
    const uint32_t load_number = 214 << 20 | 0x13, destination = 31 << 7;
    for (size_t i = 0; i < board->program.segments.count; i++) {
        const struct segment *segment = &board->program.segments.items[i];
        for (size_t at = 0; segment->access & ACCESS_EXECUTE && at + 4 <= segment->bytes.size;
             at += 2) {
            uint32_t bits = (uint32_t)load_le(segment->bytes.bytes + at, 4);
            if ((bits & ~destination) == load_number &&
                (board->stack || bit_field(bits, 11, 7) == board_call_register(board)))
                return true;
        }
    }
    return false;
}

/* Whether the heap grows from the end of the data, with nothing to say how far. */
static bool has_open_heap(const struct board *board)
{
    const struct program *program = &board->program;
    if (!board->stack && memory_map_allows(&board->map, board->heap.start + 4, 1, RAM))
        return false;
    for (size_t i = 0; i < COUNT_OF(bounds); i++)
        if (strcasestr(bounds[i].end, "heap") && label_address(program, bounds[i].end))
            return false;
    return program_symbol(program, "_sbrk") || program_symbol(program, "sbrk") ||
           may_call_brk(board);
}

static void add_usual_devices(struct board *board)
{
    for (enum device device = 0; device < DEVICE_COUNT; device++) {
        struct range usual = device_kinds[device].usual;
        if (!board->devices[device].size && usual.start && has_room(board, usual.start, usual.size))
            board->devices[device] = usual;
    }
}

static bool draw(struct sketch *sketch, struct board *board, struct error *error)
{
    for (const struct range *device = board->devices; device < board->devices + DEVICE_COUNT;
         device++)
        sketch_claim(sketch, CLAIM_HOLE, device->start, (uint64_t)device->start + device->size, 0);
    return sketch_draw(sketch, &board->map, error);
}

/* Start-up is watched on a board that has all that the file tells of, devices included. */
static struct startup watch_startup(const struct board *board)
{
    struct board trial = *board;
    add_usual_devices(&trial);
    return startup_watch(&trial);
}

static bool infer(struct sketch *sketch, struct board *board, struct error *error)
{
    find_tohost(board);
    board->tohost_is_narrow = board->devices[DEVICE_TOHOST].size == 4;
    claim_segments(sketch, board);
    claim_padding(sketch, &board->program);
    claim_bounds(sketch, &board->program);
    if (!draw(sketch, board, error))
        return false;
    struct startup startup = watch_startup(board);
    if (startup.needs_loader || board->stack)
        claim_for_loader(sketch, board);
    if (startup.stack_top &&
        !memory_map_allows(&board->map, (uint32_t)startup.stack_top - 1, 1, RAM))
        sketch_claim(sketch, CLAIM_SPARE, ram_below(&board->program, startup.stack_top),
                     startup.stack_top, RAM);
    if (!draw(sketch, board, error))
        return false;

    /* Firmware keeps its devices, and a program for a loader has more use for a whole heap. */
    if (!board->stack)
        add_usual_devices(board);
    if (has_open_heap(board))
        sketch_claim(sketch, CLAIM_SPARE, board->heap.start,
                     round_up(board->heap.start, PAGE) + HEAP_SIZE, RAM);
    if (!draw(sketch, board, error))
        return false;
    add_usual_devices(board);
    return true;
}

bool infer_layout(struct board *board, struct error *error)
{
    struct sketch sketch = {0};
    bool ok = infer(&sketch, board, error);
    sketch_finish(&sketch);
    return ok;
}
