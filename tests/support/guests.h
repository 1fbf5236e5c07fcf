/* Guest programs and networks for system tests, written into the current folder. */
#ifndef UPSET_TESTS_SUPPORT_GUESTS_H
#define UPSET_TESTS_SUPPORT_GUESTS_H

/* The source is for assembler.h. */
void write_program(const char *path, const char *source);

/* Prints a checksum that it keeps in memory, after 7 cycles a round. Its faults lead to sdc,
 * detected, crash, hang and masked. */
void write_checksum_program(const char *path, unsigned rounds);

/* Prints the text to a descriptor, and then runs `ending`. */
void write_printing_program(const char *path, unsigned descriptor, const char *text,
                            const char *ending);

/* Writes n.tflite, one layer of two neurons, and its one input i.npy. */
void write_tiny_network(void);

#endif
