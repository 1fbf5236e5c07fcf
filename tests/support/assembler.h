/* A small assembler. It takes mnemonics and encodings from the instruction table, so a new row
 * needs nothing here, and a new format needs one line.
 *
 * A statement ends at a newline or a semicolon, and may start with `label:`. A value is a number or
 * a label. Beside the table's instructions there are `li rd, value` (always two instructions),
 * `.text`, `.data`, `.byte value`, `.half value`, `.word value` and `.align` (from a halfword to a
 * word). Registers are also x0 to x31, and f0 to f31. Without a rounding mode, frm counts.
 *
 * `c.` before a whole instruction of the table, as in `c.beq s0, zero, label`, compresses it. From
 * `.option rvc` to `.option norvc`, all that can be and name no label are compressed. */
#ifndef UPSET_TESTS_SUPPORT_ASSEMBLER_H
#define UPSET_TESTS_SUPPORT_ASSEMBLER_H

#include "tests/support/image.h"

/* Fills a zeroed image. A mistake in the source is a bug in the test, and aborts it. */
void assemble(const char *source, struct image *image);

/* Fills an empty buffer with the ELF file of this source. */
void assemble_elf(const char *source, struct buffer *file);

#endif
