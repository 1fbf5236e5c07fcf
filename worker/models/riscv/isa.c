#include "worker/models/riscv/isa.h"

#include <stdio.h>
#include <strings.h>

bool isa_parse(const char *name, unsigned *isa, struct error *error)
{
    bool multiplies = strcasecmp(name, "rv32im") == 0;
    if (!multiplies && strcasecmp(name, "rv32i") != 0)
        return bad_input(error, "'%s' is not supported; the choices are rv32i and rv32im", name);
    *isa = EXTENSION_I | (multiplies ? EXTENSION_M : 0);
    return true;
}

struct short_text isa_name(unsigned isa)
{
    struct short_text name;
    snprintf(name.text, sizeof name.text, "rv32i%s", isa & EXTENSION_M ? "m" : "");
    return name;
}
