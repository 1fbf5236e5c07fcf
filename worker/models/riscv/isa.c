#include "worker/models/riscv/isa.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/alloc.h"

enum {
    SYSTEM = EXTENSION_ZICSR | EXTENSION_ZIFENCEI,
    SINGLE = EXTENSION_F | EXTENSION_ZICSR,
    DOUBLE = EXTENSION_D | SINGLE,
    A_PARTS = EXTENSION_ZAAMO | EXTENSION_ZALRSC,
};

/* In the order in which a name lists them. */
static const struct known {
    const char *name;
    unsigned bit, implies;
} knowns[] = {
    {"m", EXTENSION_M},
    {"a", EXTENSION_A},
    {"f", EXTENSION_F, SINGLE},
    {"d", EXTENSION_D, DOUBLE},
    {"c", EXTENSION_C},
    {"zicsr", EXTENSION_ZICSR},
    {"zifencei", EXTENSION_ZIFENCEI},
    {"zmmul", EXTENSION_ZMMUL},
    {"zaamo", EXTENSION_ZAAMO},
    {"zalrsc", EXTENSION_ZALRSC},
    {"zca", 0, EXTENSION_C},
    {"zcf", 0, EXTENSION_C | SINGLE},
    {"zcd", 0, EXTENSION_C | DOUBLE},
    {"zicntr", 0, EXTENSION_ZICSR},
    {"zihpm", 0, EXTENSION_ZICSR},
    {"sm", 0, EXTENSION_ZICSR},
    /* Hints and promises, which need no instruction of their own. */
    {"zihintpause"},
    {"zihintntl"},
    {"zicclsm"},
    {"zkt"},
};

static const char digits[] = "0123456789";

/* Of a version such as 2 or 2p1, if the text starts with one. */
static size_t version_length(const char *text)
{
    size_t major = strspn(text, digits);
    if (major && tolower((unsigned char)text[major]) == 'p' &&
        isdigit((unsigned char)text[major + 1]))
        return major + 1 + strspn(text + major + 1, digits);
    return major;
}

/* A long name may hold digits, so it ends where only a version is left. */
static size_t name_length(const char *text)
{
    if (!strchr("zsxZSX", *text))
        return 1;
    size_t length = 1, whole = strcspn(text, "_");
    while (length + version_length(text + length) < whole)
        length++;
    return length;
}

/* 0 if the text starts with no base. Until version 2.1, I included Zicsr and Zifencei. */
static unsigned parse_base(const char *text)
{
    switch (tolower((unsigned char)*text)) {
    case 'i':
        return EXTENSION_I | (strncasecmp(text + 1, "2p0", 3) == 0 ? SYSTEM : 0);
    case 'e':
        return EXTENSION_I | EXTENSION_E | (strncasecmp(text + 1, "1p9", 3) == 0 ? SYSTEM : 0);
    case 'g':
        return EXTENSION_I | EXTENSION_M | EXTENSION_A | DOUBLE | SYSTEM;
    default:
        return 0;
    }
}

static const struct known *find_known(const char *text, size_t length)
{
    for (const struct known *known = knowns; known < knowns + COUNT_OF(knowns); known++)
        if (strlen(known->name) == length && strncasecmp(known->name, text, length) == 0)
            return known;
    return NULL;
}

static unsigned merge_parts(unsigned isa)
{
    if ((isa & A_PARTS) == A_PARTS || isa & EXTENSION_A)
        isa = (isa | EXTENSION_A) & ~(unsigned)A_PARTS;
    return isa & EXTENSION_M ? isa & ~(unsigned)EXTENSION_ZMMUL : isa;
}

bool isa_parse(const char *name, unsigned *isa, struct error *error)
{
    unsigned set = strncasecmp(name, "rv32", 4) == 0 ? parse_base(name + 4) : 0;
    if (!set)
        return bad_input(error, "'%s' is not supported; a name starts with rv32i, rv32e or rv32g",
                         name);
    const char *rest = name + strlen("rv32i");
    for (;;) {
        rest += version_length(rest);
        rest += strspn(rest, "_");
        if (!*rest)
            break;
        size_t length = name_length(rest);
        const struct known *known = find_known(rest, length);
        if (!known)
            return bad_input(error,
                             "the extension '%.*s' of '%s' is not supported; there are M, A, F, D, "
                             "C, Zicsr and Zifencei",
                             (int)length, rest, name);
        set |= known->bit | known->implies;
        rest += length;
    }
    *isa = merge_parts(set);
    return true;
}

struct short_text isa_name(unsigned isa)
{
    struct short_text name;
    snprintf(name.text, sizeof name.text, "rv32%c", isa & EXTENSION_E ? 'e' : 'i');
    for (const struct known *known = knowns; known < knowns + COUNT_OF(knowns); known++) {
        size_t used = strlen(name.text);
        if (isa & known->bit)
            snprintf(name.text + used, sizeof name.text - used, "%s%s", known->name[1] ? "_" : "",
                     known->name);
    }
    return name;
}
