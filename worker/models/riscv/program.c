#include "worker/models/riscv/program.h"

#include <gelf.h>
#include <inttypes.h>
#include <stdlib.h>

#include "common/text.h"
#include "worker/models/naming.h"
#include "worker/models/riscv/memory.h"

enum { MOST_SEGMENTS = 1024 };
enum { TAG_FILE = 1, TAG_ARCHITECTURE = 5 };

static const char *processor_name(unsigned machine)
{
    switch (machine) {
    case EM_386:
        return "x86";
    case EM_X86_64:
        return "x86-64";
    case EM_ARM:
        return "Arm";
    case EM_AARCH64:
        return "AArch64";
    default:
        return "another CPU";
    }
}

static bool cut_short(struct span file, uint64_t needed, struct error *error)
{
    return bad_input(error,
                     "the ELF file is cut short: it has %zu bytes, and its headers describe %llu",
                     file.size, (unsigned long long)needed);
}

static bool check_identity(struct span file, struct error *error)
{
    if (file.size >= 8 && memcmp(file.bytes + 4, "TFL3", 4) == 0)
        return bad_input(
            error, "this is a TensorFlow Lite network, not a program; name it in a campaign file "
                   "with \"model: npu\", \"network: FILE.tflite\" and \"inputs: FILE.npy\"");
    if (file.size < SELFMAG || memcmp(file.bytes, ELFMAG, SELFMAG) != 0)
        return bad_input(error, "not an ELF file");
    if (file.size < sizeof(Elf32_Ehdr))
        return cut_short(file, sizeof(Elf32_Ehdr), error);
#define HEADER(field) \
    load_le(file.bytes + offsetof(Elf32_Ehdr, field), sizeof((Elf32_Ehdr){0}).field)
    if (file.bytes[EI_DATA] != ELFDATA2LSB)
        return bad_input(error, "the ELF file is for a big-endian CPU, not for 32-bit RISC-V");
    if (HEADER(e_machine) != EM_RISCV)
        return bad_input(error, "the ELF file is for %s (machine %u), not for 32-bit RISC-V",
                         processor_name((unsigned)HEADER(e_machine)), (unsigned)HEADER(e_machine));
    if (file.bytes[EI_CLASS] != ELFCLASS32)
        return bad_input(error, "the ELF file is for 64-bit RISC-V; build it with -march=rv32im "
                                "-mabi=ilp32 or the like");
    if (HEADER(e_type) != ET_EXEC)
        return bad_input(
            error, "the ELF file is an object file or a library; link it as a static executable");
    uint64_t segments_end = HEADER(e_phoff) + HEADER(e_phnum) * sizeof(Elf32_Phdr);
    uint64_t sections_end = HEADER(e_shoff) + HEADER(e_shnum) * sizeof(Elf32_Shdr);
#undef HEADER
    uint64_t end = segments_end > sections_end ? segments_end : sections_end;
    return end <= file.size || cut_short(file, end, error);
}

static bool damaged(struct error *error)
{
    return bad_input(error, "the ELF file is damaged: %s", elf_errmsg(-1));
}

static int by_address(const void *left, const void *right)
{
    const struct symbol *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    /* Of several names for one address, look-ups meet the last first. */
    if (a->global != b->global)
        return a->global - b->global;
    return strcmp(b->name, a->name);
}

static bool read_symbols(struct program *program, Elf_Scn *table, size_t names, struct error *error)
{
    Elf_Data *data = elf_getdata(table, NULL);
    if (!data)
        return damaged(error);
    GElf_Sym entry;
    for (int i = 0; gelf_getsym(data, i, &entry); i++) {
        const char *name = elf_strptr(program->elf, names, entry.st_name);
        unsigned type = GELF_ST_TYPE(entry.st_info);
        if (!name || !*name || *name == '$' || entry.st_shndx == SHN_UNDEF || type > STT_FUNC)
            continue;
        *LIST_ADD(program->symbols) = (struct symbol){
            .name = name,
            .address = (uint32_t)entry.st_value,
            .size = (uint32_t)entry.st_size,
            .kind = type == STT_FUNC     ? SYMBOL_FUNCTION
                    : type == STT_OBJECT ? SYMBOL_OBJECT
                                         : SYMBOL_LABEL,
            .global = GELF_ST_BIND(entry.st_info) != STB_LOCAL,
        };
    }
    if (program->symbols.count)
        qsort(program->symbols.items, program->symbols.count, sizeof(struct symbol), by_address);
    return true;
}

static uint64_t read_leb128(struct reader *reader)
{
    uint64_t value = 0, byte = 0x80;
    for (unsigned shift = 0; byte & 0x80; shift += 7) {
        byte = reader_get(reader, 1);
        value |= shift < 64 ? (byte & 0x7f) << shift : 0;
    }
    return value;
}

/* NULL if it has no end. */
static const char *read_string(struct reader *reader)
{
    const char *text = (const char *)reader->rest.bytes;
    while (reader_get(reader, 1))
        continue;
    return reader->overrun ? NULL : text;
}

/* Attributes come in a part for each vendor. Odd tags have text, and even tags have numbers. */
static const char *find_architecture(struct span attributes)
{
    struct reader parts = {.rest = attributes};
    if (reader_get(&parts, 1) != 'A')
        return NULL;
    while (parts.rest.size && !parts.overrun) {
        struct reader part = {.rest = reader_take(&parts, reader_get(&parts, 4) - 4)};
        const char *vendor = read_string(&part);
        if (!vendor || strcmp(vendor, "riscv") != 0 || read_leb128(&part) != TAG_FILE)
            continue;
        reader_take(&part, 4);
        while (part.rest.size && !part.overrun) {
            uint64_t tag = read_leb128(&part);
            if (tag == TAG_ARCHITECTURE)
                return read_string(&part);
            if (tag % 2)
                read_string(&part);
            else
                read_leb128(&part);
        }
    }
    return NULL;
}

/* `first_content` becomes the file offset of the first byte that belongs to a section. */
static bool read_sections(struct program *program, struct span file, uint64_t *first_content,
                          struct error *error)
{
    size_t names = 0;
    if (elf_getshdrstrndx(program->elf, &names) != 0)
        return damaged(error);
    for (Elf_Scn *section = NULL; (section = elf_nextscn(program->elf, section));) {
        GElf_Shdr header;
        if (!gelf_getshdr(section, &header))
            return damaged(error);
        bool in_file = header.sh_type != SHT_NOBITS && header.sh_size;
        if (in_file && header.sh_offset + header.sh_size > file.size)
            return cut_short(file, header.sh_offset + header.sh_size, error);
        if (in_file && (!*first_content || header.sh_offset < *first_content))
            *first_content = header.sh_offset;
        if (header.sh_type == SHT_SYMTAB && !program->symbols.count &&
            !read_symbols(program, section, header.sh_link, error))
            return false;
        if (in_file && header.sh_type == SHT_RISCV_ATTRIBUTES)
            program->architecture =
                find_architecture((struct span){file.bytes + header.sh_offset, header.sh_size});
        const char *name = elf_strptr(program->elf, names, header.sh_name);
        if (header.sh_flags & SHF_ALLOC && header.sh_size)
            *LIST_ADD(program->sections) =
                (struct section){name ? name : "", (uint32_t)header.sh_addr,
                                 (uint32_t)header.sh_size, header.sh_flags & SHF_EXECINSTR};
    }
    return true;
}

static bool add_segment(struct program *program, struct span file, const GElf_Phdr *header,
                        uint64_t first_content, struct error *error)
{
    if (header->p_filesz && header->p_offset + header->p_filesz > file.size)
        return cut_short(file, header->p_offset + header->p_filesz, error);
    if (header->p_filesz > header->p_memsz || header->p_vaddr + header->p_memsz > 1ULL << 32 ||
        header->p_paddr + header->p_filesz > 1ULL << 32)
        return bad_input(error,
                         "the ELF file is damaged: the segment at 0x%x has an impossible size",
                         (unsigned)header->p_vaddr);
    *LIST_ADD(program->segments) = (struct segment){
        .address = (uint32_t)header->p_vaddr,
        .size = (uint32_t)header->p_memsz,
        .load_address = (uint32_t)header->p_paddr,
        .bytes = {header->p_filesz ? file.bytes + header->p_offset : NULL, header->p_filesz},
        .headers =
            header->p_offset
                ? 0
                : (uint32_t)(first_content < header->p_filesz ? first_content : header->p_filesz),
        .access = ACCESS_READ | (header->p_flags & PF_W ? ACCESS_WRITE : 0) |
                  (header->p_flags & PF_X ? ACCESS_EXECUTE : 0),
    };
    return true;
}

static bool read_segments(struct program *program, struct span file, uint64_t first_content,
                          struct error *error)
{
    size_t count = 0;
    if (elf_getphdrnum(program->elf, &count) != 0)
        return damaged(error);
    if (count > MOST_SEGMENTS)
        return bad_input(error, "the ELF file has more than the limit of %d segments",
                         MOST_SEGMENTS);
    for (size_t i = 0; i < count; i++) {
        GElf_Phdr header;
        if (!gelf_getphdr(program->elf, (int)i, &header))
            return damaged(error);
        if (header.p_type == PT_INTERP)
            return bad_input(error, "the ELF file is dynamically linked; link it with -static");
        if (header.p_type == PT_LOAD && header.p_memsz &&
            !add_segment(program, file, &header, first_content, error))
            return false;
    }
    return program->segments.count || bad_input(error, "the ELF file has nothing to load");
}

bool program_init(struct program *program, struct span file, struct error *error)
{
    if (!check_identity(file, error))
        return false;
    elf_version(EV_CURRENT);
    program->elf = elf_memory((char *)file.bytes, file.size);
    GElf_Ehdr header;
    if (!program->elf || !gelf_getehdr(program->elf, &header))
        return damaged(error);
    program->entry = (uint32_t)header.e_entry;
    program->flags = header.e_flags;
    uint64_t first_content = 0;
    return read_sections(program, file, &first_content, error) &&
           read_segments(program, file, first_content, error);
}

void program_finish(struct program *program)
{
    elf_end(program->elf);
    free(program->segments.items);
    free(program->sections.items);
    free(program->symbols.items);
}

bool symbol_is_named(const struct symbol *symbol, const char *name)
{
    size_t length = strlen(name);
    return strncmp(symbol->name, name, length) == 0 &&
           (symbol->name[length] == '\0' || symbol->name[length] == '.');
}

const struct symbol *program_symbol(const struct program *program, const char *name)
{
    const struct symbol *found = NULL;
    for (size_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (strcmp(symbol->name, name) == 0 && (!found || symbol->global > found->global))
            found = symbol;
    }
    return found;
}

const struct section *program_section_at(const struct program *program, uint32_t address)
{
    for (size_t i = 0; i < program->sections.count; i++)
        if (address - program->sections.items[i].address < program->sections.items[i].size)
            return &program->sections.items[i];
    return NULL;
}

bool program_is_code(const struct program *program, const struct symbol *symbol)
{
    const struct section *section = program_section_at(program, symbol->address);
    return symbol->kind == SYMBOL_FUNCTION ||
           (symbol->kind == SYMBOL_LABEL && section && section->executable);
}

const uint8_t *program_bytes_at(const struct program *program, uint32_t address, uint32_t size)
{
    for (size_t i = 0; i < program->segments.count; i++) {
        const struct segment *segment = &program->segments.items[i];
        uint32_t into = address - segment->address;
        if ((uint64_t)into + size <= segment->bytes.size)
            return segment->bytes.bytes + into;
    }
    return NULL;
}

static size_t symbols_up_to(const struct program *program, uint32_t address)
{
    size_t low = 0, high = program->symbols.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (program->symbols.items[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const struct symbol *program_function_at(const struct program *program, uint32_t address)
{
    const struct section *section = program_section_at(program, address);
    const struct symbol *label = NULL;
    for (size_t i = section ? symbols_up_to(program, address) : 0; i-- > 0;) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (symbol->address < section->address)
            break;
        if (symbol->kind == SYMBOL_FUNCTION && symbol->size)
            return address - symbol->address < symbol->size ? symbol : label;
        if (!label && symbol->kind != SYMBOL_OBJECT)
            label = symbol;
    }
    return label;
}

/* Static symbols of several files may share a name. */
static bool check_unique(const struct program *program, const struct symbol *symbol,
                         struct error *error)
{
    for (size_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *other = &program->symbols.items[i];
        if (other->global == symbol->global && other->address != symbol->address &&
            strcmp(other->name, symbol->name) == 0)
            return bad_input(error,
                             "the program has more than one symbol '%s', as at 0x%" PRIx32
                             " and 0x%" PRIx32 "; give an address, or rename one",
                             symbol->name, symbol->address, other->address);
    }
    return true;
}

bool program_resolve(const struct program *program, const char *name, uint32_t *address,
                     struct error *error)
{
    const struct symbol *symbol = program_symbol(program, name);
    if (symbol) {
        *address = symbol->address;
        return check_unique(program, symbol, error);
    }
    uint64_t number = 0;
    if (naming_read_number(name, &number) && number <= UINT32_MAX) {
        *address = (uint32_t)number;
        return true;
    }
    struct nearest nearest = {.wanted = name};
    for (size_t i = 0; i < program->symbols.count; i++)
        nearest_offer(&nearest, program->symbols.items[i].name);
    if (!nearest.best)
        return bad_input(error, "the program has no symbols, so '%s' is unknown; give an address",
                         name);
    return bad_input(error, "the program has no symbol '%s'; the nearest is '%s'", name,
                     nearest.best);
}
