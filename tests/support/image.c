#include "tests/support/image.h"

#include <elf.h>
#include <stdlib.h>

/* Section 0 is empty, and the parts follow it. One table has the names of symbols and sections. */
enum { SECTION_SYMBOLS = PART_COUNT + 1, SECTION_NAMES, SECTION_COUNT };

struct writer {
    struct buffer *file;
    struct buffer names;
    Elf32_Shdr sections[SECTION_COUNT];
};

const struct label *image_label(const struct image *image, const char *name)
{
    for (size_t i = 0; i < image->labels.count; i++)
        if (strcmp(image->labels.items[i].name, name) == 0)
            return &image->labels.items[i];
    return NULL;
}

static uint32_t add_name(struct writer *writer, const char *name)
{
    uint32_t offset = (uint32_t)writer->names.size;
    buffer_append(&writer->names, name, strlen(name) + 1);
    return offset;
}

/* Returns the offset in the file, which is aligned. */
static uint32_t add_bytes(struct writer *writer, const void *bytes, size_t size)
{
    while (writer->file->size % 4)
        buffer_put(writer->file, 1, 0);
    uint32_t offset = (uint32_t)writer->file->size;
    if (size)
        buffer_append(writer->file, bytes, size);
    return offset;
}

static Elf32_Shdr *add_section(struct writer *writer, unsigned number, const char *name,
                               uint32_t type, const struct buffer *content)
{
    Elf32_Shdr *section = &writer->sections[number];
    section->sh_name = add_name(writer, name);
    section->sh_type = type;
    section->sh_offset = add_bytes(writer, content->bytes, content->size);
    section->sh_size = (uint32_t)content->size;
    section->sh_addralign = 1;
    return section;
}

static Elf32_Phdr add_part(struct writer *writer, const struct image *image, enum part part)
{
    bool text = part == PART_TEXT;
    Elf32_Shdr *section =
        add_section(writer, part + 1, text ? ".text" : ".data", SHT_PROGBITS, &image->parts[part]);
    section->sh_addr = part_start(part);
    section->sh_flags = SHF_ALLOC | (text ? SHF_EXECINSTR : SHF_WRITE);
    return (Elf32_Phdr){
        .p_type = PT_LOAD,
        .p_offset = section->sh_offset,
        .p_vaddr = section->sh_addr,
        .p_paddr = section->sh_addr,
        .p_filesz = section->sh_size,
        .p_memsz = section->sh_size,
        .p_flags = PF_R | (text ? PF_X : PF_W),
    };
}

static void add_symbols(struct writer *writer, const struct image *image)
{
    struct buffer symbols = {0};
    buffer_append(&symbols, &(Elf32_Sym){0}, sizeof(Elf32_Sym));
    for (size_t i = 0; i < image->labels.count; i++) {
        const struct label *label = &image->labels.items[i];
        Elf32_Sym symbol = {
            .st_name = add_name(writer, label->name),
            .st_value = label->address,
            .st_info = ELF32_ST_INFO(STB_GLOBAL, STT_NOTYPE),
            .st_shndx = (Elf32_Section)(label->part + 1),
        };
        buffer_append(&symbols, &symbol, sizeof symbol);
    }
    Elf32_Shdr *section = add_section(writer, SECTION_SYMBOLS, ".symtab", SHT_SYMTAB, &symbols);
    section->sh_link = SECTION_NAMES;
    section->sh_info = 1; /* the first global symbol */
    section->sh_entsize = sizeof(Elf32_Sym);
    buffer_finish(&symbols);
}

_Static_assert(BYTE_ORDER == LITTLE_ENDIAN, "headers are written as they lie in memory");

void image_write_elf(const struct image *image, struct buffer *file)
{
    struct writer writer = {.file = file};
    Elf32_Ehdr header = {
        .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2LSB, EV_CURRENT},
        .e_type = ET_EXEC,
        .e_machine = EM_RISCV,
        .e_version = EV_CURRENT,
        .e_entry = TEXT_START,
        .e_ehsize = sizeof header,
        .e_phentsize = sizeof(Elf32_Phdr),
        .e_phnum = PART_COUNT,
        .e_shentsize = sizeof(Elf32_Shdr),
        .e_shnum = SECTION_COUNT,
        .e_shstrndx = SECTION_NAMES,
    };
    add_bytes(&writer, &header, sizeof header);
    add_name(&writer, "");
    Elf32_Phdr segments[PART_COUNT];
    for (enum part part = 0; part < PART_COUNT; part++)
        segments[part] = add_part(&writer, image, part);
    add_symbols(&writer, image);
    add_section(&writer, SECTION_NAMES, ".strtab", SHT_STRTAB, &writer.names);
    header.e_phoff = add_bytes(&writer, segments, sizeof segments);
    header.e_shoff = add_bytes(&writer, writer.sections, sizeof writer.sections);
    memcpy(file->bytes, &header, sizeof header);
    buffer_finish(&writer.names);
}

void image_finish(struct image *image)
{
    for (enum part part = 0; part < PART_COUNT; part++)
        buffer_finish(&image->parts[part]);
    free(image->labels.items);
}
