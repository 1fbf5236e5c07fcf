/* The switch between tasks. All of them share gp and tp, and sp is the context's own address. */
        .equ    CONTEXT_SIZE, 128
        .equ    MACHINE_MODE_WITH_INTERRUPTS, 0x1880    /* mstatus.MPP and mstatus.MPIE */

        .macro  each_register operation
        .irp    n, 1,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
        \operation x\n, 4 * \n(sp)
        .endr
        .endm

        .text
        .balign 4
        .globl  trap_entry
        .type   trap_entry, @function
trap_entry:
        addi    sp, sp, -CONTEXT_SIZE
        each_register sw
        csrr    t0, mepc
        sw      t0, 0(sp)
        mv      a0, sp
        call    schedule
        j       context_resume
        .size   trap_entry, . - trap_entry

        .globl  context_resume
        .type   context_resume, @function
context_resume:
        mv      sp, a0
        lw      t0, 0(sp)
        csrw    mepc, t0
        li      t0, MACHINE_MODE_WITH_INTERRUPTS
        csrs    mstatus, t0
        each_register lw
        addi    sp, sp, CONTEXT_SIZE
        mret
        .size   context_resume, . - context_resume
