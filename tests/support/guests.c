#include "tests/support/guests.h"

#include "campaigns/stripes/builder.h"
#include "tests/support/assembler.h"
#include "tests/support/scene.h"
#include "worker/models/npu/npy.h"

void write_program(const char *path, const char *source)
{
    struct buffer file = {0};
    assemble_elf(source, &file);
    write_bytes(path, buffer_span(&file));
    buffer_finish(&file);
}

void write_checksum_program(const char *path, unsigned rounds)
{
    char *source =
        format_text("li a1, sum; li t0, %u\n"
                    "again: lw t1, 0(a1); slli t2, t1, 3; xor t1, t1, t2\n"
                    "add t1, t1, t0; sw t1, 0(a1); addi t0, t0, -1; bne t0, zero, again\n"
                    "li a0, 1; li a2, 4; li a7, 64; ecall\n"
                    "li a0, 0; li a7, 93; ecall\n"
                    ".data\nsum: .word 1",
                    rounds);
    write_program(path, source);
    free(source);
}

void write_printing_program(const char *path, unsigned descriptor, const char *text,
                            const char *ending)
{
    struct buffer source = {0};
    buffer_print(&source, "li a0, %u; li a1, text; li a2, %zu; li a7, 64; ecall\n%s\n.data\ntext:",
                 descriptor, strlen(text), ending);
    for (; *text; text++)
        buffer_print(&source, " .byte %u\n", (uint8_t)*text);
    write_program(path, buffer_text(&source));
    buffer_finish(&source);
}

void write_tiny_network(void)
{
    static const int8_t weights[] = {90, -20, -30, 70}, input[] = {50, 40};
    const struct shape pair = {2, {1, 2}};
    struct builder builder = {0};
    struct buffer network = {0}, inputs = {0};
    int32_t first = builder_variable(&builder, TENSOR_INT8, pair, 0.1F, 0);
    int32_t filter = builder_constant(&builder, TENSOR_INT8, (struct shape){2, {2, 2}}, weights,
                                      &(float){0.01F}, 1);
    int32_t last =
        builder_operator(&builder, (struct blueprint){BUILTIN_FULLY_CONNECTED, {first, filter}},
                         builder_variable(&builder, TENSOR_INT8, pair, 0.1F, 0));
    builder_finish(&builder, first, last, &network);
    npy_write(&(struct npy){NPY_INT8, pair, {(const uint8_t *)input, sizeof input}}, &inputs);
    write_bytes("n.tflite", buffer_span(&network));
    write_bytes("i.npy", buffer_span(&inputs));
    buffer_finish(&network);
    buffer_finish(&inputs);
}
