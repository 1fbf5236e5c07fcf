#include "worker/models/gpu/inventory.h"

#include <stdlib.h>

#include "worker/models/gpu/classes.h"
#include "worker/models/gpu/run.h"

struct clerk {
    struct guide guide;
    const struct design *design;
    struct inventory *inventory;
    struct kernel *kernel; /* that is running */
    bool *touched;         /* by offset in global memory */
};

static size_t used_size(const struct design *design)
{
    return space_locations(design, GPU_REGISTERS) / 8 + 1;
}

static size_t find_kernel(struct inventory *inventory, const struct design *design,
                          uint32_t address)
{
    for (size_t i = 0; i < inventory->kernels.count; i++)
        if (inventory->kernels.items[i].address == address)
            return i;
    char *name = kernel_name(design, address);
    for (size_t i = 0; i < inventory->kernels.count; i++)
        if (strcmp(inventory->kernels.items[i].name, name) == 0) { /* static, in two files */
            free(name);
            name = format_text("%s@0x%x", inventory->kernels.items[i].name, address);
        }
    *LIST_ADD(inventory->kernels) =
        (struct kernel){address, name, .used = allocate(used_size(design), 1)};
    return inventory->kernels.count - 1;
}

static void on_launch(void *context)
{
    struct clerk *clerk = context;
    struct inventory *inventory = clerk->inventory;
    const struct hart *hart = &clerk->guide.chip->host->hart;
    size_t index = find_kernel(inventory, clerk->design, hart->x[REG_A0]);
    clerk->kernel = &inventory->kernels.items[index];
    *LIST_ADD(inventory->periods) = (struct period){hart->cycle, clerk->kernel->name};
    *LIST_ADD(inventory->stays) = (struct stay){index, hart->cycle, 0, clerk->kernel->cycles};
}

static void on_landing(void *context)
{
    const struct clerk *clerk = context;
    struct stay *stay = &clerk->inventory->stays.items[clerk->inventory->stays.count - 1];
    stay->cycles = guide_cycle(&clerk->guide) - stay->start;
    clerk->kernel->cycles += stay->cycles;
}

static void on_access(void *context, uint32_t spot, uint32_t size, bool write)
{
    (void)write;
    const struct clerk *clerk = context;
    uint64_t location = spot_location(clerk->design, GPU_REGISTERS, spot);
    if (location != NO_LOCATION)
        clerk->kernel->used[location / 8] |= (uint8_t)(1 << location % 8);
    uint32_t global = 4 * clerk->design->host_cells;
    for (uint32_t at = spot; at >= global && at < spot + size; at++) {
        clerk->inventory->memory_bytes += !clerk->touched[at - global];
        clerk->touched[at - global] = true;
    }
}

static void on_step(void *context, const struct step *step)
{
    const struct clerk *clerk = context;
    enum group group = step_group(clerk->guide.chip, step);
    clerk->kernel->counts.of[group]++;
    clerk->inventory->counts.of[group]++;
    clerk->kernel->results += step->line->instruction.rd != 0;
    clerk->kernel->issues += step->lane == lowest_bit(step->warp->issued);
}

static bool add_block(struct inventory *inventory, enum gpu_space space, const char *name,
                      uint64_t count, uint64_t each)
{
    struct block *block = LIST_ADD(inventory->blocks[space]);
    block->name = name;
    return !__builtin_mul_overflow(count, each, &block->size) &&
           !__builtin_add_overflow(inventory->sizes[space], block->size,
                                   &inventory->sizes[space]) &&
           inventory->sizes[space] <= INT64_MAX;
}

static bool add_blocks(const struct gpu *gpu, struct inventory *inventory)
{
    bool fits = true;
    for (size_t i = 0; i < inventory->kernels.count; i++) {
        const struct kernel *kernel = &inventory->kernels.items[i];
        for (enum gpu_space space = 0; space < GPU_RESULTS; space++)
            fits &= add_block(inventory, space, kernel->name, kernel->cycles,
                              space_locations(&gpu->design, space) * space_bytes(space) * 8);
        if (!gpu->pairs.count)
            fits &= add_block(inventory, GPU_RESULTS, kernel->name, kernel->results, WORD_BITS);
    }
    for (const struct pair *pair = gpu->pairs.items; pair < gpu->pairs.items + gpu->pairs.count;
         pair++)
        fits &= add_block(inventory, GPU_RESULTS, pair->name, inventory->counts.of[pair->group],
                          manifestation_faults(pair->manifestation));
    return fits;
}

static const char *keep(struct inventory *inventory, char *name)
{
    return *LIST_ADD(inventory->names) = name;
}

static void add_places(const struct design *design, struct inventory *inventory)
{
    for (unsigned i = 0; i < design->multiprocessors; i++) {
        for (unsigned row = 0; row < design->rows; row++)
            *LIST_ADD(inventory->places[GPU_REGISTERS]) =
                (struct place){(i * design->rows + row) * design->lanes,
                               keep(inventory, format_text("m%u.v%u", i, row))};
        *LIST_ADD(inventory->places[GPU_SHARED]) = (struct place){
            i * design->shared_bytes, .variable = keep(inventory, format_text("m%u.shared", i))};
    }
    *LIST_ADD(inventory->places[GPU_RESULTS]) = (struct place){0};
}

static bool count_windows(void *context, const struct word *words, size_t count)
{
    struct inventory *inventory = context;
    for (const struct word *word = words; word < words + count; word++) {
        struct kernel *kernel = inventory->kernels.items;
        const struct block *block = inventory->blocks[GPU_REGISTERS].items;
        for (uint64_t offset = word->offset; offset >= block->size; kernel++)
            offset -= block++->size;
        kernel->windows += WORD_BITS;
        kernel->ace += WORD_BITS * word->weight;
    }
    return true;
}

struct usage {
    uint64_t cycles, size, util, ace, windows;
};

static json_t *describe_usage(const struct usage *usage)
{
    return json_pack("{sI sI sI sI sf sI}", "cycles", (json_int_t)usage->cycles, "size",
                     (json_int_t)usage->size, "util", (json_int_t)usage->util, "ace",
                     (json_int_t)usage->ace, "occupancy", (double)usage->util / (double)usage->size,
                     "windows", (json_int_t)usage->windows);
}

static void set_by_name(json_t *object, const char *name, json_t *value)
{
    json_t *key = text_to_json(span_of_text(name));
    json_object_set_new(object, json_string_value(key), value);
    json_decref(key);
}

static json_t *describe_register_file(const struct design *design,
                                      const struct inventory *inventory)
{
    json_t *kernels = json_object();
    struct usage all = {0};
    for (size_t i = 0; i < inventory->kernels.count; i++) {
        const struct kernel *kernel = &inventory->kernels.items[i];
        struct usage own = {kernel->cycles, inventory->blocks[GPU_REGISTERS].items[i].size, 0,
                            kernel->ace, kernel->windows};
        for (size_t at = 0; at < used_size(design); at++)
            own.util += kernel->cycles * WORD_BITS * count_bits(kernel->used[at]);
        set_by_name(kernels, kernel->name, describe_usage(&own));
        all = (struct usage){all.cycles + own.cycles, all.size + own.size, all.util + own.util,
                             all.ace + own.ace, all.windows + own.windows};
    }
    json_t *topic = describe_usage(&all);
    json_object_set_new(topic, "kernels", kernels);
    return topic;
}

static json_t *describe_instructions(const struct design *design, const struct inventory *inventory)
{
    json_t *topic = group_counts_describe(&inventory->counts), *kernels = json_object();
    double issues = 0, cycles = 0;
    for (size_t i = 0; i < inventory->kernels.count; i++) {
        const struct kernel *kernel = &inventory->kernels.items[i];
        set_by_name(kernels, kernel->name, group_counts_describe(&kernel->counts));
        issues += (double)kernel->issues;
        cycles += (double)kernel->cycles;
    }
    json_object_set_new(topic, "ipc", json_real(issues / cycles / design->multiprocessors));
    json_object_set_new(topic, "kernels", kernels);
    return topic;
}

static bool fill(struct gpu *gpu, const struct pulse *pulse, struct error *error)
{
    struct inventory *inventory = gpu->inventory;
    const struct design *design = &gpu->design;
    struct clerk clerk = {
        {.watcher = {.on_access = on_access, .on_step = on_step, .context = &clerk},
         .on_launch = on_launch,
         .on_landing = on_landing},
        design,
        inventory,
        .touched = allocate_sparse(design->board->map.arena_size),
    };
    bool is_whole = run_tour(gpu, &clerk.guide, pulse);
    free_sparse(clerk.touched, design->board->map.arena_size);
    if (!is_whole)
        return interrupted(error);
    if (!inventory->stays.count)
        return bad_input(error, "the golden run launches no kernel, so no fault can strike: call "
                                "gpu_launch() from <upset/gpu.h>, or use the model cpu");
    if (!add_blocks(gpu, inventory))
        return bad_input(error, "a space has more than 2^63 coordinates");
    add_places(design, inventory);
    if (!gpu_classes_stream(gpu, GPU_REGISTERS, &(struct word_sink){count_windows, inventory},
                            pulse))
        return interrupted(error);
    inventory->profile =
        json_pack("{so so}", "register_file", describe_register_file(design, inventory),
                  "instructions", describe_instructions(design, inventory));
    return true;
}

bool inventory_take(struct gpu *gpu, const struct pulse *pulse, struct error *error)
{
    if (gpu->inventory)
        return true;
    gpu->inventory = allocate(1, sizeof *gpu->inventory);
    if (fill(gpu, pulse, error))
        return true;
    inventory_destroy(gpu->inventory);
    gpu->inventory = NULL;
    return false;
}

void inventory_destroy(struct inventory *inventory)
{
    if (!inventory)
        return;
    for (size_t i = 0; i < inventory->kernels.count; i++) {
        free(inventory->kernels.items[i].name);
        free(inventory->kernels.items[i].used);
    }
    for (size_t i = 0; i < inventory->names.count; i++)
        free(inventory->names.items[i]);
    for (enum gpu_space space = 0; space < GPU_SPACE_COUNT; space++) {
        free(inventory->blocks[space].items);
        free(inventory->places[space].items);
    }
    free(inventory->kernels.items);
    free(inventory->stays.items);
    free(inventory->periods.items);
    free(inventory->names.items);
    json_decref(inventory->profile);
    free(inventory);
}
