/* Start-up of the examples, and the two host calls that the C library is built on. */
        .section .text.start, "ax"
        .globl  _start
        .type   _start, @function
_start: la      sp, stack_top
        la      tp, thread_data
#ifdef __riscv_flen
        li      t0, 1 << 13             /* mstatus.FS: switch the floating-point unit on */
        csrs    mstatus, t0
#endif
        call    main
        tail    _exit
        .size   _start, . - _start

        /* RV32E has no a7, and passes the number in t0. */
        .macro  host_call name, number
        .section .text.\name, "ax"
        .globl  \name
        .type   \name, @function
\name:
#ifdef __riscv_32e
        li      t0, \number
#else
        li      a7, \number
#endif
        ecall
        ret
        .size   \name, . - \name
        .endm

        host_call write, 64
        host_call _exit, 93
