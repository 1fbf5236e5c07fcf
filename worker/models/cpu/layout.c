#include "worker/models/cpu/layout.h"

#include <inttypes.h>

#include "common/setting.h"

static bool map_as_given(struct memory_map *map, const json_t *regions, struct error *error)
{
    for (size_t i = 0; i < json_array_size(regions); i++) {
        const json_t *region = json_array_get(regions, i);
        unsigned access =
            (unsigned)(choice_index(access_names, setting_text(region, "access")) + 1);
        if (!memory_map_add(map, setting_integer(region, "start"), setting_integer(region, "size"),
                            access, error))
            return false;
    }
    return true;
}

static bool map_segments(struct memory_map *map, const struct program *program, struct error *error)
{
    for (size_t i = 0; i < program->segments.count; i++) {
        const struct segment *segment = &program->segments.items[i];
        if (!memory_map_add(map, segment->address, segment->size, segment->access, error))
            return false;
    }
    return true;
}

static bool check_fit(const struct memory_map *map, const struct program *program,
                      struct error *error)
{
    for (size_t i = 0; i < program->segments.count; i++) {
        const struct segment *segment = &program->segments.items[i];
        uint32_t start = segment->load_address + segment->headers;
        uint32_t size = (uint32_t)segment->bytes.size - segment->headers;
        if (!memory_map_allows(map, start, size, ACCESS_ANY))
            return bad_input(error,
                             "the program has 0x%" PRIx32 " bytes at 0x%" PRIx32
                             ", and the regions do not hold them all",
                             size, start);
    }
    return true;
}

bool layout_memory(struct memory_map *map, const struct program *program, const json_t *settings,
                   struct error *error)
{
    const json_t *regions = setting_at(settings, "machine.memory");
    if ((regions ? map_as_given(map, regions, error) : map_segments(map, program, error)) &&
        check_fit(map, program, error))
        return true;
    error_prefix(error, regions ? "machine.memory" : "the program's memory");
    return false;
}
