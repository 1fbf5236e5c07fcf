/* A program for a loader: it has neither a stack nor a heap of its own. */
ENTRY(_start)
SECTIONS {
    .text 0x10000 : { *(.text .text.* .rodata .rodata.* .srodata .srodata.*) }
    .data ALIGN(0x1000) : { __global_pointer$ = . + 0x800; *(.data .data.* .sdata .sdata.*) }
    .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) }
}
