/* The control and status registers of a hart that has machine mode only. */
#ifndef UPSET_WORKER_MODELS_CPU_MACHINE_CSR_H
#define UPSET_WORKER_MODELS_CPU_MACHINE_CSR_H

#include <stdbool.h>
#include <stdint.h>

enum csr {
    CSR_FFLAGS = 0x001,
    CSR_FRM,
    CSR_FCSR,
    CSR_SATP = 0x180,
    CSR_MSTATUS = 0x300,
    CSR_MISA,
    CSR_MEDELEG,
    CSR_MIDELEG,
    CSR_MIE,
    CSR_MTVEC,
    CSR_MCOUNTEREN,
    CSR_MSTATUSH = 0x310,
    CSR_MCOUNTINHIBIT = 0x320,
    CSR_MHPMEVENT3 = 0x323,
    CSR_MSCRATCH = 0x340,
    CSR_MEPC,
    CSR_MCAUSE,
    CSR_MTVAL,
    CSR_MIP,
    CSR_PMPCFG0 = 0x3a0,
    CSR_TSELECT = 0x7a0,
    CSR_MCYCLE = 0xb00,
    CSR_MINSTRET = 0xb02,
    CSR_CYCLE = 0xc00,
    CSR_TIME,
    CSR_INSTRET,
    CSR_MVENDORID = 0xf11,
    CSR_HIGH_HALF = 0x80, /* add to a counter */
};

enum {
    MSTATUS_MIE = 1 << 3,
    MSTATUS_MPIE = 1 << 7,
    MSTATUS_MPP = 3 << 11,
    MSTATUS_FS = 3 << 13, /* off if zero, and dirty if all ones */
    MSTATUS_FS_INITIAL = 1 << 13,
};

/* Causes, and the numbers of their bits in mip and mie. */
enum interrupt { INTERRUPT_SOFTWARE = 3, INTERRUPT_TIMER = 7, INTERRUPT_EXTERNAL = 11 };

/* Only the bits that can change. */
struct csrs {
    uint32_t mstatus, mie, mtvec, mscratch, mepc, mcause, mtval;
    uint8_t fflags, frm;
    bool has_handler;                    /* the program has set mtvec */
    uint64_t mcycle_lead, minstret_lead; /* over the hart's cycle */
};

struct machine;

/* Gives machine mode, the CLINT included, its state at reset. */
void csr_reset(struct machine *machine);

/* False if there is no such CSR. Reading changes nothing. */
bool csr_read(const struct machine *machine, unsigned number, uint32_t *value);

/* Of a CSR that can be read, by the instruction of this cycle. False if it is read-only. */
bool csr_write(struct machine *machine, unsigned number, uint32_t value);

#endif
