#include "worker/models/gpu/outline.h"

#include "common/text.h"
#include "worker/models/cpu/outline.h"
#include "worker/models/gpu/inventory.h"

enum {
    OPCODE_LUI = 0x37,
    OPCODE_ADDI = 0x13,
    NEARBY_BYTES = 256, /* a compiler may put other instructions between the two */
    MOST_KERNELS = 16,
};

/* The number is too large for one instruction or for compressed ones: it takes `lui` and `addi`. */
static bool loads_launch_call(struct span code)
{
    for (size_t at = 0; at + 4 <= code.size; at += 2) {
        uint64_t upper = load_le(code.bytes + at, 4), holder = upper >> 7 & 31;
        if ((upper & 0xfffff07f) != ((LAUNCH_CALL & ~0xfffU) | OPCODE_LUI))
            continue;
        for (size_t next = at + 4; next < at + NEARBY_BYTES && next + 4 <= code.size; next += 2)
            if ((load_le(code.bytes + next, 4) & 0xfffff07f) ==
                ((LAUNCH_CALL & 0xfffU) << 20 | holder << 15 | OPCODE_ADDI))
                return true;
    }
    return false;
}

bool gpu_claims(const char *extension, struct span file)
{
    (void)extension;
    struct program program = {0};
    struct error ignored;
    bool is_program = program_init(&program, file, &ignored), launches = false;
    for (size_t i = 0; is_program && !launches && i < program.segments.count; i++)
        launches = program.segments.items[i].access & ACCESS_EXECUTE &&
                   loads_launch_call(program.segments.items[i].bytes);
    program_finish(&program);
    return launches;
}

void gpu_outline(const void *context, struct outline *outline)
{
    static const char *const design[] = {
        "multiprocessors", "warp_slots",   "lanes",   "vector_registers",
        "shared_memory",   "thread_stack", "latency", NULL};
    const struct gpu *gpu = context;
    for (size_t i = 0; i < gpu->inventory->kernels.count && i < MOST_KERNELS; i++) {
        const struct kernel *kernel = &gpu->inventory->kernels.items[i];
        buffer_print(&outline->facts, "The kernel ");
        text_append_printable(&outline->facts, span_of_text(kernel->name), "");
        buffer_print(&outline->facts, " takes %s cycles.\n", text_count(kernel->cycles).text);
    }
    cpu_outline_board(&gpu->host, outline);
    outline_offer_machine(outline, design, false,
                          "The GPU. Warps, registers and bytes of shared memory are those of each "
                          "multiprocessor.");
    outline_keep_choice(outline, "faults.spaces", gpu_space_names);
    cpu_outline_outcomes(&gpu->host, outline);
}
