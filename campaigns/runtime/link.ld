/* The board of the examples: 64 KiB of ROM and 16 KiB of RAM. The loader fills both, so start-up
   copies and clears nothing. The stack comes first, so that an overflow leaves the map.
   A program that needs more defines ram_size and stack_size. */
ENTRY(_start)

MEMORY {
    rom (rx) : ORIGIN = 0x10000, LENGTH = 0x10000
    ram (rw) : ORIGIN = 0x40000, LENGTH = DEFINED(ram_size) ? ram_size : 0x4000
}

SECTIONS {
    .text : { KEEP(*(.text.start)) *(.text .text.*) } > rom
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } > rom

    .stack : { . += DEFINED(stack_size) ? stack_size : 0x1000; stack_top = .; } > ram
    .data : { *(.data .data.* .sdata .sdata.*) } > ram
    /* The C library keeps errno in thread-local storage. There is one thread: it uses the image. */
    .tdata : ALIGN(16) { thread_data = .; *(.tdata .tdata.*) } > ram
    .tbss : { *(.tbss .tbss.*) } > ram
    .bss : { . += SIZEOF(.tbss) + 16; *(.sbss .sbss.* .bss .bss.* COMMON) } > ram

    /DISCARD/ : { *(.eh_frame .eh_frame.*) }
}
