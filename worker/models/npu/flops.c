#include "worker/models/npu/flops.h"

const char *const npu_block_names[BLOCK_COUNT] = {"DMA", "TSU", "REG", "WD", "MAC", "AO"};

#define NAMED(member) #member, offsetof(struct flops, member) / sizeof(uint32_t)

const struct flop_register flop_registers[] = {
    {BLOCK_DMA, NAMED(dma.command_address), ADDRESS_BITS, 1},
    {BLOCK_DMA, NAMED(dma.read_address), ADDRESS_BITS, 1},
    {BLOCK_DMA, NAMED(dma.scale_address), ADDRESS_BITS, 1},
    {BLOCK_DMA, NAMED(dma.write_address), ADDRESS_BITS, 1},
    {BLOCK_DMA, NAMED(dma.store_mask), PER_PIXEL, 1},
    {BLOCK_DMA, NAMED(dma.store_data), 8, PER_PIXEL},
    {BLOCK_TSU, NAMED(tsu.phase), 3, 1},
    {BLOCK_TSU, NAMED(tsu.field), 5, 1},
    {BLOCK_TSU, NAMED(tsu.column), 12, 1},
    {BLOCK_TSU, NAMED(tsu.channel), 16, 1},
    {BLOCK_TSU, NAMED(tsu.kernel_row), 10, 1},
    {BLOCK_TSU, NAMED(tsu.kernel_column), 10, 1},
    {BLOCK_TSU, NAMED(tsu.depth), 16, 1},
    {BLOCK_TSU, NAMED(tsu.lane), 5, 1},
    {BLOCK_REG, NAMED(reg.opcode), 3, 1},
    {BLOCK_REG, NAMED(reg.source), ADDRESS_BITS, 1},
    {BLOCK_REG, NAMED(reg.depth_stride), ADDRESS_BITS, 1},
    {BLOCK_REG, NAMED(reg.destination), ADDRESS_BITS, 1},
    {BLOCK_REG, NAMED(reg.weights), ADDRESS_BITS, 1},
    {BLOCK_REG, NAMED(reg.scales), ADDRESS_BITS, 1},
    {BLOCK_REG, NAMED(reg.in_height), 12, 1},
    {BLOCK_REG, NAMED(reg.in_width), 12, 1},
    {BLOCK_REG, NAMED(reg.in_depth), 16, 1},
    {BLOCK_REG, NAMED(reg.out_height), 12, 1},
    {BLOCK_REG, NAMED(reg.out_width), 12, 1},
    {BLOCK_REG, NAMED(reg.out_depth), 16, 1},
    {BLOCK_REG, NAMED(reg.row), 12, 1},
    {BLOCK_REG, NAMED(reg.kernel_height), 10, 1},
    {BLOCK_REG, NAMED(reg.kernel_width), 10, 1},
    {BLOCK_REG, NAMED(reg.kernel_depth), 16, 1},
    {BLOCK_REG, NAMED(reg.stride_y), 10, 1},
    {BLOCK_REG, NAMED(reg.stride_x), 10, 1},
    {BLOCK_REG, NAMED(reg.dilation_y), 10, 1},
    {BLOCK_REG, NAMED(reg.dilation_x), 10, 1},
    {BLOCK_REG, NAMED(reg.pad_top), 10, 1},
    {BLOCK_REG, NAMED(reg.pad_left), 10, 1},
    {BLOCK_REG, NAMED(reg.repeat), 10, 1},
    {BLOCK_REG, NAMED(reg.input_zero), 8, 1},
    {BLOCK_REG, NAMED(reg.output_zero), 8, 1},
    {BLOCK_REG, NAMED(reg.least), 8, 1},
    {BLOCK_REG, NAMED(reg.most), 8, 1},
    {BLOCK_WD, NAMED(wd.address), ADDRESS_BITS, 1},
    {BLOCK_WD, NAMED(wd.weight), 8, PER_CHANNEL},
    {BLOCK_MAC, NAMED(mac.enable), PER_PIXEL, 1},
    {BLOCK_MAC, NAMED(mac.operand), 8, PER_MAC},
    {BLOCK_MAC, NAMED(mac.accumulator), 32, PER_MAC},
    {BLOCK_MAC, NAMED(mac.count), COUNT_BITS, PER_PIXEL},
    {BLOCK_AO, NAMED(ao.valid), 1, 1},
    {BLOCK_AO, NAMED(ao.sum), 32, PER_PIXEL},
    {BLOCK_AO, NAMED(ao.bias), 32, 1},
    {BLOCK_AO, NAMED(ao.multiplier), 31, 1},
    {BLOCK_AO, NAMED(ao.shift), 6, 1},
    {0},
};

struct geometry geometry_of(uint64_t macs)
{
    static const struct geometry geometries[] = {
        {2, 2, 8}, {2, 2, 16}, {2, 4, 16}, {4, 4, 16}, {0}};
    const struct geometry *geometry = geometries;
    while (geometry->rows && geometry_resolve(*geometry, PER_MAC) != macs)
        geometry++;
    return *geometry;
}

uint32_t geometry_resolve(struct geometry geometry, int size)
{
    uint32_t pixels = geometry.rows * geometry.columns;
    return size == PER_PIXEL     ? pixels
           : size == PER_CHANNEL ? geometry.channels
           : size == PER_MAC     ? pixels * geometry.channels
                                 : (uint32_t)size;
}

const struct flop_register *config_register(size_t field)
{
    const struct flop_register *first = flop_registers;
    while (first->block != BLOCK_REG)
        first++;
    return first + field;
}
