#include "worker/models/npu/spaces.h"

#include <inttypes.h>
#include <stdlib.h>

#include "worker/models/batch.h"
#include "worker/models/naming.h"

static uint64_t total_cycles(const struct npu_target *target)
{
    return target->network.cycles * target->input_count;
}

static uint64_t location_count(const struct npu_target *target, enum npu_space space)
{
    return space == NPU_FLIP_FLOPS ? target->cells.count
           : space == NPU_WEIGHTS  ? target->network.constants.size
                                   : target->network.activations_size;
}

static uint64_t bit_count(const struct npu_target *target, enum npu_space space)
{
    return space == NPU_FLIP_FLOPS ? target->block_starts[BLOCK_COUNT]
                                   : 8 * location_count(target, space);
}

static uint32_t block_bits(const struct npu_target *target, size_t block)
{
    return target->block_starts[block + 1] - target->block_starts[block];
}

static void list_places(struct npu_target *target)
{
    const struct network *network = &target->network;
    for (size_t i = 0; i < target->cells.count; i++)
        if (!target->cells.items[i].copy)
            *LIST_ADD(target->places[NPU_FLIP_FLOPS]) =
                (struct place){i, target->cells.items[i].about->name};
    *LIST_ADD(target->places[NPU_ACTIVATIONS]) = (struct place){0, .variable = "input"};
    for (size_t i = 0; i < network->layers.count; i++) {
        const struct layer *layer = &network->layers.items[i];
        *LIST_ADD(target->places[NPU_ACTIVATIONS]) =
            (struct place){layer->config.destination, .variable = layer->name};
        if (layer->constants < layer->constants_end)
            *LIST_ADD(target->places[NPU_WEIGHTS]) = (struct place){
                layer->constants - network->activations_size, .variable = layer->name};
    }
}

static json_t *describe_blocks(const struct npu_target *target)
{
    struct geometry geometry = target->network.geometry;
    json_t *blocks = json_array();
    for (size_t block = 0; block < BLOCK_COUNT; block++) {
        json_t *registers = json_array();
        for (const struct flop_register *about = flop_registers; about->name; about++)
            if (about->block == block)
                json_array_append_new(registers,
                                      json_pack("{ss si}", "register", about->name, "bits",
                                                (int)(geometry_resolve(geometry, about->bits) *
                                                      geometry_resolve(geometry, about->copies))));
        json_array_append_new(blocks,
                              json_pack("{ss si so}", "block", npu_block_names[block], "flip_flops",
                                        (int)block_bits(target, block), "registers", registers));
    }
    return blocks;
}

static json_t *describe_layers(const struct network *network)
{
    json_t *layers = json_array();
    for (size_t i = 0; i < network->layers.count; i++) {
        const struct layer *layer = &network->layers.items[i];
        uint64_t end = i + 1 < network->layers.count ? layer[1].first_cycle : network->cycles;
        json_array_append_new(layers, json_pack("{ss sI sI sI sI}", "layer", layer->name, "pc",
                                                (json_int_t)i, "first_cycle",
                                                (json_int_t)layer->first_cycle, "cycles",
                                                (json_int_t)(end - layer->first_cycle), "outputs",
                                                (json_int_t)layer->output_size));
    }
    return layers;
}

static void describe(struct npu_target *target)
{
    const struct network *network = &target->network;
    int macs = (int)geometry_resolve(network->geometry, PER_MAC);
    target->machine = json_pack("{si sb}", "macs", macs, "classifies", target->classifies);
    target->profile =
        json_pack("{s{si sI sI sb so so}}", "accelerator", "macs", macs, "inputs",
                  (json_int_t)target->input_count, "cycles_per_inference",
                  (json_int_t)network->cycles, "classifies", target->classifies, "blocks",
                  describe_blocks(target), "layers", describe_layers(network));
    json_object_set_new(
        target->profile, "terms",
        json_pack("{ss ss ss}", "program", "network", "function", "layer", "variable", "tensor"));
}

bool npu_survey(void *context, const struct pulse *pulse, struct survey *survey,
                struct error *error)
{
    struct npu_target *target = context;
    (void)pulse;
    list_places(target);
    describe(target);
    *survey = (struct survey){.space_count = target->space_count,
                              .memory_bytes = target->network.memory_size,
                              .machine = target->machine,
                              .profile = target->profile};
    for (size_t block = 0; block < BLOCK_COUNT; block++)
        target->blocks[block] = (struct block){npu_block_names[block],
                                               block_bits(target, block) * total_cycles(target)};
    for (unsigned i = 0; i < target->space_count; i++) {
        enum npu_space kind = target->spaces[i];
        if (total_cycles(target) > INT64_MAX / bit_count(target, kind))
            return bad_input(error, "the space %s has more than 2^63 faults; use fewer inputs",
                             npu_space_names[kind]);
        survey->spaces[i] = (struct space){
            npu_space_names[kind],
            total_cycles(target) * bit_count(target, kind),
            target->places[kind].items,
            target->places[kind].count,
            kind == NPU_FLIP_FLOPS ? target->blocks : NULL,
            kind == NPU_FLIP_FLOPS ? BLOCK_COUNT : 0,
        };
    }
    return true;
}

/* The raw space goes block by block, then cycle by cycle, then through the block's bits. */
static struct word flip_flop_word(const struct npu_target *target, uint64_t position)
{
    size_t block = 0;
    while (position >= target->block_starts[block + 1] * total_cycles(target))
        block++;
    uint64_t within = position - target->block_starts[block] * total_cycles(target);
    uint64_t bit = target->block_starts[block] + within % block_bits(target, block);
    size_t low = 0, high = target->cells.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(target->cells.items[middle].first_bit <= bit ? &low : &high) = middle;
    }
    const struct cell *cell = &target->cells.items[low];
    return (struct word){within / block_bits(target, block), low, (uint32_t)low_bits(cell->bits),
                         .offset = position - (bit - cell->first_bit)};
}

struct word npu_word_at(const void *context, unsigned space, uint64_t position)
{
    const struct npu_target *target = context;
    const struct network *network = &target->network;
    uint64_t bytes = location_count(target, target->spaces[space]);
    struct word word = target->spaces[space] == NPU_FLIP_FLOPS
                           ? flip_flop_word(target, position)
                           : (struct word){position / 8 / bytes, position / 8 % bytes, UINT8_MAX,
                                           .offset = position / 8 * 8};
    word.weight = 1;
    word.pc =
        (uint64_t)(network_layer_at(network, word.cycle % network->cycles) - network->layers.items);
    return word;
}

bool npu_stream_classes(const void *context, unsigned space, const struct word_sink *sink,
                        const struct pulse *pulse)
{
    const struct npu_target *target = context;
    uint64_t size = total_cycles(target) * bit_count(target, target->spaces[space]);
    return batch_stream_unpruned(npu_word_at, target, space, size, sink, pulse);
}

struct flip npu_flip_at(const struct npu_target *target, unsigned space, uint64_t cycle,
                        uint64_t location, unsigned bit)
{
    const struct network *network = &target->network;
    enum npu_space kind = target->spaces[space];
    struct flip flip = {cycle / network->cycles, cycle % network->cycles, kind != NPU_FLIP_FLOPS,
                        location, bit};
    if (kind == NPU_FLIP_FLOPS)
        flip.index = target->cells.items[location].about->word + target->cells.items[location].copy;
    else if (kind == NPU_WEIGHTS)
        flip.index += network->activations_size;
    return flip;
}

char *npu_name_cell(const struct cell *cell)
{
    return cell->about->copies == 1 ? copy_text(cell->about->name)
                                    : format_text("%s[%u]", cell->about->name, cell->copy);
}

char *npu_name_address(const struct npu_target *target, size_t address)
{
    const struct network *network = &target->network;
    for (size_t i = 0; i < network->layers.count; i++) {
        const struct layer *layer = &network->layers.items[i];
        if (address - layer->config.destination < layer->output_size)
            return format_text("byte %zu of the output of %s", address - layer->config.destination,
                               layer->name);
        if (address >= layer->constants && address < layer->constants_end)
            return format_text("byte %zu of the constants of %s", address - layer->constants,
                               layer->name);
    }
    return format_text("byte %zu of the input", address);
}

/* UINT64_MAX if the text names no location. */
static uint64_t read_location(const struct npu_target *target, enum npu_space space,
                              const char *text)
{
    uint64_t number = 0;
    if (naming_read_number(text, &number))
        return number;
    for (size_t i = 0; space == NPU_FLIP_FLOPS && i < target->cells.count; i++) {
        char *name = npu_name_cell(&target->cells.items[i]);
        bool found = strcmp(name, text) == 0;
        free(name);
        if (found)
            return i;
    }
    return UINT64_MAX;
}

bool npu_locate(void *context, const struct fault_name *name, struct coordinate *coordinate,
                struct error *error)
{
    const struct npu_target *target = context;
    unsigned space = 0;
    if (!naming_find_space(target->job->settings, name->space, &space, error))
        return false;
    enum npu_space kind = target->spaces[space];
    uint64_t location = name->location ? read_location(target, kind, name->location) : UINT64_MAX;
    if (location >= location_count(target, kind))
        return bad_input(
            error, "--location: the space %s has the locations 0 to %" PRIu64 "%s", name->space,
            location_count(target, kind) - 1,
            kind == NPU_FLIP_FLOPS ? ", with names such as tsu.depth or mac.accumulator[0]" : "");
    if (!name->has_cycle || name->cycle >= total_cycles(target))
        return bad_input(error, "--cycle: the golden run has cycles 0 to %" PRIu64,
                         total_cycles(target) - 1);
    unsigned bits = kind == NPU_FLIP_FLOPS ? target->cells.items[location].bits : 8;
    if (name->bit >= bits)
        return bad_input(error, "--bit: that location has bits 0 to %u", bits - 1);
    *coordinate =
        (struct coordinate){space, name->cycle, location, (unsigned)name->bit, name->cycle};
    return true;
}
