/* The emulator's memory: the campaign's regions, and the whole pages that Unicorn maps for them. */
#include <stdlib.h>

#include "common/setting.h"
#include "tests/bench/parts.h"

enum { LINE = 64 };

struct area *areas_find(const struct emulator *emulator, uint32_t address)
{
    for (size_t i = 0; i < emulator->areas.count; i++)
        if (address - emulator->areas.items[i].pages.start < emulator->areas.items[i].pages.size)
            return &emulator->areas.items[i];
    return NULL;
}

const uint8_t *areas_byte(const struct emulator *emulator, uint32_t address, uint32_t rights)
{
    for (size_t i = 0; i < emulator->regions.count; i++) {
        const struct extent *region = &emulator->regions.items[i];
        if (address - region->start < region->size && (region->rights & rights) == rights) {
            const struct area *area = areas_find(emulator, address);
            return &area->bytes[address - area->pages.start];
        }
    }
    return NULL;
}

bool areas_allow(const struct emulator *emulator, uint32_t address, uint32_t size, uint32_t rights)
{
    for (uint32_t i = 0; i < size; i++)
        if (!areas_byte(emulator, address + i, rights))
            return false;
    return true;
}

uint32_t areas_word(const struct emulator *emulator, uint32_t address)
{
    uint32_t word = 0;
    for (uint32_t i = 0; i < 4; i++) {
        const uint8_t *byte = areas_byte(emulator, address + i, UC_PROT_NONE);
        word |= byte ? (uint32_t)*byte << 8 * i : 0;
    }
    return word;
}

/* Unicorn does not see the host's writes, so it is told when they hit code that it translated. */
void areas_put(struct emulator *emulator, uint32_t address, uint8_t value)
{
    struct area *area = areas_find(emulator, address);
    uint32_t into = address - area->pages.start;
    if (area->translated[into] && area->bytes[into] != value) {
        for (size_t i = 0; i < COUNT_OF(emulator->engines); i++)
            if (emulator->engines[i])
                uc_ctl_remove_cache(emulator->engines[i], (uint64_t)address, (uint64_t)address + 1);
        memset(emulator->blocks, 0, sizeof emulator->blocks);
        area->translated[into] = false;
    }
    area->bytes[into] = value;
}

static void restore_area(struct emulator *emulator, struct area *area, const uint8_t *saved)
{
    if (!(area->pages.rights & UC_PROT_EXEC)) {
        memcpy(area->bytes, saved, area->pages.size);
        return;
    }
    for (uint32_t line = 0; line < area->pages.size; line += LINE)
        if (memcmp(area->bytes + line, saved + line, LINE) != 0)
            for (uint32_t into = line; into < line + LINE; into++)
                areas_put(emulator, area->pages.start + into, saved[into]);
}

void areas_restore(struct emulator *emulator, const struct emulator *snapshot)
{
    for (size_t i = 0; i < emulator->areas.count; i++)
        if (emulator->areas.items[i].pages.rights & UC_PROT_WRITE)
            restore_area(emulator, &emulator->areas.items[i], snapshot->areas.items[i].bytes);
}

/* Regions come in the order of their addresses. Those that share a page share an area. */
static void add_region(struct emulator *emulator, const json_t *setting)
{
    const char *access = setting_text(setting, "access");
    struct extent region = {
        .start = (uint32_t)setting_integer(setting, "start"),
        .size = (uint32_t)setting_integer(setting, "size"),
        .rights = (strchr(access, 'r') ? UC_PROT_READ : 0) |
                  (strchr(access, 'w') ? UC_PROT_WRITE : 0) |
                  (strchr(access, 'x') ? UC_PROT_EXEC : 0),
    };
    *LIST_ADD(emulator->regions) = region;
    struct area *area = areas_find(emulator, region.start);
    if (!area) {
        area = LIST_ADD(emulator->areas);
        *area = (struct area){.pages.start = region.start / PAGE * PAGE};
    }
    area->pages.size = (region.start - area->pages.start + region.size + PAGE - 1) / PAGE * PAGE;
    area->pages.rights |= region.rights;
}

/* upset has checked the file already. */
static void load_program(struct emulator *emulator, const struct subject *subject)
{
    const Elf32_Ehdr *header = elf32_getehdr(subject->elf);
    const Elf32_Phdr *segments = elf32_getphdr(subject->elf);
    for (const Elf32_Phdr *segment = segments; segment < segments + header->e_phnum; segment++)
        for (uint32_t i = 0; segment->p_type == PT_LOAD && i < segment->p_filesz; i++)
            if (areas_find(emulator, segment->p_paddr + i))
                areas_put(emulator, segment->p_paddr + i,
                          subject->program.bytes[segment->p_offset + i]);
    emulator->pc = header->e_entry;
}

void areas_init(struct emulator *emulator, const struct subject *subject)
{
    const json_t *regions = setting_at(subject->machine, "memory");
    for (size_t i = 0; i < json_array_size(regions); i++)
        add_region(emulator, json_array_get(regions, i));
    for (size_t i = 0; i < emulator->areas.count; i++) {
        struct area *area = &emulator->areas.items[i];
        area->bytes = allocate_sparse(area->pages.size);
        area->translated = allocate_sparse(area->pages.size);
    }
    load_program(emulator, subject);
}

void areas_finish(struct emulator *emulator)
{
    for (size_t i = 0; i < emulator->areas.count; i++) {
        struct area *area = &emulator->areas.items[i];
        free_sparse(area->bytes, area->pages.size);
        free_sparse(area->translated, area->pages.size);
    }
    free(emulator->areas.items);
    free(emulator->regions.items);
}

bool emulator_has_whole_pages(const struct emulator *emulator)
{
    for (size_t i = 0; i < emulator->regions.count; i++)
        if ((emulator->regions.items[i].start | emulator->regions.items[i].size) % PAGE)
            return false;
    return true;
}
