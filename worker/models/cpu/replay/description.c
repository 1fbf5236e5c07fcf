#include "worker/models/cpu/replay/description.h"

#include "worker/models/riscv/disassemble.h"
#include "worker/models/riscv/isa.h"
#include "worker/models/riscv/registers.h"

static unsigned float_size(const struct machine *machine)
{
    unsigned isa = machine->board->isa;
    return isa & EXTENSION_D ? 8 : isa & EXTENSION_F ? 4 : 0;
}

static unsigned x_count(const struct machine *machine)
{
    return machine->board->isa & EXTENSION_E ? X_REGISTERS / 2 : X_REGISTERS;
}

static void put_register(struct buffer *xml, const char *name, unsigned number, unsigned size,
                         const char *type)
{
    buffer_print(xml, "<reg name='%s' regnum='%u' bitsize='%u' type='%s'/>\n", name, number,
                 8 * size, type);
}

static void put_csrs(struct buffer *xml, const struct machine *machine, unsigned first,
                     unsigned end)
{
    uint64_t value = 0;
    for (unsigned number = first; number < end; number++)
        if (description_read_register(machine, GDB_FIRST_CSR + number, &value))
            put_register(xml, csr_name(number), GDB_FIRST_CSR + number, 4, "int");
}

void description_write(const struct machine *machine, struct buffer *xml)
{
    buffer_print(xml, "<?xml version='1.0'?>\n<target version='1.0'>\n"
                      "<architecture>riscv:rv32</architecture>\n<osabi>none</osabi>\n"
                      "<feature name='org.gnu.gdb.riscv.cpu'>\n");
    for (unsigned number = 0; number < x_count(machine); number++)
        put_register(xml, register_names[number], number, 4, "int");
    put_register(xml, "pc", GDB_PC, 4, "code_ptr");
    unsigned size = float_size(machine);
    if (size) {
        buffer_print(xml, "</feature>\n<feature name='org.gnu.gdb.riscv.fpu'>\n");
        for (unsigned number = 0; number < F_REGISTERS; number++)
            put_register(xml, register_names[X_REGISTERS + number], GDB_FIRST_F + number, size,
                         size == 8 ? "ieee_double" : "ieee_single");
        put_csrs(xml, machine, CSR_FFLAGS, CSR_FCSR + 1);
    }
    buffer_print(xml, "</feature>\n<feature name='org.gnu.gdb.riscv.csr'>\n");
    put_csrs(xml, machine, CSR_FCSR + 1, CSR_NUMBERS);
    buffer_print(xml, "</feature>\n</target>\n");
}

unsigned description_read_register(const struct machine *machine, uint64_t number, uint64_t *value)
{
    const struct hart *hart = &machine->hart;
    if (number < x_count(machine) || number == GDB_PC) {
        *value = number == GDB_PC ? hart->pc : hart->x[number];
        return 4;
    }
    if (number - GDB_FIRST_F < F_REGISTERS) {
        *value = hart->f[number - GDB_FIRST_F];
        return float_size(machine);
    }
    uint64_t csr = number - GDB_FIRST_CSR;
    uint32_t content = 0;
    if (csr >= CSR_NUMBERS || !csr_name((unsigned)csr))
        return 0;
    /* Those of floating point are there even while the program has it switched off. */
    bool present =
        csr_read(machine, (unsigned)csr, &content) || (csr <= CSR_FCSR && float_size(machine));
    *value = content;
    return present ? 4 : 0;
}

bool description_write_register(struct machine *machine, uint64_t number, uint64_t value)
{
    struct hart *hart = &machine->hart;
    if (number >= GDB_FIRST_CSR)
        return csr_write(machine, (unsigned)(number - GDB_FIRST_CSR), (uint32_t)value);
    if (number == GDB_PC)
        hart->pc = (uint32_t)value;
    else if (number >= GDB_FIRST_F)
        hart->f[number - GDB_FIRST_F] = value;
    else if (number)
        hart->x[number] = (uint32_t)value;
    return true;
}
